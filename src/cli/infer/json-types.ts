// The types of JSON values, from all that the sample has at one place.
import { BOOLEAN, type Field, STRING, type SqlType, arrayOf, isTimestamp, mapOf, rowOf } from '../../types/sql-type.js';
import { type Json, JsonNumber, type JsonObject, isObject } from '../exact-json.js';
import { MAX_DEPTH, Remarks, isNameable } from './layout.js';
import { epochAdvice, typeOfNumbers, typeOfTexts } from './scalar-types.js';

/** Keys that are data and not names: numbers, dates, UUIDs, and ids such as `sku-1234`. */
const KEY_OF_A_MAP = /^-?\d[\d.:-]*$|\d{3}|^[\da-f]{8}-[\da-f-]+$/i;

/** With so many keys, of which an object has so few, they are data whatever they look like. */
const SPARSE = { minKeys: 20, maxShare: 0.2 };

/** The values of each key, in the order in which the keys first came. */
export function valuesByKey(objects: readonly JsonObject[]): Map<string, Json[]> {
  const byKey = new Map<string, Json[]>();
  for (const [key, value] of objects.flatMap((object) => [...object])) {
    const values = byKey.get(key) ?? [];
    values.push(value);
    byKey.set(key, values);
  }
  return byKey;
}

function isMapLike(byKey: Map<string, Json[]>, objectCount: number): boolean {
  const keys = [...byKey.keys()];
  const entryCount = [...byKey.values()].reduce((sum, { length }) => sum + length, 0);
  const isSparse = keys.length >= SPARSE.minKeys && entryCount <= SPARSE.maxShare * keys.length * objectCount;
  return isSparse || keys.every((key) => KEY_OF_A_MAP.test(key) || !isNameable(key));
}

export class JsonTypes {
  readonly remarks = new Remarks();
  /** How many columns write their timestamps in each standard. */
  private readonly standards = { iso: 0, sql: 0 };

  /** Flink reads only the standard that is named, where Millrace reads both. */
  get options(): Record<string, string> {
    return this.standards.iso > this.standards.sql ? { 'timestamp-format.standard': 'ISO-8601' } : {};
  }

  fieldsOf(objects: readonly JsonObject[]): Field[] {
    return this.remarks.fieldsOf('', valuesByKey(objects), (values, path) => this.typeOf(values, path, 1));
  }

  /** STRING reads any JSON, and so is the answer wherever there is no better one. */
  typeOf(given: readonly Json[], path: string, depth: number): SqlType {
    const values = given.filter((value) => value !== null);
    if (values.length === 0) return this.asText(path, 'has no value in the sample, so its type is a guess');
    if (values.every((value) => typeof value === 'boolean')) return BOOLEAN;
    if (values.every((value) => typeof value === 'string')) return this.ofTexts(values);
    if (values.every((value) => value instanceof JsonNumber)) return this.ofNumbers(values, path);
    if (depth >= MAX_DEPTH) return this.asText(path, 'is nested too deeply, and is read as JSON text');
    if (values.every((value) => Array.isArray(value)))
      return arrayOf(this.typeOf(values.flat(), `${path}[]`, depth + 1));
    if (values.every(isObject)) return this.ofObjects(values, path, depth);
    return this.asText(path, 'has values of several kinds, and is read as text');
  }

  private asText(path: string, reason: string): SqlType {
    this.remarks.note(path, reason);
    return STRING;
  }

  private ofTexts(texts: readonly string[]): SqlType {
    const type = typeOfTexts(texts);
    if (isTimestamp(type)) this.standards[texts[0].includes('T') ? 'iso' : 'sql']++;
    return type;
  }

  private ofNumbers(numbers: readonly JsonNumber[], path: string): SqlType {
    const texts = numbers.map(({ text }) => text);
    const type = typeOfNumbers(texts);
    const advice = type.kind === 'BIGINT' ? epochAdvice(path, texts) : undefined;
    if (advice !== undefined) this.remarks.note(path, advice);
    return type === STRING ? this.asText(path, 'has numbers too long for a DECIMAL, and is read as text') : type;
  }

  private ofObjects(objects: readonly JsonObject[], path: string, depth: number): SqlType {
    const byKey = valuesByKey(objects);
    if (isMapLike(byKey, objects.length))
      return mapOf(STRING, this.typeOf([...byKey.values()].flat(), `${path}[]`, depth + 1));
    const fields = this.remarks.fieldsOf(path, byKey, (values, place) => this.typeOf(values, place, depth + 1));
    return fields.length === 0 ? STRING : rowOf(fields);
  }
}
