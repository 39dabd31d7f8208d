import type { Source } from '../io/source.js';
import { MILLIS_PER_SECOND } from '../types/calendar.js';
import { Alarm, type Clock } from './time/clock.js';

/** Timers are late, and workers busy. This much is made up for, and no more, so a pause is not followed by a flood. */
const CATCH_UP_MS = 100;

/** After each batch, holds a source that has a rate limit back for as long as those records are worth. */
export class RateLimits {
  /** By source: the time that its last batch was worth, and when that is over. */
  private readonly holds = new Map<number, Readonly<{ costMs: number; untilMs: number }>>();
  private readonly alarm: Alarm;

  constructor(
    private readonly sources: readonly Source[],
    private readonly clock: Clock,
    onRelease: () => void,
  ) {
    this.alarm = new Alarm(clock, onRelease);
  }

  get holdsAny(): boolean {
    return this.holds.size > 0 && [...this.holds.keys()].some((source) => this.holdsBack(source));
  }

  holdsBack(source: number): boolean {
    const hold = this.holds.get(source);
    if (hold === undefined || this.sources[source].isFinished) return false;
    const leftMs = hold.untilMs - this.clock.now();
    // More than the cost is left only if the clock was set back.
    return leftMs > 0 && leftMs <= hold.costMs + 1;
  }

  /** Like `holdsBack`, and if so, `onRelease` is called by the time that it no longer does. */
  delays(source: number): boolean {
    if (!this.holdsBack(source)) return false;
    this.alarm.setNoLaterThan(Math.ceil(this.holds.get(source)?.untilMs ?? 0));
    return true;
  }

  charge(source: number, records: number): void {
    const { recordsPerSecond } = this.sources[source];
    if (recordsPerSecond === undefined) return;
    const nowMs = this.clock.now();
    const costMs = (records * MILLIS_PER_SECOND) / recordsPerSecond;
    const fromMs = Math.max(Math.min(this.holds.get(source)?.untilMs ?? nowMs, nowMs), nowMs - CATCH_UP_MS);
    this.holds.set(source, { costMs, untilMs: fromMs + costMs });
  }

  close(): void {
    this.alarm.set(Infinity);
  }
}
