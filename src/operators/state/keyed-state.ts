import type { StoredRow } from '../../batch/row-bytes.js';
import { ChangeLog, type TrackedEntry } from './change-log.js';
import { type Entry, KEY_GROUPS, KeyTable, type WantedKey, groupOf } from './key-table.js';
import { type Moment, Timers, wakeTimeOf } from './timers.js';

/** What a checkpoint holds of a key. */
export interface Restored {
  readonly value: unknown;
  /** Infinity for no timer. */
  readonly wakeMs: number;
  readonly timerNumber: number;
  /** By the clock. */
  readonly writtenMs: number;
}

/** One operator's state and timers in one worker. Operators never see it: they get the value of the key at hand. */
export class KeyedState {
  size = 0;
  private readonly groups = Array.from({ length: KEY_GROUPS }, () => new KeyTable());
  private readonly timers = new Timers<Entry>();
  private changes: ChangeLog | undefined;
  private timerCount = 0;
  private restoredMoment: Moment<Entry> | undefined;
  private nextGroupToSweep = 0;

  /** Ages are counted from `bornMs`, since V8 stores a small integer without an object around it. */
  constructor(
    readonly ttlMs: number,
    readonly bornMs: number,
  ) {}

  get nextTimerMs(): number {
    return this.timers.nextMs;
  }

  /** The time of the timer that `takeDue` gave last. */
  get firedMs(): number {
    return this.timers.firedMs;
  }

  find(wanted: WantedKey, clockMs: number): Entry | undefined {
    const entry = this.groups[groupOf(wanted.hash)].find(wanted);
    if (entry === undefined || !this.hasExpired(entry, clockMs)) return entry;
    this.update(entry, undefined, Infinity, clockMs);
    return undefined;
  }

  add(hash: number, key: StoredRow, value: unknown, wakeMs: number, clockMs: number): void {
    this.update(this.insert(hash, key, value), value, wakeMs, clockMs);
  }

  /** An undefined value frees the key. */
  update(entry: Entry, value: unknown, wakeMs: number, clockMs: number): void {
    entry.value = value;
    if (this.ttlMs > 0) entry.writtenMs = clockMs - this.bornMs;
    if (this.changes !== undefined) {
      if (wakeMs !== wakeTimeOf(entry)) (entry as TrackedEntry).timerNumber = this.timerCount++;
      this.changes.note(entry as TrackedEntry);
    }
    this.timers.set(entry, value === undefined ? Infinity : wakeMs);
    if (value === undefined) this.remove(entry);
  }

  /** The next key whose timer is due. */
  takeDue(nowMs: number): Entry | undefined {
    return this.timers.takeDue(nowMs);
  }

  /** Frees the expired keys of the next few groups. One that is asked for sooner is found expired then. */
  sweep(groupCount: number, clockMs: number): void {
    for (let swept = 0; swept < groupCount; swept++) {
      for (const entry of this.entriesOf(this.nextGroupToSweep)) {
        if (this.hasExpired(entry, clockMs)) this.update(entry, undefined, Infinity, clockMs);
      }
      this.nextGroupToSweep = (this.nextGroupToSweep + 1) % KEY_GROUPS;
    }
  }

  entriesOf(group: number): Entry[] {
    return this.groups[group].entries();
  }

  /** From now on, lists what changes. Only while it is empty. */
  track(): ChangeLog {
    return (this.changes = new ChangeLog());
  }

  /**
   * Puts what a checkpoint holds in the place of what the key had, or frees the key. It is no change, and sets no timer
   * before `finishRestoring`: a standby fires none, so those that were moved would pile up.
   */
  restore(hash: number, key: StoredRow, restored: Restored | undefined): TrackedEntry | undefined {
    const known = this.groups[groupOf(hash)].find({ hash, hasKey: (other) => other === key });
    if (restored === undefined) {
      if (known !== undefined) this.remove(known);
      return undefined;
    }
    const { value, wakeMs } = restored;
    const entry = (known ?? this.insert(hash, key, value)) as TrackedEntry;
    if (wakeMs !== Infinity && wakeMs !== this.restoredMoment?.timeMs)
      this.restoredMoment = { timeMs: wakeMs, items: [], taken: 0 };
    entry.value = value;
    entry.moment = wakeMs === Infinity ? undefined : this.restoredMoment;
    entry.timerNumber = restored.timerNumber;
    entry.isStored = true;
    if (this.ttlMs > 0) entry.writtenMs = restored.writtenMs - this.bornMs;
    return entry;
  }

  finishRestoring(): void {
    const entries = this.groups.flatMap((table) => table.entries().filter(({ moment }) => moment !== undefined));
    for (const entry of (entries as TrackedEntry[]).sort((left, right) => left.timerNumber - right.timerNumber)) {
      const wakeMs = wakeTimeOf(entry);
      entry.moment = undefined;
      this.timers.set(entry, wakeMs);
      this.timerCount = entry.timerNumber + 1;
    }
  }

  private insert(hash: number, key: StoredRow, value: unknown): Entry {
    const entry: Entry | TrackedEntry =
      this.changes === undefined
        ? { hash, key, value, moment: undefined, writtenMs: 0, next: undefined }
        : {
            hash,
            key,
            value,
            moment: undefined,
            writtenMs: 0,
            next: undefined,
            isChanged: false,
            isStored: false,
            timerNumber: 0,
          };
    this.groups[groupOf(hash)].add(entry);
    this.size++;
    return entry;
  }

  private remove(entry: Entry): void {
    this.groups[groupOf(entry.hash)].remove(entry);
    this.size--;
  }

  /** A key with a timer still has rows to give. */
  private hasExpired({ writtenMs, moment }: Entry, clockMs: number): boolean {
    return this.ttlMs > 0 && clockMs - this.bornMs - writtenMs >= this.ttlMs && moment === undefined;
  }
}
