// A row with its kind of change, such as `-U{"id":1}`: what the shell and `millrace test` exchange with a job.
import assert from 'node:assert';
import { GivenOptions } from '../options/given-options.js';
import type { Position } from '../sql/script-error.js';
import type { Field } from '../types/sql-type.js';
import type { Format, FormatPlan } from './format.js';
import { json } from './json/format.js';
import type { JsonSettings } from './json/options.js';

/** In the order of `ChangeKind`. */
export const CHANGE_MARKS = ['+I', '-U', '+U', '-D'] as const;
export type ChangeMark = (typeof CHANGE_MARKS)[number];

const MARK_LENGTH = 2;

export interface Change {
  readonly mark: ChangeMark;
  /** A JSON object. Equal rows have equal text. */
  readonly row: string;
}

export const changeOf = (message: string): Change => ({
  mark: message.slice(0, MARK_LENGTH) as ChangeMark,
  row: message.slice(MARK_LENGTH),
});

/** No script can name it. */
export const changeRows: Format<JsonSettings> = {
  name: 'change rows',
  options: {},
  configure: () => assert.fail('a command chooses it'),

  createDecoder(settings, target) {
    const { heap, rows } = target;
    const decode = json.createDecoder(settings, target);
    return (start, length, resumeAt) => {
      const first = rows.count;
      const mark = String.fromCharCode(heap.bytes[start], heap.bytes[start + 1]) as ChangeMark;
      const rest = decode(start + MARK_LENGTH, length - MARK_LENGTH, resumeAt);
      rows.kinds.fill(CHANGE_MARKS.indexOf(mark), first, rows.count);
      return rest;
    };
  },

  createEncoder(settings, source) {
    const encode = json.createEncoder(settings, source);
    return (row) => {
      source.out.writeText(CHANGE_MARKS[source.rows.kinds[row]]);
      return encode(row);
    };
  },
};

const JSON_OPTIONS = { 'encode.decimal-as-plain-number': 'true', 'map-null-key.mode': 'LITERAL' };

/** `at` is where a type that JSON cannot hold is reported. */
export function changeRowsPlan(fields: readonly Field[], at: Position): FormatPlan {
  const pairs = Object.entries(JSON_OPTIONS).map(([key, text]) => ({ key: { text: key, at }, value: { text, at } }));
  const settings = json.configure({ given: new GivenOptions(pairs, at), prefix: '', fields, role: 'sink' });
  return { name: changeRows.name, settings };
}
