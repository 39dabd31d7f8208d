import { Ascii } from '../text/ascii.js';
import { Quick } from '../text/quick-numbers.js';
import { quickSkip } from './quick-values.js';
import type { Scanner } from './scanner.js';

const enum Remembered {
  MIN_BYTES = 64,
  MAX_BYTES = 1 << 16,
  /** A value that always changes is thus copied only now and then. */
  MISSES_BEFORE_RENEWAL = 100,
  /** After so many in a row, it is not compared until then. */
  MISSES_BEFORE_PAUSE = 8,
}

interface KnownValue {
  readonly view: DataView;
  /** Reading a view's own length is a call. */
  readonly length: number;
  misses: number;
  missesInARow: number;
}

const isDigit = (byte: number): boolean => byte >= Ascii.ZERO && byte <= Ascii.NINE;

/**
 * Checks and passes the values that are not read, for the objects of one ROW type. A key's object or array is often the
 * same in every message, as Debezium's `schema` is, or the same but for some digits, as its `source` is. Comparing it
 * with an earlier one is then all the checking that it needs.
 */
export class Skipper {
  private readonly known: (KnownValue | undefined)[];

  constructor(
    private readonly scanner: Scanner,
    keyCount: number,
  ) {
    this.known = new Array<KnownValue | undefined>(keyCount).fill(undefined);
  }

  /** Gives the position after the value of the key with this number. */
  pass(key: number, start: number): number {
    const byte = this.scanner.bytes[start];
    if (byte !== Ascii.OPEN_BRACE && byte !== Ascii.OPEN_BRACKET) return this.parse(start);
    const known = this.known[key];
    if (known !== undefined && known.missesInARow < Remembered.MISSES_BEFORE_PAUSE) {
      known.missesInARow = this.isAt(start, known) ? 0 : known.missesInARow + 1;
      if (known.missesInARow === 0) return start + known.length;
    }
    const end = this.parse(start);
    if (known === undefined || ++known.misses >= Remembered.MISSES_BEFORE_RENEWAL) this.remember(key, start, end);
    return end;
  }

  private parse(start: number): number {
    const { scanner } = this;
    const after = quickSkip(scanner.bytes, scanner.view, start, 0);
    if (after !== Quick.NOT) return after;
    scanner.at = start;
    scanner.skipValue();
    return scanner.at;
  }

  private isAt(start: number, { view: value, length }: KnownValue): boolean {
    const { view, end } = this.scanner;
    if (start + length > end) return false;
    for (let next = 0; next < length; next += 8) {
      const at = Math.min(next, length - 8);
      // Doubles compare eight bytes at once. Equal ones have equal bits, but for the zeros, and none is remembered.
      const isSame = view.getFloat64(start + at, true) === value.getFloat64(at, true);
      if (!isSame && !this.differsInDigits(start, value, at)) return false;
    }
    return true;
  }

  /** Judges eight bytes. JSON stays JSON when one digit replaces another, unless that makes a leading zero. */
  private differsInDigits(start: number, value: DataView, wordAt: number): boolean {
    const { bytes } = this.scanner;
    for (let at = wordAt; at < wordAt + 8; at++) {
      const byte = bytes[start + at];
      if (byte === value.getUint8(at)) continue;
      if (!isDigit(byte) || !isDigit(value.getUint8(at))) return false;
      if (byte === Ascii.ZERO && !isDigit(bytes[start + at - 1])) return false;
    }
    return true;
  }

  private remember(key: number, start: number, end: number): void {
    if (end - start < Remembered.MIN_BYTES || end - start > Remembered.MAX_BYTES) return;
    const bytes = this.scanner.heap.copyOf(start, end);
    const value = { view: new DataView(bytes.buffer), length: end - start, misses: 0, missesInARow: 0 };
    if (!bytes.includes(0)) this.known[key] = value;
  }
}
