import { Ascii } from '../text/ascii.js';
import { END_OF_OBJECT, type KeyTable } from './key-table.js';
import type { Scanner } from './scanner.js';
import { countBytesBeforeMark, markSpecialBytes } from './special-bytes.js';

const enum Gap {
  /** A longer one is not remembered. */
  MAX_BYTES = 64,
  HASH_BITS = 11,
}

/** A gap is compared in these. */
const enum Part {
  BYTES = 8,
  /** A gap has at most 2 to this power of them. */
  COUNT_BITS = 3,
}

/** A key has two gaps that lead to it, since the first in an object has no comma. */
const gapTo = (key: number, isFirst: boolean): number => 2 * (key - END_OF_OBJECT) + (isFirst ? 1 : 0);

/** Of the name in the gap at `start`, if it is spelled as usual. Nothing but speed depends on it. */
function hashOfNameAt(view: DataView, start: number): number {
  const lead = view.getUint8(start);
  const quoteAt = lead !== Ascii.COMMA ? start : start + (view.getUint8(start + 1) === Ascii.SPACE ? 2 : 1);
  if (view.getUint8(quoteAt) !== Ascii.QUOTE) return 0;
  for (let at = quoteAt + 1, hash = 1; ; at += 4) {
    const word = view.getInt32(at, true);
    const marks = markSpecialBytes(word);
    const part = marks === 0 ? word : word & ((1 << (8 * countBytesBeforeMark(marks))) - 1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ part, 0x9e3779b1);
    if (marks !== 0) return hash >>> (32 - Gap.HASH_BITS);
  }
}

/**
 * Moves from one value of an object to the next.
 *
 * A sender writes its keys in the same order and with the same spacing each time, though rarely in the order of the
 * table. So this remembers the gap that leads to each key, such as `, "name": ` or `}`, and which key came after which.
 * When the same bytes come again, comparing them is all the parsing that they need. When the order is another, a hash
 * of the name tells which gap to compare.
 */
export class KeyPredictor {
  /** By the number of a key: the key that followed it last, and the gap between them. */
  readonly successors: Int32Array;
  private readonly nextGaps: Int32Array;
  private readonly keysByHash = new Int32Array(1 << Gap.HASH_BITS).fill(END_OF_OBJECT);
  /** By the number of a gap. A length of 0 is no gap yet. */
  private readonly lengths: Int32Array;
  /** Eight bytes each, of which the last overlap those before. Doubles compare as their bytes do, but for zeros and NaN. */
  private readonly parts: Float64Array;
  /** Of a gap that is shorter than a part: two words, each followed by the mask of its bytes that belong to the gap. */
  private readonly shortGaps: Int32Array;

  constructor(
    private readonly scanner: Scanner,
    private readonly keys: KeyTable,
  ) {
    const gapCount = gapTo(keys.capacity, false);
    this.successors = new Int32Array(keys.capacity).fill(END_OF_OBJECT);
    this.nextGaps = this.successors.map((successor, key) => gapTo(successor, key === keys.beforeFirst));
    this.lengths = new Int32Array(gapCount);
    this.parts = new Float64Array(gapCount << Part.COUNT_BITS);
    this.shortGaps = new Int32Array(gapCount * 4);
  }

  /** Gives the position after the gap that follows `key`, which then leads to `successors[key]`. */
  pass(key: number, view: DataView, start: number): number {
    const length = this.lengthIfAt(this.nextGaps[key], view, start);
    return length > 0 ? start + length : this.passUnexpected(key, view, start);
  }

  private lengthIfAt(gap: number, view: DataView, start: number): number {
    const length = this.lengths[gap];
    if (length < Part.BYTES) return this.isShortGapAt(gap, view, start) ? length : 0;
    const { parts } = this;
    const lastPartAt = start + length - Part.BYTES;
    let part = gap << Part.COUNT_BITS;
    // No gap holds a zero, so the comparison fails at the end of the message.
    for (let at = start; at < lastPartAt; at += Part.BYTES) {
      if (view.getFloat64(at, true) !== parts[part++]) return 0;
    }
    return view.getFloat64(lastPartAt, true) === parts[part] ? length : 0;
  }

  private isShortGapAt(gap: number, view: DataView, start: number): boolean {
    const { shortGaps } = this;
    const first = (view.getInt32(start, true) ^ shortGaps[4 * gap]) & shortGaps[4 * gap + 1];
    return (first | ((view.getInt32(start + 4, true) ^ shortGaps[4 * gap + 2]) & shortGaps[4 * gap + 3])) === 0;
  }

  private passUnexpected(key: number, view: DataView, start: number): number {
    const isFirst = key === this.keys.beforeFirst;
    const hash = hashOfNameAt(view, start);
    let successor = this.keysByHash[hash];
    let length = this.lengthIfAt(gapTo(successor, isFirst), view, start);
    if (length === 0) {
      this.scanner.at = start;
      successor = this.keys.readNext(key);
      length = this.scanner.at - start;
      this.keysByHash[hash] = successor;
      this.remember(gapTo(successor, isFirst), start, length);
    }
    this.successors[key] = successor;
    this.nextGaps[key] = gapTo(successor, isFirst);
    return start + length;
  }

  private remember(gap: number, start: number, length: number): void {
    const { bytes, view } = this.scanner;
    const isKept = length <= Gap.MAX_BYTES && !holdsZero(bytes, start, start + length);
    this.lengths[gap] = isKept ? length : 0;
    if (length < Part.BYTES) {
      const [first, second] = [view.getInt32(start, true), view.getInt32(start + 4, true)];
      this.shortGaps.set([first, maskOfBytes(length), second, maskOfBytes(length - 4)], 4 * gap);
      return;
    }
    for (let part = 0; isKept && part * Part.BYTES < length; part++) {
      const at = start + Math.min(part * Part.BYTES, length - Part.BYTES);
      this.parts[(gap << Part.COUNT_BITS) + part] = view.getFloat64(at, true);
    }
  }
}

/** Of the first bytes of a little-endian word. */
const maskOfBytes = (count: number): number => (count >= 4 ? -1 : (1 << (8 * Math.max(count, 0))) - 1);

function holdsZero(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    if (bytes[at] === 0) return true;
  }
  return false;
}
