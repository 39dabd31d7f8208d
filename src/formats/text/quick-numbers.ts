// The usual spellings of numbers and booleans, read with the cursor in a local variable. Each function gives the
// position after the value. For any other spelling, and for every error, it gives Quick.NOT and leaves the value to the
// format's general reader. None tests for the end of the message, so a byte that ends every value must stand there.
import type { BooleanVector, ExactVector, Float64Vector, Int32Vector } from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { type Code, js } from '../../codegen/code.js';
import { POWERS_OF_TEN } from '../../types/exact.js';
import { INTEGER_BITS, type SqlType, isInteger } from '../../types/sql-type.js';
import { Ascii, Word } from './ascii.js';

export const enum Quick {
  NOT = -1,
  /** Any number of so many digits is exact in a double. */
  MAX_DIGITS = 15,
}

const LOWER_CASE_BIT = 0x20;

const isExponent = (byte: number): boolean => (byte | LOWER_CASE_BIT) === Ascii.LOWER_E;

function quickBoolean(view: DataView, at: number, vector: BooleanVector, index: number): number {
  const word = view.getInt32(at, true);
  if (word !== Word.TRUE && (word !== Word.FALS || view.getUint8(at + 4) !== Ascii.LOWER_E)) return Quick.NOT;
  vector.set(index, word === Word.TRUE);
  return word === Word.TRUE ? at + 4 : at + 5;
}

const areFourDigits = (word: number): boolean =>
  (((word + 0x46464646) | 0 | ((word - 0x30303030) | 0)) & ~0x7f7f7f7f) === 0;

function numberOfFourDigits(word: number): number {
  const digits = word & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) | 0;
  return (pairs & 0xff) * 100 + ((pairs >> 16) & 0xff);
}

/** A whole number whose magnitude is below `limit`. */
function quickInteger(
  bytes: Uint8Array,
  view: DataView,
  start: number,
  vector: Int32Vector | ExactVector,
  index: number,
  limit: number,
): number {
  const isNegative = bytes[start] === Ascii.MINUS;
  const first = isNegative ? start + 1 : start;
  let at = first;
  let magnitude = 0;
  for (let word = view.getInt32(at, true); areFourDigits(word); word = view.getInt32((at += 4), true)) {
    magnitude = magnitude * 10_000 + numberOfFourDigits(word);
  }
  let byte = bytes[at];
  for (; byte >= Ascii.ZERO && byte <= Ascii.NINE; byte = bytes[++at]) magnitude = magnitude * 10 + (byte - Ascii.ZERO);

  if (at === first || (bytes[first] === Ascii.ZERO && at > first + 1)) return Quick.NOT;
  if (byte === Ascii.DOT || isExponent(byte) || magnitude >= limit) return Quick.NOT;
  vector.nulls[index] = 0;
  vector.values[index] = isNegative ? 0 - magnitude : magnitude;
  return at;
}

/** Reads numbers that have few digits and no exponent. */
export class QuickFractions {
  /** The last number, without its point. */
  digits = NaN;
  scale = 0;

  /** Both are exact, so the one rounding of the division gives the nearest double. */
  get double(): number {
    return this.digits / POWERS_OF_TEN[this.scale];
  }

  readDouble(bytes: Uint8Array, start: number, vector: Float64Vector, index: number): number {
    const after = this.scan(bytes, start);
    if (after !== Quick.NOT) vector.set(index, this.double);
    return after;
  }

  /** A number that needs no rounding, and whose unscaled magnitude is below `limit`. */
  readDecimal(
    bytes: Uint8Array,
    start: number,
    vector: ExactVector,
    index: number,
    scale: number,
    limit: number,
  ): number {
    const after = this.scan(bytes, start);
    if (after === Quick.NOT || this.scale > scale) return Quick.NOT;
    const unscaled = this.digits * POWERS_OF_TEN[scale - this.scale];
    if (!(Math.abs(unscaled) < limit)) return Quick.NOT;
    vector.nulls[index] = 0;
    vector.values[index] = unscaled;
    return after;
  }

  scan(bytes: Uint8Array, start: number): number {
    const isNegative = bytes[start] === Ascii.MINUS;
    const first = isNegative ? start + 1 : start;
    let at = first;
    let digits = 0;
    let byte = bytes[at];
    for (; byte >= Ascii.ZERO && byte <= Ascii.NINE; byte = bytes[++at]) digits = digits * 10 + (byte - Ascii.ZERO);
    if (at === first || (bytes[first] === Ascii.ZERO && at > first + 1)) return Quick.NOT;

    let scale = 0;
    if (byte === Ascii.DOT) {
      for (byte = bytes[++at]; byte >= Ascii.ZERO && byte <= Ascii.NINE; byte = bytes[++at], scale++) {
        digits = digits * 10 + (byte - Ascii.ZERO);
      }
      if (scale === 0) return Quick.NOT;
    }
    if (isExponent(byte) || at - first > Quick.MAX_DIGITS || (isNegative && digits === 0)) return Quick.NOT;
    this.digits = isNegative ? -digits : digits;
    this.scale = scale;
    return at;
  }
}

/** Code that tries the value at `at` in `bytes` and `view`, if its type has a usual spelling here. */
export function readQuickly(type: SqlType, vector: Vector, index: Code): Code | undefined {
  const target = js`${vector}, ${index}`;
  if (isInteger(type)) {
    return js`${quickInteger}(bytes, view, at, ${target}, ${2 ** Math.min(INTEGER_BITS[type.kind] - 1, 53)})`;
  }
  if (type.kind === 'BOOLEAN') return js`${quickBoolean}(view, at, ${target})`;
  if (type.kind === 'DOUBLE') return js`${new QuickFractions()}.readDouble(bytes, at, ${target})`;
  if (type.kind !== 'DECIMAL' || type.scale > Quick.MAX_DIGITS) return undefined;
  const limit = 10 ** Math.min(type.precision, Quick.MAX_DIGITS);
  return js`${new QuickFractions()}.readDecimal(bytes, at, ${target}, ${type.scale}, ${limit})`;
}
