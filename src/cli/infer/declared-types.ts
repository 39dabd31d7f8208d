// The types that change events state beside their values: Kafka Connect's schema, and Canal's `mysqlType`.
import {
  BIGINT,
  BOOLEAN,
  BYTES,
  DATE,
  DOUBLE,
  FLOAT,
  INT,
  MAX_DECIMAL_PRECISION,
  STRING,
  type SqlType,
  decimal,
  timestamp,
} from '../../types/sql-type.js';
import { type Json, type JsonObject, isObject } from '../exact-json.js';

export interface Declared {
  /** Undefined where the values say more. */
  readonly type: SqlType | undefined;
  readonly note?: string | undefined;
}

const CONNECT_TYPES = new Map<unknown, SqlType>([
  ['int8', INT],
  ['int16', INT],
  ['int32', INT],
  ['int64', BIGINT],
  ['float', FLOAT],
  ['double', DOUBLE],
  ['boolean', BOOLEAN],
  ['bytes', BYTES],
]);

/** By the last part of a logical type's name. */
const CONNECT_MEANINGS = new Map([
  ['Date', 'is days since 1970'],
  ['Time', 'is milliseconds since midnight'],
  ['MicroTime', 'is microseconds since midnight'],
  ['Timestamp', 'is milliseconds since 1970, which TO_TIMESTAMP_LTZ(…, 3) converts'],
  ['MicroTimestamp', 'is microseconds since 1970'],
  ['NanoTimestamp', 'is nanoseconds since 1970'],
  [
    'Decimal',
    "is a decimal in binary; with 'decimal.handling.mode' = 'string', Debezium writes one that DECIMAL reads",
  ],
]);

function membersOf(struct: Json | undefined): Map<unknown, JsonObject> {
  const fields = isObject(struct) ? struct.get('fields') : undefined;
  return new Map((Array.isArray(fields) ? fields : []).filter(isObject).map((field) => [field.get('field'), field]));
}

/** `schema` describes a whole event. */
export function connectType(schema: Json | undefined, column: string): Declared {
  const field = membersOf(membersOf(schema).get('after')).get(column);
  const name = field?.get('name');
  const note = typeof name === 'string' ? CONNECT_MEANINGS.get(name.slice(name.lastIndexOf('.') + 1)) : undefined;
  const isPlainText = field?.get('type') === 'string' && name === undefined;
  return { type: isPlainText ? STRING : CONNECT_TYPES.get(field?.get('type')), note };
}

function mysqlType(text: string): SqlType {
  const [, name, size, scale = '0'] = /^(\w*)(?:\((\d+)(?:, ?(\d+))?\))?/.exec(text.toLowerCase()) as (
    string | undefined
  )[];
  const isUnsigned = /unsigned/i.test(text);
  switch (name) {
    case 'tinyint':
    case 'smallint':
    case 'mediumint':
    case 'year':
      return INT;
    case 'int':
    case 'integer':
      return isUnsigned ? BIGINT : INT;
    case 'bigint':
      return isUnsigned ? decimal(20, 0) : BIGINT;
    case 'float':
    case 'double':
      return DOUBLE;
    case 'decimal':
    case 'numeric':
      return Number(size) <= MAX_DECIMAL_PRECISION ? decimal(Number(size), Number(scale)) : STRING;
    case 'date':
      return DATE;
    case 'datetime':
    case 'timestamp':
      return timestamp(Number(size) > 3 ? 6 : 3);
    default:
      return STRING;
  }
}

export function canalType(types: Json | undefined, column: string): Declared {
  const text = isObject(types) ? types.get(column) : undefined;
  return { type: typeof text === 'string' ? mysqlType(text) : undefined };
}
