// What the sources of a job read in a test.
import { ByteWriter } from '../../batch/byte-writer.js';
import { NONE, type RecordOrigin, partitionKeyOf } from '../../batch/packed-layout.js';
import type { SourceEndpoint } from '../../connectors/endpoints.js';
import { CHANGE_MARKS, type ChangeMark } from '../../formats/change-rows.js';
import { formatNamed } from '../../formats/formats.js';
import { writeRowRange } from '../../formats/generated/format.js';
import type { GivenRecords } from '../../io/given-source.js';
import type { SourcePlan } from '../../plan/job-plan.js';
import { jsonText } from '../exact-json.js';
import { UsageError } from '../usage-error.js';
import { type Declarations, OP, asRows, takeMark } from './as-rows.js';
import { type FixtureFolder, type Line, objectIn, readLines } from './fixture-folder.js';
import { type LineRecord, parseReadRecord } from './record-lines.js';

export const INPUT_ENDINGS = ['.jsonl', '.csv', '.txt', '.rows.jsonl', '.records.jsonl'] as const;

export interface Input {
  readonly plan: SourcePlan;
  readonly given: GivenRecords;
}

export interface InputContext extends Declarations {
  readonly folder: FixtureFolder;
  /** The timestamp of a record that states none. */
  readonly nowMs: number;
}

type PlacedRecord = LineRecord & Readonly<{ partition: number; place: string }>;

function message(value: string | Uint8Array, place: string): PlacedRecord {
  const bare = { key: null, headers: [], timestamp: NONE, topicName: undefined, partition: 0 };
  return { ...bare, value: Buffer.from(value), place };
}

/** Numbers the records of each partition from 0. */
function numbered(placed: readonly PlacedRecord[], firstTopic: string, nowMs: number): GivenRecords {
  const topics = [...new Set([firstTopic, ...placed.flatMap(({ topicName }) => topicName ?? [])])];
  const places = new Map<number, string[]>();
  const records = placed.map(({ topicName = firstTopic, place, timestamp, ...record }) => {
    const topic = topics.indexOf(topicName);
    const key = partitionKeyOf({ topic, partition: record.partition });
    const ofPartition = places.get(key) ?? [];
    places.set(key, ofPartition);
    return { ...record, topic, offset: ofPartition.push(place) - 1, timestamp: timestamp === NONE ? nowMs : timestamp };
  });
  const describe = (origin: RecordOrigin) => places.get(partitionKeyOf(origin))?.[origin.offset] ?? firstTopic;
  return { topics, records, describe };
}

function marksOf({ isUpsert, value }: SourcePlan): readonly ChangeMark[] {
  if (isUpsert) return ['+I', '+U', '-D'];
  return formatNamed(value.name).carriesChanges ? CHANGE_MARKS : ['+I'];
}

function rowMessages(lines: readonly Line[], declared: SourcePlan, { fields }: SourcePlan): PlacedRecord[] {
  const members = [...fields.map(({ name }) => name), OP];
  return lines.map((line) => {
    const row = objectIn(line, members);
    const mark = takeMark(row, line, marksOf(declared));
    // An upsert table cannot tell a new key from a known one.
    return message((declared.isUpsert && mark === '+I' ? '+U' : mark) + jsonText(row), line.place);
  });
}

/** Why the lines of a file cannot be a table's messages, if they cannot. */
function obstacleToLines({ key, value }: SourcePlan, { kind }: SourceEndpoint): string | undefined {
  if (kind !== 'kafka' && kind !== 'files') return 'has no messages';
  if (key !== undefined) return 'reads keys';
  return /avro|proto|confluent|registry/.test(value.name) ? `has the binary format '${value.name}'` : undefined;
}

/** VALUES, and a `datagen` table with an end, make their own rows. */
function generated(plan: SourcePlan, endpoint: SourceEndpoint, { folder, nowMs }: InputContext): Input {
  if (endpoint.kind !== 'datagen' || endpoint.rowCount === Infinity) {
    const path = folder.pathFor(plan.table, obstacleToLines(plan, endpoint) === undefined ? '.jsonl' : '.rows.jsonl');
    throw new UsageError(`table '${plan.table}' has no input`, `write it to '${path}'; an empty file gives no rows`);
  }
  const range = new ByteWriter();
  writeRowRange(range, 0, endpoint.rowCount);
  const record = message(range.bytes.subarray(0, range.length), `table '${plan.table}'`);
  return { plan, given: numbered([record], plan.table, nowMs) };
}

export function inputOf(plan: SourcePlan, endpoint: SourceEndpoint, context: InputContext): Input {
  const { folder, nowMs } = context;
  const { table } = plan;
  const endings = folder.endingsOf(table, INPUT_ENDINGS);
  if (endings.length === 0) return generated(plan, endpoint, context);
  const paths = endings.map((ending) => folder.pathFor(table, ending));
  if (paths.length > 1) throw new UsageError(`table '${table}' has several inputs: ${paths.join(', ')}`);

  const lines = readLines(paths[0]);
  const topic = (endpoint.kind === 'kafka' ? endpoint.topics.at(0) : undefined) ?? table;
  if (endings[0] === '.rows.jsonl') {
    // A row that cannot be read is a fault of the fixture, and no dead letter.
    const ofRows = { ...asRows(plan, context), maxBadRecords: undefined };
    delete ofRows.deadLetters;
    return { plan: ofRows, given: numbered(rowMessages(lines, plan, ofRows), topic, nowMs) };
  }
  if (endings[0] === '.records.jsonl' && endpoint.kind === 'kafka') {
    const records = lines.map((line) => ({ ...parseReadRecord(line), place: line.place }));
    return { plan, given: numbered(records, topic, nowMs) };
  }
  const obstacle = endings[0] === '.records.jsonl' ? 'is not in Kafka' : obstacleToLines(plan, endpoint);
  if (obstacle !== undefined) {
    const hint = `write its rows to '${folder.pathFor(table, '.rows.jsonl')}'`;
    throw new UsageError(`table '${table}' ${obstacle}, so it cannot read '${paths[0]}'`, hint);
  }
  const messages = lines.map(({ text, place }) => message(text, place));
  return { plan, given: numbered(messages, topic, nowMs) };
}
