// Cuts a tree of relations into flows and the keyed stages between them.
import { isDeepStrictEqual } from 'node:util';
import { ChangeKind } from '../../batch/column-batch.js';
import { type Position, ScriptError, lineAndColumn } from '../../sql/script-error.js';
import { INT } from '../../types/sql-type.js';
import { type Typed, literal } from '../expression.js';
import type { Flow, TableLookup } from '../job-plan.js';
import { columnsOf } from '../relations/expressions.js';
import { type Relation, type TimeAttribute, columnAt } from '../relations/relation.js';
import type { Exchange, OperatorPlan, RowTime, StagePlan } from '../stage-plan.js';
import type { Typing } from '../typing.js';

/** What is asked of a relation's rows. */
export interface Need {
  /** No other column is computed or kept. */
  readonly columns: ReadonlySet<number>;
  /**
   * `whole`: an update comes with the row before it. `after`: it comes without. `upserts`: and a deletion need hold no
   * more than its key.
   */
  readonly changes: 'whole' | 'after' | 'upserts';
}

export const CHANGE_KIND: Typed = { kind: 'changeKind', type: INT, operands: [] };

export const alsoReading = (columns: Iterable<number>, ...expressions: readonly Typed[]): Set<number> =>
  new Set([...columns, ...columnsOf(...expressions)]);

/** The needed columns among `count` from `first` on, counted from `first`. */
export const neededAmong = (columns: ReadonlySet<number>, first: number, count: number): number[] =>
  [...Array(count).keys()].filter((index) => columns.has(first + index));

type Parts = Partial<Pick<Exchange, 'key' | 'identity' | 'args' | 'time'>>;

export interface InputRequest extends Parts {
  /** Its flows are made from a relation, given the columns that the parts read. */
  readonly lower: (columns: ReadonlySet<number>) => readonly Flow[];
  /** What the stored row holds, and the stage's columns where that goes. */
  readonly row?: readonly Typed[];
  readonly rowColumns?: readonly number[];
  /** Each row is sent once for each of these, which stand in for `key`. */
  readonly keysOfCopies?: readonly (readonly Typed[])[];
}

export interface StageRequest extends Partial<Pick<StagePlan, 'keyColumns' | 'condition' | 'time' | 'delayMs'>> {
  readonly what: string;
  readonly at: Position;
  readonly operator: OperatorPlan;
  readonly columns: Relation['columns'];
  readonly inputs: readonly InputRequest[];
  /** For state that time itself does not free. */
  readonly ttlMs?: number;
}

type CarryOptions = Partial<{ first: number; changes: Need['changes'] }>;

export class Lowering {
  readonly stages: StagePlan[] = [];
  readonly exchanges: Exchange[] = [];
  readonly lookups: TableLookup[] = [];
  /** 'table.exec.state.ttl' for the query at hand. */
  ttlMs = 0;
  /** Which of its operators take their rows in mini-batches. */
  miniBatch = { ofAggregates: false, ofLatestRows: false };

  constructor(
    readonly typing: Typing,
    private readonly lowerRelation: (relation: Relation, need: Need, lowering: Lowering) => readonly Flow[],
  ) {}

  /** One flow, or for a union several. */
  lower(relation: Relation, need: Need): readonly Flow[] {
    return this.lowerRelation(relation, need, this);
  }

  /** An input whose stored row is the needed columns of a relation, which keep their places from `first` on. */
  carrying(relation: Relation, needed: ReadonlySet<number>, options: CarryOptions = {}) {
    const { first = 0, changes = 'whole' } = options;
    const own = neededAmong(needed, first, relation.columns.length);
    return {
      lower: (columns: ReadonlySet<number>) => this.lower(relation, { columns, changes }),
      row: own.map((index) => columnAt(relation, index)),
      rowColumns: own.map((index) => first + index),
    } satisfies InputRequest;
  }

  withoutRowsBefore(flows: readonly Flow[], at: Position): Flow[] {
    const condition = this.typing.call('<>', [CHANGE_KIND, literal(ChangeKind.UPDATE_BEFORE, INT)], at);
    return flows.map((input) => ({ kind: 'filter', input, condition }));
  }

  addStage(request: StageRequest): Flow[] {
    const { what, at, operator, keyColumns = [], condition, time, delayMs = 0, ttlMs = 0 } = request;
    const feeds = request.inputs.flatMap((input, index) => exchangesOf(input, index));
    const stage: StagePlan = {
      name: `${what} at ${at.file.name}:${lineAndColumn(at).line}`,
      operator,
      inputs: request.inputs.map(({ args = [], rowColumns = [] }) => ({
        argumentTypes: args.map(({ type }) => type),
        rowColumns,
      })),
      columns: request.columns.map(({ type }) => type),
      keyColumns,
      condition,
      time,
      ttlMs,
      delayMs,
    };

    // A view that several queries use keeps its state once, if they need the same of it.
    const feedsOf = (index: number) => feeds.map((feed) => ({ ...feed, stage: index }));
    const isSame = (other: StagePlan, index: number) =>
      isDeepStrictEqual(other, stage) &&
      isDeepStrictEqual(
        this.exchanges.filter((exchange) => exchange.stage === index),
        feedsOf(index),
      );
    let index = this.stages.findIndex(isSame);
    if (index < 0) {
      index = this.stages.push(stage) - 1;
      this.exchanges.push(...feedsOf(index));
    }
    return [{ kind: 'stage', stage: index }];
  }
}

function exchangesOf(request: InputRequest, input: number): Omit<Exchange, 'stage'>[] {
  const { identity = [], args = [], row = [], time, keysOfCopies = [request.key ?? []] } = request;
  const read = alsoReading([], ...keysOfCopies.flat(), ...identity, ...args, ...row, ...(time ? [time.value] : []));
  return request
    .lower(read)
    .flatMap((from) => keysOfCopies.map((key) => ({ from, input, key, identity, args, row, time })));
}

/** A stage that goes by the clock takes no time from its rows. */
export const rowTimeOf = (value: Typed, { kind, name }: TimeAttribute): RowTime | undefined =>
  kind === 'event' ? { value, name } : undefined;

/** What tells a relation's rows apart, if its changes come with something shorter than the whole row. */
export function identityOf(relation: Relation): Typed[] {
  const key = relation.isUpdating ? relation.keys.at(0) : undefined;
  if (key === undefined) return [];
  return key.length === 0 ? [literal(0, INT)] : key.map((index) => columnAt(relation, index));
}

export function requireAppends(input: Relation, what: string, at: Position): void {
  if (!input.isUpdating) return;
  const hint =
    'its input comes from change data, an upsert table, an outer join, a Top-N or a GROUP BY without a window';
  throw new ScriptError(`${what} cannot take rows that are updated or deleted`, at, hint);
}
