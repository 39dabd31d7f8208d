import type { DecoderTarget, EncoderSource } from '../format.js';
import { WritingKernel } from '../kernels/writing-kernel.js';
import { ReadingKernel } from '../kernels/reading-kernel.js';
import { type CsvSettings, escapeOf, quoteOf, timeSyntaxOf } from './options.js';
import { allowsQuickReading } from './quick-fields.js';

/** Undefined unless the characters that have a meaning differ, and are no part of a value or of the null literal. */
function kernelSettingsOf(settings: CsvSettings) {
  const [delimiter, quote, escape] = [settings['field-delimiter'].charCodeAt(0), quoteOf(settings), escapeOf(settings)];
  const nullLiteral = new Uint8Array(Buffer.from(settings['null-literal'] ?? ''));
  const marks = [delimiter, quote, escape, 0, ...Buffer.from('\r\n+')];
  const areDistinct = new Set(marks).size === marks.length && !nullLiteral.some((byte) => marks.includes(byte));
  if (!areDistinct || settings['disable-quote-character'] || !allowsQuickReading(settings)) return undefined;
  return {
    delimiter,
    quote,
    escape: Math.max(escape, 0),
    hasNullLiteral: settings['null-literal'] !== undefined,
    nullLiteral,
    stripsDecimals: settings['write-bigdecimal-in-scientific-notation'],
  };
}

export function csvReadingKernel(given: CsvSettings, { heap, fields }: DecoderTarget): ReadingKernel | undefined {
  const settings = given['allow-comments'] ? undefined : kernelSettingsOf(given);
  return settings && new ReadingKernel('readCsv', { heap, fields, timeSyntaxOf, settings });
}

export function csvWritingKernel(given: CsvSettings, { heap, fields, out }: EncoderSource): WritingKernel | undefined {
  const settings = kernelSettingsOf(given);
  return settings && new WritingKernel('writeCsv', { heap, fields, timeSyntaxOf, settings }, out);
}
