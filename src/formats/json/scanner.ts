import type { Heap } from '../../batch/heap.js';
import { DataError } from '../../types/data-error.js';
import { MAX_NUMBER_LENGTH } from '../../types/decimal.js';
import { sequenceLengthAt } from '../../types/utf8.js';
import { Ascii, Word, hasBytesAt } from '../text/ascii.js';
import { notUtf8 } from '../text/byte-order-mark.js';
import { endOfVerbatimText } from './quick-values.js';
import { countBytesBeforeMark, markSpecialBytes } from './special-bytes.js';
import { checkAndUnescape, escapeLengthAt } from './unescape.js';

/** The message is not JSON. Unlike a value that does not suit its column, this leaves nothing to go on with. */
export class JsonSyntaxError extends DataError {}

const MAX_DEPTH = 1000;

/** They are not JSON, but Python and others write them. */
const NON_FINITE_NUMBERS = ['NaN', 'Infinity', '-Infinity'].map((name) => Buffer.from(name));

/**
 * A cursor over one JSON message in the heap. While it is open, the byte after the message is zero, which no token
 * may hold: so every loop stops there without a test of its own, and none can run into the next record.
 */
export class Scanner {
  bytes: Buffer;
  view: DataView;
  start = 0;
  at = 0;
  end = 0;

  /** The last string read, without its quotes and escapes, as a span of the heap. */
  textStart = 0;
  textEnd = 0;

  /** The last number read. Its digits, without sign and point, are exact if they make a safe integer. */
  numberStart = 0;
  digits = NaN;
  fractionDigits = 0;
  isNegative = false;
  hasExponent = false;

  private byteAfterEnd = 0;
  private isUtf8 = true;

  constructor(readonly heap: Heap) {
    this.bytes = heap.bytes;
    this.view = heap.view;
  }

  open(start: number, end: number): void {
    // If the heap grows meanwhile, these keep the old array, in which the message stays as it is.
    this.bytes = this.heap.bytes;
    this.view = this.heap.view;
    this.at = this.start = start;
    this.end = end;
    this.byteAfterEnd = this.bytes[end];
    this.bytes[end] = 0;
  }

  close(): void {
    this.heap.bytes[this.end] = this.byteAfterEnd;
  }

  get remainingBytes(): number {
    return this.end - this.at;
  }

  get isAtEnd(): boolean {
    return this.remainingBytes <= 0;
  }

  /** Moves past white space, and gives the byte there. */
  peek(): number {
    const byte = this.bytes[this.at];
    return byte > Ascii.SPACE ? byte : this.skipSpace();
  }

  expect(byte: number): void {
    if (this.peek() !== byte) throw this.unexpected(`'${String.fromCharCode(byte)}'`);
    this.at++;
  }

  /** Moves to the next element or member, or past the closing bracket if there is none. */
  hasNext(isFirst: boolean, close: number): boolean {
    const byte = this.peek();
    if (byte === close) {
      this.at++;
      return false;
    }
    if (!isFirst) {
      if (byte !== Ascii.COMMA) throw this.unexpected(`',' or '${String.fromCharCode(close)}'`);
      this.at++;
    }
    return true;
  }

  /** Moves to the next value, and past it if it is null. */
  acceptNull(): boolean {
    if (this.peek() !== Ascii.LOWER_N) return false;
    if (this.view.getInt32(this.at, true) !== Word.NULL) throw this.unexpected('a value');
    this.at += 4;
    return true;
  }

  /** Moves past a bare NaN or Infinity at the cursor, which then counts as the last string. */
  acceptNonFinite(): boolean {
    const { bytes, at, end } = this;
    const letter = bytes[bytes[at] === Ascii.MINUS ? at + 1 : at];
    if (letter !== Ascii.UPPER_N && letter !== Ascii.UPPER_I) return false;
    const name = NON_FINITE_NUMBERS.find((candidate) => hasBytesAt(bytes, at, end, candidate));
    if (name === undefined) return false;
    this.textStart = at;
    this.textEnd = this.at = at + name.length;
    return true;
  }

  /** Whether a number in digits starts at the next value. */
  isAtNumber(): boolean {
    const byte = this.peek();
    if (byte === Ascii.MINUS) return this.bytes[this.at + 1] !== Ascii.UPPER_I;
    return byte >= Ascii.ZERO && byte <= Ascii.NINE;
  }

  readBoolean(): boolean {
    const { at, view } = this;
    const isTrue = view.getInt32(at, true) === Word.TRUE;
    if (!isTrue && (view.getInt32(at, true) !== Word.FALS || this.bytes[at + 4] !== Ascii.LOWER_E)) {
      throw this.unexpected('a value');
    }
    this.at = at + (isTrue ? 4 : 5);
    return isTrue;
  }

  /** The cursor is at the opening quote. */
  readString(): void {
    const { heap, bytes, view } = this;
    const start = this.at + 1;
    const stop = endOfVerbatimText(view, start);
    const isVerbatim = bytes[stop] === Ascii.QUOTE;
    this.textStart = isVerbatim ? start : heap.length;
    const close = isVerbatim ? stop : checkAndUnescape(heap, bytes, view, start, this.end);
    // Skipping it finds what is wrong, and throws.
    if (close < 0) return this.skipString();
    this.textEnd = isVerbatim ? stop : heap.length;
    this.at = close + 1;
  }

  /** Reads a member's name and the colon after it. */
  readKey(): void {
    if (this.peek() !== Ascii.QUOTE) throw this.unexpected('a name in double quotes');
    this.readString();
    this.expect(Ascii.COLON);
  }

  readNumber(): void {
    const { bytes } = this;
    this.numberStart = this.at;
    this.isNegative = bytes[this.at] === Ascii.MINUS;
    if (this.isNegative) this.at++;
    const firstDigitAt = this.at;
    this.digits = 0;
    const wholeDigits = this.readDigits();
    if (wholeDigits > 1 && bytes[firstDigitAt] === Ascii.ZERO) throw this.syntaxError('a leading zero', firstDigitAt);

    this.fractionDigits = 0;
    if (bytes[this.at] === Ascii.DOT) {
      this.at++;
      this.fractionDigits = this.readDigits();
    }
    this.hasExponent = bytes[this.at] === Ascii.LOWER_E || bytes[this.at] === Ascii.UPPER_E;
    if (this.hasExponent) this.skipExponent();
    if (this.at - firstDigitAt > MAX_NUMBER_LENGTH) {
      throw this.syntaxError(`a number of more than ${MAX_NUMBER_LENGTH} characters`, firstDigitAt);
    }
  }

  /** Whether the last number is `digits` / 10^`fractionDigits`, both exact in a double. */
  get isNumberShort(): boolean {
    return !this.hasExponent && this.digits <= Number.MAX_SAFE_INTEGER && this.fractionDigits <= 22;
  }

  get isNumberWhole(): boolean {
    return !this.hasExponent && this.fractionDigits === 0;
  }

  numberText(): string {
    return this.bytes.toString('latin1', this.numberStart, this.at);
  }

  text(): string {
    return this.heap.textAt(this.textStart, this.textEnd);
  }

  /** Checks the syntax of any value, and moves past it. */
  skipValue(depth = 0): void {
    const byte = this.peek();
    if (byte === Ascii.QUOTE) this.skipString();
    else if (byte === Ascii.OPEN_BRACE || byte === Ascii.OPEN_BRACKET) this.skipContainer(depth + 1);
    else if (byte === Ascii.LOWER_T || byte === Ascii.LOWER_F) this.readBoolean();
    else if (!this.acceptNull() && !this.acceptNonFinite()) this.readNumber();
  }

  /** Moves past a value that could not be read. Its text need not be UTF-8, since that may be what was wrong. */
  skipBadValue(start: number): void {
    this.at = start;
    if (this.peek() === Ascii.QUOTE) this.findStringEnd();
    else this.skipValue();
  }

  checkDepth(depth: number): void {
    if (depth > MAX_DEPTH) throw this.syntaxError(`nesting deeper than ${MAX_DEPTH}`, this.at);
  }

  unexpected(expected: string): JsonSyntaxError {
    const byte = this.bytes[this.at];
    const isPrintable = byte >= Ascii.SPACE && byte < 0x7f;
    const found = isPrintable ? `'${String.fromCharCode(byte)}'` : `the byte 0x${byte.toString(16).padStart(2, '0')}`;
    return this.syntaxError(`expected ${expected}, found ${this.isAtEnd ? 'the end of the message' : found}`, this.at);
  }

  private syntaxError(problem: string, at: number): JsonSyntaxError {
    return new JsonSyntaxError(`invalid JSON at byte ${at - this.start}: ${problem}`);
  }

  private skipSpace(): number {
    for (; ; this.at++) {
      const byte = this.bytes[this.at];
      if (byte !== Ascii.SPACE && byte !== Ascii.LINE_FEED && byte !== Ascii.CARRIAGE_RETURN && byte !== Ascii.TAB) {
        return byte;
      }
    }
  }

  /** Adds a run of digits to `digits`, and gives its length. */
  private readDigits(): number {
    const { bytes, at: start } = this;
    let { digits } = this;
    let at = start;
    for (let digit = bytes[at] - Ascii.ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - Ascii.ZERO) {
      digits = digits * 10 + digit;
    }
    if (at === start) throw this.unexpected(start === this.numberStart ? 'a value' : 'a digit');
    this.digits = digits;
    this.at = at;
    return at - start;
  }

  private skipExponent(): void {
    const sign = this.bytes[++this.at];
    if (sign === Ascii.PLUS || sign === Ascii.MINUS) this.at++;
    this.readDigits();
  }

  private skipString(): void {
    this.findStringEnd();
    if (!this.isUtf8) throw notUtf8(`the text at byte ${this.textStart - this.start}`);
  }

  private findStringEnd(): void {
    const { bytes, view } = this;
    let at = this.at + 1;
    this.textStart = at;
    this.isUtf8 = true;
    for (;;) {
      const marks = markSpecialBytes(view.getInt32(at, true));
      if (marks === 0) {
        at += 4;
        continue;
      }
      at += countBytesBeforeMark(marks);
      if (bytes[at] === Ascii.QUOTE) break;
      at = this.skipSpecial(at);
    }
    this.textEnd = at;
    this.at = at + 1;
  }

  private skipSpecial(start: number): number {
    const { bytes } = this;
    if (bytes[start] === Ascii.BACKSLASH) {
      const length = escapeLengthAt(bytes, start);
      if (length === 0) throw this.syntaxError('an unknown escape', start);
      return start + length;
    }
    if (start >= this.end) throw this.syntaxError('a string is never closed', this.textStart - 1);
    // Flink allows control characters in a string.
    if (bytes[start] < 0x80) return start + 1;

    let at = start;
    while (bytes[at] >= 0x80) {
      const length = sequenceLengthAt(bytes, at);
      if (length === 0) this.isUtf8 = false;
      at += length || 1;
    }
    return at;
  }

  private skipContainer(depth: number): void {
    this.checkDepth(depth);
    const isObject = this.bytes[this.at++] === Ascii.OPEN_BRACE;
    const close = isObject ? Ascii.CLOSE_BRACE : Ascii.CLOSE_BRACKET;
    for (let isFirst = true; this.hasNext(isFirst, close); isFirst = false) {
      if (isObject) this.readKey();
      this.skipValue(depth);
    }
  }
}
