// An entry as MessagePack: [value, timer's time, timer's number, time of writing, long key], less any nil at the end.
import { createRequire } from 'node:module';
import type * as Msgpackr from 'msgpackr';
import type { StoredRow } from '../../batch/row-bytes.js';
import { type Form, ROW, type Stored, loadList, loadNumber } from '../../batch/stored-forms.js';
import type { TrackedEntry } from '../../operators/state/change-log.js';
import type { KeyedState, Restored } from '../../operators/state/keyed-state.js';
import { MAX_NAME_BYTES } from './record-key.js';

let packr: Msgpackr.Packr | undefined;

/** Only a job with checkpoints loads it. `import()` would let a worker's later tasks overtake this one. */
function loadPackr(): Msgpackr.Packr {
  const { Packr } = createRequire(import.meta.url)('msgpackr/index-no-eval') as typeof Msgpackr;
  return new Packr({ useRecords: false });
}

export class EntryBytes {
  private readonly packr = (packr ??= loadPackr());

  constructor(
    private readonly state: KeyedState,
    private readonly form: Form<unknown>,
  ) {}

  /** The bytes hold until any entry is next packed. */
  pack({ key, value, moment, timerNumber, writtenMs }: TrackedEntry): Uint8Array {
    const { ttlMs, bornMs } = this.state;
    const stored = this.form.store(value);
    const isLong = key.length > MAX_NAME_BYTES;
    if (ttlMs === 0 && !isLong) return this.packr.pack(moment ? [stored, moment.timeMs, timerNumber] : [stored]);
    const timer = moment ? [moment.timeMs, timerNumber] : [null, null];
    const parts = [stored, ...timer, ttlMs === 0 ? null : bornMs + writtenMs];
    return this.packr.pack(isLong ? [...parts, ROW.store(key)] : parts);
  }

  /** An entry that was written without a time to live counts as written at `clockMs`. */
  unpack(bytes: Buffer, clockMs: number): Restored & { longKey: StoredRow | undefined } {
    const parts = loadList(this.packr.unpack(bytes) as Stored);
    if (parts.length === 0) throw new Error('an entry is empty');
    return {
      value: this.form.load(parts[0]),
      wakeMs: loadNumber(parts[1] ?? Infinity),
      timerNumber: loadNumber(parts[2] ?? 0),
      writtenMs: loadNumber(parts[3] ?? clockMs),
      longKey: parts.length > 4 ? ROW.load(parts[4]) : undefined,
    };
  }
}
