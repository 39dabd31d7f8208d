import { ByteWriter } from '../../batch/byte-writer.js';
import {
  codePointAt,
  encodeCodePoint,
  isSurrogate,
  sequenceLengthAt,
  usualSequenceLengthIn,
} from '../../types/utf8.js';
import { Ascii } from '../text/ascii.js';
import { countBytesBeforeMark, markSpecialBytes } from './special-bytes.js';
import { SHORT_ESCAPES } from './unescape.js';

const ESCAPE_LETTERS = new Uint8Array(128);
for (const [letter, meaning] of Object.entries(SHORT_ESCAPES)) {
  ESCAPE_LETTERS[meaning.charCodeAt(0)] = letter.charCodeAt(0);
}

const HEX_DIGITS = Buffer.from('0123456789ABCDEF');
const REPLACEMENT_CHARACTER = 0xfffd;

/** The most that one character takes: the escapes of a surrogate pair. */
const MAX_CHARACTER_BYTES = 12;

function writeUnicodeEscape(out: ByteWriter, unit: number): void {
  const { bytes } = out;
  bytes[out.length++] = Ascii.BACKSLASH;
  bytes[out.length++] = Ascii.LOWER_U;
  for (let shift = 12; shift >= 0; shift -= 4) bytes[out.length++] = HEX_DIGITS[(unit >> shift) & 0xf];
}

/** Writes the character at which `copyUsualRun` has stopped, and gives its length. */
function writeUnusual(out: ByteWriter, bytes: Uint8Array, at: number, end: number, escapesSurrogates: boolean): number {
  const byte = bytes[at];
  if (byte < 0x80) {
    writeUnicodeEscape(out, byte);
    return 1;
  }

  const length = sequenceLengthAt(bytes, at);
  const isCharacter = length > 0 && at + length <= end;
  const codePoint = isCharacter ? codePointAt(bytes, at, length) : REPLACEMENT_CHARACTER;
  if (escapesSurrogates && codePoint > 0xffff) {
    writeUnicodeEscape(out, 0xd800 + ((codePoint - 0x10000) >> 10));
    writeUnicodeEscape(out, 0xdc00 + (codePoint & 0x3ff));
  } else if (escapesSurrogates && isSurrogate(codePoint)) {
    writeUnicodeEscape(out, codePoint);
  } else {
    out.length = encodeCodePoint(codePoint, out.bytes, out.length);
  }
  return isCharacter ? length : 1;
}

/**
 * Writes a span as a JSON string. Flink escapes characters beyond U+FFFF in a message, but not in the JSON text that
 * it makes of an object for a STRING column.
 */
export function writeString(
  out: ByteWriter,
  source: ByteWriter,
  start: number,
  end: number,
  escapesSurrogates = true,
): void {
  out.reserve(end - start + 2);
  out.bytes[out.length++] = Ascii.QUOTE;
  const from = copyPlainRun(out, source.view, start, end);
  if (from < end) writeRest(out, source, from, end, escapesSurrogates);
  out.bytes[out.length++] = Ascii.QUOTE;
}

export function stringLiteral(text: string): Uint8Array {
  const [source, literal] = [new ByteWriter(text.length), new ByteWriter(text.length)];
  source.writeText(text);
  writeString(literal, source, 0, source.length);
  return literal.bytes.subarray(0, literal.length);
}

function writeRest(out: ByteWriter, source: ByteWriter, start: number, end: number, escapesSurrogates: boolean): void {
  for (let from = start; from < end;) {
    out.reserve(2 * (end - from) + MAX_CHARACTER_BYTES);
    from = copyUsualRun(out, source.view, from, end);
    if (from < end) from += writeUnusual(out, source.bytes, from, end, escapesSurrogates);
  }
}

/** Writes up to the first character that may need a `\u` escape or a repair, and gives its position. */
function copyUsualRun(out: ByteWriter, source: DataView, start: number, end: number): number {
  const target = out.view;
  let shift = out.length - start;
  let at = start;
  while (at < end) {
    const word = source.getInt32(at, true);
    target.setInt32(at + shift, word, true);
    const marks = markSpecialBytes(word);
    if (marks === 0) {
      at += 4;
    } else if ((marks & 0x80) === 0) {
      at += countBytesBeforeMark(marks);
    } else if ((word & 0x80) !== 0) {
      const length = usualSequenceLengthIn(word);
      if (length === 0 || at + length > end) break;
      at += length;
    } else {
      const letter = ESCAPE_LETTERS[word & 0x7f];
      if (letter === 0) break;
      target.setUint16(at + shift, Ascii.BACKSLASH | (letter << 8), true);
      at++;
      shift++;
    }
  }
  const stop = at < end ? at : end;
  out.length = stop + shift;
  return stop;
}

/** Copies up to the first byte that needs a look, and gives its position. */
function copyPlainRun(out: ByteWriter, source: DataView, start: number, end: number): number {
  const target = out.view;
  const shift = out.length - start;
  let at = start;
  while (at < end) {
    const word = source.getInt32(at, true);
    target.setInt32(at + shift, word, true);
    const marks = markSpecialBytes(word);
    if (marks !== 0) {
      at += countBytesBeforeMark(marks);
      break;
    }
    at += 4;
  }
  const stop = at < end ? at : end;
  out.length = stop + shift;
  return stop;
}
