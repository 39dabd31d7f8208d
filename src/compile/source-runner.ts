import { BATCH_ROWS } from '../batch/column-batch.js';
import { SchemaNeeded, type SchemaRequest } from '../formats/registry/schema.js';
import { collectColumns } from '../plan/expression.js';
import type { SourcePlan } from '../plan/job-plan.js';
import { DeadLetterRunner } from './dead-letters.js';
import type { Environment } from './emit-expression.js';
import type { KnownSchemas } from './known-schemas.js';
import { KnownFailures } from './lookups/lookup-joins.js';
import type { BadRecord } from './lookups/question.js';
import type { Losses } from './loss-counter.js';
import { MAX_OUTPUT_BYTES, type Outputs } from './outputs.js';
import { RowFailure, type Stage } from './row-loop.js';
import { type HighMark, HighMarks } from './row-time.js';
import { type Cursor, Scan, isInsideRecord } from './scan.js';
import type { GivenWarning } from './scan-warnings.js';

export interface RunRequest {
  readonly source: number;
  /** A packed batch. */
  readonly input: Uint8Array<ArrayBuffer>;
  readonly topics: readonly string[];
  readonly cursor: Cursor;
  /** Whether an earlier task has begun this input. */
  readonly isResumed?: boolean;
  /** What earlier attempts have learnt after a lookup: which records fail, and how many fit the cap on the output. */
  readonly badRecords?: readonly BadRecord[];
  readonly maxRecords?: number;
}

export interface RecordFailure {
  /** An index into the input. The outputs hold all that came of the records before it. */
  readonly record: number;
  readonly message: string;
  /** Whether the outputs hold some rows of this record too. */
  readonly isBegun?: boolean;
}

export interface RunOutcome {
  readonly losses: Losses;
  readonly warnings: readonly GivenWarning[];
  readonly marks: readonly HighMark[];
  /** Where to go on, if the output reached its cap first or a schema is wanted. */
  readonly rest?: Cursor;
  readonly wanted?: SchemaRequest;
  readonly failure?: RecordFailure;
}

type Ending = Pick<RunOutcome, 'rest' | 'wanted' | 'failure'>;

/** Takes the packed batches of one source through its flows. */
export class SourceRunner {
  private readonly scan: Scan;
  private readonly stages: readonly Stage[];
  private readonly highMarks: HighMarks | undefined;
  private readonly deadLetters: DeadLetterRunner | undefined;
  private readonly knownFailures: KnownFailures;
  private readonly areRowsMultiplied: boolean;
  private nextOrder = 0;

  constructor(
    plan: SourcePlan,
    source: number,
    private readonly outputs: Outputs,
    environment: Environment,
    schemas: KnownSchemas,
  ) {
    const origin = { kind: 'scan', source } as const;
    const { columns, areExchanged, areMultiplied } = outputs.usesOf(origin);
    if (plan.watermark !== undefined) collectColumns(plan.watermark.value, columns);
    const scan = new Scan(plan, columns, environment.heap, schemas);
    this.scan = scan;
    this.highMarks = plan.watermark && new HighMarks(plan.watermark.value, scan, environment);
    this.knownFailures = new KnownFailures(scan.batch);
    this.stages = [
      this.knownFailures.stage,
      ...(areExchanged ? [() => this.numberRows()] : []),
      ...outputs.compileFrom(origin, scan.batch, scan),
      // Last, so that a row which fails moves no watermark.
      ...(this.highMarks?.stages ?? []),
    ];
    const letters = plan.deadLetters && outputs.sinks[plan.deadLetters.sink];
    this.deadLetters = letters && new DeadLetterRunner(scan, this.stages, outputs, letters);
    this.areRowsMultiplied = areMultiplied;
    if (areMultiplied) scan.maxRecordsPerBatch = 1;
  }

  /** For rows that go on after a lookup, and name their records. */
  open({ input, topics, cursor }: RunRequest): void {
    this.scan.open(input, topics, cursor);
  }

  run({ input, topics, cursor, isResumed = false, badRecords, maxRecords = Infinity }: RunRequest): RunOutcome {
    const { scan } = this;
    this.nextOrder = 0;
    this.outputs.expectInput(input.byteLength);
    scan.warnings.startTask(isResumed);
    scan.open(input, topics, cursor);
    scan.stopsAt = cursor.record + maxRecords;
    this.knownFailures.startTask(badRecords);
    const ending = this.runBatches();
    return { ...ending, losses: scan.losses, warnings: scan.warnings.given, marks: this.highMarks?.take() ?? [] };
  }

  private numberRows(): void {
    const { rows } = this.scan.batch;
    for (let row = 0; row < rows.count; row++) rows.orders[row] = this.nextOrder++;
  }

  private runBatches(): Ending {
    const { scan, outputs } = this;
    while (!scan.isAtEnd) {
      const bytesBefore = outputs.byteLength;
      const start = scan.cursor;
      if (outputs.isFull || start.record >= scan.stopsAt) return { rest: start };
      const ending = this.runBatch();
      if (ending?.failure?.record === start.record && isInsideRecord(start))
        return { failure: { ...ending.failure, isBegun: true } };
      if (ending !== undefined) return ending;
      if (this.areRowsMultiplied) this.fitBatchTo(outputs.byteLength - bytesBefore);
    }
    return {};
  }

  /** A batch is run whole, so where a row makes many, it takes only as many records as have lately fitted the cap. */
  private fitBatchTo(outputBytes: number): void {
    const { scan } = this;
    const fitting = Math.floor((scan.batch.rows.count * MAX_OUTPUT_BYTES) / 2 / outputBytes) || 1;
    scan.maxRecordsPerBatch = Math.min(fitting, 2 * scan.maxRecordsPerBatch, BATCH_ROWS);
  }

  private runBatch(): Ending | undefined {
    const { scan, deadLetters } = this;
    const obstacle = deadLetters === undefined ? scan.fill() : deadLetters.runBatch();
    const failure = deadLetters === undefined ? this.runStages() : undefined;
    if (failure !== undefined) return { failure };
    if (obstacle instanceof SchemaNeeded) return { rest: scan.cursor, wanted: obstacle.request };
    return obstacle && { failure: { record: scan.cursor.record, message: obstacle.describe() } };
  }

  /** When a row fails, the rows of the records before its own are run again, until they all pass. */
  private runStages(): RecordFailure | undefined {
    const { rows, selection } = this.scan.batch;
    const takeBack = this.outputs.mark();
    let failure: RecordFailure | undefined;
    for (;;) {
      try {
        for (const stage of this.stages) stage();
        return failure;
      } catch (error) {
        if (!(error instanceof RowFailure)) throw error;
        failure = { record: rows.records[error.row], message: `${error.place}: ${error.message}` };
        selection.count = rows.records.indexOf(failure.record);
        takeBack();
      }
    }
  }
}
