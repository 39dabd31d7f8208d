// NOT NULL and the lengths of a sink's columns, as Flink's settings enforce them.
import { type ColumnBatch, Selection, isRemoval } from '../batch/column-batch.js';
import type { ArrayVector, MapVector, RowVector } from '../batch/nested-vectors.js';
import type { SpanVector } from '../batch/scalar-vectors.js';
import type { Vector } from '../batch/vector.js';
import { js } from '../codegen/code.js';
import { type Typed, column } from '../plan/expression.js';
import type { SinkPlan } from '../plan/job-plan.js';
import { DataError } from '../types/data-error.js';
import * as Type from '../types/sql-type.js';
import type { BinaryType, SqlType, TextType } from '../types/sql-type.js';
import { countCharacters } from '../types/utf8.js';
import { type Computed, compileColumn } from './compile-columns.js';
import { ROW } from './emit-expression.js';
import type { SinkParts } from './routing.js';
import { selectionLoop } from './row-loop.js';

/** Gives false for a row that is to be dropped, and throws for one that fails the job. */
type Check = (index: number) => boolean;

/** A column, or a part of one. */
interface Part {
  readonly path: string;
  readonly type: SqlType;
  readonly vector: Vector;
}

const isLimited = (type: SqlType): type is TextType | BinaryType => 'length' in type && type.length < Type.MAX_LENGTH;

function allPass(checks: readonly Check[], index: number): boolean {
  for (const check of checks) if (!check(index)) return false;
  return true;
}

function nullCheck({ path, vector }: Part, { onNull }: SinkPlan): Check {
  return (index) => {
    if (vector.nulls[index] === 0) return true;
    if (onNull === 'DROP') return false;
    const remedy = "to drop such rows, SET 'table.exec.sink.not-null-enforcer' = 'DROP'";
    throw new DataError(`column '${path}' is NOT NULL, but this row has no value for it; ${remedy}`);
  };
}

function lengthCheck(path: string, type: TextType | BinaryType, vector: SpanVector): Check {
  const isFixed = type.kind === 'CHAR' || type.kind === 'BINARY';
  const isText = Type.isText(type);
  return (index) => {
    if (vector.nulls[index] === 1) return true;
    const [start, end] = [vector.starts[index], vector.ends[index]];
    const length = isText ? countCharacters(vector.heap.view, start, end) : end - start;
    if (isFixed ? length === type.length : length <= type.length) return true;
    const remedy = "to cut and pad such values, SET 'table.exec.sink.type-length-enforcer' = 'TRIM_PAD'";
    throw new DataError(
      `column '${path}' is ${Type.describeType(type)}, but its value has length ${length}; ${remedy}`,
    );
  };
}

function insideRow({ path, vector }: Part, { fields }: Type.RowType, plan: SinkPlan): Check[] {
  const vectors = (vector as RowVector).fields;
  const parts = fields.map(({ name, type }, index) => ({ path: `${path}.${name}`, type, vector: vectors[index] }));
  const checks = checksOf(parts, plan);
  return checks.length === 0 ? [] : [(index) => vector.nulls[index] === 1 || allPass(checks, index)];
}

function insideCollection({ path, type, vector }: Part, plan: SinkPlan): Check[] {
  const [array, map] = [vector as ArrayVector, vector as MapVector];
  const isArray = type.kind === 'ARRAY';
  const vectors = isArray ? { element: array.elements } : { key: map.keys, value: map.values };
  const types = Type.childrenOf(type);
  const parts = Object.entries<Vector>(vectors).map(([name, items], index) => ({
    path: `${path}[${name}]`,
    type: types[index],
    vector: items,
  }));
  const checks = checksOf(parts, plan);

  function checkItems(index: number): boolean {
    if (vector.nulls[index] === 1) return true;
    for (let position = array.starts[index]; position < array.ends[index]; position++)
      if (!allPass(checks, isArray ? position : map.slots[position])) return false;
    return true;
  }
  return checks.length === 0 ? [] : [checkItems];
}

/** As in Flink, NULLs are looked for first, so a row that is dropped for one fails no length. A MULTISET is not opened. */
function checksOf(parts: readonly Part[], plan: SinkPlan): Check[] {
  const { onLength, enforcesInside } = plan;
  const ofNull = (part: Part) => (part.type.notNull ? nullCheck(part, plan) : []);
  const ofLength = ({ path, type, vector }: Part) =>
    onLength === 'ERROR' && isLimited(type) ? lengthCheck(path, type, vector as SpanVector) : [];
  function ofInside(part: Part): Check[] {
    const { type } = part;
    if (type.kind === 'ROW' && enforcesInside !== 'IGNORE') return insideRow(part, type, plan);
    const isCollection = type.kind === 'ARRAY' || type.kind === 'MAP';
    return isCollection && enforcesInside === 'ROWS_AND_COLLECTIONS' ? insideCollection(part, plan) : [];
  }
  return [...parts.flatMap(ofNull), ...parts.flatMap(ofLength), ...parts.flatMap(ofInside)];
}

function compileChecks({ plan, output }: SinkParts, batch: ColumnBatch): Computed {
  const parts = plan.fields.map(({ name, type }, index) => ({ path: name, type, vector: batch.columns[index] }));
  const checks = checksOf(parts, plan);
  if (checks.length === 0) return { batch, stages: [] };

  const keyChecks = checksOf(plan.key?.columns.map((index) => parts[index]) ?? [], plan);
  function passes(row: number): boolean {
    const isTombstone = plan.isUpsert && isRemoval(batch.rows.kinds[row]);
    if (allPass(isTombstone ? keyChecks : checks, row)) return true;
    output.droppedRows++;
    return false;
  }
  const selection = new Selection();
  const stage = selectionLoop(batch.selection, selection, `table '${plan.table}'`, js``, js`${passes}(${ROW})`);
  return { batch: { ...batch, selection }, stages: [stage] };
}

function withoutLengths(type: SqlType, opensRows: boolean): SqlType {
  if (isLimited(type)) return Type.isText(type) ? Type.STRING : Type.BYTES;
  if (type.kind !== 'ROW' || !opensRows) return type;
  return Type.withChildren(
    type,
    type.fields.map((field) => withoutLengths(field.type, true)),
  );
}

/** A value may break the length of its own type. A cast that is told nothing of that length cuts and pads it. */
function compileTrimming({ plan, batch, environment }: SinkParts): Computed {
  const compiled = batch.columns.map((vector, index) => {
    const field = plan.onLength === 'TRIM_PAD' ? plan.fields.at(index) : undefined;
    if (field === undefined) return { vector, stages: [] };
    const loose = column(index, withoutLengths(field.type, plan.enforcesInside === 'ROWS'));
    const cast: Typed = { kind: 'cast', type: field.type, operands: [loose], isTry: false };
    return compileColumn(`column '${field.name}'`, cast, batch, environment);
  });
  const columns = compiled.map(({ vector }) => vector);
  return { batch: { ...batch, columns }, stages: compiled.flatMap(({ stages }) => stages) };
}

/** Gives the rows that may be written, as they are to be written. */
export function compileConstraints(parts: SinkParts): Computed {
  const trimmed = compileTrimming(parts);
  const { batch, stages } = compileChecks(parts, trimmed.batch);
  return { batch, stages: [...trimmed.stages, ...stages] };
}
