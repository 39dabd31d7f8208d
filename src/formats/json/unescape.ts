import type { ByteWriter } from '../../batch/byte-writer.js';
import { encodeCodePoint, sequenceLengthAt, usualSequenceLengthIn } from '../../types/utf8.js';
import { Ascii } from '../text/ascii.js';
import { countBytesBeforeMark, markSpecialBytes } from './special-bytes.js';

/** The letters that may follow a backslash, and what each stands for. */
export const SHORT_ESCAPES = { '"': '"', '\\': '\\', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const UNESCAPED = new Uint8Array(256);
for (const [letter, meaning] of Object.entries({ ...SHORT_ESCAPES, '/': '/' })) {
  UNESCAPED[letter.charCodeAt(0)] = meaning.charCodeAt(0);
}

const INVALID = -1;
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) => {
  const value = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? INVALID : value;
});

const enum Escape {
  /** A backslash and a `u`, as the low half of a little-endian word. */
  UNICODE_START = 0x755c,
  UNICODE_BYTES = 6,
}

const unitOfHexDigits = (first: number, second: number, third: number, fourth: number): number =>
  (HEX_VALUES[first] << 12) | (HEX_VALUES[second] << 8) | (HEX_VALUES[third] << 4) | HEX_VALUES[fourth];

/** The code unit of a `\uXXXX`, or a negative number if there is none. */
function codeUnitAt(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== Ascii.BACKSLASH || bytes[at + 1] !== Ascii.LOWER_U) return INVALID;
  return unitOfHexDigits(bytes[at + 2], bytes[at + 3], bytes[at + 4], bytes[at + 5]);
}

/** The length of the escape that starts with the backslash at `at`, or 0 if it is none. */
export function escapeLengthAt(bytes: Uint8Array, at: number): number {
  if (UNESCAPED[bytes[at + 1]] !== 0) return 2;
  return codeUnitAt(bytes, at) < 0 ? 0 : Escape.UNICODE_BYTES;
}

const isHighSurrogate = (unit: number): boolean => unit >= 0xd800 && unit < 0xdc00;
const isLowSurrogate = (unit: number): boolean => unit >= 0xdc00 && unit < 0xe000;

/** The character of the `\uXXXX` at `at`, or of two that are a surrogate pair. Negative if there is none. */
function escapedCodePointAt(bytes: Uint8Array, at: number): number {
  const unit = codeUnitAt(bytes, at);
  if (!isHighSurrogate(unit)) return unit;
  const low = codeUnitAt(bytes, at + Escape.UNICODE_BYTES);
  return isLowSurrogate(low) ? 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00) : unit;
}

const escapedLengthOf = (codePoint: number): number => (codePoint > 0xffff ? 2 : 1) * Escape.UNICODE_BYTES;

/** Appends the content of a string whose escapes have been checked. */
export function unescapeInto(out: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
  out.reserve(end - start);
  const target = out.bytes;
  let to = out.length;
  for (let from = start; from < end;) {
    if (bytes[from] !== Ascii.BACKSLASH) {
      target[to++] = bytes[from++];
    } else if (bytes[from + 1] !== Ascii.LOWER_U) {
      target[to++] = UNESCAPED[bytes[from + 1]];
      from += 2;
    } else {
      const codePoint = escapedCodePointAt(bytes, from);
      from += escapedLengthOf(codePoint);
      to = encodeCodePoint(codePoint, target, to);
    }
  }
  out.length = to;
}

/**
 * Checks a string while it appends its content, and gives the position of its closing quote. If the string is wrong,
 * or is not closed before `end`, where a zero stands, it appends nothing and gives a negative number.
 */
export function checkAndUnescape(
  out: ByteWriter,
  bytes: Uint8Array,
  view: DataView,
  start: number,
  end: number,
): number {
  out.reserve(end - start);
  const { bytes: target, view: targetView } = out;
  let to = out.length;
  for (let from = start; ;) {
    const word = view.getInt32(from, true);
    targetView.setInt32(to, word, true);
    const marks = markSpecialBytes(word);
    const byte = word & 0xff;
    if ((marks & 0x80) === 0) {
      const plain = marks === 0 ? 4 : countBytesBeforeMark(marks);
      from += plain;
      to += plain;
    } else if (byte === Ascii.QUOTE) {
      out.length = to;
      return from;
    } else if (byte !== Ascii.BACKSLASH) {
      // Flink allows control characters in a string.
      const length = byte < 0x80 ? 1 : usualSequenceLengthIn(word) || sequenceLengthAt(bytes, from);
      if (length === 0 || from >= end) return INVALID;
      from += length;
      to += length;
    } else if ((word & 0xffff) === Escape.UNICODE_START) {
      const codePoint = escapedCodePointAt(bytes, from);
      if (codePoint < 0) return INVALID;
      from += escapedLengthOf(codePoint);
      to = encodeCodePoint(codePoint, target, to);
    } else {
      const meaning = UNESCAPED[(word >> 8) & 0xff];
      if (meaning === 0) return INVALID;
      target[to++] = meaning;
      from += 2;
    }
  }
}
