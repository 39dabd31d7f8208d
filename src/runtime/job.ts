import { JobError } from '../io/job-error.js';
import type { Log } from '../io/log.js';
import { openRegistries, openSink, openSource } from '../io/open.js';
import { type OpenRegistries, StoppedWaiting } from '../io/registry/registries.js';
import { OutputClosed, type Sink } from '../io/sink.js';
import type { Source } from '../io/source.js';
import type { JobPlan } from '../plan/job-plan.js';
import { UserModuleError, loadUserFunctions } from '../worker/user-functions.js';
import { JobStats } from './job-stats.js';
import { stateLimitOf } from './keyed/memory-guard.js';
import type { ListenAddress, MetricsServer } from './metrics-server.js';
import { WorkerPool } from './pool.js';
import { RunLoop } from './run-loop.js';

export interface JobSettings {
  readonly name: string;
  readonly workers: number;
  readonly metrics: ListenAddress | undefined;
  /** What the process may use, if not what its container allows. */
  readonly memoryBytes?: number | undefined;
  readonly log: Log;
}

const DEFAULT_BUDGET_BYTES = 16 << 20;
const COMMIT_INTERVAL_MS = 1000;

function budgetOf({ sinkEndpoints }: JobPlan): number {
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

/** A plan, running: it opens the sources, sinks and workers, runs the loop between them, and closes them. */
export class Job {
  readonly name: string;
  readonly stats: JobStats;
  readonly stateLimitBytes: number;
  readonly sources: Source[] = [];
  private readonly sinks: Sink[] = [];
  private registries: OpenRegistries | undefined;
  private loop: RunLoop | undefined;
  private isStopping = false;

  constructor(
    readonly plan: JobPlan,
    private readonly settings: JobSettings,
  ) {
    this.name = settings.name;
    this.stats = new JobStats(plan.work);
    this.stateLimitBytes = stateLimitOf(settings.memoryBytes);
  }

  /** Resolves when a bounded job has ended or a stopped one has drained, and its offsets are committed. */
  async run(): Promise<void> {
    if (this.plan.sinkEndpoints.some((endpoint) => endpoint.kind === 'kafka' && endpoint.isExactlyOnce))
      throw new JobError('exactly-once delivery is planned, but cannot run yet');
    await this.checkUserModules();
    // The workers start while the clients connect.
    const pool = new WorkerPool(this.plan.work, this.settings.workers, this.stateLimitBytes);
    let metrics: MetricsServer | undefined;
    try {
      metrics = await this.serveMetrics();
      await this.registerSchemas();
      await this.openEndpoints();
      this.warnOfVolatileState();
      if (!this.isStopping) await this.runLoop(pool);
    } catch (error) {
      if (error instanceof StoppedWaiting) return;
      if (!(error instanceof OutputClosed)) throw error;
      this.failIfOthersAreCutShort();
    } finally {
      metrics?.close();
      this.registries?.close();
      await Promise.all([...this.sources, ...this.sinks, pool].map((part) => part.close()));
    }
  }

  stop(): void {
    this.isStopping = true;
    this.stats.phase = 'stopping';
    this.registries?.stopWaiting();
    this.loop?.stop();
  }

  private warnOfVolatileState(): void {
    const { state, isQuery, sourceEndpoints } = this.plan;
    const endless = sourceEndpoints.filter((endpoint) => endpoint.kind === 'kafka' && endpoint.stop === undefined);
    if (state.length === 0 || isQuery || endless.length === 0) return;
    this.settings.log.warn(
      `this job keeps state in memory, in ${[...new Set(state)].join(', ')}, and a restart loses it; ` +
        "to build it again, start from 'earliest-offset' or a 'timestamp', and not from the group's offsets",
    );
  }

  /** A reader that has seen enough ends the job, which is no success for a table that keeps its rows. */
  private failIfOthersAreCutShort(): void {
    const index = this.plan.sinkEndpoints.findIndex(({ kind }) => kind !== 'stdout' && kind !== 'blackhole');
    if (index === -1) return;
    throw new JobError(
      `the standard output was closed before table '${this.stats.sinks[index].table}' had all its rows`,
    );
  }

  /** Here a module that cannot be loaded gives one clear error, where in the workers it would only kill them. */
  private async checkUserModules(): Promise<void> {
    await loadUserFunctions(this.plan.work).catch((error: unknown) => {
      throw error instanceof UserModuleError ? new JobError(error.message) : error;
    });
  }

  private async serveMetrics(): Promise<MetricsServer | undefined> {
    if (this.settings.metrics === undefined) return undefined;
    const { serveMetrics } = await import('./metrics-server.js');
    const server = await serveMetrics(this, this.settings.metrics);
    this.settings.log.info(`metrics are at ${server.url}`);
    return server;
  }

  private async registerSchemas(): Promise<void> {
    this.registries = await openRegistries(this.plan.registries, this.settings.log);
    if (this.isStopping) this.registries?.stopWaiting();
    await this.registries?.register();
  }

  private async openEndpoints(): Promise<void> {
    const { plan, stats } = this;
    const { log } = this.settings;
    const sinks = plan.sinkEndpoints.map((endpoint, index) =>
      openSink(endpoint, { table: stats.sinks[index].table, log }),
    );
    const sources = plan.sourceEndpoints.map((endpoint, index) => {
      const { table, metadata, deadLetters } = plan.work.sources[index];
      const onOffsetsLost = (count: number) => (stats.sources[index].lostOffsets += count);
      return openSource(endpoint, {
        table,
        log,
        readsHeaders: metadata.includes('headers') || deadLetters !== undefined,
        mayCommit: !plan.isQuery,
        onOffsetsLost,
      });
    });
    const [sourceFailure, sinkFailure] = await Promise.all([
      openAll(sources, this.sources),
      openAll(sinks, this.sinks),
    ]);
    const failure = sourceFailure ?? sinkFailure;
    if (failure !== undefined) throw failure;
  }

  private async runLoop(pool: WorkerPool): Promise<void> {
    const { sources, sinks, stats, registries } = this;
    this.loop = new RunLoop({
      plan: this.plan.work,
      stateLimitBytes: this.stateLimitBytes,
      sources,
      sinks,
      pool,
      registries,
      budgetBytes: budgetOf(this.plan),
      stats,
      log: this.settings.log,
    });
    stats.phase = 'running';
    const commits = setInterval(() => sources.forEach((source) => void source.commit()), COMMIT_INTERVAL_MS);
    try {
      await this.loop.run();
    } finally {
      clearInterval(commits);
    }
  }
}
