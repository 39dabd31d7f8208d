// From the values of a driver to the canonical bytes of the types that a script declares.
import type { ByteWriter } from '../../../batch/byte-writer.js';
import { createColumn } from '../../../batch/column-batch.js';
import { Heap } from '../../../batch/heap.js';
import { rowWriter } from '../../../batch/row-bytes.js';
import { Read } from '../../../formats/database/format.js';
import { outOfRange } from '../../../formats/text/parse-values.js';
import { MILLIS_PER_SECOND } from '../../../types/calendar.js';
import { DataError, quoted } from '../../../types/data-error.js';
import { fitDecimal, parseDecimal } from '../../../types/decimal.js';
import { fitsBits, toExact } from '../../../types/exact.js';
import { parseDouble, parseFloat32 } from '../../../types/floating-parse.js';
import * as Type from '../../../types/sql-type.js';
import { parseDate, parseTime, parseTimestamp } from '../../../types/temporal-text.js';
import { millisOf, withMillis } from '../../../types/timestamp.js';
import type { Nullable, Value } from '../../../types/values.js';
import type { Given, Statements } from './client.js';

/** Gives undefined for what is no value of its type. */
type Parser = (given: NonNullable<Given>) => Value | undefined;

const WHOLE = /^(-?\d+)(?:\.0*)?$/;
const SAFE_DIGITS = 15;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^(\d\d:\d\d:\d\d)(?:\.\d+)?$/;
const OFFSET = /(?<=:\d\d(?:\.\d+)?)([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?$/;
const TRUTHS: Record<string, boolean> = { t: true, true: true, f: false, false: false };

/** MySQL gives a BIT as bytes. */
function wholeOf(given: NonNullable<Given>): number | bigint | undefined {
  if (typeof given === 'number') return Number.isSafeInteger(given) ? given + 0 : undefined;
  if (typeof given !== 'string') return toExact(BigInt(`0x0${given.toString('hex')}`));
  const digits = WHOLE.exec(given)?.[1];
  if (digits === undefined) return undefined;
  return digits.length <= SAFE_DIGITS ? Number(digits) + 0 : toExact(BigInt(digits));
}

function booleanOf(given: NonNullable<Given>): boolean | undefined {
  if (typeof given === 'string' && Object.hasOwn(TRUTHS, given)) return TRUTHS[given];
  const whole = wholeOf(given);
  return whole === undefined ? undefined : whole !== 0;
}

/** PostgreSQL spells an instant on the session's clock, with its offset. */
function timestampOf(text: string, isInstant: boolean): Value | undefined {
  const offset = OFFSET.exec(text);
  const wallClock = parseTimestamp(offset === null ? text : text.slice(0, offset.index));
  if (wallClock === undefined || offset === null || !isInstant) return wallClock;
  const [, sign, hours, minutes = 0, seconds = 0] = offset;
  const offsetMs = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * MILLIS_PER_SECOND;
  return withMillis(wallClock, millisOf(wallClock) + (sign === '-' ? offsetMs : -offsetMs));
}

/** An array comes as JSON with a text for each element. */
function arrayOf(items: unknown, element: Type.SqlType, parse: Parser): Nullable[] | undefined {
  if (!Array.isArray(items)) return undefined;
  const values = items.map((item: unknown) => {
    if (item === null) return null;
    if (element.kind === 'ARRAY') return arrayOf(item, element.element, parse);
    return typeof item === 'string' ? parse(item) : undefined;
  });
  return values.includes(undefined) ? undefined : (values as Nullable[]);
}

function parserOf(type: Type.SqlType, bytesOf: (text: string) => Buffer): Parser {
  if (Type.isText(type)) return String;
  if (Type.isBinary(type)) return (given) => (typeof given === 'object' ? given : bytesOf(String(given)));
  if (Type.isTimestamp(type)) return (given) => timestampOf(String(given), type.kind === 'TIMESTAMP_LTZ');
  if (Type.isInteger(type)) {
    return (given) => {
      const whole = wholeOf(given);
      if (whole === undefined || fitsBits(whole, Type.INTEGER_BITS[type.kind])) return whole;
      throw outOfRange(String(whole), type);
    };
  }
  switch (type.kind) {
    case 'BOOLEAN':
      return booleanOf;
    case 'FLOAT':
      return (given) => (typeof given === 'number' ? Math.fround(given) : parseFloat32(String(given)));
    case 'DOUBLE':
      return (given) => (typeof given === 'number' ? given : parseDouble(String(given)));
    case 'DECIMAL':
      return (given) => {
        const decimal = parseDecimal(String(given));
        return (decimal && fitDecimal(decimal.unscaled, decimal.scale, type)) ?? undefined;
      };
    case 'DATE':
      return (given) => (DATE.test(String(given)) ? parseDate(String(given)) : undefined);
    case 'TIME':
      return (given) => parseTime(TIME.exec(String(given))?.[1] ?? '');
    default: {
      const { element } = type as Type.ArrayType;
      const parse = parserOf(Type.findNested(element, ({ kind }) => kind !== 'ARRAY') as Type.SqlType, bytesOf);
      return (given) => arrayOf(JSON.parse(String(given)), element, parse);
    }
  }
}

/** Makes rows as `databaseRows` and the lookups of the workers read them. */
export class RowPacker {
  private readonly heap = new Heap();
  private readonly columns;
  private readonly writeRow;

  constructor(fields: readonly Type.Field[], { adjustments, bytesOf }: Statements) {
    this.columns = fields.map(({ name, type }, index) => ({
      name,
      type,
      vector: createColumn(type, this.heap, 1),
      adjust: adjustments?.[index],
      parse: parserOf(type, bytesOf),
    }));
    this.writeRow = rowWriter(this.columns.map(({ vector }) => vector));
  }

  /** Throws a DataError, and writes nothing, if a value does not fit its column. */
  write(out: ByteWriter, values: readonly Given[], first: number): void {
    this.heap.length = 0;
    for (let index = 0; index < this.columns.length; index++) {
      const { name, type, vector, adjust, parse } = this.columns[index];
      try {
        const given = adjust === undefined ? values[first + index] : adjust(values[first + index]);
        const value = given === null ? null : parse(given);
        if (value === undefined) throw new DataError(`${quoted(String(given))} is no ${Type.describeType(type)}`);
        if (value === null && type.notNull) throw new DataError('it is NULL, but is declared NOT NULL');
        vector.reset();
        vector.setOrNull(0, value);
      } catch (error) {
        throw error instanceof DataError ? new DataError(`column '${name}': ${error.message}`) : error;
      }
    }
    this.writeRow(out, 0);
  }
}

export function writeProblem(out: ByteWriter, message: string): void {
  out.writeByte(Read.PROBLEM);
  out.writeText(message);
}
