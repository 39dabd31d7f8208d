import type { RecordOrigin } from '../../batch/packed-layout.js';
import type { StageTime } from '../../io/checkpoint/head.js';
import type { Checkpoint, Transactions } from '../../io/checkpoint/home.js';
import type { Sink, SinkBatch } from '../../io/sink.js';
import type { Source } from '../../io/source.js';
import { type Deliveries, Receipt } from '../deliveries.js';
import type { JobStats } from '../job-stats.js';
import type { KeyedLoop } from '../keyed/keyed-loop.js';
import type { RestoredStage } from '../keyed/stage-driver.js';
import { Alarm, type Clock } from '../time/clock.js';
import type { EventTime } from '../time/event-time.js';
import type { Cut, Ledger } from './ledger.js';

/** What makes a run loop that of a named job. */
export interface Checkpointing {
  readonly intervalMs: number;
  readonly chunkBytes: number;
  readonly ledger: Ledger;
  readonly transactions: Pick<Transactions, 'commit'>;
  readonly transactionalSinks: ReadonlySet<number>;
  readonly restoredStages: readonly RestoredStage[];
  /** Tombstones for the state of dropped operators, which go with the first checkpoint. */
  readonly orphans: readonly SinkBatch[];
}

interface BarrierParts extends Checkpointing {
  readonly sources: readonly Source[];
  readonly sinks: readonly Sink[];
  readonly deliveries: Deliveries;
  readonly time: EventTime;
  readonly keyed: KeyedLoop;
  readonly stats: JobStats;
  readonly clock: Clock;
  onChange(error?: Error): void;
}

/** One checkpoint, from its barrier to its commit. */
interface Pending {
  readonly startedAtMs: number;
  readonly cut: Cut;
  readonly stages: StageTime[];
  state: readonly SinkBatch[];
}

const bytesIn = ({ state, progress }: Checkpoint): number =>
  state.reduce((sum, { bytes }) => sum + bytes, 0) +
  progress.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);

/**
 * Takes checkpoints, one at a time. A barrier is a step like any other, so it is acknowledged just when all output
 * before it is delivered. Then the positions at which it was sent and the state that it has gathered are committed.
 */
export class Barriers {
  private readonly alarm: Alarm;
  private pending: Pending | undefined;
  /** The first is taken at once: it fixes where the startup modes have put the job. */
  private isDue = true;
  private hasNews = true;
  private maySend = true;
  private isEnding = false;
  private orphans: readonly SinkBatch[];

  constructor(private readonly parts: BarrierParts) {
    this.orphans = parts.orphans;
    this.alarm = new Alarm(parts.clock, () => this.fallDue());
  }

  get isCommitting(): boolean {
    return this.pending !== undefined;
  }

  noteStep(source: number, positions: readonly RecordOrigin[]): void {
    this.parts.ledger.tables[source].move(positions);
    this.hasNews = true;
  }

  noteEnd(source: number): void {
    this.parts.ledger.tables[source].end();
  }

  noteTime(): void {
    this.hasNews = true;
  }

  sendNoMore(): void {
    this.maySend = false;
  }

  abandon(failure: Error | undefined): void {
    if (this.pending !== undefined && failure !== undefined) this.parts.stats.checkpoints.failed++;
    this.pending = undefined;
    this.maySend = false;
    this.alarm.set(Infinity);
  }

  /** To be called only between whole steps. Gives whether it sent one. */
  sendIfDue(isLast: boolean): boolean {
    const { ledger, sources, time, clock, intervalMs } = this.parts;
    this.isEnding = isLast;
    if (!(this.isDue || isLast) || !this.hasNews || !this.maySend || this.pending !== undefined) return false;
    const cut = ledger.cut(sources, time.times);
    if (cut === undefined) return false;

    this.pending = { startedAtMs: clock.now(), cut, stages: [], state: this.orphans };
    this.orphans = [];
    this.isDue = this.hasNews = false;
    this.alarm.set(clock.now() + intervalMs);
    this.send(this.pending);
    return true;
  }

  private fallDue(): void {
    const { stats, clock, intervalMs } = this.parts;
    this.isDue = true;
    // While nothing happens, the last checkpoint is as good as a new one.
    if (!this.hasNews && this.pending === undefined) stats.checkpoints.lastAtMs = clock.now();
    this.alarm.set(clock.now() + intervalMs);
    this.parts.onChange();
  }

  private send(pending: Pending): void {
    const { deliveries, keyed, sinks, chunkBytes } = this.parts;
    const receipt = new Receipt(undefined, deliveries);
    deliveries.epoch++;
    receipt.onAcknowledged = () => {
      this.commit(pending).then(
        () => this.parts.onChange(),
        (error: Error) => this.parts.onChange(error),
      );
    };
    keyed.admitBarrier(receipt, {
      chunkBytes,
      note(stage, time, batches) {
        pending.stages[stage] = time;
        pending.state = [...pending.state, ...batches];
      },
      onPassed: () => sinks.forEach((sink) => sink.flush?.()),
    });
    deliveries.close(receipt);
  }

  private async commit(pending: Pending): Promise<void> {
    const { ledger, transactions, deliveries, sources, stats, clock, chunkBytes } = this.parts;
    const { startedAtMs, cut, stages, state } = pending;
    const hasOthers = state.length > 0 || deliveries.hasWrittenInTransaction;
    const progress = ledger.recordsOf(cut, { stages, takenAtMs: startedAtMs, chunkBytes, hasOthers });
    const whySpent = progress.length > 0 ? await transactions.commit({ progress, state }) : undefined;
    if (this.pending !== pending) return;

    const { checkpoints } = stats;
    checkpoints.lastAtMs = clock.now();
    if (progress.length > 0) {
      checkpoints.completed++;
      checkpoints.lastMs = clock.now() - startedAtMs;
      checkpoints.totalMs += checkpoints.lastMs;
      checkpoints.totalBytes += bytesIn({ progress, state });
    }
    sources.forEach((source, index) => void source.commit(cut.positions[index]));
    this.pending = undefined;
    // After the last checkpoint, no further transaction is needed.
    if (whySpent === undefined) deliveries.openNextEpoch();
    else if (!this.isEnding || this.hasNews) this.parts.onChange(whySpent);
  }
}
