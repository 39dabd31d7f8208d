import { type Metric, type Observed, type Sample, mergedBy, sourcesOf } from './declare.js';

export function lagMetrics(job: Observed): Metric[] {
  const lag = sourcesOf(job).split(
    'millrace_source_lag_records',
    'Offsets from the last record whose output is delivered to the end of the partition.',
    ['topic', 'partition'],
    async (_, source) => {
      const lags = (await job.sources.at(source)?.lag()) ?? [];
      return lags.map(({ topic, partition, records }): Sample => [{ topic, partition }, records]);
    },
  );
  return [mergedBy(Math.max, lag)];
}
