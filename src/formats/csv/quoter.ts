import { isUtf8 } from 'node:buffer';
import { ByteWriter } from '../../batch/byte-writer.js';
import { decodeText } from '../../types/utf8.js';
import { Ascii } from '../text/ascii.js';
import { type CsvSettings, NO_BYTE, escapeOf, quoteOf } from './options.js';

/** Flink does not look at a text of more UTF-16 units than this, and quotes it. */
const MAX_UNQUOTED_LENGTH = 24;

/** Writes text fields. As in Flink, one is quoted if any character sorts no later than the delimiter or the quote. */
export class Quoter {
  private readonly quote: number;
  private readonly escape: number;
  private readonly lastUnsafe: number;
  private readonly alsoUnsafe: number;
  private readonly repaired = new ByteWriter(256);

  constructor(
    private readonly out: ByteWriter,
    settings: CsvSettings,
  ) {
    this.quote = quoteOf(settings);
    this.escape = escapeOf(settings);
    this.lastUnsafe = Math.max(settings['field-delimiter'].charCodeAt(0), this.quote);
    this.alsoUnsafe = this.escape === NO_BYTE ? Ascii.BACKSLASH : this.escape;
  }

  write(source: ByteWriter, start: number, end: number): void {
    if (end - start > MAX_UNQUOTED_LENGTH && this.quote !== NO_BYTE && this.quotePlain(source, start, end)) return;
    const { bytes } = source;
    let seenBits = 0;
    let isUnsafe = end - start > MAX_UNQUOTED_LENGTH;
    for (let at = start; at < end; at++) {
      seenBits |= bytes[at];
      isUnsafe ||= this.isUnsafe(bytes[at]);
    }
    if (seenBits < 0x80) this.copy(source, start, end, isUnsafe);
    else this.writeBeyondAscii(source, start, end);
  }

  /** Copies four bytes at a time, and gives false at any that is beyond ASCII or must be doubled. */
  private quotePlain({ view: from }: ByteWriter, start: number, end: number): boolean {
    const { out, quote } = this;
    out.reserve(end - start + 2);
    const to = out.view;
    const quotes = Math.imul(quote, 0x01010101);
    const escapes = this.escape === NO_BYTE ? quotes : Math.imul(this.escape, 0x01010101);
    const shift = out.length + 1 - start;
    for (let next = start; next < end; next += 4) {
      const at = Math.min(next, end - 4);
      const word = from.getInt32(at, true);
      // A byte that equals one of the two becomes zero, and then borrows.
      const marks = word | ((word ^ quotes) - 0x01010101) | ((word ^ escapes) - 0x01010101);
      if ((marks & ~0x7f7f7f7f) !== 0) return false;
      to.setInt32(at + shift, word, true);
    }
    to.setUint8(out.length, quote);
    to.setUint8(end + shift, quote);
    out.length = end + shift + 1;
    return true;
  }

  private isUnsafe(unit: number): boolean {
    return unit <= this.lastUnsafe || unit === this.alsoUnsafe;
  }

  private writeBeyondAscii(source: ByteWriter, start: number, end: number): void {
    const text = decodeText(source.bytes, start, end);
    let isUnsafe = text.length > MAX_UNQUOTED_LENGTH;
    for (let index = 0; index < text.length && !isUnsafe; index++) isUnsafe = this.isUnsafe(text.charCodeAt(index));
    if (!text.includes('\uFFFD') || isUtf8(source.bytes.subarray(start, end))) {
      this.copy(source, start, end, isUnsafe);
      return;
    }
    this.repaired.length = 0;
    this.repaired.writeText(text);
    this.copy(this.repaired, 0, this.repaired.length, isUnsafe);
  }

  private copy(source: ByteWriter, start: number, end: number, isUnsafe: boolean): void {
    const { out, quote, escape } = this;
    if (!isUnsafe || quote === NO_BYTE) {
      out.writeSpan(source, start, end);
      return;
    }
    out.reserve(2 * (end - start) + 2);
    const { bytes } = out;
    let { length } = out;
    bytes[length++] = quote;
    for (let at = start; at < end; at++) {
      const byte = source.bytes[at];
      if (byte === quote || byte === escape) bytes[length++] = byte;
      bytes[length++] = byte;
    }
    bytes[length++] = quote;
    out.length = length;
  }
}
