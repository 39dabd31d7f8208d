// Describes vectors to the kernels. native/src/kernels/column.h says what each part means.
import type { Heap } from '../../batch/heap.js';
import { ArrayVector, MapVector, RowVector } from '../../batch/nested-vectors.js';
import {
  BinaryVector,
  BooleanVector,
  ExactVector,
  Float64Vector,
  Int32Vector,
  SpanVector,
  TextVector,
  TimestampVector,
} from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { INTEGER_BITS, type SqlType, childrenOf, isInteger, isText } from '../../types/sql-type.js';
import type { EncodedField } from '../format.js';
import type { TimestampSyntax } from '../text/temporal-reader.js';

const enum Kind {
  OTHER,
  UNUSED,
  BOOLEAN,
  INT32,
  BIGINT,
  DECIMAL,
  FLOAT,
  DOUBLE,
  TEXT,
  BYTES,
  DATE,
  TIME,
  TIMESTAMP,
  ROW,
  ARRAY,
  MAP,
}

/** A kernel computes with 64 bits. */
const MAX_SCALE = 18;

type Layout = abstract new (...parameters: never[]) => Vector;

const KINDS: Partial<Record<SqlType['kind'], readonly [Kind, Layout]>> = {
  BOOLEAN: [Kind.BOOLEAN, BooleanVector],
  TINYINT: [Kind.INT32, Int32Vector],
  SMALLINT: [Kind.INT32, Int32Vector],
  INT: [Kind.INT32, Int32Vector],
  BIGINT: [Kind.BIGINT, ExactVector],
  DECIMAL: [Kind.DECIMAL, ExactVector],
  FLOAT: [Kind.FLOAT, Float64Vector],
  DOUBLE: [Kind.DOUBLE, Float64Vector],
  CHAR: [Kind.TEXT, TextVector],
  VARCHAR: [Kind.TEXT, TextVector],
  BINARY: [Kind.BYTES, BinaryVector],
  VARBINARY: [Kind.BYTES, BinaryVector],
  DATE: [Kind.DATE, Int32Vector],
  TIME: [Kind.TIME, Int32Vector],
  TIMESTAMP: [Kind.TIMESTAMP, TimestampVector],
  TIMESTAMP_LTZ: [Kind.TIMESTAMP, TimestampVector],
  ROW: [Kind.ROW, RowVector],
  ARRAY: [Kind.ARRAY, ArrayVector],
  MAP: [Kind.MAP, MapVector],
  MULTISET: [Kind.MAP, MapVector],
};

export type KernelField = EncodedField & { readonly isUsed?: boolean };

/** What a format says of the columns of its kernel. */
export interface ColumnRules {
  readonly heap: Heap;
  readonly fields: readonly KernelField[];
  readonly labelOf?: (name: string) => Uint8Array;
  readonly timeSyntaxOf?: (type: SqlType) => TimestampSyntax;
  readonly sparse?: readonly Vector[] | undefined;
  /** Whether a MAP may lie in an ARRAY or a MAP. */
  readonly takesInnerMaps: boolean;
}

/** An ARRAY or a MAP, and the copy of its `slotCount` that a kernel moves on. */
export interface SlotCounter {
  readonly vector: ArrayVector | MapVector;
  readonly slotCount: Int32Array;
}

function limitOf(type: SqlType): number {
  if (isInteger(type)) return 2 ** Math.min(INTEGER_BITS[type.kind] - 1, 53);
  return type.kind === 'DECIMAL' ? Math.min(10 ** type.precision, 2 ** 53) : 0;
}

/** The vectors as they are now. It is out of date when one of them grows. */
export class ColumnDescriptions {
  readonly counters: SlotCounter[] = [];
  readonly row: object;

  constructor(private readonly rules: ColumnRules) {
    const children = rules.fields.map((field) => this.describe(field, false));
    // The row itself has no vector, and is never NULL.
    const vector = { nulls: rules.fields[0]?.vector.nulls ?? new Uint8Array(0) };
    this.row = { ...this.traitsOf('', { kind: 'NULL' }), ...vector, kind: Kind.ROW, isSparse: false, children };
  }

  private traitsOf(name: string, type: SqlType): object {
    const scale = type.kind === 'DECIMAL' ? type.scale : 0;
    const label = this.rules.labelOf?.(name) ?? new Uint8Array(0);
    const timeSyntax = this.rules.timeSyntaxOf?.(type) ?? { isIso: false, isInstant: false };
    return { label, limit: limitOf(type), scale, ...timeSyntax };
  }

  private describe(field: KernelField, isInSlot: boolean): object {
    const { name, type, vector } = field;
    const kind = this.kindOf(field, isInSlot);
    const isSparse = this.rules.sparse?.includes(vector) ?? false;
    const children = kind === Kind.OTHER ? [] : fieldsWithin(field);
    const isRange = kind === Kind.ARRAY || kind === Kind.MAP;
    const counter = isRange ? { vector: vector as ArrayVector | MapVector, slotCount: new Int32Array(1) } : undefined;
    if (counter !== undefined) this.counters.push(counter);
    return {
      // Its arrays have the names that the kernels know.
      ...Object.fromEntries(Object.entries(vector)),
      ...this.traitsOf(name, type),
      kind,
      isSparse,
      slotCount: counter?.slotCount,
      children: children.map((child) => this.describe(child, isInSlot || isRange)),
    };
  }

  private kindOf({ type, vector, isUsed }: KernelField, isInSlot: boolean): Kind {
    const [kind, Layout] = KINDS[type.kind] ?? [Kind.OTHER];
    if (Layout === undefined || !(vector instanceof Layout)) return Kind.OTHER;
    if (isUsed === false && isText(type)) return Kind.UNUSED;
    if (type.kind === 'DECIMAL' && type.scale > MAX_SCALE) return Kind.OTHER;
    if (type.kind === 'TIME' && this.rules.timeSyntaxOf?.(type).isInstant) return Kind.OTHER;
    if (vector instanceof SpanVector && vector.heap !== this.rules.heap) return Kind.OTHER;
    if (!(vector instanceof MapVector)) return kind;
    return this.isOwnText(vector.keys) && (this.rules.takesInnerMaps || !isInSlot) ? kind : Kind.OTHER;
  }

  private isOwnText(vector: Vector): boolean {
    return vector instanceof TextVector && vector.heap === this.rules.heap;
  }
}

function fieldsWithin({ type, vector }: KernelField): KernelField[] {
  if (type.kind === 'ROW') {
    return type.fields.map((field, position) => ({ ...field, vector: (vector as RowVector).fields[position] }));
  }
  const vectors = vector instanceof MapVector ? [vector.keys, vector.values] : [(vector as ArrayVector).elements];
  return childrenOf(type).map((child, position) => ({ name: '', type: child, vector: vectors[position] }));
}
