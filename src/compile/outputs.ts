import type { ColumnBatch } from '../batch/column-batch.js';
import type { SourceRecords } from '../connectors/record-metadata.js';
import { type Flow, type Origin, type WorkerPlan, originOf } from '../plan/job-plan.js';
import { columnsOf } from '../plan/relations/expressions.js';
import { type FlowEnvironment, compileFlow, multipliesRows, originColumnsOf } from './compile-flow.js';
import { compileSink } from './compile-sink.js';
import { Outbox } from './keyed/outbox.js';
import type { KnownSchemas } from './known-schemas.js';
import type { Stage } from './row-loop.js';
import { SinkOutput } from './sink-output.js';

/** A task stops between column batches once it has made this much, so that a small input cannot fill the memory. */
export const MAX_OUTPUT_BYTES = 2 << 20;

/** A large input may make half as much again as it has, up to this, since each stop costs a task. */
const MAX_OUTPUT_BYTES_OF_LARGE_INPUT = 6 << 20;

function comesFrom(flow: Flow, wanted: Origin): boolean {
  const origin = originOf(flow);
  if (origin.kind === 'scan') return wanted.kind === 'scan' && wanted.source === origin.source;
  return wanted.kind === 'stage' && wanted.stage === origin.stage;
}

/** All that a task makes: records for the sinks, rows for the keyed stages, and rows that wait for a lookup. */
export class Outputs {
  readonly sinks: readonly SinkOutput[];
  readonly outboxes: readonly Outbox[];
  private maxBytes = MAX_OUTPUT_BYTES;

  constructor(
    private readonly plan: WorkerPlan,
    workerCount: number,
    private readonly environment: FlowEnvironment,
    private readonly schemas: KnownSchemas,
  ) {
    this.sinks = plan.sinks.map(({ routing }) => new SinkOutput(routing?.topics));
    this.outboxes = plan.exchanges.map((exchange) => new Outbox(exchange, workerCount));
  }

  get byteLength(): number {
    const parts = [...this.sinks.map(({ packed }) => packed), ...this.outboxes, this.environment.lookups];
    return parts.reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  get isFull(): boolean {
    return this.byteLength >= this.maxBytes;
  }

  /** Sets the cap for the task at hand. */
  expectInput(inputBytes: number): void {
    this.maxBytes = Math.min(Math.max(1.5 * inputBytes, MAX_OUTPUT_BYTES), MAX_OUTPUT_BYTES_OF_LARGE_INPUT);
  }

  /** Gives a function that takes back all that is made from now on. */
  mark(): () => void {
    const sinkMarks = this.sinks.map((sink) => sink.mark());
    const outboxMarks = this.outboxes.map((outbox) => outbox.mark());
    const takeBackWaiting = this.environment.lookups.mark();
    return () => {
      takeBackWaiting();
      this.sinks.forEach((sink, index) => sink.rewind(sinkMarks[index]));
      this.outboxes.forEach((outbox, index) => outbox.rewind(outboxMarks[index]));
    };
  }

  /** What the flows from an origin do with its rows. */
  usesOf(origin: Origin) {
    const { toSinks, toStages } = this.flowsFrom(origin);
    const columns = new Set(toSinks.flatMap(({ input }) => [...originColumnsOf(input, new Set())]));
    for (const { from, key, identity, args, row, time } of toStages.map(({ exchange }) => exchange)) {
      const read = new Set(columnsOf(...key, ...identity, ...args, ...row, ...(time ? [time.value] : [])));
      originColumnsOf(from, read).forEach((index) => columns.add(index));
    }
    const flows = [...toSinks.map(({ input }) => input), ...toStages.map(({ exchange }) => exchange.from)];
    return { columns, areExchanged: toStages.length > 0, areMultiplied: flows.some(multipliesRows) };
  }

  /** The stages that take the rows of an origin through all its flows. */
  compileFrom(origin: Origin, rows: ColumnBatch, source: SourceRecords): Stage[] {
    const { plan, environment } = this;
    const { toSinks, toStages } = this.flowsFrom(origin);
    return [
      ...toSinks.flatMap(({ input, sink }) =>
        compileFlow(input, rows, environment, (batch) =>
          compileSink({ plan: plan.sinks[sink], batch, source, output: this.sinks[sink], environment }, this.schemas),
        ),
      ),
      ...toStages.flatMap((outbox) => {
        const { from, stage } = outbox.exchange;
        return compileFlow(from, rows, environment, (batch) =>
          outbox.compile(plan.stages[stage].name, batch, environment),
        );
      }),
    ];
  }

  private flowsFrom(origin: Origin) {
    return {
      toSinks: this.plan.outputs.filter(({ input }) => comesFrom(input, origin)),
      toStages: this.outboxes.filter(({ exchange }) => comesFrom(exchange.from, origin)),
    };
  }
}
