// Describes a schema to the Avro kernels. native/src/kernels/avro_schema.h says what each part means.
import type { SqlType } from '../../types/sql-type.js';
import type { DecoderTarget, EncoderSource } from '../format.js';
import { ReadingKernel } from '../kernels/reading-kernel.js';
import { WritingKernel } from '../kernels/writing-kernel.js';
import type { Column } from './columns.js';
import { isCheckedByPassing, positionsOf } from './generate-reader.js';
import { misreading } from './read-scalars.js';
import { type AvroSchema, type RecordSchema, type ScalarSchema, isNullable, takesNoBytes } from './schema.js';

const enum Wire {
  OTHER,
  ABSENT,
  BOOLEAN,
  INT,
  LONG,
  FLOAT,
  DOUBLE,
  BYTES,
  FIXED,
  ENUM,
  RECORD,
  ITEMS,
}

const NO_BRANCH = -1;
const PASSED = -1;

/** A schema may hold itself, or name one record very many times. What lies beyond these is left to JavaScript. */
const MAX_DEPTH = 16;
const MAX_VALUES = 4096;

interface Value {
  readonly wire: Wire;
  readonly nullBranch: number;
  readonly valueBranch: number;
  readonly size: number;
  /** Of its column, among the children of its parent's. */
  readonly position: number;
  readonly children: readonly Value[];
}

const OTHER: Value = {
  wire: Wire.OTHER,
  nullBranch: NO_BRANCH,
  valueBranch: NO_BRANCH,
  size: 0,
  position: PASSED,
  children: [],
};

const WIRES: Record<ScalarSchema['kind'], Wire> = {
  null: Wire.OTHER,
  boolean: Wire.BOOLEAN,
  int: Wire.INT,
  long: Wire.LONG,
  float: Wire.FLOAT,
  double: Wire.DOUBLE,
  bytes: Wire.BYTES,
  string: Wire.BYTES,
  fixed: Wire.FIXED,
  enum: Wire.ENUM,
};

/** What a kernel takes for a column of each type. */
const USUAL_WIRES: Partial<Record<SqlType['kind'], readonly Wire[]>> = {
  BOOLEAN: [Wire.BOOLEAN],
  TINYINT: [Wire.INT],
  SMALLINT: [Wire.INT],
  INT: [Wire.INT],
  DATE: [Wire.INT],
  TIME: [Wire.INT],
  BIGINT: [Wire.INT, Wire.LONG],
  TIMESTAMP: [Wire.LONG],
  TIMESTAMP_LTZ: [Wire.LONG],
  FLOAT: [Wire.FLOAT],
  DOUBLE: [Wire.FLOAT, Wire.DOUBLE],
  CHAR: [Wire.BYTES],
  VARCHAR: [Wire.BYTES],
  BINARY: [Wire.BYTES],
  VARBINARY: [Wire.BYTES],
  DECIMAL: [Wire.BYTES],
};

function sizeOf(schema: ScalarSchema): number {
  if (schema.kind === 'enum') return schema.symbols.length;
  return schema.kind === 'fixed' ? Math.min(schema.size, 2 ** 31 - 1) : 0;
}

class Describer {
  private valueCount = 0;

  constructor(private readonly role: 'reads' | 'writes') {}

  /** Without a column, the value is passed. */
  describe(schema: AvroSchema, column: Column | undefined, position: number, depth: number): Value {
    if (depth > MAX_DEPTH || ++this.valueCount > MAX_VALUES) return OTHER;
    if (schema.kind !== 'union') return this.describeNotNull(schema, column, position, depth);

    const { branches } = schema;
    const ofNull = branches.findIndex(({ kind }) => kind === 'null');
    const ofValue = branches.findIndex(({ kind }) => kind !== 'null');
    if (branches.length > 2 || ofValue < 0) return OTHER;
    const takesNull = ofNull >= 0 && (column === undefined || isNullable(column.declared));
    const value = this.describeNotNull(branches[ofValue], column, position, depth);
    return { ...value, nullBranch: takesNull ? 2 * ofNull : NO_BRANCH, valueBranch: 2 * ofValue };
  }

  private describeNotNull(schema: AvroSchema, column: Column | undefined, position: number, depth: number): Value {
    const other = { ...OTHER, position };
    switch (schema.kind) {
      case 'union':
        return other;
      case 'record': {
        const fields = this.describeFields(schema, column, depth + 1);
        return fields === undefined ? other : { ...other, wire: Wire.RECORD, children: fields };
      }
      case 'array': {
        if (takesNoBytes(schema.items) || (column !== undefined && column.schema.kind !== 'array')) return other;
        const item = this.describe(schema.items, column?.children[0], column === undefined ? PASSED : 0, depth + 1);
        return { ...other, wire: Wire.ITEMS, children: [item] };
      }
      case 'map': {
        // A map's entries have an order of their own, which only JavaScript knows.
        if (column !== undefined) return other;
        const entry = [{ ...OTHER, wire: Wire.BYTES }, this.describe(schema.items, undefined, PASSED, depth + 1)];
        return { ...other, wire: Wire.ITEMS, children: entry };
      }
      default:
        return this.describeScalar(schema, column, position);
    }
  }

  private describeScalar(schema: ScalarSchema, column: Column | undefined, position: number): Value {
    const passed = { ...OTHER, wire: WIRES[schema.kind], size: sizeOf(schema) };
    if (column === undefined) return passed;
    const isUsual = USUAL_WIRES[column.type.kind]?.includes(passed.wire) ?? false;
    if (!isUsual || (this.role === 'reads' && misreading(schema, column) !== undefined)) return { ...OTHER, position };
    return !column.isUsed && isCheckedByPassing(column) ? passed : { ...passed, position };
  }

  /** Gives nothing if a field that the writer lacks is anything but NULL. */
  describeFields(writer: RecordSchema, column: Column | undefined, depth: number): Value[] | undefined {
    if (column === undefined) return writer.fields.map(({ schema }) => this.describe(schema, undefined, PASSED, depth));
    if (column.schema.kind !== 'record') return undefined;

    const { fields } = column.schema;
    const positions = positionsOf(writer, fields);
    const present = new Set(positions.values());
    const absent = [...fields.keys()].filter((position) => !present.has(position));
    const isNull = (position: number) => fields[position].default === null && isNullable(fields[position].schema);
    if (!absent.every(isNull)) return undefined;

    const written = writer.fields.map(({ name, schema }) => {
      const position = positions.get(name) ?? PASSED;
      return this.describe(schema, position === PASSED ? undefined : column.children[position], position, depth);
    });
    return [...absent.map((position) => ({ ...OTHER, wire: Wire.ABSENT, position })), ...written];
  }
}

/** Gives nothing for a schema that is more than a record, or that never fits. */
function describeDatum(role: 'reads' | 'writes', schema: AvroSchema, root: Column): Value | undefined {
  const children = schema.kind === 'record' ? new Describer(role).describeFields(schema, root, 0) : undefined;
  return children && { ...OTHER, wire: Wire.RECORD, children };
}

const NO_FRAME = new Uint8Array(0);

/** It reads only the messages that start with `frame`. */
export function avroReadingKernel(
  { heap, fields }: DecoderTarget,
  writer: AvroSchema,
  root: Column,
  frame: Uint8Array = NO_FRAME,
): ReadingKernel | undefined {
  const avro = describeDatum('reads', writer, root);
  return avro && new ReadingKernel('readAvro', { heap, fields, settings: { avro, frame } });
}

/** Each message starts with what `frame` holds at the time. */
export function avroWritingKernel(
  { heap, fields, out }: EncoderSource,
  root: Column,
  frame: Uint8Array = NO_FRAME,
): WritingKernel | undefined {
  const avro = describeDatum('writes', root.declared, root);
  return avro && new WritingKernel('writeAvro', { heap, fields, settings: { avro, frame } }, out);
}
