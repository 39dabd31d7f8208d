// Fields in their usual spelling are read where they lie, so that a record is not split first and then read again.
import type { SpanVector } from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { type Code, js } from '../../codegen/code.js';
import { type SqlType, isText, isTimestamp } from '../../types/sql-type.js';
import { Ascii } from '../text/ascii.js';
import { Quick, readQuickly } from '../text/quick-numbers.js';
import { QuickTimestamps } from '../text/quick-timestamps.js';
import { type CsvSettings, NO_BYTE, escapeOf, quoteOf, timeSyntaxOf } from './options.js';

/** 1 for these bytes, for line ends, and for the bytes beyond ASCII, which must be checked. */
function stopsAt(...special: number[]): Uint8Array {
  const stops = [Ascii.LINE_FEED, Ascii.CARRIAGE_RETURN, ...special];
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(byte >= 0x80 || stops.includes(byte)));
}

/** Reads plain ASCII that is not empty and cannot be the null literal. */
class QuickTexts {
  private readonly quote: number;
  private readonly nullLiteralStart: number;
  private readonly bareStops: Uint8Array;
  private readonly quotedStops: Uint8Array;

  constructor(settings: CsvSettings) {
    this.quote = quoteOf(settings);
    this.nullLiteralStart = Buffer.from(settings['null-literal'] ?? '').at(0) ?? NO_BYTE;
    this.bareStops = stopsAt(this.quote, escapeOf(settings), settings['field-delimiter'].charCodeAt(0));
    this.quotedStops = stopsAt(this.quote, escapeOf(settings));
  }

  read(bytes: Uint8Array, at: number, vector: SpanVector, index: number): number {
    const isQuoted = bytes[at] === this.quote;
    const stops = isQuoted ? this.quotedStops : this.bareStops;
    const start = isQuoted ? at + 1 : at;
    let end = start;
    while (stops[bytes[end]] === 0) end++;
    if (end === start || bytes[start] === this.nullLiteralStart) return Quick.NOT;
    vector.setSpan(index, start, end);
    if (!isQuoted) return end;
    return bytes[end] === this.quote ? end + 1 : Quick.NOT;
  }
}

/** Whether no quick reader can take a character that has a meaning in the record for a part of its value. */
export function allowsQuickReading(settings: CsvSettings): boolean {
  const marks = [settings['field-delimiter'], settings['quote-character'], settings['escape-character']].join('');
  return !/[\w.: \r\n\u0080-\uffff-]/.test(marks) && !/^[-\dtf]/.test(settings['null-literal'] ?? '');
}

/** Code that tries the field at `at`, and gives the position after it or Quick.NOT. */
export function readUsualField(settings: CsvSettings, type: SqlType, vector: Vector): Code | undefined {
  if (!allowsQuickReading(settings)) return undefined;
  if (isText(type)) return js`${new QuickTexts(settings)}.read(bytes, at, ${vector}, index)`;
  if (!isTimestamp(type)) return readQuickly(type, vector, js`index`);
  const timestamps = new QuickTimestamps(timeSyntaxOf(type));
  const args = js`bytes, view, at, ${vector}, index`;
  if (quoteOf(settings) !== (Ascii.QUOTE as number)) return js`${timestamps}.read(${args})`;
  return js`(bytes[at] === ${Ascii.QUOTE} ? ${timestamps}.readQuoted(${args}) : ${timestamps}.read(${args}))`;
}
