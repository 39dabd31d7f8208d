// Generates the functions that read what one writer's schema describes into a table's vectors. As in Avro's Java
// library, a part of the schema that does not resolve is an error only in a message that holds such a value.
import type { ArrayVector, MapVector } from '../../batch/nested-vectors.js';
import { chunksOf } from '../../codegen/chunks.js';
import { type Code, js, lines, link } from '../../codegen/code.js';
import { DataError } from '../../types/data-error.js';
import { describeType } from '../../types/sql-type.js';
import { type Column, inField } from './columns.js';
import { valueOfDefault } from './defaults.js';
import { readMapFinisher } from './map-order.js';
import { type ScalarContext, readScalar, readText } from './read-scalars.js';
import {
  type AvroSchema,
  type CollectionSchema,
  type RecordField,
  type RecordSchema,
  type ScalarSchema,
  describeSchema,
  isNullable,
} from './schema.js';
import { Skipper, forBranch, forEachItem } from './skipper.js';

/** Reads the value at the cursor into the given index of its vector. */
export type Reader = (index: number) => void;

export interface ReaderContext extends ScalarContext {
  /** For a ROW that does not go where its parent goes: what gives its index, or NOWHERE. It is not called for a null. */
  readonly placers?: ReadonlyMap<Column, () => number> | undefined;
}

export const NOWHERE = -1;

/** One field's code, and whom to blame if it fails. */
type Step = Readonly<{ path: string; code: Code }>;

function refuse(problem: string): never {
  throw new DataError(problem);
}

const fail = (problem: string): Code => js`${refuse}(${problem});`;

/** Whether passing a value finds every fault that reading it would. */
export const isCheckedByPassing = ({ type, schema }: Column): boolean =>
  ['string', 'bytes', 'long', 'double'].includes(schema.kind) && !/^(DECIMAL|TIMESTAMP)/.test(type.kind);

class ReaderGenerator {
  private readonly skipper: Skipper;
  /** Unions of named records can lead to the same pair in very many ways. */
  private readonly recordReaders = new Map<Column, Map<RecordSchema, Reader>>();

  constructor(private readonly context: ReaderContext) {
    this.skipper = new Skipper(context.cursor);
  }

  read(writer: AvroSchema, column: Column, index: Code): Code {
    switch (writer.kind) {
      case 'union':
        return forBranch(this.context.cursor, writer, (branch) => this.read(branch, column, index));
      case 'null':
        return this.readNull(column, index);
      case 'record':
        return column.schema.kind === 'record' ? this.readRecord(writer, column, index) : mismatch(writer, column);
      case 'array':
      case 'map':
        if (column.schema.kind !== writer.kind) return mismatch(writer, column);
        return js`${this.collectionReader(writer, column)}(${index});`;
      default:
        return this.readScalar(writer, column, index);
    }
  }

  private readNull(column: Column, index: Code): Code {
    if (column.path === '') return fail('it holds null, and not a record');
    if (!isNullable(column.declared)) return fail('it is null, but is declared NOT NULL');
    return this.context.placers?.has(column) ? js`` : js`${column.vector}.setNull(${index});`;
  }

  private readScalar(writer: ScalarSchema, column: Column, index: Code): Code {
    const read = readScalar(this.context, writer, column, index);
    if (read === undefined) return mismatch(writer, column);
    return !column.isUsed && isCheckedByPassing(column) ? this.skipper.skip(writer) : read;
  }

  private collectionReader(writer: CollectionSchema, column: Column): Reader {
    const { cursor } = this.context;
    const vector = column.vector as ArrayVector | MapVector;
    let readKey = js``;
    let finish = js`${vector}.setRange`;
    if (writer.kind === 'map') {
      const map = vector as MapVector;
      readKey = readText(this.context, column, map.keys, js`slot`);
      if (column.isUsed) finish = js`${readMapFinisher(map)}`;
    }
    const readItem = this.read(writer.items, column.children[0], js`slot`);
    return link(js`function readItems(index) {
      const first = ${vector}.slotCount;
      ${forEachItem(cursor, writer, js`const slot = ${vector}.addSlot(); ${readKey} ${readItem}`)}
      ${finish}(index, first);
    }`);
  }

  private readRecord(writer: RecordSchema, column: Column, index: Code): Code {
    const readers = this.recordReaders.get(column) ?? new Map<RecordSchema, Reader>();
    const read = readers.get(writer) ?? this.recordReader(writer, column);
    this.recordReaders.set(column, readers.set(writer, read));

    const place = this.context.placers?.get(column);
    if (place === undefined) return js`${read}(${index});`;
    return js`{
      const row = ${place}();
      if (row === ${NOWHERE}) { ${this.skipper.skip(writer)} } else ${read}(row);
    }`;
  }

  private recordReader(writer: RecordSchema, column: Column): Reader {
    const { fields } = column.schema as RecordSchema;
    const positions = positionsOf(writer, fields);
    const written = writer.fields.map(({ name, schema }): Step => {
      const position = positions.get(name);
      if (position === undefined) return { path: column.path, code: this.skipper.skip(schema) };
      const child = column.children[position];
      return { path: child.path, code: this.read(schema, child, js`index`) };
    });
    const present = new Set(positions.values());
    const absent = column.children.flatMap((child, position): Step[] =>
      present.has(position) ? [] : [{ path: child.path, code: this.fillIn(fields[position], child) }],
    );
    const calls = chunksOf([...absent, ...written]).map((steps) => js`${stepsReader(steps)}(index);`);
    return link(js`function readRecord(index) { ${lines(calls)} ${column.vector}.nulls[index] = 0; }`);
  }

  private fillIn(field: RecordField, column: Column): Code {
    if (field.default === undefined) return fail("the writer's schema lacks it, and it has no default");
    const value = valueOfDefault(field.default, field.schema, column.type);
    if (value === null || this.context.placers?.has(column)) return this.readNull(column, js`index`);
    return js`${column.vector}.set(index, ${value});`;
  }
}

const mismatch = (writer: AvroSchema, { type }: Column): Code =>
  fail(`it was written as ${describeSchema(writer)}, which Avro does not read as ${describeType(type)}`);

/** For the name of each of the writer's fields that the table has, its position there. A name wins over an alias. */
export function positionsOf(writer: RecordSchema, fields: readonly RecordField[]): Map<string, number> {
  const unclaimed = new Set(writer.fields.map(({ name }) => name));
  const byName = fields.map(({ name }) => unclaimed.delete(name));
  const positions = new Map<string, number>();
  fields.forEach(({ name, aliases }, position) => {
    const written = byName[position] ? name : aliases.find((alias) => unclaimed.delete(alias));
    if (written !== undefined) positions.set(written, position);
  });
  return positions;
}

function stepsReader(steps: readonly Step[]): Reader {
  return link(js`function readFields(index) {
    let step = 0;
    try {
      ${lines(steps.map(({ code }, step) => js`step = ${step}; ${code}`))}
    } catch (error) {
      throw ${inField}(error, ${steps.map(({ path }) => path)}[step]);
    }
  }`);
}

/** Makes what reads a whole datum, which lies between two positions of the heap, into a row. */
export function datumReader(
  context: ReaderContext,
  writer: AvroSchema,
  root: Column,
): (start: number, end: number, row: number) => void {
  const { cursor } = context;
  return link(js`function readDatum(start, end, row) {
    ${cursor}.open(start, end);
    ${new ReaderGenerator(context).read(writer, root, js`row`)}
    ${cursor}.close();
  }`);
}

export type DatumReader = ReturnType<typeof datumReader>;
