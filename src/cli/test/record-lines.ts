// A whole record as one line of JSON, in both directions.
import { isUtf8 } from 'node:buffer';
import { NONE } from '../../batch/packed-layout.js';
import type { PlainRecord, RecordHeader } from '../../batch/plain-records.js';
import { type Json, JsonNumber, type JsonObject, isObject, jsonText, parseExactJson } from '../exact-json.js';
import { UsageError } from '../usage-error.js';
import { type Line, objectIn } from './fixture-folder.js';

export interface LineRecord extends Pick<PlainRecord, 'key' | 'value' | 'headers' | 'timestamp'> {
  readonly topicName: string | undefined;
}

const BASE64 = '_base64';
const PARTS = ['key', 'value', 'headers'].flatMap((name) => [name, name + BASE64]);
const WRITTEN_MEMBERS = ['topic', 'timestamp', ...PARTS];

/** Text stands for itself, and any other JSON for its text. */
const plainBytes = (json: Json): Buffer | null =>
  json === null ? null : Buffer.from(typeof json === 'string' ? json : jsonText(json));

function base64Bytes(json: Json, { place }: Line): Buffer | null {
  if (json === null) return null;
  if (typeof json === 'string' && /^[\w+/-]*={0,2}$/.test(json)) return Buffer.from(json, 'base64');
  throw new UsageError(`${place}: expected text in base64`);
}

/** A member in either of its spellings, and what turns that spelling into bytes. */
function partOf(object: JsonObject, name: string, line: Line): [Json, (json: Json) => Buffer | null] {
  const encoded = object.get(name + BASE64);
  if (encoded === undefined) return [object.get(name) ?? null, plainBytes];
  if (object.has(name)) throw new UsageError(`${line.place}: this has both '${name}' and '${name}${BASE64}'`);
  return [encoded, (json) => base64Bytes(json, line)];
}

function headersIn(object: JsonObject, line: Line): RecordHeader[] {
  const [headers, bytesOf] = partOf(object, 'headers', line);
  if (headers === null) return [];
  if (!isObject(headers)) throw new UsageError(`${line.place}: the headers are not a JSON object`);
  return [...headers].map(([name, value]) => [name, bytesOf(value)]);
}

/** Only with a zone, so that it is the same instant on every machine. */
export const parseInstant = (text: string): number =>
  /^\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;

function timestampIn(object: JsonObject, { place }: Line): number {
  const written = object.get('timestamp') ?? null;
  if (written === null) return NONE;
  const millis = typeof written === 'string' ? parseInstant(written) : Number(jsonText(written));
  if (Number.isSafeInteger(millis) && millis >= 0) return millis;
  throw new UsageError(`${place}: 'timestamp' takes milliseconds since 1970, or a time such as "2025-01-01T10:00:00Z"`);
}

function recordIn(object: JsonObject, line: Line): LineRecord {
  const [key, value] = ['key', 'value'].map((name) => {
    const [json, bytesOf] = partOf(object, name, line);
    return bytesOf(json);
  });
  const topicName = object.get('topic') ?? undefined;
  if (topicName !== undefined && typeof topicName !== 'string')
    throw new UsageError(`${line.place}: 'topic' takes text`);
  return { key, value, topicName, headers: headersIn(object, line), timestamp: timestampIn(object, line) };
}

export const parseWrittenRecord = (line: Line): LineRecord => recordIn(objectIn(line, WRITTEN_MEMBERS), line);

export function parseReadRecord(line: Line): LineRecord & { partition: number } {
  const object = objectIn(line, [...WRITTEN_MEMBERS, 'partition']);
  const partition = jsonText(object.get('partition') ?? new JsonNumber('0'));
  if (!/^\d{1,9}$/.test(partition)) throw new UsageError(`${line.place}: 'partition' takes a number from 0`);
  return { ...recordIn(object, line), partition: Number(partition) };
}

const isText = (bytes: Buffer | null): boolean => bytes === null || (isUtf8(bytes) && !bytes.includes(0));

/** An object is shown as one if that loses no byte. */
function memberOf(name: string, bytes: Buffer | null): [string, Json] {
  if (bytes === null) return [name, null];
  if (!isText(bytes)) return [name + BASE64, bytes.toString('base64')];
  const text = bytes.toString();
  const json = parseExactJson(text);
  return [name, isObject(json) && jsonText(json) === text ? json : text];
}

function headersMember(headers: readonly RecordHeader[]): [string, Json] {
  const areText = headers.every(([, value]) => isText(value));
  const entries = headers.map(([name, value]) => [name, value?.toString(areText ? 'utf8' : 'base64') ?? null] as const);
  return [areText ? 'headers' : `headers${BASE64}`, new Map(entries)];
}

export function recordObject({ topicName, timestamp, key, value, headers }: LineRecord): JsonObject {
  const object: JsonObject = new Map();
  if (topicName !== undefined) object.set('topic', topicName);
  if (timestamp !== NONE) object.set('timestamp', new JsonNumber(String(timestamp)));
  if (key !== null) object.set(...memberOf('key', key));
  object.set(...memberOf('value', value));
  if (headers.length > 0) object.set(...headersMember(headers));
  return object;
}
