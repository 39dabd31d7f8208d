// Generates the code that reads one of the writer's scalars into a column, by Avro's rules of promotion.
import type { Heap } from '../../batch/heap.js';
import type { ExactVector, Int32Vector, SpanVector, TimestampVector } from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { type Code, js } from '../../codegen/code.js';
import { DataError, quoted } from '../../types/data-error.js';
import { absolute, powerOfTen, wrapToBits } from '../../types/exact.js';
import { parseFloat32 } from '../../types/floating-parse.js';
import { type DecimalType, INTEGER_BITS, type IntegerType, describeType } from '../../types/sql-type.js';
import { bytesOfText } from '../../types/utf8.js';
import type { DecoderTarget, Warning } from '../format.js';
import { type Column, inField } from './columns.js';
import type { Cursor } from './cursor.js';
import { unscaledAt } from '../binary/decimals.js';
import { type EnumSchema, type ScalarSchema, annotationsOf, describeSchema } from './schema.js';
import { Text, isAscii, isWellFormed } from '../binary/well-formed.js';

export interface ScalarContext extends Pick<DecoderTarget, 'heap' | 'ignored' | 'warnings'> {
  readonly cursor: Cursor;
}

const enum Millis {
  PER_DAY = 86_400_000,
  /** The years 0 and 10000. */
  EARLIEST = -62_167_219_200_000,
  LATEST = 253_402_300_800_000,
}

const NO_WARNING: Warning = { isDue: false, give: () => {} };

const warningOf = ({ warnings }: ScalarContext, { path }: Column, cause: string): Warning =>
  warnings?.of(path, cause) ?? NO_WARNING;

function readNarrow(cursor: Cursor, vector: Int32Vector, index: number, type: IntegerType, warning: Warning): void {
  const value = cursor.readInt();
  const wrapped = wrapToBits(value, INTEGER_BITS[type.kind]);
  if (wrapped !== value && warning.isDue) {
    warning.give(`${value} is too large for ${type.kind}, and is read as ${wrapped}`);
  }
  vector.set(index, wrapped);
}

function readTime(cursor: Cursor): number {
  const millis = cursor.readInt();
  if (millis < 0 || millis >= Millis.PER_DAY) throw new DataError(`${millis} milliseconds are not a time of day`);
  return millis;
}

function readBigint(cursor: Cursor, vector: ExactVector, index: number): void {
  const wide = cursor.readLongInto(vector.values, index);
  if (wide === undefined) vector.nulls[index] = 0;
  else vector.set(index, wide);
}

const FINER_UNITS = 'for microseconds or nanoseconds, declare a BIGINT and convert it';

/** Flink 2.2 takes every timestamp for milliseconds, whatever a schema says. */
function readTimestamp(cursor: Cursor, vector: TimestampVector, index: number, warning: Warning): void {
  const wide = cursor.readLongInto(vector.millis, index);
  if (wide !== undefined) throw new DataError(`${wide} milliseconds are too many for a timestamp; ${FINER_UNITS}`);
  const millis = vector.millis[index];
  if ((millis < Millis.EARLIEST || millis >= Millis.LATEST) && warning.isDue) {
    warning.give(`${millis} is read as milliseconds, which is outside the years 0 to 9999; ${FINER_UNITS}`);
  }
  vector.nanos[index] = 0;
  vector.nulls[index] = 0;
}

/** Rounds once, as Java does. */
function readLongAsFloat(cursor: Cursor): number {
  const value = cursor.readLong();
  return typeof value === 'number' ? Math.fround(value) : (parseFloat32(String(value)) as number);
}

function checkText(cursor: Cursor, vector: SpanVector, index: number, warning: Warning): void {
  const start = vector.starts[index];
  if (isWellFormed(cursor.bytes, cursor.view, start, cursor.at)) return;
  if (warning.isDue) warning.give('bytes that are not UTF-8 are read as U+FFFD; to keep them, declare BYTES');
  vector.set(index, cursor.bytes.toString('utf8', start, cursor.at));
}

export const readText = (context: ScalarContext, column: Column, vector: Vector, index: Code): Code => js`{
  const start = ${context.cursor}.readSpan();
  const end = ${context.cursor}.at;
  ${vector}.nulls[${index}] = 0;
  ${vector}.starts[${index}] = start;
  ${vector}.ends[${index}] = end;
  if (end - start >= ${Text.LONG_BYTES} || !${isAscii}(${context.cursor}.view, start, end)) {
    ${checkText}(${context.cursor}, ${vector}, ${index}, ${warningOf(context, column, 'not UTF-8')});
  }
}`;

/** As in Flink, a decimal with too many digits is NULL. `passBytes` gives where its bytes start. */
function readDecimal(
  { cursor, ignored }: ScalarContext,
  { path, vector, type }: Column,
  index: Code,
  passBytes: Code,
): Code {
  const tooLong = inField(new DataError(`it has too many digits for ${describeType(type)}`), path);
  const limit = powerOfTen((type as DecimalType).precision);
  return js`{
    const unscaled = ${unscaledAt}(${cursor}.bytes, ${passBytes}, ${cursor}.at);
    if (typeof unscaled === 'number' ? Math.abs(unscaled) < ${Number(limit)} : ${absolute}(unscaled) < ${limit}) {
      ${vector}.set(${index}, unscaled);
    } else {
      ${vector}.setNull(${index});
      ${ignored}.fieldsNulled(1, ${tooLong});
    }
  }`;
}

/** What a symbol of the writer's is in a column. If that is an enum too, it may lack the symbol, and have a default. */
function textOfSymbol(symbol: string, { schema }: Column): Uint8Array | undefined {
  if (schema.kind !== 'enum' || schema.symbols.includes(symbol)) return bytesOfText(symbol);
  return typeof schema.default === 'string' ? bytesOfText(schema.default) : undefined;
}

/** A symbol is copied to the heap once for each message, however often that names it. */
function enumReader(heap: Heap, cursor: Cursor, { symbols }: EnumSchema, column: Column) {
  const texts = symbols.map((symbol) => textOfSymbol(symbol, column));
  const starts = new Int32Array(symbols.length);
  const copiedFor = new Int32Array(symbols.length).fill(-1);
  return (index: number): void => {
    const choice = cursor.readChoice(symbols.length, 'an enum');
    const text = texts[choice];
    if (text === undefined) throw new DataError(`the table's schema lacks the symbol ${quoted(symbols[choice])}`);
    if (copiedFor[choice] !== cursor.serial) {
      copiedFor[choice] = cursor.serial;
      starts[choice] = heap.length;
      heap.writeBytes(text);
    }
    (column.vector as SpanVector).setSpan(index, starts[choice], starts[choice] + text.length);
  };
}

/** Avro resolves by the types beneath the annotations, so Flink reads such a value as something that it is not. */
export function misreading(writer: ScalarSchema, { type }: Column): string | undefined {
  const { logicalType, precision, scale = 0 } = annotationsOf(writer);
  if (type.kind === 'DECIMAL' && logicalType === 'decimal') {
    return scale === type.scale
      ? undefined
      : `its digits are read with the scale ${type.scale}; declare DECIMAL(${precision}, ${scale})`;
  }
  if (type.kind === 'DECIMAL' && writer.kind === 'string') {
    return 'its bytes are read as a binary number; declare STRING, and cast it';
  }
  if (logicalType === undefined) return undefined;
  if (type.kind === 'DATE') return logicalType === 'date' ? undefined : 'it is read as days';
  if (type.kind === 'TIME') return logicalType === 'time-millis' ? undefined : 'it is read as milliseconds of a day';
  if (type.kind !== 'TIMESTAMP' || logicalType.endsWith('timestamp-millis')) return undefined;
  return `it is read as milliseconds; ${logicalType === 'date' ? 'declare DATE' : FINER_UNITS}`;
}

function readPromoted(context: ScalarContext, writer: ScalarSchema, column: Column, index: Code): Code | undefined {
  const { cursor, heap } = context;
  const { type, vector } = column;
  const from = (kinds: ScalarSchema['kind'][], read: () => Code) => (kinds.includes(writer.kind) ? read() : undefined);
  const store = (value: Code) => js`${vector}.values[${index}] = ${value}; ${vector}.nulls[${index}] = 0;`;
  const place = js`${cursor}, ${vector}, ${index}`;
  const passBytes = writer.kind === 'fixed' ? js`${cursor}.take(${writer.size})` : js`${cursor}.readSpan()`;
  const warning = (cause: string) => warningOf(context, column, cause);
  switch (type.kind) {
    case 'BOOLEAN':
      return from(['boolean'], () => store(js`${cursor}.readBoolean()`));
    case 'TINYINT':
    case 'SMALLINT':
      return from(['int'], () => js`${readNarrow}(${place}, ${type}, ${warning('wrapped')});`);
    case 'INT':
    case 'DATE':
      return from(['int'], () => store(js`${cursor}.readInt()`));
    case 'TIME':
      return from(['int'], () => store(js`${readTime}(${cursor})`));
    case 'BIGINT':
      return from(['int'], () => store(js`${cursor}.readInt()`)) ?? from(['long'], () => js`${readBigint}(${place});`);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return from(['int', 'long'], () => js`${readTimestamp}(${place}, ${warning('unit')});`);
    case 'FLOAT':
    case 'DOUBLE': {
      if (writer.kind === 'float') return store(js`${cursor}.readFloat()`);
      if (type.kind === 'FLOAT') return from(['int', 'long'], () => store(js`${readLongAsFloat}(${cursor})`));
      if (writer.kind === 'double') return store(js`${cursor}.readDouble()`);
      return from(['int', 'long'], () => store(js`Number(${cursor}.readLong())`));
    }
    case 'CHAR':
    case 'VARCHAR':
      if (writer.kind === 'enum') return js`${enumReader(heap, cursor, writer, column)}(${index});`;
      return from(['string', 'bytes'], () => readText(context, column, vector, index));
    case 'BINARY':
    case 'VARBINARY':
      return from(['bytes', 'string', 'fixed'], () => js`${vector}.setSpan(${index}, ${passBytes}, ${cursor}.at);`);
    case 'DECIMAL':
      return from(['bytes', 'string', 'fixed'], () => readDecimal(context, column, index, passBytes));
    default:
      return undefined;
  }
}

/** Gives nothing if Avro has no way from the writer's type to the column's. */
export function readScalar(
  context: ScalarContext,
  writer: ScalarSchema,
  column: Column,
  index: Code,
): Code | undefined {
  const read = readPromoted(context, writer, column, index);
  const doubt = misreading(writer, column);
  if (read === undefined || doubt === undefined) return read;
  const warning = warningOf(context, column, 'unit');
  const message = `it was written as ${describeSchema(writer)}, but ${doubt}`;
  return js`if (${warning}.isDue) ${warning}.give(${message}); ${read}`;
}
