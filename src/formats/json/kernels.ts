import type { Vector } from '../../batch/vector.js';
import type { SqlType } from '../../types/sql-type.js';
import { bytesOfText } from '../../types/utf8.js';
import type { DecoderTarget, EncoderSource } from '../format.js';
import { ReadingKernel } from '../kernels/reading-kernel.js';
import { WritingKernel } from '../kernels/writing-kernel.js';
import { type JsonSettings, timeSyntaxOf } from './options.js';
import { stringLiteral } from './write-string.js';

export function jsonReadingKernel(
  settings: JsonSettings,
  { heap, fields }: DecoderTarget,
  sparse?: readonly Vector[],
): ReadingKernel {
  return new ReadingKernel('readJson', {
    heap,
    fields,
    sparse,
    // A key with an escape is left to JavaScript, so a name needs none here.
    labelOf: (name) => bytesOfText(`"${name}":`),
    timeSyntaxOf: (type) => timeSyntaxOf(type, settings),
    settings: { requiresAllFields: settings['fail-on-missing-field'] },
  });
}

export function jsonWritingKernel(settings: JsonSettings, { heap, fields, out }: EncoderSource): WritingKernel {
  const request = {
    heap,
    fields,
    labelOf: (name: string) => Buffer.concat([stringLiteral(name), Buffer.from(':')]),
    timeSyntaxOf: (type: SqlType) => timeSyntaxOf(type, settings),
    settings: {
      omitsNullFields: settings['encode.ignore-null-fields'],
      stripsDecimals: !settings['encode.decimal-as-plain-number'],
    },
  };
  return new WritingKernel('writeJson', request, out);
}
