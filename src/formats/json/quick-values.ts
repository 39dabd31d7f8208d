// The usual spellings of strings and of values that are passed over. As in text/quick-numbers.ts, each function gives
// the position after the value, or Quick.NOT.
import type { SpanVector } from '../../batch/scalar-vectors.js';
import { sequenceLengthAt, usualSequenceLengthIn } from '../../types/utf8.js';
import { Ascii, Word } from '../text/ascii.js';
import { Quick, QuickFractions } from '../text/quick-numbers.js';
import { countBytesBeforeMark, markSpecialBytes } from './special-bytes.js';
import { escapeLengthAt } from './unescape.js';

/** Gives the position after a string of plain ASCII. */
export function quickSkipText(view: DataView, start: number): number {
  if (view.getUint8(start) !== Ascii.QUOTE) return Quick.NOT;
  for (let at = start + 1; ; at += 4) {
    const marks = markSpecialBytes(view.getInt32(at, true));
    if (marks === 0) continue;
    const end = at + countBytesBeforeMark(marks);
    return view.getUint8(end) === Ascii.QUOTE ? end + 1 : Quick.NOT;
  }
}

export function quickText(view: DataView, start: number, vector: SpanVector, index: number): number {
  const after = quickSkipText(view, start);
  if (after !== Quick.NOT) vector.setSpan(index, start + 1, after - 1);
  return after;
}

/** Passes the bytes of a string that stand for themselves, also most of those beyond ASCII. */
export function endOfVerbatimText(view: DataView, start: number): number {
  for (let at = start; ;) {
    const marks = markSpecialBytes(view.getInt32(at, true));
    if (marks === 0) {
      at += 4;
      continue;
    }
    at += countBytesBeforeMark(marks);
    const length = usualSequenceLengthIn(view.getInt32(at, true));
    if (length === 0) return at;
    at += length;
  }
}

/** Goes on in a string from any character, and gives the position after it. */
function skipRichText(bytes: Uint8Array, view: DataView, start: number): number {
  for (let at = endOfVerbatimText(view, start); ;) {
    const byte = bytes[at];
    if (byte === Ascii.QUOTE) return at + 1;
    const length = byte === Ascii.BACKSLASH ? escapeLengthAt(bytes, at) : sequenceLengthAt(bytes, at);
    if (length === 0) return Quick.NOT;
    at = endOfVerbatimText(view, at + length);
  }
}

function skipText(bytes: Uint8Array, view: DataView, start: number): number {
  const after = quickSkipText(view, start);
  return after === Quick.NOT && bytes[start] === Ascii.QUOTE ? skipRichText(bytes, view, start + 1) : after;
}

const enum Depth {
  /** The scanner counts the levels of anything deeper. */
  MAX_QUICK = 16,
}

const numbers = new QuickFractions();

/** Any value whose numbers are short, with no white space but one space after a colon or a comma. */
export function quickSkip(bytes: Uint8Array, view: DataView, at: number, depth: number): number {
  const byte = bytes[at];
  if (byte === Ascii.QUOTE) return skipText(bytes, view, at);
  if (byte <= Ascii.NINE) return numbers.scan(bytes, at);
  if (byte === Ascii.OPEN_BRACE || byte === Ascii.OPEN_BRACKET) return skipItems(bytes, view, at, depth + 1);
  const word = view.getInt32(at, true);
  if (word === Word.NULL || word === Word.TRUE) return at + 4;
  return word === Word.FALS && bytes[at + 4] === Ascii.LOWER_E ? at + 5 : Quick.NOT;
}

const pastSpace = (bytes: Uint8Array, at: number): number => (bytes[at] === Ascii.SPACE ? at + 1 : at);

function skipItems(bytes: Uint8Array, view: DataView, start: number, depth: number): number {
  if (depth > Depth.MAX_QUICK) return Quick.NOT;
  const isObject = bytes[start] === Ascii.OPEN_BRACE;
  const close = isObject ? Ascii.CLOSE_BRACE : Ascii.CLOSE_BRACKET;
  if (bytes[start + 1] === close) return start + 2;
  for (let at = start + 1; ; at = pastSpace(bytes, at + 1)) {
    if (isObject) {
      at = skipText(bytes, view, at);
      if (at === Quick.NOT || bytes[at] !== Ascii.COLON) return Quick.NOT;
      at = pastSpace(bytes, at + 1);
    }
    at = quickSkip(bytes, view, at, depth);
    if (at === Quick.NOT) return Quick.NOT;
    if (bytes[at] !== Ascii.COMMA) return bytes[at] === close ? at + 1 : Quick.NOT;
  }
}
