import type { ColumnBatch } from '../../batch/column-batch.js';
import type { LookupStep } from '../../plan/job-plan.js';
import { DataError } from '../../types/data-error.js';
import type { Consume } from '../compile-flow.js';
import type { Environment } from '../emit-expression.js';
import { RowFailure, type Stage } from '../row-loop.js';
import { MatchedRows } from './matched-rows.js';
import type { Answered, BadRecord, Question, Setback } from './question.js';
import { WaitingRows } from './waiting-rows.js';

interface Join {
  readonly lookup: number;
  readonly waiting: WaitingRows;
  readonly matched: MatchedRows;
}

/**
 * The lookup joins of a program. Each cuts its flow in two, so that no worker waits for a database. Every worker
 * compiles them in the same order, so any can go on with the rows that another has left waiting.
 */
export class LookupJoins {
  private readonly joins: Join[] = [];

  get byteLength(): number {
    return this.joins.reduce((sum, { waiting }) => sum + waiting.rows.length, 0);
  }

  /** Gives the stages of the first half. */
  compile(step: LookupStep, input: ColumnBatch, environment: Environment, consume: Consume): readonly Stage[] {
    const place = `the lookup in table '${step.table}'`;
    const waiting = new WaitingRows(step, place, input, environment);
    this.joins.push({ lookup: step.lookup, waiting, matched: new MatchedRows(step, place, environment, consume) });
    return waiting.stages;
  }

  /** Gives a function that takes back the rows that come from now on. Their keys are asked for all the same. */
  mark(): () => void {
    const lengths = this.joins.map(({ waiting }) => waiting.rows.length);
    return () => this.joins.forEach(({ waiting }, join) => (waiting.rows.length = lengths[join]));
  }

  takeQuestions(): Question[] {
    return this.joins.flatMap(({ lookup, waiting }, join) => {
      const taken = waiting.take();
      return taken === undefined ? [] : { join, lookup, ...taken };
    });
  }

  goOn(answered: Answered, isFull: () => boolean): Setback | undefined {
    return this.joins[answered.join].matched.run(answered, isFull);
  }
}

/** A stage that fails the rows of the records which an earlier attempt has found to fail after a lookup. */
export class KnownFailures {
  private byRecord = new Map<number, BadRecord>();

  constructor(private readonly batch: ColumnBatch) {}

  startTask(badRecords: readonly BadRecord[] = []): void {
    if (badRecords.length + this.byRecord.size > 0) this.byRecord = new Map(badRecords.map((bad) => [bad.record, bad]));
  }

  readonly stage: Stage = () => {
    if (this.byRecord.size === 0) return;
    const { rows, selection } = this.batch;
    for (const row of selection.rows.subarray(0, selection.count)) {
      const bad = this.byRecord.get(rows.records[row]);
      if (bad !== undefined) throw new RowFailure(row, bad.place, new DataError(bad.message));
    }
  };
}
