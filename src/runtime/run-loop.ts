import type { TaskNews } from '../compile/program.js';
import { BufferPool, batchBytesFor } from '../io/buffer-pool.js';
import type { Log } from '../io/log.js';
import type { Registries } from '../io/registry/registries.js';
import type { Sink } from '../io/sink.js';
import type { Source } from '../io/source.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import { Barriers, type Checkpointing } from './checkpoints/barriers.js';
import { Deliveries, Receipt } from './deliveries.js';
import { Intake } from './intake.js';
import type { JobStats } from './job-stats.js';
import { KeyedLoop } from './keyed/keyed-loop.js';
import type { Bottleneck } from './measures.js';
import type { Pool } from './pool.js';
import { RateLimits } from './rate-limits.js';
import { Steps } from './steps.js';
import { Alarm, type Clock, SYSTEM_CLOCK } from './time/clock.js';
import { EventTime } from './time/event-time.js';

export interface LoopParts {
  readonly plan: WorkerPlan;
  readonly sources: readonly Source[];
  readonly sinks: readonly Sink[];
  readonly pool: Pool;
  /** For a job that uses any. */
  readonly registries?: Registries | undefined;
  readonly budgetBytes: number;
  readonly stateLimitBytes: number;
  readonly stats: JobStats;
  readonly log: Log;
  readonly clock?: Clock;
  /** For a named job. */
  readonly checkpointing?: Checkpointing | undefined;
}

/**
 * Moves batches from the sources through the workers to the sinks. It never looks at a single record.
 *
 * Invariants: output reaches the sinks and the keyed stages in the order of the polls, however the workers finish; a
 * position is acknowledged only when the output of its step and of every earlier one is delivered or has become state;
 * and nothing is polled while the bytes in flight exceed the budget.
 */
export class RunLoop {
  private readonly intake: Intake;
  private readonly steps: Steps;
  private readonly deliveries: Deliveries;
  private readonly time: EventTime;
  private readonly keyed: KeyedLoop;
  private readonly barriers: Barriers | undefined;
  private readonly clock: Clock;
  private readonly tickAlarm: Alarm;
  private readonly idleAlarm: Alarm;
  private readonly limits: RateLimits;
  /** The sources that the stages know to have ended. */
  private readonly ended = new Set<number>();
  private isReading = true;
  private failure: Error | undefined;
  private settle: ((failure: Error | undefined) => void) | undefined;

  constructor(private readonly parts: LoopParts) {
    const { plan, sources, sinks, stats, log, checkpointing, clock = SYSTEM_CLOCK } = parts;
    const onChange = (error?: Error) => (error === undefined ? this.advance() : this.end(error));
    const now = () => clock.now();
    this.clock = clock;
    const news = () => this.news();
    const buffers = new BufferPool(batchBytesFor(parts.budgetBytes, parts.pool.capacity));
    const { transactionalSinks, restoredStages, ledger } = checkpointing ?? {};
    const deliveries = new Deliveries({ sinks, stats, buffers, transactionalSinks, onChange });
    const time = new EventTime(plan, sources, stats, log, now, ledger?.restoredTimes(sources));
    const keyed = new KeyedLoop({ ...parts, restoredStages, now, news, onChange });
    [this.deliveries, this.time, this.keyed] = [deliveries, time, keyed];
    this.barriers =
      checkpointing && new Barriers({ ...parts, ...checkpointing, deliveries, time, keyed, clock, onChange });
    this.tickAlarm = new Alarm(clock, () => this.tick());
    this.idleAlarm = new Alarm(clock, () => this.checkIdleness());
    this.limits = new RateLimits(sources, clock, () => this.advance());
    this.intake = new Intake({ sources, buffers, limits: this.limits, time });
    this.steps = new Steps({
      ...parts,
      deliveries,
      time,
      keyed,
      barriers: this.barriers,
      news,
      beforeRelease: () => this.sendBarrier(),
      onCutShort: (failure) => this.stopReading(failure),
      onChange,
    });
  }

  /** Resolves when the sources have ended or `stop` was called, and all output is delivered. */
  run(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.settle = (failure) => (failure === undefined ? resolve() : reject(failure));
      for (const source of this.parts.sources) source.onReadable(() => this.advance());
      this.checkIdleness();
      this.advance();
    });
  }

  /** Reads no more, and finishes what was read. Windows that are still open give nothing. */
  stop(): void {
    this.isReading = false;
    this.advance();
  }

  /** Ends at once. What was read since the last checkpoint is given up. */
  fail(error: Error): void {
    this.end(error);
  }

  private get isEnding(): boolean {
    return !this.isReading || this.parts.sources.every(({ isFinished }) => isFinished);
  }

  private get hasRoom(): boolean {
    return this.parts.stats.inFlightBytes < this.parts.budgetBytes && this.keyed.hasRoom;
  }

  /** Stages and workers also wait when the sinks hold most of the budget, so those come first. */
  private get bottleneck(): Bottleneck | undefined {
    const { stats, budgetBytes, pool } = this.parts;
    if (this.isEnding) return undefined;
    if (this.hasRoom && this.steps.count < pool.capacity) return this.limits.holdsAny ? 'rate_limit' : undefined;
    if (stats.inFlightBytes >= budgetBytes && 2 * this.deliveries.bytes >= stats.inFlightBytes) return 'sinks';
    return this.keyed.hasRoom ? 'workers' : 'stages';
  }

  /** Does all that can be done now. Every event ends here. */
  private advance(): void {
    if (this.settle === undefined) return;
    const { sinks, stats, budgetBytes } = this.parts;
    try {
      do {
        this.steps.releaseInOrder();
        this.noteEndedSources();
        this.keyed.advance();
        this.deliveries.acknowledgeInOrder();
      } while (this.sendBarrier() || this.steps.resume(this.hasRoom) || this.pollOne());
    } catch (error) {
      return this.end(error as Error);
    }

    stats.backPressure.set(this.bottleneck);
    const isComputed = this.isEnding && this.steps.count === 0 && this.keyed.isEmpty;
    if (isComputed || stats.inFlightBytes >= budgetBytes) for (const sink of sinks) sink.flush?.();
    // A wave that is on its way looks at the clock itself.
    this.tickAlarm.set(this.isReading && this.keyed.isEmpty ? this.keyed.nextClockMs : Infinity);
    if (isComputed && this.deliveries.isEmpty && !this.barriers?.isCommitting) this.end(this.failure);
  }

  /** A barrier falls between whole steps. The last one does not wait for its time. */
  private sendBarrier(): boolean {
    if (this.barriers === undefined || this.steps.isInsideOne) return false;
    return this.barriers.sendIfDue(this.isEnding && this.steps.count === 0);
  }

  private end(failure: Error | undefined): void {
    this.tickAlarm.set(Infinity);
    this.idleAlarm.set(Infinity);
    this.limits.close();
    // A worker of a loop that has ended may answer while the next loop runs.
    if (this.settle !== undefined) this.parts.stats.backPressure.set(undefined);
    this.barriers?.abandon(failure);
    this.deliveries.abandon();
    this.settle?.(failure);
    this.settle = undefined;
  }

  /** A job that fails first delivers what came before the fault, so that a restart begins right at it. */
  private stopReading(failure: Error | undefined): void {
    this.failure = failure ?? this.failure;
    this.isReading = false;
  }

  private pollOne(): boolean {
    if (!this.isReading || !this.hasRoom || this.steps.count >= this.parts.pool.capacity) return false;
    let polled;
    try {
      polled = this.intake.poll();
    } catch (error) {
      this.stopReading(error as Error);
    }
    if (polled !== undefined) this.steps.begin(polled.source, polled.batch);
    return polled !== undefined;
  }

  private news(): TaskNews {
    const { sinks, registries } = this.parts;
    return { partitionCounts: sinks.map((sink) => sink.partitionCounts), registeredIds: registries?.registeredIds };
  }

  /** A job that is stopped or fails has not seen the end of its input, even if it has polled it. */
  private noteEndedSources(): void {
    this.parts.sources.forEach(({ isFinished }, source) => {
      if (!isFinished || !this.isReading || this.ended.has(source) || this.steps.hasAnyOf(source)) return;
      this.ended.add(source);
      this.time.end(source);
      this.barriers?.noteEnd(source);
      this.sendTime();
    });
  }

  /** A step without rows. */
  private sendTime(): void {
    const receipt = new Receipt(undefined, this.deliveries);
    this.keyed.admit(receipt, [], this.time.progress);
    this.deliveries.close(receipt);
    this.barriers?.noteTime();
  }

  private tick(): void {
    if (this.isReading) this.sendTime();
    this.advance();
  }

  private checkIdleness(): void {
    const intervalMs = this.time.checkIntervalMs;
    if (intervalMs === undefined) return;
    this.idleAlarm.set(this.clock.now() + intervalMs);
    this.time
      .check((source) => this.intake.isDrained(source) && !this.steps.hasAnyOf(source))
      .then(
        (hasChanged) => hasChanged && this.tick(),
        (error: Error) => this.end(error),
      );
  }
}
