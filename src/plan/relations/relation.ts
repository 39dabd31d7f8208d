// A query as a tree of relations. Each knows what follows from those below it, and none knows a column's name.
import type { JdbcSourceEndpoint } from '../../connectors/jdbc/endpoints.js';
import type { Position } from '../../sql/script-error.js';
import type { Field, SqlType } from '../../types/sql-type.js';
import { type Typed, column } from '../expression.js';
import type { AggregateCall, JoinKind, SortOrder, TimeKind, Windows } from '../stage-plan.js';
import { nameOfCall } from './expressions.js';

/** A column whose values a watermark or the clock keeps up with. Only such a column can drive a timer. */
export interface TimeAttribute {
  readonly kind: TimeKind;
  /** For messages. */
  readonly name: string;
}

export interface Windowing {
  readonly windows: Windows;
  readonly time: TimeAttribute;
  /** It is written in GROUP BY. As in Flink, what comes after that aggregate knows nothing of its windows. */
  readonly isOld: boolean;
}

export const WINDOW_PARTS = ['start', 'end', 'time'] as const;

export interface Roles {
  readonly time?: TimeAttribute | undefined;
  /** `source` is the time by which the row was put into its window. */
  readonly window?: { readonly part: (typeof WINDOW_PARTS)[number] | 'source'; readonly of: Windowing } | undefined;
}

export interface Column extends Roles {
  readonly type: SqlType;
}

export interface Changes {
  /** Whether a row can be updated or deleted, and not only added. */
  readonly isUpdating: boolean;
  /**
   * Sets of columns that no two rows share at a time, and whose changes all come from one worker, in order. Flink
   * calls them upsert keys.
   */
  readonly keys: readonly (readonly number[])[];
  /** Whether the row before an update is always followed by a row with the same keys, so that an upsert can skip it. */
  readonly pairsUpdates: boolean;
}

export const APPENDS: Changes = { isUpdating: false, keys: [], pairsUpdates: true };

export interface Projected extends Roles {
  /** For messages. */
  readonly name: string;
  readonly expression: Typed;
}

export interface Call extends Omit<AggregateCall, 'argument' | 'column'> {
  /** Where it is NULL, the row does not count. */
  readonly argument: Typed | undefined;
}

export interface SortKey extends SortOrder {
  readonly expression: Typed;
}

export interface Grouping {
  readonly groupKeys: readonly Typed[];
  /** With more than one grouping set: the keys of each. A column with the set's index then follows the keys. */
  readonly sets: readonly (readonly number[])[] | undefined;
  readonly calls: readonly Call[];
  /** That of a STATE_TTL hint. */
  readonly ttlMs?: number | undefined;
}

export interface Partitioning {
  readonly partitionBy: readonly Typed[];
  readonly orderBy: readonly SortKey[];
}

/** The two sides of an equality, each over the columns of its own input. */
export interface KeyPair {
  readonly sides: readonly [left: Typed, right: Typed];
  readonly nullsMatch: boolean;
}

/** What a STATE_TTL hint says of each side of a join. */
export type HintedTtls = readonly (number | undefined)[];

export type JoinMethod = Readonly<
  | { kind: 'regular' }
  /** `ends` are the columns with each side's end of the window. */
  | { kind: 'window'; windowing: Windowing; ends: readonly [number, number] }
  | { kind: 'interval'; times: readonly [number, number]; lowerMs: number; upperMs: number }
  | { kind: 'temporal'; leftTime: number }
>;

/** A table whose rows are fetched by key. */
export interface LookedUpTable {
  readonly name: string;
  /** Undefined where only types are asked for. */
  readonly endpoint: JdbcSourceEndpoint | undefined;
  readonly fields: readonly Field[];
  readonly primaryKey: readonly number[] | undefined;
}

interface Scanning {
  readonly source: number;
  /** `upserts` have no row before an update, and a deletion holds only its key. `repeats` are changes that may repeat. */
  readonly mode: 'appends' | 'retractions' | 'upserts' | 'repeats';
  /** In the place of a source, on the right of a lookup join. */
  readonly lookedUp?: LookedUpTable;
  readonly at: Position;
}

interface Step {
  readonly input: Relation;
  readonly at: Position;
}

type Node<Kind, Parts> = Changes & Readonly<{ kind: Kind; columns: readonly Column[] } & Parts>;
type Unary<Kind, Parts> = Node<Kind, Step & Parts>;

/** Most add their columns after those of their input. */
export type Relation =
  | Node<'scan', Scanning>
  | Node<'filter', { input: Relation; condition: Typed }>
  | Node<'project', { input: Relation; projected: readonly Projected[] }>
  | Node<'union', { inputs: readonly Relation[] }>
  /** Adds an element, or a key and a value, and then its position. For a number, it repeats the row so often. */
  | Node<'unnest', { input: Relation; collection: Typed; keepsEmpty: boolean }>
  | Node<'watermark', { input: Relation }>
  /** Adds the columns of `table`, and then TRUE, or NULL for a row without a match. */
  | Unary<'lookup', { table: LookedUpTable; conditions: readonly Typed[]; keepsUnmatched: boolean }>
  /** Adds a window's start, end and time. */
  | Unary<'windows', { windowing: Windowing; time: Typed; partitionBy: readonly Typed[] }>
  /** Gives the keys, the set, and the results. With `window`, a window's three columns follow. */
  | Unary<'aggregate', Grouping & { window: { windowing: Windowing; time: Typed; isEnd: boolean } | undefined }>
  | Unary<'over', Partitioning & { unit: 'ROWS' | 'RANGE'; preceding: number; calls: readonly Call[] }>
  /** Adds the rank. */
  | Unary<'rank', Partitioning & { firstRank: number; lastRank: number; method: RankMethod }>
  | Unary<'limit', { offset: number; limit: number }>
  | Unary<'sort', { orderBy: readonly SortKey[] }>
  /** Gives the columns of both inputs, whatever its type, and then the mark if it has one. */
  | Node<
      'join',
      {
        type: JoinKind;
        inputs: readonly [left: Relation, right: Relation];
        /** All that two rows must meet, and the same as equalities and the rest. */
        conditions: readonly Typed[];
        pairs: readonly KeyPair[];
        rest: Typed | undefined;
        method: JoinMethod;
        ttlsMs: HintedTtls | undefined;
        at: Position;
      }
    >;

export type RankMethod = Readonly<
  | { kind: 'topN' }
  | { kind: 'deduplicate'; keeps: 'first' | 'last'; time: TimeAttribute }
  | { kind: 'window'; windowing: Windowing; end: Typed }
>;

export type RelationOf<Kind> = Extract<Relation, { kind: Kind }>;

export const columnAt = ({ columns }: Relation, index: number): Typed => column(index, columns[index].type);

export const allColumnsOf = (relation: Relation): Typed[] =>
  relation.columns.map(({ type }, index) => column(index, type));

export const changesOf = ({ isUpdating, keys, pairsUpdates }: Changes): Changes => ({ isUpdating, keys, pairsUpdates });

export const withoutRoles = (columns: readonly Column[]): Column[] => columns.map(({ type }) => ({ type }));

/** A column keeps its roles only if it is handed on as it is. */
export function rolesOf(expression: Typed, { columns }: Relation): Roles {
  if (nameOfCall(expression) === 'PROCTIME') return { time: { kind: 'processing', name: 'PROCTIME()' } };
  if (expression.kind !== 'column') return {};
  const { time, window } = columns[expression.index];
  return { time, window };
}

/** The start and the end of one window, if they are among the expressions. */
export function windowAmong(expressions: readonly Typed[], input: Relation) {
  const roles = expressions.map((expression) => rolesOf(expression, input).window);
  for (const [end, role] of roles.entries()) {
    const start = roles.findIndex((other) => other?.part === 'start' && other.of === role?.of);
    if (role?.part === 'end' && start >= 0) return { windowing: role.of, start, end };
  }
  return undefined;
}
