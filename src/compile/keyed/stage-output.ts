import { BATCH_ROWS, Rows, Selection, createColumn } from '../../batch/column-batch.js';
import type { Heap } from '../../batch/heap.js';
import { type RowReader, type StoredRow, loadRow, rowReader } from '../../batch/row-bytes.js';
import type { Vector } from '../../batch/vector.js';
import type { Output } from '../../operators/operator.js';
import type { StagePlan } from '../../plan/stage-plan.js';
import type { Nullable } from '../../types/values.js';
import { compileTest } from '../compile-columns.js';
import type { Consume } from '../compile-flow.js';
import type { Environment } from '../emit-expression.js';
import type { Stage } from '../row-loop.js';

/**
 * A row's order is that of its cause, and a fraction for its place among that cause's rows. Each stage in a chain takes
 * the next digit of the fraction. Past the digits that a double holds, rows tie, and keep the order of their sender.
 */
const ORDER_BASE = 128;

/** Pairs that are only tested, and wide rows, leave bytes behind until the batch is run. */
const MAX_TESTS_PER_BATCH = 4 * BATCH_ROWS;
const MAX_HEAP_BYTES = 1 << 20;

/** An input's row that was put into the heap last. A join emits the pair that it has just tested, and one row often. */
interface LoadedRow {
  row: StoredRow | undefined;
  start: number;
  /** Where in the batch its columns were set last. */
  index: number;
}

/** Gathers an operator's rows into a column batch, and runs what comes after the stage on it. */
export class StageOutput implements Output {
  /** The key at hand. */
  key: StoredRow = '';
  /** How often the batch has been run. */
  flushCount = 0;
  private readonly heap: Heap;
  private readonly rows = new Rows();
  private readonly selection = new Selection();
  private readonly columns: readonly Vector[];
  private readonly inputColumns: readonly (readonly Vector[])[];
  private readonly inputReaders: readonly RowReader[];
  private readonly loadedRows: readonly LoadedRow[];
  private readonly readKey: RowReader;
  private readonly passes: ((row: number) => boolean) | undefined;
  private readonly stages: readonly Stage[];
  private readonly orderUnit: number;
  private causeOrder = 0;
  private sinceCause = 0;
  private testCount = 0;
  private heapStart = 0;

  /** `depth` counts the stages from a source up to this one. */
  constructor(plan: StagePlan, depth: number, environment: Environment, consume: Consume) {
    const { heap } = environment;
    const columns = plan.columns.map((type) => createColumn(type, heap));
    const batch = { rows: this.rows, selection: this.selection, columns };
    const pick = (indexes: readonly number[]) => indexes.map((index) => columns[index]);
    this.heap = heap;
    this.columns = columns;
    this.inputColumns = plan.inputs.map(({ rowColumns }) => pick(rowColumns));
    this.inputReaders = this.inputColumns.map((vectors) => rowReader(vectors, heap));
    this.loadedRows = plan.inputs.map(() => ({ row: undefined, start: 0, index: 0 }));
    this.readKey = rowReader(pick(plan.keyColumns), heap);
    this.passes = plan.condition && compileTest(plan.condition, batch, environment);
    this.stages = consume(batch);
    this.orderUnit = ORDER_BASE ** -depth;
  }

  /** That of the last row, or of the cause at hand if it has made none. */
  get order(): number {
    return this.causeOrder + Math.min(this.sinceCause, ORDER_BASE - 1) * this.orderUnit;
  }

  startTask(): void {
    this.heap.loadInput(new Uint8Array(0));
    this.heapStart = this.heap.length;
    this.forgetLoadedRows();
  }

  /** What follows is caused by a row or a timer of this key and order. */
  startCause(key: StoredRow, order: number): void {
    this.key = key;
    this.causeOrder = order;
    this.sinceCause = 0;
  }

  setRow(input: number, row: StoredRow | undefined): void {
    const loaded = this.loadedRows[input];
    const index = this.rows.count;
    if (row === undefined) {
      for (const column of this.inputColumns[input]) column.setNull(index);
    } else if (row !== loaded.row) {
      loaded.start = loadRow(this.heap, row);
      this.inputReaders[input](loaded.start, index);
    } else if (index !== loaded.index) {
      this.inputReaders[input](loaded.start, index);
    }
    loaded.row = row;
    loaded.index = index;
  }

  setKey(): void {
    this.readKey(loadRow(this.heap, this.key), this.rows.count);
  }

  set(column: number, value: Nullable): void {
    this.columns[column].setOrNull(this.rows.count, value);
  }

  emit(kind: number): void {
    const { rows } = this;
    rows.kinds[rows.count] = kind;
    // From 1, so that a row comes after its cause where both reach one stage.
    this.sinceCause++;
    rows.orders[rows.count] = this.order;
    if (++rows.count === BATCH_ROWS || this.heap.length - this.heapStart > MAX_HEAP_BYTES) this.flush();
  }

  matches(left: StoredRow, right: StoredRow): boolean {
    if (this.passes === undefined) return true;
    if (++this.testCount > MAX_TESTS_PER_BATCH || this.heap.length - this.heapStart > MAX_HEAP_BYTES) this.flush();
    this.setRow(0, left);
    this.setRow(1, right);
    return this.passes(this.rows.count);
  }

  flush(): void {
    const { rows } = this;
    this.selection.count = rows.count;
    if (rows.count > 0) for (const stage of this.stages) stage();
    rows.count = 0;
    this.testCount = 0;
    this.flushCount++;
    this.heap.clearArena();
    this.forgetLoadedRows();
    for (const column of this.columns) column.reset();
  }

  private forgetLoadedRows(): void {
    for (const loaded of this.loadedRows) loaded.row = undefined;
  }
}
