import type { BrokerStats } from '../io/kafka/broker-stats.js';
import type { SourcePlan, WorkerPlan } from '../plan/job-plan.js';
import type { DatabaseStats } from './database-stats.js';
import { BackPressure, Distribution, Stopwatch, type WorkerStats } from './measures.js';
import type { SourceTime } from './time/source-time.js';

export class SourceStats {
  records = 0;
  bytes = 0;
  droppedRecords = 0;
  cutRecords = 0;
  nulledFields = 0;
  keylessRecords = 0;
  deadLetters = 0;
  lostOffsets = 0;
  /** -Infinity while it has none. */
  watermarkMs = -Infinity;
  /** Of a table with a watermark, while it is read. */
  time: SourceTime | undefined;
  /** From a record's timestamp to the delivery of its output. */
  readonly latency = new Distribution();
  /** The keys of the warnings that have been logged. */
  readonly warned = new Set<string>();

  constructor(readonly plan: SourcePlan) {}

  get table(): string {
    return this.plan.table;
  }
}

export class SinkStats {
  records = 0;
  bytes = 0;
  droppedRows = 0;
  readonly deliveryTime = new Distribution();

  constructor(readonly table: string) {}
}

export class StageStats {
  keys = 0;
  lateRows = 0;
  inputBytes = 0;
  /** -Infinity while it has none. */
  watermarkMs = -Infinity;
  readonly busy = new Stopwatch();

  constructor(readonly name: string) {}
}

export class CheckpointStats {
  completed = 0;
  failed = 0;
  /** Of all that were completed, from the barrier to the commit. */
  totalMs = 0;
  totalBytes = 0;
  lastMs = 0;
  /** When the last one was committed, or was found to be still true. 0 before the first. */
  lastAtMs = 0;
}

/** A named job goes back to `restoring` or `standby` after a fault or a rebalance. */
export type Phase = 'starting' | 'standby' | 'restoring' | 'running' | 'stopping';

/** A job's counts so far. They are updated once a batch, and read by whatever shows them. */
export class JobStats {
  readonly sources: readonly SourceStats[];
  readonly sinks: readonly SinkStats[];
  readonly stages: readonly StageStats[];
  /** Each is added when its table is first opened. */
  readonly databases: DatabaseStats[] = [];
  /** These four stay at 0 in a job without a name. */
  readonly checkpoints = new CheckpointStats();
  /** How often a fault has sent the job back to its last checkpoint. */
  recoveries = 0;
  rebalances = 0;
  ownedSlots = 0;
  phase: Phase = 'starting';
  inFlightBytes = 0;
  budgetBytes = 0;
  readonly backPressure = new BackPressure();
  readonly workers: WorkerStats[] = [];
  /** Only a job that serves metrics has its producers report. */
  brokers: BrokerStats | undefined;
  /** What the heaps of the workers of a keyed job hold, garbage included. */
  heapBytes = 0;

  constructor({ sources, sinks, stages }: WorkerPlan) {
    this.stages = stages.map(({ name }) => new StageStats(name));
    this.sources = sources.map((source) => new SourceStats(source));
    this.sinks = sinks.map(({ table }) => new SinkStats(table));
  }

  get recordsRead(): number {
    return this.sources.reduce((sum, { records }) => sum + records, 0);
  }

  /** Dead letters aside. */
  get recordsWritten(): number {
    const isTable = (sink: number) => !this.sources.some(({ plan }) => plan.deadLetters?.sink === sink);
    return this.sinks.filter((_, sink) => isTable(sink)).reduce((sum, { records }) => sum + records, 0);
  }
}
