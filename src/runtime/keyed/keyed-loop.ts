import type { Packet } from '../../compile/keyed/packet.js';
import type { TaskNews } from '../../compile/program.js';
import type { Log } from '../../io/log.js';
import type { Source } from '../../io/source.js';
import type { WorkerPlan } from '../../plan/job-plan.js';
import type { StageResult, StageTask } from '../../worker/keyed-task.js';
import type { JobStats } from '../job-stats.js';
import type { Pool } from '../pool.js';
import type { Progress } from '../time/progress.js';
import { MemoryGuard } from './memory-guard.js';
import { type RestoredStage, StageDriver } from './stage-driver.js';
import { type Barrier, type Owner, type Wave, bytesOf } from './wave.js';

export interface KeyedParts {
  readonly plan: WorkerPlan;
  readonly sources: readonly Source[];
  readonly pool: Pool;
  readonly stats: JobStats;
  readonly log: Log;
  readonly stateLimitBytes: number;
  now(): number;
  news(): TaskNews;
  /** No stage starts while the sinks have this much to deliver before its output. */
  readonly budgetBytes: number;
  /** For each stage of a named job. */
  readonly restoredStages?: readonly RestoredStage[] | undefined;
  /** Called whenever `advance` may get further, with an error if the job must fail. */
  onChange(error?: Error): void;
}

/** One to run, and one to have at hand when that is done. */
const WAVES_PER_STAGE = 2;

function describeTime(timeMs: number): string {
  const date = new Date(timeMs);
  return Number.isNaN(date.getTime()) ? `${timeMs} ms` : date.toISOString().replace('T', ' ').replace('Z', '');
}

/**
 * Takes waves through the stages in their order. A stage waits only for room in the next and in the sinks, and those
 * always drain: rows that wait for a watermark are state, which has a limit of its own.
 */
export class KeyedLoop {
  private readonly drivers: readonly StageDriver[];
  private readonly guard: MemoryGuard;
  private latestClockMs = 0;

  constructor(private readonly parts: KeyedParts) {
    const { plan, pool, stats, log } = parts;
    const ofDrivers = {
      plan,
      stats,
      workerCount: pool.workerCount,
      clockMs: () => (this.latestClockMs = Math.max(this.latestClockMs, parts.now())),
      run: (worker: number, task: StageTask) => this.run(worker, task),
      snapshot: (worker: number, stage: number, chunkBytes: number) =>
        pool.checkpoint(worker, { checkpoint: 'snapshot', stage, chunkBytes }),
      onLateRows: (stage: number, before: Progress) => this.warnOfLateRows(stage, before),
      onDone: (error?: Error) => parts.onChange(error),
    };
    this.drivers = plan.stages.map(
      (_, stage) => new StageDriver(stage, ofDrivers, (wave) => this.send(wave, stage + 1)),
    );
    parts.restoredStages?.forEach((restored, stage) => this.restore(stage, restored));
    this.guard = new MemoryGuard(parts.stateLimitBytes, plan.stages, pool, log);
  }

  get hasRoom(): boolean {
    return this.hasRoomAt(0);
  }

  get isEmpty(): boolean {
    return this.drivers.every(({ load }) => load === 0);
  }

  /** When a wave is next needed, even if no row comes. */
  get nextClockMs(): number {
    return Math.min(...this.drivers.map(({ nextClockMs }) => nextClockMs));
  }

  admit(owner: Owner, packets: readonly Packet[], progress: readonly Progress[]): void {
    owner.hold(1);
    this.parts.stats.inFlightBytes += bytesOf(packets);
    this.send({ owner, packets: [...packets], progress: [...progress] }, 0);
  }

  admitBarrier(owner: Owner, barrier: Barrier): void {
    owner.hold(1);
    this.send({ owner, packets: [], progress: [], barrier }, 0);
  }

  /** Later stages go first, since they make room for the earlier ones. */
  advance(): void {
    const mayStart = (stage: number) =>
      this.hasRoomAt(stage + 1) && (this.drivers[stage].nextOwner?.bytesAhead ?? 0) < this.parts.budgetBytes;
    let hasMoved: boolean;
    do {
      hasMoved = false;
      for (let stage = this.drivers.length - 1; stage >= 0; stage--) {
        if (mayStart(stage) && this.drivers[stage].advance()) hasMoved = true;
      }
    } while (hasMoved);
  }

  private hasRoomAt(stage: number): boolean {
    return (this.drivers.at(stage)?.load ?? 0) < WAVES_PER_STAGE;
  }

  private send(wave: Wave, stage: number): void {
    if (stage < this.drivers.length) return void this.drivers[stage].queue.push(wave);
    wave.barrier?.onPassed();
    wave.owner.hold(-1);
  }

  /** The clock of the machine that took the checkpoint may have been ahead of this one's. */
  private restore(stage: number, restored: RestoredStage): void {
    this.drivers[stage].restore(restored);
    const firedUntilMs = restored.time?.firedUntilMs ?? Infinity;
    if (this.parts.plan.stages[stage].time === 'processing' && firedUntilMs < Infinity)
      this.latestClockMs = Math.max(this.latestClockMs, firedUntilMs + 1);
  }

  private async run(worker: number, task: StageTask): Promise<StageResult> {
    const { pool, stats } = this.parts;
    const result = await pool.runOn(worker, { ...this.parts.news(), ...task });
    await this.guard.note(worker, result.heapBytes);
    stats.heapBytes = this.guard.usedBytes;
    return result;
  }

  private warnOfLateRows(stage: number, { watermarkMs, setBy }: Progress): void {
    const { plan, sources, log } = this.parts;
    const cause = setBy === undefined ? '' : `, moved there by ${sources[setBy.source].describe(setBy.origin)}`;
    log.warn(
      `${plan.stages[stage].name} drops rows that come too late, as Flink does; ` +
        `at the first, the watermark was ${describeTime(watermarkMs)}${cause}`,
    );
  }
}
