import type { Log } from '../io/log.js';
import type { Registries } from '../io/registry/registries.js';
import type { Source } from '../io/source.js';
import type { JobPlan } from '../plan/job-plan.js';
import type { Openers } from './endpoints.js';
import type { JobStats } from './job-stats.js';
import type { OpenPool } from './pool.js';
import type { Clock } from './time/clock.js';

/** What a job runs with. A simulation can stand in for all that reaches outside. */
export interface Surroundings extends Openers {
  readonly plan: JobPlan;
  readonly stats: JobStats;
  readonly log: Log;
  readonly clock: Clock;
  readonly budgetBytes: number;
  readonly stateLimitBytes: number;
  /** For a job that uses any. */
  readonly registries?: Registries | undefined;
  /** That of `--cut-over`. A job that resumes keeps the one of its first start instead. */
  readonly cutOverMs?: number | undefined;
  /** Gives workers that hold no state, and write no window that ends by the cut-over. */
  openPool(cutOverMs: number | undefined): OpenPool;
}

/** One of the two ways to run a job: with a name and checkpoints, or without. */
export interface Runner {
  /** Those that are open now. */
  readonly sources: readonly Source[];
  /** Resolves when a bounded job has ended or a stopped one has drained, and all that it opened is closed. */
  run(): Promise<void>;
  stop(): void;
}
