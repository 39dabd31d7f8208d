// The keyed part of a plan. Like the rest that a worker compiles, it is plain data.
import type { Literals } from '../functions/function.js';
import type { SqlType } from '../types/sql-type.js';
import type { Typed } from './expression.js';
import type { Flow } from './job-plan.js';

export type TimeKind = 'event' | 'processing';

/** Windows that are fixed beforehand. A tumbling one hops by its size, and a cumulating one grows by its step. */
export interface FixedWindows {
  readonly kind: 'hop' | 'cumulate';
  readonly stepMs: number;
  readonly sizeMs: number;
  readonly offsetMs: number;
}

export interface Sessions {
  readonly kind: 'session';
  readonly gapMs: number;
}

/** Windows lie on the wall clock. `isZoned` says that their times are instants, and must be turned into it. */
export type Windows = (FixedWindows | Sessions) & { readonly isZoned: boolean };

export interface AggregateCall {
  readonly name: string;
  /** Which of a row's arguments it gets. Where that is NULL, the row does not count. Without one, every row does. */
  readonly argument: number | undefined;
  readonly isDistinct: boolean;
  readonly takes: readonly SqlType[];
  readonly gives: SqlType;
  readonly literals: Literals;
  /** Where its result goes. */
  readonly column: number;
}

export interface Aggregation {
  readonly calls: readonly AggregateCall[];
  readonly retracts: boolean;
}

export interface SortOrder {
  readonly isDescending: boolean;
  readonly nullsFirst: boolean;
}

/** A row's arguments are its sort keys. Ranks count from 1. */
export interface Ranking {
  readonly order: readonly SortOrder[];
  readonly firstRank: number;
  readonly lastRank: number;
  /** Where the rank goes, if it is read. */
  readonly rankColumn: number | undefined;
  /** Of equal rows, the last to arrive is the better, and not the first. */
  readonly lastWins?: boolean;
}

/**
 * Which rows a join gives. `semi` and `anti` give each left row that has a match, or has none. `mark` gives each with
 * whether it has one, in its last column.
 */
export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'mark';

interface Updates {
  readonly emitsBefore: boolean;
  /** Of the changes that one mini-batch makes to a key, only the outcome is sent. */
  readonly isBatched?: boolean;
}

type Operator<Kind, Parts = unknown> = Readonly<{ kind: Kind } & Parts>;

/** `windowColumn` is where a window's start goes. Its end and its time follow. */
export type OperatorPlan =
  | Operator<'gather'>
  | Operator<'normalize', { emitsBefore: boolean }>
  | Operator<'materialize'>
  | Operator<'limit', { offset: number; limit: number }>
  | Operator<'sortByTime', { order: readonly SortOrder[] }>
  | Operator<'deduplicate', Updates & { keeps: 'first' | 'last' }>
  | Operator<'topN', Ranking & { retracts: boolean }>
  | Operator<'aggregate', Updates & Aggregation>
  | Operator<'over', Aggregation & { unit: 'ROWS' | 'RANGE'; preceding: number }>
  /** An OVER window in the order of its first argument, which is no time. */
  | Operator<'sortedOver', Aggregation & { unit: 'ROWS' | 'RANGE'; order: readonly SortOrder[] }>
  /** With `timeIsEnd`, each row is in one window already, and its time is that window's end. */
  | Operator<'windowAggregate', Aggregation & { windows: Windows; windowColumn: number; timeIsEnd: boolean }>
  | Operator<'sessionRows', { windows: Windows & Sessions; windowColumn: number }>
  | Operator<'windowRank', Ranking & { isZoned: boolean }>
  /** `ttlsMs` are for sides that differ in how long they keep a row. */
  | Operator<'join', { type: JoinKind; ttlsMs?: readonly number[] }>
  | Operator<'windowJoin', { type: JoinKind; isZoned: boolean }>
  /** The left row's time less the right row's lies within the bounds. */
  | Operator<'intervalJoin', { type: JoinKind; lowerMs: number; upperMs: number }>
  /** `retracts` is of its left side. */
  | Operator<'temporalJoin', { type: JoinKind; retracts?: boolean }>;

export interface StageInput {
  readonly argumentTypes: readonly SqlType[];
  /** The columns of the stage that the values of a stored row go to. */
  readonly rowColumns: readonly number[];
}

/** A keyed operator. Its rows are spread over the workers by their keys. */
export interface StagePlan {
  /** For messages and metrics, such as "GROUP BY at job.sql:12". */
  readonly name: string;
  readonly operator: OperatorPlan;
  readonly inputs: readonly StageInput[];
  readonly columns: readonly SqlType[];
  /** The columns that the values of the key go to, if any. */
  readonly keyColumns: readonly number[];
  /** For a join: what two rows of one key must meet, over the stage's columns. */
  readonly condition: Typed | undefined;
  /** The time by which its timers fire, if it has any. */
  readonly time: TimeKind | undefined;
  /** How long a key is kept after it was last written. 0 is for ever. */
  readonly ttlMs: number;
  /** How far the times of its rows can lie behind its watermark. */
  readonly delayMs: number;
}

/** A row's event time, and what to call it when it is NULL. */
export interface RowTime {
  readonly value: Typed;
  readonly name: string;
  /** Only a later stage goes by it. A deletion need have none, since the row that it deletes has. */
  readonly isCarried?: boolean;
}

/** How the rows of a flow reach a stage. */
export interface Exchange {
  readonly from: Flow;
  readonly stage: number;
  readonly input: number;
  readonly key: readonly Typed[];
  /** What tells a row from the others of its key. Empty if only the whole row does. */
  readonly identity: readonly Typed[];
  /** What the operator looks at. */
  readonly args: readonly Typed[];
  /** What the operator only keeps and hands on. */
  readonly row: readonly Typed[];
  readonly time: RowTime | undefined;
}
