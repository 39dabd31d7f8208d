import { ChangeKind, type ColumnBatch, Rows, Selection, createColumn } from '../batch/column-batch.js';
import type { Vector } from '../batch/vector.js';
import { js, link } from '../codegen/code.js';
import type { Typed } from '../plan/expression.js';
import { NULL } from '../types/sql-type.js';
import { Emitter, type Environment, ROW, isTrue } from './emit-expression.js';
import { Block, storeIn } from './operand.js';
import { type Stage, rowLoop, selectionLoop } from './row-loop.js';

/** A batch, and the stages that fill it from the rows of another. */
export interface Computed {
  readonly batch: ColumnBatch;
  readonly stages: readonly Stage[];
}

/** Holds the place of a column that nothing reads. */
export const unreadColumn = ({ heap }: Environment): Vector => createColumn(NULL, heap, 0);

export function compileFilter(condition: Typed, input: ColumnBatch, environment: Environment): Computed {
  const block = new Block(environment.heap);
  const operand = new Emitter(environment, input).emit(block, condition);
  const selection = new Selection();
  const stage = selectionLoop(input.selection, selection, 'the WHERE clause', block.code, isTrue(operand));
  return { batch: { ...input, selection }, stages: [stage] };
}

/** For a join, which tests one pair of rows at a time. */
export function compileTest(condition: Typed, batch: ColumnBatch, environment: Environment): (row: number) => boolean {
  const block = new Block(environment.heap);
  const operand = new Emitter(environment, batch).emit(block, condition);
  return link(js`function passes(${ROW}) {
    ${block.code}
    return ${isTrue(operand)};
  }`);
}

/** Other queries share the scan's kinds, so the new ones are kept apart. */
export function compileDeleteUnless(condition: Typed, input: ColumnBatch, environment: Environment): Computed {
  const block = new Block(environment.heap);
  const operand = new Emitter(environment, input).emit(block, condition);
  const rows = new Rows(input.rows.records, input.rows.orders);
  block.add(js`${rows.kinds}[${ROW}] = ${isTrue(operand)} ? ${input.rows.kinds}[${ROW}] : ${ChangeKind.DELETE};`);
  return { batch: { ...input, rows }, stages: [rowLoop(input.selection, 'the WHERE clause', { body: block.code })] };
}

/** `place` names it in an error. */
export function compileColumn(place: string, expression: Typed, input: ColumnBatch, environment: Environment) {
  const block = new Block(environment.heap);
  const operand = new Emitter(environment, input).emit(block, expression);
  // A value that already lies in its row of a vector is not copied.
  if (operand.cell?.index === ROW) {
    const stages = block.isEmpty ? [] : [rowLoop(input.selection, place, { body: block.code })];
    return { vector: operand.cell.vector, stages };
  }

  const vector: Vector = createColumn(expression.type, environment.heap);
  block.add(storeIn({ vector, index: ROW }, operand));
  return { vector, stages: [rowLoop(input.selection, place, { before: js`${vector}.reset();`, body: block.code })] };
}

export function compileProject(
  columns: readonly { place: string; expression: Typed | undefined }[],
  input: ColumnBatch,
  environment: Environment,
): Computed {
  const compiled = columns.map(({ place, expression }) =>
    expression
      ? compileColumn(place, expression, input, environment)
      : { vector: unreadColumn(environment), stages: [] },
  );
  return {
    batch: { ...input, columns: compiled.map(({ vector }) => vector) },
    stages: compiled.flatMap(({ stages }) => stages),
  };
}
