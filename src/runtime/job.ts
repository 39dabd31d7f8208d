import { JobError } from '../io/job-error.js';
import type { Log } from '../io/log.js';
import { openRegistries, openSink, openSource } from '../io/open.js';
import { type OpenRegistries, StoppedWaiting } from '../io/registry/registries.js';
import { OutputClosed } from '../io/sink.js';
import type { Source } from '../io/source.js';
import type { JobPlan } from '../plan/job-plan.js';
import { withCutOver } from '../plan/moving/cut-over.js';
import { UserModuleError, loadUserFunctions } from '../worker/user-functions.js';
import { JobDatabases } from './databases.js';
import { type Openers, budgetOf } from './endpoints.js';
import { JobStats } from './job-stats.js';
import { stateLimitOf } from './keyed/memory-guard.js';
import type { ListenAddress, MetricsServer } from './metrics-server.js';
import { WorkerPool } from './pool.js';
import type { Runner, Surroundings } from './runner.js';
import { SYSTEM_CLOCK } from './time/clock.js';
import { UnnamedJob } from './unnamed-job.js';

export interface JobSettings {
  readonly name: string;
  /** Without it, the name is only a label: the job keeps no checkpoints, and joins no other process. */
  readonly isNamed?: boolean | undefined;
  /** Whether stored state that the script has no use for is deleted. Otherwise the script is refused. */
  readonly dropsState?: boolean | undefined;
  /** For the commands that messages suggest. */
  readonly scriptPaths?: readonly string[] | undefined;
  /** On a first start: the windows that end by this time, on the wall clock, are not written. */
  readonly cutOverMs?: number | undefined;
  readonly workers: number;
  readonly metrics: ListenAddress | undefined;
  /** What the process may use, if not what its container allows. */
  readonly memoryBytes?: number | undefined;
  /** In place of the endpoints' own connectors. */
  readonly openers?: Openers | undefined;
  readonly log: Log;
}

/** A plan, running: it serves the metrics and registers the schemas, and leaves the rest to a runner. */
export class Job {
  readonly name: string;
  readonly stats: JobStats;
  readonly stateLimitBytes: number;
  private readonly databases: JobDatabases;
  private registries: OpenRegistries | undefined;
  private runner: Runner | undefined;
  private isStopping = false;

  constructor(
    readonly plan: JobPlan,
    private readonly settings: JobSettings,
  ) {
    this.name = settings.name;
    this.stats = new JobStats(plan.work);
    this.stats.budgetBytes = budgetOf(plan);
    this.databases = new JobDatabases(plan, this.stats, settings.log);
    this.stateLimitBytes = stateLimitOf(settings.memoryBytes);
  }

  /** All of them, or none while they are not open. */
  get sources(): readonly Source[] {
    return this.runner?.sources ?? [];
  }

  /** Resolves when a bounded job has ended or a stopped one has drained, and its offsets are committed. */
  async run(): Promise<void> {
    await this.checkUserModules();
    let metrics: MetricsServer | undefined;
    try {
      metrics = await this.serveMetrics();
      await this.registerSchemas();
      await this.databases.openLookups();
      this.runner = await this.createRunner();
      if (this.isStopping) this.runner.stop();
      await this.runner.run();
    } catch (error) {
      if (error instanceof StoppedWaiting) return;
      if (!(error instanceof OutputClosed)) throw error;
      this.failIfOthersAreCutShort();
    } finally {
      metrics?.close();
      this.registries?.close();
      await this.databases.close();
    }
  }

  stop(): void {
    this.isStopping = true;
    this.stats.phase = 'stopping';
    this.registries?.stopWaiting();
    this.databases.stopWaiting();
    this.runner?.stop();
  }

  private async createRunner(): Promise<Runner> {
    const { plan, stats, stateLimitBytes, registries, databases, settings } = this;
    const around: Surroundings = {
      ...databases.watching(settings.openers ?? { openSource, openSink }),
      plan,
      stats,
      log: settings.log,
      clock: SYSTEM_CLOCK,
      budgetBytes: stats.budgetBytes,
      stateLimitBytes,
      registries,
      cutOverMs: settings.cutOverMs,
      openPool: (cutOverMs) =>
        databases.withLookups(
          new WorkerPool(withCutOver(plan.work, cutOverMs), settings.workers, stateLimitBytes, stats.workers),
        ),
    };
    if (settings.isNamed && plan.durability.home !== undefined) {
      const { openNamedJob } = await import('./checkpoints/open-named-job.js');
      return openNamedJob(around, settings);
    }
    if (!settings.openers && plan.sinkEndpoints.some((sink) => sink.kind === 'kafka' && sink.isExactlyOnce))
      throw new JobError("an exactly-once sink needs a named job: use 'millrace run'");
    return new UnnamedJob(around);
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
}
