import type { PartitionLag } from '../../io/source.js';
import { type Metric, type Observed, type Sample, mergedBy, sourcesOf } from './declare.js';
import { EndHistory } from './end-history.js';

interface TimedLag extends PartitionLag {
  readonly seconds: number;
}

/** Asks a source for its lag once for all the metrics of a scrape. It outlives the source, which a restore replaces. */
class LagMeter {
  private readonly histories = new Map<string, EndHistory>();
  private asking: Promise<TimedLag[]> | undefined;

  constructor(
    private readonly job: Observed,
    private readonly source: number,
  ) {}

  read(): Promise<TimedLag[]> {
    return (this.asking ??= this.ask().finally(() => (this.asking = undefined)));
  }

  private async ask(): Promise<TimedLag[]> {
    const lags = (await this.job.sources.at(this.source)?.lag()) ?? [];
    const nowMs = Date.now();
    return lags.map((lag) => ({ ...lag, seconds: this.historyOf(lag).secondsBehind(lag, nowMs) }));
  }

  private historyOf({ topic, partition }: PartitionLag): EndHistory {
    const key = `${topic}/${partition}`;
    const history = this.histories.get(key) ?? new EndHistory();
    this.histories.set(key, history);
    return history;
  }
}

export function lagMetrics(job: Observed): Metric[] {
  const sources = sourcesOf(job);
  const meters = job.stats.sources.map((_, source) => new LagMeter(job, source));
  const ofPartitions = (name: string, help: string, read: (lag: TimedLag) => number) => {
    const sampleOf = (lag: TimedLag): Sample => [{ topic: lag.topic, partition: lag.partition }, read(lag)];
    const readSource = async (_: unknown, source: number) => (await meters[source].read()).map(sampleOf);
    return mergedBy(Math.max, sources.split(name, help, ['topic', 'partition'], readSource));
  };
  const lastContact = sources.split(
    'millrace_source_last_contact_timestamp_seconds',
    'When the brokers last told where all partitions end, or else when the process started, since 1970.',
    [],
    async (_, source) => {
      const lags = await meters[source].read();
      return lags.slice(0, 1).map(({ endSeenAtMs }) => [{}, Math.max(endSeenAtMs, performance.timeOrigin) / 1000]);
    },
  );
  return [
    ofPartitions(
      'millrace_source_lag_records',
      'Offsets from the last record whose output is delivered to the end of the partition.',
      ({ records }) => records,
    ),
    ofPartitions(
      'millrace_source_lag_seconds',
      'How long the oldest record whose output is not delivered has been in the partition.',
      ({ seconds }) => seconds,
    ),
    mergedBy(Math.min, lastContact),
    sources.histogram(
      'millrace_end_to_end_latency_seconds',
      "From a record's Kafka timestamp until its output is delivered, or it has become state.",
      ({ latency }) => latency,
    ),
  ];
}
