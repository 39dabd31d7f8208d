// The ways in which a test looks at what a sink was given.
import { type Change, changeOf } from '../../formats/change-rows.js';
import type { JobPlan, SinkPlan } from '../../plan/job-plan.js';
import type { WrittenRecord } from '../../runtime/offline-run.js';
import { type Field, type SqlType, isMap, isTimestamp, rowOf } from '../../types/sql-type.js';
import {
  type Json,
  JsonNumber,
  type JsonObject,
  canonicalNumber,
  isObject,
  jsonText,
  parseExactJson,
} from '../exact-json.js';
import { UsageError } from '../usage-error.js';
import { OP, takeMark } from './as-rows.js';
import type { Item } from './difference.js';
import { type FixtureFolder, type Line, objectIn } from './fixture-folder.js';
import { parseWrittenRecord, recordObject } from './record-lines.js';

export interface View {
  /** What its items are, in the plural. */
  readonly noun: string;
  readonly isOrdered: boolean;
  /** Whether it looks at rows, and not at the records that the table's format makes of them. */
  readonly isOfRows: boolean;
  /** `fields` are those of the rows. */
  expected(line: Line, fields: readonly Field[]): Item;
  actual(written: readonly WrittenRecord[], sink: SinkPlan, fields: readonly Field[]): Item[];
}

function childType(type: SqlType | undefined, key: string): SqlType | undefined {
  if (type?.kind === 'ROW') return type.fields.find(({ name }) => name === key)?.type;
  return type !== undefined && isMap(type) ? type.value : undefined;
}

/** The same text for every spelling of one value. A field that is left out of a row is NULL. */
function identityOf(json: Json, type: SqlType | undefined): string {
  if (json instanceof JsonNumber) return canonicalNumber(json.text);
  if (Array.isArray(json)) {
    return `[${json.map((item) => identityOf(item, type?.kind === 'ARRAY' ? type.element : undefined)).join()}]`;
  }
  if (isObject(json)) {
    const members = [...json].filter(([, value]) => value !== null || type?.kind !== 'ROW');
    const texts = members.map(([key, value]) => `${JSON.stringify(key)}:${identityOf(value, childType(type, key))}`);
    return `{${texts.sort().join()}}`;
  }
  if (typeof json !== 'string' || type === undefined || !isTimestamp(type)) return JSON.stringify(json);
  return JSON.stringify(json.replace('T', ' ').replace(/(?:(\.\d*[1-9])0*|\.0*)(?=Z?$)/, '$1'));
}

function rowItem(object: JsonObject, fields: readonly Field[]): Item {
  const type = rowOf(fields);
  const members = [...object].filter(([, value]) => value !== null);
  const identities = new Map(members.map(([name, value]) => [name, identityOf(value, childType(type, name))]));
  return { object, identities };
}

/** The bytes of a record count, and so does the order of the keys in its JSON. */
const recordItem = (object: JsonObject): Item => ({
  object,
  identities: new Map([...object].map(([name, value]) => [name, jsonText(value)])),
});

const changesIn = (written: readonly WrittenRecord[]): Change[] => written.map(({ value }) => changeOf(String(value)));
const objectOf = (row: string): JsonObject => parseExactJson(row) as JsonObject;
const namesOf = (fields: readonly Field[]): string[] => fields.map(({ name }) => name);

/** An upsert replaces the row of its key. Any other sink keeps each row until one like it is taken back. */
function finalRows(changes: readonly Change[], sink: SinkPlan, fields: readonly Field[]): string[] {
  const topic = sink.metadata.indexOf('topic');
  const keyColumns = [...(sink.key?.columns ?? []), ...(topic < 0 ? [] : [sink.fields.length + topic])];
  const keyOf = (row: JsonObject) => jsonText(keyColumns.map((column) => row.get(fields[column].name) ?? null));
  const kept = new Map<string, string[]>();
  for (const { mark, row } of changes) {
    const key = sink.isUpsert ? keyOf(objectOf(row)) : row;
    const rows = (sink.isUpsert ? undefined : kept.get(key)) ?? [];
    if (mark.startsWith('+')) rows.push(row);
    else rows.pop();
    kept.set(key, rows);
  }
  return [...kept.values()].flat();
}

const FINAL_ROWS: View = {
  noun: 'rows',
  isOrdered: false,
  isOfRows: true,
  expected: (line, fields) => rowItem(objectIn(line, namesOf(fields)), fields),
  actual: (written, sink, fields) =>
    finalRows(changesIn(written), sink, fields).map((row) => rowItem(objectOf(row), fields)),
};

const CHANGES: View = {
  noun: 'changes',
  isOrdered: true,
  isOfRows: true,
  expected(line, fields) {
    const row = objectIn(line, [...namesOf(fields), OP]);
    return rowItem(new Map([[OP, takeMark(row, line)], ...row]), fields);
  },
  actual: (written, _, fields) =>
    changesIn(written).map(({ mark, row }) => rowItem(new Map([[OP, mark], ...objectOf(row)]), fields)),
};

const RECORDS: View = {
  noun: 'records',
  isOrdered: true,
  isOfRows: false,
  expected: (line) => recordItem(recordObject(parseWrittenRecord(line))),
  actual: (written, { metadata, routing }) =>
    written.map((record) => {
      const topicName = metadata.includes('topic') ? record.topicName : undefined;
      return recordItem(recordObject({ ...record, topicName, key: routing?.hashesKey ? null : record.key }));
    }),
};

/** Their added headers say where and why, in words that a test should not depend on. */
const DEAD_LETTERS: View = {
  ...RECORDS,
  noun: 'dead letters',
  actual: (written) =>
    written.map((record) => recordItem(recordObject({ ...record, topicName: undefined, headers: [] }))),
};

const VIEWS = { '.expected.jsonl': FINAL_ROWS, '.expected.changes.jsonl': CHANGES, '.expected.records.jsonl': RECORDS };
const OF_DEAD_LETTERS = '.expected.dead-letters.jsonl';

export interface Expectation {
  readonly path: string;
  readonly view: View;
  /** Those of one table. Each hint on a table makes another sink of it. */
  readonly sinks: readonly number[];
  /** A file that is missing is a failure, unless it is `optional`, which expects nothing. */
  readonly file: 'present' | 'missing' | 'optional';
}

function ofTable(
  table: string,
  sinks: readonly number[],
  { sinkEndpoints }: JobPlan,
  folder: FixtureFolder,
): Expectation[] {
  const endings = folder.endingsOf(table, Object.keys(VIEWS) as (keyof typeof VIEWS)[]);
  if (endings.length === 0)
    return [{ path: folder.pathFor(table, '.expected.jsonl'), view: FINAL_ROWS, sinks, file: 'missing' }];
  return endings.map((ending) => {
    const [path, view] = [folder.pathFor(table, ending), VIEWS[ending]];
    if (view.isOfRows || ['kafka', 'files'].includes(sinkEndpoints[sinks[0]].kind))
      return { path, view, sinks, file: 'present' };
    throw new UsageError(`table '${table}' writes no records that '${path}' could hold`);
  });
}

function grouped(pairs: readonly (readonly [table: string, sink: number])[]): [string, number[]][] {
  const tables = [...new Set(pairs.map(([table]) => table))];
  return tables.map((table) => [table, pairs.filter(([name]) => name === table).map(([, sink]) => sink)]);
}

/** Every sink has at least one, so that no output goes unchecked. */
export function expectationsOf(plan: JobPlan, folder: FixtureFolder): Expectation[] {
  const { sources, sinks } = plan.work;
  const deadLetters = sources.flatMap(({ table, deadLetters }) =>
    deadLetters ? [[table, deadLetters.sink] as const] : [],
  );
  const written = sinks
    .map(({ table }, sink) => [table, sink] as const)
    .filter(([, sink]) => !deadLetters.some(([, other]) => other === sink));
  return [
    ...grouped(written).flatMap(([table, indexes]) => ofTable(table, indexes, plan, folder)),
    ...grouped(deadLetters).map(([table, indexes]): Expectation => {
      const file = folder.endingsOf(table, [OF_DEAD_LETTERS]).length > 0 ? 'present' : 'optional';
      return { path: folder.pathFor(table, OF_DEAD_LETTERS), view: DEAD_LETTERS, sinks: indexes, file };
    }),
  ];
}
