import type { Session } from '../../functions/function.js';
import type { KeyedOperator, OperatorContext } from '../../operators/operator.js';
import { createOperator } from '../../operators/operators.js';
import { type Entry, KEY_GROUPS } from '../../operators/state/key-table.js';
import { KeyedState } from '../../operators/state/keyed-state.js';
import { wakeTimeOf } from '../../operators/state/timers.js';
import type { StagePlan } from '../../plan/stage-plan.js';
import { DataError } from '../../types/data-error.js';
import type { Outputs } from '../outputs.js';
import { RowFailure } from '../row-loop.js';
import { HeldRows } from './held-rows.js';
import { Inbox } from './inbox.js';
import { MiniBatch } from './mini-batch.js';
import type { Packet } from './packet.js';
import type { StageOutput } from './stage-output.js';

/** One step of a stage, for one worker. */
export interface StageStep {
  /** Undefined to go on with a step that was cut short. */
  readonly packets: readonly Packet[] | undefined;
  /** The watermark before the step's rows, and the one after them. */
  readonly fromMs: number;
  readonly untilMs: number;
  readonly clockMs: number;
}

export interface StageStanding {
  /** Until the watermark or the clock reaches these, the stage needs no task without rows. */
  readonly nextTimerMs: number;
  readonly nextSweepMs: number;
  readonly keyCount: number;
}

export interface StageOutcome extends StageStanding {
  /** Whether the step was cut short, since its output had reached the cap. */
  readonly hasMore: boolean;
  /** No row that it has yet to make of this step comes before this order. */
  readonly reachedOrder: number;
  readonly lateRows: number;
  readonly failure?: string;
}

/** Above that of any row, so that timers come after rows, and among themselves by time. */
const ORDER_OF_TIMERS = 2 ** 50;

/** In the course of one time to live, every key is looked at once. */
const SWEEPS_PER_TTL = 16;
const MIN_SWEEP_INTERVAL_MS = 50;

/** Runs one stage in one worker: it gives each row and each timer the state of its key. */
export class StageRunner implements OperatorContext {
  /** All that it keeps. */
  readonly states: readonly KeyedState[];
  readonly state: KeyedState;
  readonly held: HeldRows | undefined;
  readonly operator: KeyedOperator;
  watermarkMs = -Infinity;
  clockMs = 0;
  private readonly inbox: Inbox;
  private readonly miniBatch: MiniBatch | undefined;
  private readonly goesByClock: boolean;
  private wakeMs = Infinity;
  private lateRows = 0;
  private nextSweepMs = 0;
  private checkedFlushCount = 0;

  constructor(
    readonly plan: StagePlan,
    readonly session: Session,
    readonly out: StageOutput,
    private readonly outputs: Pick<Outputs, 'isFull' | 'expectInput'>,
  ) {
    this.state = new KeyedState(plan.ttlMs, Date.now());
    this.inbox = new Inbox(plan.inputs);
    this.goesByClock = plan.time === 'processing';
    this.operator = createOperator(this);
    const { holds, batching } = this.operator;
    this.miniBatch = batching && new MiniBatch(batching, out);
    this.held = holds && new HeldRows(holds.input, holds.retracts);
    this.states = this.held === undefined ? [this.state] : [this.state, this.held.state];
  }

  wakeBy(timeMs: number): void {
    if (timeMs < this.wakeMs) this.wakeMs = timeMs;
  }

  countLateRow(): void {
    this.lateRows++;
  }

  run({ packets, fromMs, untilMs, clockMs }: StageStep): StageOutcome {
    this.clockMs = clockMs;
    this.lateRows = 0;
    this.out.startTask();
    this.checkedFlushCount = this.out.flushCount;
    if (packets !== undefined) this.inbox.open(packets);
    this.outputs.expectInput(this.inbox.byteLength);
    try {
      const hasMore = !(this.takeRows(fromMs) && this.releaseHeldRows(untilMs) && this.fireTimers(untilMs));
      this.out.flush();
      this.sweep();
      return this.outcome(hasMore);
    } catch (error) {
      if (!(error instanceof DataError || error instanceof RowFailure)) throw error;
      const failure = error instanceof RowFailure ? `${error.place}: ${error.message}` : error.describe();
      return { ...this.outcome(false), failure };
    }
  }

  standing(): StageStanding {
    const { state, states } = this;
    const nextSweepMs = this.plan.ttlMs > 0 && state.size > 0 ? this.nextSweepMs : Infinity;
    const nextTimerMs = Math.min(...states.map((one) => one.nextTimerMs));
    const keyCount = states.reduce((sum, { size }) => sum + size, 0);
    return { nextTimerMs, nextSweepMs, keyCount };
  }

  private outcome(hasMore: boolean): StageOutcome {
    return { hasMore, reachedOrder: this.out.order, lateRows: this.lateRows, ...this.standing() };
  }

  /** Output grows only when a batch is run, so only then is it measured. */
  private mustStop(): boolean {
    if (this.out.flushCount === this.checkedFlushCount) return false;
    this.checkedFlushCount = this.out.flushCount;
    return this.outputs.isFull;
  }

  /** These give whether they got to the end. */
  private takeRows(watermarkMs: number): boolean {
    const { inbox, held } = this;
    this.watermarkMs = watermarkMs;
    let isFull = false;
    while (!isFull && inbox.advance()) {
      if (this.goesByClock) inbox.timeMs = this.clockMs;
      if (inbox.input === held?.input) held.hold(inbox);
      else this.takeRow(inbox.order);
      isFull = this.mustStop();
    }
    held?.store();
    this.miniBatch?.end();
    return !isFull;
  }

  private releaseHeldRows(watermarkMs: number): boolean {
    const { held, inbox } = this;
    const release = () => this.takeRow(ORDER_OF_TIMERS + (held?.byTime ? inbox.timeMs : 0));
    while (held?.releaseBundle(watermarkMs, inbox, release)) {
      if (this.mustStop()) return false;
    }
    return true;
  }

  private takeRow(order: number): void {
    const { inbox, state, clockMs, miniBatch } = this;
    const entry = state.find(inbox, clockMs);
    const key = entry === undefined ? inbox.key() : entry.key;
    this.out.startCause(key, order);
    this.wakeMs = entry === undefined ? Infinity : wakeTimeOf(entry);
    const value = miniBatch
      ? miniBatch.take(key, order, entry?.value, inbox)
      : this.operator.onRow(entry?.value, inbox);
    if (entry === undefined) {
      if (value !== undefined) state.add(inbox.hash, key, value, this.wakeMs, clockMs);
    } else if (!this.leavesAsItWas(entry, value)) {
      state.update(entry, value, this.wakeMs, clockMs);
    }
  }

  /** A key that was only read stays out of the next checkpoint. An object may have been changed in place. */
  private leavesAsItWas(entry: Entry, value: unknown): boolean {
    if (value !== entry.value || this.plan.ttlMs > 0 || this.wakeMs !== wakeTimeOf(entry)) return false;
    return typeof value !== 'object' || this.inbox.input === this.held?.input;
  }

  private fireTimers(watermarkMs: number): boolean {
    const { state } = this;
    this.watermarkMs = watermarkMs;
    for (let entry = state.takeDue(watermarkMs); entry !== undefined; entry = state.takeDue(watermarkMs)) {
      const timeMs = state.firedMs;
      this.out.startCause(entry.key, ORDER_OF_TIMERS + timeMs);
      this.wakeMs = Infinity;
      const value = this.operator.onTimer?.(entry.value, timeMs);
      state.update(entry, value, this.wakeMs, this.clockMs);
      if (this.mustStop()) return false;
    }
    return true;
  }

  private sweep(): void {
    const { ttlMs } = this.plan;
    if (ttlMs === 0 || this.clockMs < this.nextSweepMs) return;
    const intervalMs = Math.max(ttlMs / SWEEPS_PER_TTL, MIN_SWEEP_INTERVAL_MS);
    this.state.sweep(Math.min(KEY_GROUPS, Math.ceil((KEY_GROUPS * intervalMs) / ttlMs)), this.clockMs);
    this.nextSweepMs = this.clockMs + intervalMs;
  }
}
