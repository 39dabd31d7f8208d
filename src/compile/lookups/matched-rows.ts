import { BATCH_ROWS, type ColumnBatch, Rows, Selection, createColumn } from '../../batch/column-batch.js';
import type { Heap } from '../../batch/heap.js';
import { NONE } from '../../batch/packed-layout.js';
import { type RowReader, rowReader } from '../../batch/row-bytes.js';
import type { Vector } from '../../batch/vector.js';
import { Read } from '../../formats/database/format.js';
import type { LookupStep } from '../../plan/job-plan.js';
import { DataError } from '../../types/data-error.js';
import { BOOLEAN } from '../../types/sql-type.js';
import { compileTest, unreadColumn } from '../compile-columns.js';
import type { Consume } from '../compile-flow.js';
import type { Environment } from '../emit-expression.js';
import { RowFailure, type Stage } from '../row-loop.js';
import { type Answered, type BadRecord, type Setback, Waiting } from './question.js';

/** Pairs that are only tested leave values behind until the batch is run. */
const MAX_TESTS_PER_BATCH = 4 * BATCH_ROWS;
const LENGTH_BYTES = 4;

/** The second half of a lookup join: it pairs the rows that have waited with those found, and runs what comes after. */
export class MatchedRows {
  private readonly heap: Heap;
  private readonly batch: ColumnBatch;
  private readonly found: readonly Vector[];
  private readonly isMatched: Vector;
  private readonly readWaiting: RowReader;
  private readonly readFound: RowReader;
  private readonly passes: ((row: number) => boolean) | undefined;
  private readonly stages: readonly Stage[];
  private badRecords = new Map<number, BadRecord>();
  private testCount = 0;
  private arenaStart = 0;

  constructor(
    private readonly step: LookupStep,
    private readonly place: string,
    environment: Environment,
    consume: Consume,
  ) {
    const { heap } = environment;
    const [carried, found] = [step.carried, step.found].map((types) =>
      types.map((type) => (type ? createColumn(type, heap) : unreadColumn(environment))),
    );
    this.heap = heap;
    this.found = found.filter((_, index) => step.found[index] !== undefined);
    this.isMatched = createColumn(BOOLEAN, heap);
    this.batch = { rows: new Rows(), selection: new Selection(), columns: [...carried, ...found, this.isMatched] };
    this.readWaiting = rowReader(
      carried.filter((_, index) => step.carried[index] !== undefined),
      heap,
    );
    this.readFound = rowReader(this.found, heap);
    this.passes = step.condition && compileTest(step.condition, this.batch, environment);
    this.stages = consume(this.batch);
  }

  /** `isFull` is asked between batches. The heap holds what the rows' origin needs of it already. */
  run({ rows, answers }: Answered, isFull: () => boolean): Setback | undefined {
    const { heap } = this;
    const starts = this.load(answers);
    const firstAt = heap.length;
    heap.writeBytes(rows);
    this.arenaStart = heap.length;
    this.badRecords = new Map();

    let overflowsAt: number | undefined;
    for (let at = firstAt; at < this.arenaStart; at += heap.view.getInt32(at + Waiting.END, true)) {
      const key = heap.view.getInt32(at + Waiting.KEY, true);
      const hasFlushed =
        key === NONE ? this.match(at, 0, 0) : this.match(at, starts[key] + LENGTH_BYTES, starts[key + 1]);
      if (!hasFlushed || !isFull() || this.recordAt(at) === this.recordAt(firstAt)) continue;
      overflowsAt = this.recordAt(at);
      break;
    }
    this.flush();
    const badRecords = [...this.badRecords.values()];
    return badRecords.length > 0 || overflowsAt !== undefined ? { badRecords, overflowsAt } : undefined;
  }

  /** Gives where each answer starts, and then where the last ends. */
  private load(answers: Uint8Array): number[] {
    const { heap } = this;
    const starts = [heap.length];
    heap.writeBytes(answers);
    for (let at = starts[0]; at < heap.length; starts.push(at)) at += LENGTH_BYTES + heap.view.getInt32(at, true);
    return starts;
  }

  private recordAt(waitingAt: number): number {
    return this.heap.view.getInt32(waitingAt + Waiting.RECORD, true);
  }

  /** Adds the rows that one waiting row gives with an answer. Gives whether a batch was run meanwhile. */
  private match(waitingAt: number, answerAt: number, answerEnd: number): boolean {
    const { heap, passes } = this;
    const { rows } = this.batch;
    let hasFlushed = false;
    let hasMatch = false;
    try {
      for (let at = answerAt; at < answerEnd;) {
        if (heap.bytes[at] === Read.PROBLEM) throw new DataError(heap.textAt(at + 1, answerEnd));
        if (this.makeRoom()) hasFlushed = true;
        this.setWaiting(waitingAt);
        at = this.readFound(at + 1, rows.count);
        this.isMatched.set(rows.count, true);
        this.testCount++;
        if (passes !== undefined && !passes(rows.count)) continue;
        rows.count++;
        hasMatch = true;
      }
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      this.noteBadRecord(this.recordAt(waitingAt), this.place, error.message);
    }
    if (hasMatch || !this.step.keepsUnmatched) return hasFlushed;

    if (this.makeRoom()) hasFlushed = true;
    this.setWaiting(waitingAt);
    for (const vector of this.found) vector.setNull(rows.count);
    this.isMatched.setNull(rows.count++);
    return hasFlushed;
  }

  private setWaiting(at: number): void {
    const { view } = this.heap;
    const { rows } = this.batch;
    rows.orders[rows.count] = view.getFloat64(at + Waiting.ORDER, true);
    rows.records[rows.count] = view.getInt32(at + Waiting.RECORD, true);
    rows.kinds[rows.count] = view.getUint8(at + Waiting.KIND);
    this.readWaiting(at + Waiting.BYTES, rows.count);
  }

  private makeRoom(): boolean {
    if (this.batch.rows.count < BATCH_ROWS && this.testCount < MAX_TESTS_PER_BATCH) return false;
    this.flush();
    return true;
  }

  /** After a failure the output is of no use. Each row is then run alone, so that one task finds all bad records. */
  private flush(): void {
    const { rows, selection, columns } = this.batch;
    selection.count = rows.count;
    if (rows.count > 0 && !this.runStages()) {
      selection.count = 1;
      for (let row = 0; row < rows.count; row++) {
        selection.rows[0] = row;
        this.runStages();
      }
      selection.rows[0] = 0;
    }
    rows.count = 0;
    this.testCount = 0;
    this.heap.length = this.arenaStart;
    for (const column of columns) column.reset();
  }

  private runStages(): boolean {
    try {
      for (const stage of this.stages) stage();
      return true;
    } catch (error) {
      if (!(error instanceof RowFailure)) throw error;
      this.noteBadRecord(this.batch.rows.records[error.row], error.place, error.message);
      return false;
    }
  }

  private noteBadRecord(record: number, place: string, message: string): void {
    if (!this.badRecords.has(record)) this.badRecords.set(record, { record, place, message });
  }
}
