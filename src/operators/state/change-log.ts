import type { Entry } from './key-table.js';

/** Only the entries of a job with checkpoints have these parts. */
export interface TrackedEntry extends Entry {
  isChanged: boolean;
  /** Whether a checkpoint holds it, and so must be told when it is freed. */
  isStored: boolean;
  /** Of the timers of one time, that with the lower number fires first. */
  timerNumber: number;
}

const MIN_DROPPED_ENTRIES = 1024;

const leavesTrace = ({ value, isStored }: TrackedEntry): boolean => value !== undefined || isStored;

/**
 * The entries that were written or freed since the last checkpoint, each once. A key that was freed and then written
 * again has two entries, the freed one first.
 */
export class ChangeLog {
  private entries: TrackedEntry[] = [];
  private tracelessCount = 0;

  /** Called after the change. */
  note(entry: TrackedEntry): void {
    if (!entry.isChanged) this.entries.push(entry);
    entry.isChanged = true;
    if (leavesTrace(entry)) return;
    // Under a long interval, the keys that come and go in between would otherwise fill the memory.
    if (++this.tracelessCount < Math.max(this.entries.length / 2, MIN_DROPPED_ENTRIES)) return;
    this.entries = this.entries.filter(leavesTrace);
    this.tracelessCount = 0;
  }

  /** Hands on each change that a checkpoint must hold. They then count as stored. */
  drain(store: (entry: TrackedEntry) => void): void {
    for (const entry of this.entries) {
      if (leavesTrace(entry)) store(entry);
      entry.isChanged = false;
      entry.isStored = true;
    }
    this.entries = [];
    this.tracelessCount = 0;
  }
}
