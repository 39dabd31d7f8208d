import { type OptionTable, type OptionValues, anyText, flag, oneOf } from '../../options/option.js';
import type { SqlType } from '../../types/sql-type.js';
import type { TimestampSyntax } from '../text/temporal-reader.js';

export const jsonOptions = {
  'fail-on-missing-field': {
    doc: 'Whether a message that lacks a declared field is an error. Otherwise the field is NULL.',
    takes: flag,
    default: 'false',
  },
  'ignore-parse-errors': {
    doc: 'Whether to go on after an error: a field that cannot be read is NULL, and a message that is not JSON is dropped.',
    takes: flag,
    default: 'false',
  },
  'timestamp-format.standard': {
    doc:
      'Whether date and time are separated by a space (`SQL`) or by `T`. ' +
      "`RFC-3339` is Flink 1.10's: `T`, and `Z` after every TIMESTAMP and TIME.",
    takes: oneOf('SQL', 'ISO-8601', 'RFC-3339'),
    default: 'SQL',
  },
  'map-null-key.mode': {
    doc: 'What writing a map entry with a NULL key does.',
    takes: oneOf('FAIL', 'DROP', 'LITERAL'),
    default: 'FAIL',
  },
  'map-null-key.literal': {
    doc: 'The key that stands for NULL in the mode `LITERAL`.',
    takes: anyText,
    default: 'null',
  },
  'encode.decimal-as-plain-number': {
    doc: 'Whether a DECIMAL is written with every digit of its scale (`100.00`). Otherwise it is `1E+2`.',
    takes: flag,
    default: 'false',
  },
  'encode.ignore-null-fields': {
    doc: 'Whether NULL fields are left out.',
    takes: flag,
    default: 'false',
  },
  'decode.json-parser.enabled': {
    doc:
      "With `false`, reads as Flink's older decoder does: " +
      '`1.50` in a STRING column becomes `1.5`, and a bad element of a top-level array does not hide those after it.',
    takes: flag,
    default: 'true',
  },
} satisfies OptionTable;

export type JsonSettings = OptionValues<typeof jsonOptions>;

export function timeSyntaxOf(type: SqlType, settings: JsonSettings): TimestampSyntax {
  const standard = settings['timestamp-format.standard'];
  return { isIso: standard !== 'SQL', isInstant: type.kind === 'TIMESTAMP_LTZ' || standard === 'RFC-3339' };
}
