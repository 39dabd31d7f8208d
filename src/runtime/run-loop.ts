import type { RecordOrigin } from '../batch/packed-layout.js';
import type { Problem } from '../compile/loss-counter.js';
import type { TaskNews } from '../compile/program.js';
import { START, isInsideRecord } from '../compile/scan.js';
import type { SchemaRequest } from '../formats/registry/schema.js';
import { BufferPool, batchBytesFor } from '../io/buffer-pool.js';
import { JobError } from '../io/job-error.js';
import type { Log } from '../io/log.js';
import { type Registries, StoppedWaiting } from '../io/registry/registries.js';
import type { Sink } from '../io/sink.js';
import type { Source, SourceBatch } from '../io/source.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import { type Task, type TaskResult, positionsBefore, withAnswer } from '../worker/task.js';
import { Barriers, type Checkpointing } from './checkpoints/barriers.js';
import { Deliveries, Receipt } from './deliveries.js';
import type { JobStats } from './job-stats.js';
import { KeyedLoop } from './keyed/keyed-loop.js';
import { type Bottleneck, latencyProbe } from './measures.js';
import type { Pool } from './pool.js';
import { RateLimits } from './rate-limits.js';
import { RefusableRecords } from './refused-records.js';
import { excessOfBadRecords, reportRemarks } from './remarks.js';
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

const NO_RESULT = {
  outputs: [],
  packets: [],
  marks: [],
  losses: {},
  warnings: [],
  rest: undefined,
  failure: undefined,
};

/** One input batch, from its poll until the workers have read it all. */
interface Step {
  readonly source: number;
  readonly inputBytes: number;
  readonly receipt: Receipt;
  /** What a worker has made of it, until that is handed on. */
  result?: TaskResult | undefined;
  /** What is left of it for a worker to do, while that waits for room in the budget. */
  rest?: Task | undefined;
  /** Whether a part of its output has been handed on. */
  isBegun?: boolean;
}

/**
 * Moves batches from the sources through the workers to the sinks. It never looks at a single record.
 *
 * Invariants: output reaches the sinks and the keyed stages in the order of the polls, however the workers finish; a
 * position is acknowledged only when the output of its step and of every earlier one is delivered or has become state;
 * and nothing is polled while the bytes in flight exceed the budget.
 */
export class RunLoop {
  private readonly buffers: BufferPool;
  private readonly deliveries: Deliveries;
  private readonly time: EventTime;
  private readonly keyed: KeyedLoop;
  private readonly barriers: Barriers | undefined;
  private readonly clock: Clock;
  private readonly tickAlarm: Alarm;
  private readonly idleAlarm: Alarm;
  private readonly limits: RateLimits;
  /** Oldest first. */
  private computing: Step[] = [];
  /** The sources whose last poll gave nothing, and those that the stages know to have ended. */
  private readonly drained = new Set<number>();
  private readonly ended = new Set<number>();
  private nextSource = 0;
  private isReading = true;
  private failure: Error | undefined;
  private settle: ((failure: Error | undefined) => void) | undefined;

  constructor(private readonly parts: LoopParts) {
    const { plan, sources, sinks, stats, log, checkpointing, clock = SYSTEM_CLOCK } = parts;
    const onChange = (error?: Error) => (error === undefined ? this.advance() : this.end(error));
    const now = () => clock.now();
    this.clock = clock;
    this.buffers = new BufferPool(batchBytesFor(parts.budgetBytes, parts.pool.capacity));
    const { transactionalSinks, restoredStages, ledger } = checkpointing ?? {};
    const deliveries = new Deliveries({ sinks, stats, buffers: this.buffers, transactionalSinks, onChange });
    const time = new EventTime(plan, sources, stats, log, now, ledger?.restoredTimes(sources));
    const keyed = new KeyedLoop({ ...parts, restoredStages, now, news: () => this.news(), onChange });
    [this.deliveries, this.time, this.keyed] = [deliveries, time, keyed];
    this.barriers =
      checkpointing && new Barriers({ ...parts, ...checkpointing, deliveries, time, keyed, clock, onChange });
    this.tickAlarm = new Alarm(clock, () => this.tick());
    this.idleAlarm = new Alarm(clock, () => this.checkIdleness());
    this.limits = new RateLimits(sources, clock, () => this.advance());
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
    if (this.hasRoom && this.computing.length < pool.capacity) return this.limits.holdsAny ? 'rate_limit' : undefined;
    if (stats.inFlightBytes >= budgetBytes && 2 * this.deliveries.bytes >= stats.inFlightBytes) return 'sinks';
    return this.keyed.hasRoom ? 'workers' : 'stages';
  }

  /** Does all that can be done now. Every event ends here. */
  private advance(): void {
    if (this.settle === undefined) return;
    const { sinks, stats, budgetBytes } = this.parts;
    try {
      do {
        this.releaseInOrder();
        this.noteEndedSources();
        this.keyed.advance();
        this.deliveries.acknowledgeInOrder();
      } while (this.sendBarrier() || this.resume() || this.pollOne());
    } catch (error) {
      return this.end(error as Error);
    }

    stats.backPressure.set(this.bottleneck);
    const isComputed = this.isEnding && this.computing.length === 0 && this.keyed.isEmpty;
    if (isComputed || stats.inFlightBytes >= budgetBytes) for (const sink of sinks) sink.flush?.();
    // A wave that is on its way looks at the clock itself.
    this.tickAlarm.set(this.isReading && this.keyed.isEmpty ? this.keyed.nextClockMs : Infinity);
    if (isComputed && this.deliveries.isEmpty && !this.barriers?.isCommitting) this.end(this.failure);
  }

  /** A barrier falls between whole steps. The last one does not wait for its time. */
  private sendBarrier(): boolean {
    if (this.barriers === undefined || this.computing.at(0)?.isBegun) return false;
    return this.barriers.sendIfDue(this.isEnding && this.computing.length === 0);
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

  /** The job fails, but first delivers what came before the fault, so that a restart begins right at it. */
  private failAfterDraining(failure: Error): void {
    this.failure = failure;
    this.isReading = false;
  }

  private pollOne(): boolean {
    const { sources, pool } = this.parts;
    if (!this.isReading || !this.hasRoom || this.computing.length >= pool.capacity) return false;
    for (let tried = 0; tried < sources.length; tried++) {
      const inTurn = this.nextSource;
      this.nextSource = (inTurn + 1) % sources.length;
      for (const source of [...this.time.peersBehind(inTurn), inTurn]) {
        const batch = this.pollSource(source);
        if (batch === undefined) continue;
        this.begin(source, batch);
        return true;
      }
    }
    return false;
  }

  private pollSource(index: number): SourceBatch | undefined {
    const source = this.parts.sources[index];
    // A source that is held back is not drained, and so does not fall idle.
    if (this.limits.delays(index)) return undefined;
    try {
      const batch = source.isFinished || !this.isReading ? undefined : source.poll(this.buffers);
      if (batch === undefined) this.drained.add(index);
      else this.drained.delete(index);
      return batch;
    } catch (error) {
      this.failAfterDraining(error as Error);
      return undefined;
    }
  }

  private begin(source: number, { packed, positions, records, bytes }: SourceBatch): void {
    const { plan, sources, stats, log } = this.parts;
    const step: Step = {
      source,
      inputBytes: packed.byteLength,
      receipt: new Receipt(sources[source], this.deliveries),
    };
    step.receipt.positions = positions;
    step.receipt.onAcknowledged = latencyProbe(packed, stats.sources[source].latency);
    step.receipt.refusable = RefusableRecords.of(plan, packed, {
      source: sources[source],
      stats: stats.sources[source],
      log,
    });
    this.limits.charge(source, records);
    stats.sources[source].records += records;
    stats.sources[source].bytes += bytes;
    stats.inFlightBytes += step.inputBytes;
    this.computing.push(step);
    if (records > 0) this.compute(step, { source, input: packed, topics: sources[source].topics, cursor: START });
    else step.result = { ...NO_RESULT, buffer: packed.buffer };
  }

  private news(): TaskNews {
    const { sinks, registries } = this.parts;
    return { partitionCounts: sinks.map((sink) => sink.partitionCounts), registeredIds: registries?.registeredIds };
  }

  private compute(step: Step, task: Task): void {
    const { watermarkMs } = this.parts.stats.sources[step.source];
    this.parts.pool.run({ ...task, ...this.news(), watermarkMs }).then(
      (result) => {
        step.result = result;
        this.advance();
      },
      (error: Error) => this.end(error),
    );
  }

  private releaseInOrder(): void {
    for (let step = this.computing.at(0); step?.result !== undefined; step = this.computing.at(0)) {
      this.sendBarrier();
      this.release(step, step.result);
    }
  }

  /** Later steps hold budget that only the oldest can free, so it goes on once nothing before it is in flight. */
  private resume(): boolean {
    const step = this.computing.at(0);
    if (step?.rest === undefined || !(this.hasRoom || (this.deliveries.isEmpty && step.receipt.owed === 0)))
      return false;
    this.compute(step, step.rest);
    step.rest = undefined;
    return true;
  }

  /** Hands the result of the oldest step to the sinks and the stages. */
  private release(step: Step, result: TaskResult): void {
    const { rest, wanted, failure } = result;
    const { receipt } = step;
    const source = this.parts.sources[step.source];
    step.result = undefined;
    const stats = this.parts.stats.sources[step.source];
    const describe = ({ origin, message }: Problem) => `${source.describe(origin)}: ${message}`;
    reportRemarks(result, stats, this.parts.log, describe);
    const excess = excessOfBadRecords(result, stats, describe);
    if (excess !== undefined) return this.cutShort(step, [], excess, step.isBegun);

    step.isBegun = true;
    receipt.epoch = this.deliveries.epoch;
    receipt.deliver(result);
    this.time.advance(step.source, result.marks, rest === undefined && failure === undefined ? receipt.positions : []);
    this.keyed.admit(receipt, result.packets, this.time.progress);
    if (failure !== undefined) {
      const advice = (source.adviceOnBadRecords ?? '') + (source.adviceOnSkipping?.(failure.origin) ?? '');
      this.cutShort(step, failure.positions, new JobError(describe(failure) + advice), failure.isBegun);
    } else if (rest === undefined) {
      this.finish(step);
    } else if (wanted === undefined) {
      step.rest = rest;
    } else {
      this.fetchSchema(step, rest, wanted);
    }
  }

  private finish(step: Step): void {
    this.parts.stats.inFlightBytes -= step.inputBytes;
    this.computing.shift();
    this.deliveries.close(step.receipt);
    this.barriers?.noteStep(step.source, step.receipt.positions);
  }

  /**
   * The job ends inside the oldest step: what came before is delivered and acknowledged, and nothing after it.
   * `isTorn` says that output has gone on from beyond the positions, so that no checkpoint may follow.
   */
  private cutShort(step: Step, positions: readonly RecordOrigin[], failure: Error | undefined, isTorn = false): void {
    if (isTorn) this.barriers?.sendNoMore();
    step.receipt.positions = positions;
    this.finish(step);
    this.computing = [];
    this.isReading = false;
    if (failure !== undefined) this.failAfterDraining(failure);
  }

  private fetchSchema(step: Step, rest: Task, wanted: SchemaRequest): void {
    (this.parts.registries as Registries).fetch(wanted).then(
      (answer) => {
        step.rest = withAnswer(rest, answer);
        this.advance();
      },
      (error: Error) => {
        const positions = positionsBefore(rest.input, rest.cursor.record);
        this.cutShort(
          step,
          positions,
          error instanceof StoppedWaiting ? undefined : error,
          isInsideRecord(rest.cursor),
        );
        this.advance();
      },
    );
  }

  private isComputing(source: number): boolean {
    return this.computing.some((step) => step.source === source);
  }

  /** A job that is stopped or fails has not seen the end of its input, even if it has polled it. */
  private noteEndedSources(): void {
    this.parts.sources.forEach(({ isFinished }, source) => {
      if (!isFinished || !this.isReading || this.ended.has(source) || this.isComputing(source)) return;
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
      .check((source) => this.drained.has(source) && !this.isComputing(source))
      .then(
        (hasChanged) => hasChanged && this.tick(),
        (error: Error) => this.end(error),
      );
  }
}
