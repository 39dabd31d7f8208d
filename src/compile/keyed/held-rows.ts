import { ByteWriter } from '../../batch/byte-writer.js';
import { type StoredRow, storeRow } from '../../batch/row-bytes.js';
import { type Form, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import { type Entry, KEY_GROUPS, groupOf } from '../../operators/state/key-table.js';
import { KeyedState } from '../../operators/state/keyed-state.js';
import type { Inbox } from './inbox.js';
import { PACKET_ROWS } from './packet-form.js';

/** The rows that one step had for one key group, as they lay in its packets. */
interface Bundle {
  readonly number: number;
  readonly rows: StoredRow;
}

class Gatherer {
  private readonly bytes = new ByteWriter(256);
  earliestMs = Infinity;

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  add(inbox: Inbox): void {
    inbox.copyTo(this.bytes);
    this.earliestMs = Math.min(this.earliestMs, inbox.timeMs);
  }

  take(): StoredRow {
    const rows = storeRow(this.bytes, 0, this.bytes.length);
    this.bytes.length = 0;
    this.earliestMs = Infinity;
    return rows;
  }
}

/** It spreads the bundles of a group, whose keys are their numbers in decimal digits. */
export const hashOfBundle = (group: number, key: StoredRow): number => (Number(key) * KEY_GROUPS) | group;

const numberOf = ({ value }: Entry): number => (value as Bundle).number;

/**
 * Rows that wait for the watermark. They are kept in bundles and not under their keys, so that waiting costs a row no
 * object, no timer and no visit to its key's state. Those that are due go on in the order in which they came.
 *
 * That holds only within a key group, and an update can move a row to another. So with `byTime`, each row is a bundle
 * of its own, and they go on by time and then by arrival.
 */
export class HeldRows {
  readonly state = new KeyedState(0, 0);
  private readonly arriving = Array.from({ length: KEY_GROUPS }, () => new Gatherer());
  private readonly staying = new Gatherer();
  /** The bundles whose timers have fired, the oldest last. */
  private due: Entry[] = [];
  private storeCount = 0;

  constructor(
    readonly input: number,
    readonly byTime: boolean,
  ) {}

  form(): Form<Bundle> {
    return {
      store: ({ number, rows }) => [number, PACKET_ROWS.store(rows)],
      load: (stored) => {
        const [number, rows] = loadTuple(stored, 2);
        // Whichever worker made it, the bundles from now on come after it.
        this.storeCount = Math.max(this.storeCount, loadNumber(number) + 1);
        return { number: loadNumber(number), rows: PACKET_ROWS.load(rows) };
      },
    };
  }

  hold(inbox: Inbox): void {
    const group = groupOf(inbox.hash);
    this.arriving[group].add(inbox);
    if (this.byTime) this.storeGroup(group, this.storeCount++);
  }

  /** Makes state of what was held since the last call. */
  store(): void {
    const number = this.storeCount++;
    for (let group = 0; group < KEY_GROUPS; group++) this.storeGroup(group, number);
  }

  /** Calls `release` with the inbox at each due row of the next bundle. Gives false if no bundle has any. */
  releaseBundle(watermarkMs: number, inbox: Inbox, release: () => void): boolean {
    const { state, staying } = this;
    const entry = this.byTime ? state.takeDue(watermarkMs) : this.oldestDue(watermarkMs);
    if (entry === undefined) return false;

    const { number, rows } = entry.value as Bundle;
    inbox.openStored(rows, this.input);
    while (inbox.advance()) {
      if (inbox.timeMs <= watermarkMs) release();
      else staying.add(inbox);
    }
    const { earliestMs } = staying;
    state.update(entry, staying.isEmpty ? undefined : { number, rows: staying.take() }, earliestMs, 0);
    return true;
  }

  private storeGroup(group: number, number: number): void {
    const gatherer = this.arriving[group];
    if (gatherer.isEmpty) return;
    const { earliestMs } = gatherer;
    const bundle: Bundle = { number, rows: gatherer.take() };
    const key = String(number);
    this.state.add(hashOfBundle(group, key), key, bundle, earliestMs, 0);
  }

  private oldestDue(watermarkMs: number): Entry | undefined {
    const { state, due } = this;
    if (due.length > 0) return due.pop();
    for (let entry = state.takeDue(watermarkMs); entry !== undefined; entry = state.takeDue(watermarkMs))
      due.push(entry);
    return due.sort((left, right) => numberOf(right) - numberOf(left)).pop();
  }
}
