import { type ColumnBatch, createColumn } from '../batch/column-batch.js';
import { type Typed, collectColumns } from '../plan/expression.js';
import type { Flow, Origin } from '../plan/job-plan.js';
import type { SqlType } from '../types/sql-type.js';
import { type Computed, compileDeleteUnless, compileFilter, compileProject } from './compile-columns.js';
import type { Environment } from './emit-expression.js';
import { compileUnnest, compileWindows } from './expansion.js';
import type { LookupJoins } from './lookups/lookup-joins.js';
import type { Stage } from './row-loop.js';
import { sharedValuesOf } from './shared-values.js';

/** Compiles what comes after a batch. */
export type Consume = (batch: ColumnBatch) => readonly Stage[];

export interface FlowEnvironment extends Environment {
  /** That of the task at hand. */
  readonly watermarkMs: () => number;
  readonly lookups: LookupJoins;
}

function readBy(flow: Exclude<Flow, Origin>, wanted: ReadonlySet<number>): Set<number> {
  const reading = (columns: Iterable<number>, ...expressions: (Typed | undefined)[]) => {
    const read = new Set(columns);
    for (const expression of expressions) if (expression !== undefined) collectColumns(expression, read);
    return read;
  };
  switch (flow.kind) {
    case 'filter':
    case 'deleteUnless':
      return reading(wanted, flow.condition);
    case 'project':
      return reading([], ...flow.columns.map(({ expression }) => expression));
    case 'watermark':
      return reading([...wanted].filter((index) => index < flow.width));
    case 'unnest':
    case 'windows':
    case 'lookup': {
      const carried = flow.carried.flatMap((type, index) => (type === undefined ? [] : index));
      if (flow.kind === 'lookup') return reading(carried, ...flow.keys.map(({ value }) => value));
      return reading(carried, flow.kind === 'unnest' ? flow.collection : flow.time.value);
    }
  }
}

/** The columns of its origin that a flow reads, given those of its own that are read. */
export function originColumnsOf(flow: Flow, wanted: ReadonlySet<number>): ReadonlySet<number> {
  return 'input' in flow ? originColumnsOf(flow.input, readBy(flow, wanted)) : wanted;
}

function compileWatermark(type: SqlType, input: ColumnBatch, environment: FlowEnvironment): Computed {
  const vector = createColumn(type, environment.heap);
  function fill(): void {
    const watermarkMs = environment.watermarkMs();
    for (let row = 0; row < input.rows.count; row++)
      vector.setOrNull(row, Number.isFinite(watermarkMs) ? watermarkMs : null);
  }
  return { batch: { ...input, columns: [...input.columns, vector] }, stages: [fill] };
}

/** The stages that take the rows of a flow's origin through it, and then through what consumes it. */
export function compileFlow(
  flow: Flow,
  origin: ColumnBatch,
  environment: FlowEnvironment,
  next: Consume,
): readonly Stage[] {
  const consume: Consume = (batch) => [...sharedValuesOf(batch).takeClearing(), ...next(batch)];
  if (!('input' in flow)) return consume(origin);
  const andThen = ({ batch, stages }: Computed) => [...stages, ...consume(batch)];
  return compileFlow(flow.input, origin, environment, (input) => {
    switch (flow.kind) {
      case 'filter':
        return andThen(compileFilter(flow.condition, input, environment));
      case 'deleteUnless':
        return andThen(compileDeleteUnless(flow.condition, input, environment));
      case 'project': {
        const columns = flow.columns.map(({ name, expression }) => ({
          place: name ? `column '${name}'` : 'the query',
          expression,
        }));
        return andThen(compileProject(columns, input, environment));
      }
      case 'watermark':
        return andThen(compileWatermark(flow.type, input, environment));
      case 'unnest':
        return compileUnnest(flow, input, environment, consume);
      case 'windows':
        return compileWindows(flow, input, environment, consume);
      case 'lookup':
        return environment.lookups.compile(flow, input, environment, consume);
    }
  });
}

export const multipliesRows = (flow: Flow): boolean =>
  flow.kind === 'unnest' || flow.kind === 'windows' || ('input' in flow && multipliesRows(flow.input));
