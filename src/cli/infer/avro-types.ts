import {
  type AvroSchema,
  type RecordSchema,
  annotationsOf,
  describeSchema,
  withoutNull,
} from '../../formats/avro/schema.js';
import * as Type from '../../types/sql-type.js';
import type { Field, SqlType } from '../../types/sql-type.js';
import { MAX_DEPTH, type Remarks } from './layout.js';

const PLAIN_TYPES = {
  boolean: Type.BOOLEAN,
  int: Type.INT,
  long: Type.BIGINT,
  float: Type.FLOAT,
  double: Type.DOUBLE,
  string: Type.STRING,
  enum: Type.STRING,
  bytes: Type.BYTES,
  fixed: Type.BYTES,
} as const;

const LOGICAL_TYPES = new Map<string | undefined, SqlType>([
  ['date', Type.DATE],
  ['time-millis', Type.TIME],
  ['timestamp-millis', Type.timestamp(3)],
  ['local-timestamp-millis', Type.timestamp(3)],
]);

/** Avro reads each of these as any later one. */
const WIDENING = ['int', 'long', 'float', 'double'] as const;

/** The record that an event of Debezium's has in `before` and `after`. */
export function debeziumRowOf({ fields }: RecordSchema): RecordSchema | undefined {
  const [before, after, op] = ['before', 'after', 'op'].map((wanted) => fields.find(({ name }) => name === wanted));
  const row = before && op && after && withoutNull(after.schema);
  return row?.kind === 'record' ? row : undefined;
}

/** Every column may be NULL, so that it also reads the versions that lack it. */
export function avroFields(root: RecordSchema, remarks: Remarks): Field[] {
  function fieldsOf(record: RecordSchema, path: string, around: readonly RecordSchema[]): Field[] {
    const members = record.fields.map(({ name, schema }) => [name, schema] as const);
    return remarks.fieldsOf(path, members, (schema, place) => typeOf(schema, place, [...around, record]));
  }

  function ofUnion(branches: readonly AvroSchema[], path: string): SqlType | undefined {
    const ranks = branches
      .filter(({ kind }) => kind !== 'null')
      .map(({ kind }) => (WIDENING as readonly string[]).indexOf(kind));
    if (ranks.length > 0 && !ranks.includes(-1)) return PLAIN_TYPES[WIDENING[Math.max(...ranks)]];
    return remarks.leaveOut(path, `no SQL type holds the union ${describeSchema({ kind: 'union', branches })}`);
  }

  function typeOf(declared: AvroSchema, path: string, around: readonly RecordSchema[]): SqlType | undefined {
    const schema = withoutNull(declared);
    switch (schema.kind) {
      case 'null':
        return remarks.leaveOut(path, 'it is always null');
      case 'union':
        return ofUnion(schema.branches, path);
      case 'record': {
        if (around.includes(schema) || around.length >= MAX_DEPTH)
          return remarks.leaveOut(path, 'it may be nested without end');
        const fields = fieldsOf(schema, path, around);
        return fields.length === 0 ? remarks.leaveOut(path, 'it has no field to read') : Type.rowOf(fields);
      }
      case 'array':
      case 'map': {
        const item = typeOf(schema.items, `${path}[]`, around);
        return item && (schema.kind === 'array' ? Type.arrayOf(item) : Type.mapOf(Type.STRING, item));
      }
      default: {
        const { logicalType, precision = Infinity, scale = 0 } = annotationsOf(schema);
        if (logicalType === 'decimal' && precision <= Type.MAX_DECIMAL_PRECISION) return Type.decimal(precision, scale);
        const logical = LOGICAL_TYPES.get(logicalType);
        if (logical === undefined && logicalType !== undefined && logicalType !== 'uuid') {
          remarks.note(path, `is Avro's ${describeSchema(schema)}, and is read as it is stored`);
        }
        return logical ?? PLAIN_TYPES[schema.kind];
      }
    }
  }

  return fieldsOf(root, '', []);
}
