import type { StageStep } from '../../compile/keyed/stage-runner.js';
import type { StageTime } from '../../io/checkpoint/head.js';
import { JobError } from '../../io/job-error.js';
import type { SinkBatch } from '../../io/sink.js';
import { type WorkerPlan, originOf } from '../../plan/job-plan.js';
import { split } from '../../plan/relations/expressions.js';
import type { StagePlan } from '../../plan/stage-plan.js';
import type { StageResult, StageTask } from '../../worker/keyed-task.js';
import type { JobStats } from '../job-stats.js';
import { NO_PROGRESS, type Progress, mergeProgress, watermarkOf } from '../time/progress.js';
import { OrderGate } from './order-gate.js';
import { type Barrier, type Owner, type Wave, bytesOf } from './wave.js';

export interface DriverParts {
  readonly plan: WorkerPlan;
  readonly workerCount: number;
  readonly stats: JobStats;
  /** Never goes back. */
  clockMs(): number;
  run(worker: number, task: StageTask): Promise<StageResult>;
  snapshot(worker: number, stage: number, chunkBytes: number): Promise<{ batches: readonly SinkBatch[] }>;
  /** `before` is the watermark that made the rows late. */
  onLateRows(stage: number, before: Progress): void;
  /** Called when a round of tasks has ended, with its error if it failed. */
  onDone(error?: Error): void;
}

type Holdings = Pick<StageResult, 'nextTimerMs' | 'nextSweepMs' | 'keyCount'>;

export interface RestoredStage {
  /** Undefined for one that no checkpoint knows. */
  readonly time: StageTime | undefined;
  readonly workers: readonly Holdings[];
}

interface Current {
  readonly wave: Wave;
  readonly progress: Progress;
  readonly step: Omit<StageStep, 'packets'>;
  readonly gate: OrderGate;
  /** The workers of its next round. */
  unfinished: number[];
}

const closedMessage = ({ name }: StagePlan): string =>
  `${name} gave its final results when the job's input ended, and now there are new rows for it; ` +
  "to run the job afresh, give it another name or use 'millrace reset'";

/**
 * Takes waves through one stage, one at a time and in order, each on all the workers that have rows or timers for it.
 *
 * Invariant: a watermark goes on only with or after all rows that it caused. Where a task is cut short, what it has made
 * so far goes ahead as a wave of its own, under the old watermarks.
 */
export class StageDriver {
  readonly queue: Wave[] = [];
  private readonly plan: StagePlan;
  /** Indexes into a wave's progress. */
  private readonly feeders: readonly number[];
  private readonly nextTimers: number[];
  private readonly nextSweeps: number[];
  private readonly keyCounts: number[];
  private progress = NO_PROGRESS;
  private firedUntilMs = -Infinity;
  /** That of the last whole wave, as it went on. */
  private sentProgress: readonly Progress[];
  private current: Current | undefined;
  private isRunning = false;
  /** The workers that have had a task since the last barrier. */
  private readonly changed = new Set<number>();
  /** Whether its input had ended before the job was restored, which fired all that waited for a watermark. */
  private wasClosed = false;

  constructor(
    private readonly index: number,
    private readonly parts: DriverParts,
    private readonly sendOn: (wave: Wave) => void,
  ) {
    const { plan, workerCount } = parts;
    const origins = plan.exchanges.filter(({ stage }) => stage === index).map(({ from }) => originOf(from));
    this.plan = plan.stages[index];
    this.feeders = origins.map((origin) =>
      origin.kind === 'scan' ? origin.source : plan.sources.length + origin.stage,
    );
    this.nextTimers = new Array<number>(workerCount).fill(Infinity);
    this.nextSweeps = [...this.nextTimers];
    this.keyCounts = this.nextTimers.map(() => 0);
    this.sentProgress = new Array<Progress>(plan.sources.length + index + 1).fill(NO_PROGRESS);
  }

  /** The waves that wait for it or are in it. */
  get load(): number {
    return this.queue.length + (this.current !== undefined || this.isRunning ? 1 : 0);
  }

  /** Of the wave that `advance` would work on. */
  get nextOwner(): Owner | undefined {
    return (this.current?.wave ?? this.queue.at(0))?.owner;
  }

  /** When it next needs a wave, even if no row comes. */
  get nextClockMs(): number {
    const timers = this.plan.time === 'processing' ? this.nextTimers.map((timeMs) => timeMs + 1) : [];
    return Math.min(...timers, ...this.nextSweeps);
  }

  restore({ time, workers }: RestoredStage): void {
    workers.forEach((holdings, worker) => this.noteHoldings(worker, holdings));
    if (time === undefined) return;
    const hadEnded = time.firedUntilMs === Infinity;
    this.wasClosed = hadEnded && this.plan.time === 'event';
    this.progress = { watermarkMs: time.watermarkMs, state: 'active' };
    this.firedUntilMs = hadEnded ? time.watermarkMs : time.firedUntilMs;
  }

  /** Starts a round of tasks, or passes a wave that needs none. Gives whether it did either. */
  advance(): boolean {
    if (this.isRunning) return false;
    if (this.current !== undefined) {
      this.runRound(this.current, () => undefined);
      return true;
    }
    const wave = this.queue.shift();
    if (wave?.barrier !== undefined) this.passBarrier(wave, wave.barrier);
    else if (wave !== undefined) this.begin(wave);
    return wave !== undefined;
  }

  private passBarrier(wave: Wave, barrier: Barrier): void {
    const time = {
      keyCount: this.parts.stats.stages[this.index].keys,
      watermarkMs: this.progress.watermarkMs,
      firedUntilMs: this.wasClosed ? Infinity : this.firedUntilMs,
    };
    const pass = (batches: readonly SinkBatch[]) => {
      this.isRunning = false;
      barrier.note(this.index, time, batches);
      this.sendOn(wave);
    };
    if (this.changed.size === 0) return pass([]);
    const snapshots = [...this.changed].map((worker) => this.parts.snapshot(worker, this.index, barrier.chunkBytes));
    this.changed.clear();
    this.runUntil(Promise.all(snapshots).then((results) => pass(results.flatMap(({ batches }) => batches))));
  }

  private begin(wave: Wave): void {
    const progress = mergeProgress(
      this.progress,
      this.feeders.map((feeder) => wave.progress[feeder]),
    );
    const clockMs = this.parts.clockMs();
    const goesByClock = this.plan.time === 'processing' && progress.state !== 'ended';
    // Rows get the clock's time, so a timer fires only once no more can come with its own.
    const step = { fromMs: this.firedUntilMs, untilMs: goesByClock ? clockMs - 1 : watermarkOf(progress), clockMs };

    const [packets, later] = split(wave.packets, ({ stage }) => stage === this.index);
    if (this.wasClosed && packets.length > 0) throw new JobError(closedMessage(this.plan));
    wave.packets = later;
    this.parts.stats.inFlightBytes -= bytesOf(packets);
    this.parts.stats.stages[this.index].inputBytes += bytesOf(packets);
    const packetsOf = (worker: number) => packets.filter((packet) => packet.worker === worker);
    const isDue = (worker: number) =>
      (this.nextTimers[worker] <= step.untilMs && this.nextTimers[worker] < Infinity) ||
      this.nextSweeps[worker] <= clockMs;
    const unfinished = [...this.nextTimers.keys()].filter((worker) => packetsOf(worker).length > 0 || isDue(worker));

    this.current = { wave, progress, step, gate: new OrderGate(), unfinished };
    if (unfinished.length === 0) this.finish(this.current);
    else this.runRound(this.current, packetsOf);
  }

  private runRound(current: Current, packetsOf: (worker: number) => StageStep['packets']): void {
    const task = { ...current.step, stage: this.index, watermarkMs: this.progress.watermarkMs };
    const tasks = current.unfinished.map((worker) => this.parts.run(worker, { ...task, packets: packetsOf(worker) }));
    for (const worker of current.unfinished) this.changed.add(worker);
    this.runUntil(Promise.all(tasks).then((results) => this.take(current, results)));
  }

  private runUntil(done: Promise<void>): void {
    const { busy } = this.parts.stats.stages[this.index];
    this.isRunning = true;
    busy.set(true);
    done
      .finally(() => busy.set(false))
      .then(
        () => this.parts.onDone(),
        (error: Error) => this.parts.onDone(error),
      );
  }

  private take(current: Current, results: readonly StageResult[]): void {
    const failure = results.find((result) => result.failure !== undefined)?.failure;
    if (failure !== undefined) throw new JobError(`in a row of ${this.plan.name}: ${failure}`);
    const { wave, gate, unfinished } = current;
    results.forEach((result, place) => {
      this.note(unfinished[place], result);
      gate.note(unfinished[place], result);
      wave.owner.deliver(result);
    });

    const packets = gate.release();
    this.parts.stats.inFlightBytes += bytesOf(packets);
    current.unfinished = gate.ready;
    this.isRunning = false;
    if (current.unfinished.length === 0) {
      wave.packets.push(...packets);
      this.finish(current);
    } else if (packets.length > 0) {
      wave.owner.hold(1);
      this.sendOn({ owner: wave.owner, packets, progress: [...this.sentProgress] });
    }
  }

  private noteHoldings(worker: number, { nextTimerMs, nextSweepMs, keyCount }: Holdings): void {
    this.nextTimers[worker] = nextTimerMs;
    this.nextSweeps[worker] = nextSweepMs;
    this.keyCounts[worker] = keyCount;
    this.parts.stats.stages[this.index].keys = this.keyCounts.reduce((sum, count) => sum + count);
  }

  private note(worker: number, result: StageResult): void {
    const { lateRows } = result;
    const stats = this.parts.stats.stages[this.index];
    this.noteHoldings(worker, result);
    if (lateRows > 0 && stats.lateRows === 0) this.parts.onLateRows(this.index, this.progress);
    stats.lateRows += lateRows;
  }

  private finish({ wave, progress, step }: Current): void {
    this.current = undefined;
    this.progress = progress;
    this.firedUntilMs = step.untilMs;
    this.parts.stats.stages[this.index].watermarkMs = progress.watermarkMs;
    wave.progress.push({ ...progress, watermarkMs: progress.watermarkMs - this.plan.delayMs });
    this.sentProgress = [...wave.progress];
    this.sendOn(wave);
  }
}
