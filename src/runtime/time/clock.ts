import { MAX_TIMER_MS } from '../../options/units.js';

/** The run loop's only view of real time, so that a simulation can stand in for it. */
export interface Clock {
  now(): number;
  /** Gives what cancels it. */
  after(delayMs: number, action: () => void): () => void;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => Date.now(),
  after(delayMs, action) {
    const timer = setTimeout(action, Math.min(delayMs, MAX_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

/** Ends early at the signal. */
export function pause(clock: Clock, delayMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const end = () => {
      cancel();
      signal.removeEventListener('abort', end);
      resolve();
    };
    const cancel = clock.after(delayMs, end);
    signal.addEventListener('abort', end);
  });
}

/** Rings once, at the time that it was last set to. */
export class Alarm {
  private atMs = Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  setNoLaterThan(atMs: number): void {
    this.set(Math.min(atMs, this.atMs));
  }

  /** Infinity for never. */
  set(atMs: number): void {
    if (atMs === this.atMs) return;
    this.cancel?.();
    this.atMs = atMs;
    if (atMs === Infinity) return;
    this.cancel = this.clock.after(Math.max(atMs - this.clock.now(), 0), () => {
      this.atMs = Infinity;
      this.ring();
    });
  }
}
