import type { SinkEndpoint, SourceEndpoint } from '../connectors/endpoints.js';
import type { Log } from '../io/log.js';
import type { SinkContext, SourceContext } from '../io/open.js';
import type { Sink } from '../io/sink.js';
import type { Source } from '../io/source.js';
import type { JobPlan } from '../plan/job-plan.js';
import type { JobStats } from './job-stats.js';

export interface Openers {
  openSource(endpoint: SourceEndpoint, context: SourceContext, index: number): Promise<Source>;
  openSink(endpoint: SinkEndpoint, context: SinkContext, index: number): Promise<Sink>;
}

const DEFAULT_BUDGET_BYTES = 16 << 20;

export function budgetOf({ sinkEndpoints }: JobPlan): number {
  const asked = sinkEndpoints.flatMap((endpoint) => (endpoint.kind === 'kafka' ? (endpoint.bufferBytes ?? []) : []));
  return asked.length === 0 ? DEFAULT_BUDGET_BYTES : Math.max(...asked);
}

/** Opens all at once. What did open is added to `opened` even if another fails, so that it can be closed. */
async function openAll<Opened>(openings: readonly Promise<Opened>[], opened: Opened[]): Promise<Error | undefined> {
  let failure: Error | undefined;
  for (const outcome of await Promise.allSettled(openings)) {
    if (outcome.status === 'fulfilled') opened.push(outcome.value);
    else failure ??= outcome.reason as Error;
  }
  return failure;
}

/** The sources and sinks of one run loop. */
export class Endpoints {
  /** Empty until all are open, and again once they are being closed. */
  sources: readonly Source[] = [];
  readonly sinks: Sink[] = [];
  private readonly openedSources: Source[] = [];

  constructor(
    private readonly plan: JobPlan,
    private readonly stats: JobStats,
    private readonly log: Log,
  ) {}

  async open(openers: Openers): Promise<void> {
    const { plan, stats, log } = this;
    const sinks = plan.sinkEndpoints.map((endpoint, index) =>
      openers.openSink(endpoint, { table: stats.sinks[index].table, log, brokerStats: stats.brokers }, index),
    );
    const sources = plan.sourceEndpoints.map((endpoint, index) => {
      const { table, metadata, deadLetters } = plan.work.sources[index];
      const context = {
        table,
        log,
        readsHeaders: metadata.includes('headers') || deadLetters !== undefined,
        mayCommit: !plan.isQuery,
        onOffsetsLost: (count: number) => (stats.sources[index].lostOffsets += count),
      };
      return openers.openSource(endpoint, context, index);
    });
    const [sourceFailure, sinkFailure] = await Promise.all([
      openAll(sources, this.openedSources),
      openAll(sinks, this.sinks),
    ]);
    const failure = sourceFailure ?? sinkFailure;
    if (failure !== undefined) throw failure;
    this.sources = this.openedSources;
  }

  async closeSources(): Promise<void> {
    this.sources = [];
    await Promise.all(this.openedSources.map((source) => source.close()));
  }

  async closeSinks(): Promise<void> {
    await Promise.all(this.sinks.map((sink) => sink.close()));
  }
}
