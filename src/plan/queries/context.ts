import type { Query } from '../../sql/query-ast.js';
import type { Position } from '../../sql/script-error.js';
import type { Catalog, Path } from '../catalog.js';
import type { Typed } from '../expression.js';
import type { Relation } from '../relations/relation.js';
import type { Scope } from '../scope.js';
import type { Table } from '../table.js';
import type { Typing } from '../typing.js';

/** A query's rows. Its relation may have more columns than it has names: those are for the planner. */
export interface Planned {
  readonly relation: Relation;
  readonly names: readonly { readonly name: string; readonly at: Position }[];
  /** For a subquery that reads the row around it. */
  readonly correlation?: Correlation | undefined;
}

export interface Correlation {
  /** Over the subquery's columns and, from OUTER_COLUMNS on, those around it. */
  readonly conditions: readonly Typed[];
  /** For an aggregate without GROUP BY: its columns where no row meets the conditions. */
  readonly valuesOfNoRows: readonly Typed[] | undefined;
}

/** Far past any relation's own columns. */
export const OUTER_COLUMNS = 2 ** 24;

/** The rows around a subquery. */
export interface Outer {
  readonly relation: Relation;
  readonly scope: Scope;
}

/** Where a job's rows come from. */
export interface Sources {
  /** Has the table's columns. */
  scan(table: Table, at: Position): Relation;
  /** The same, for a table whose rows are fetched by key, and which is not read whole. */
  lookUp(table: Table, at: Position): Relation;
  /** One row without columns. */
  oneRow(at: Position): Relation;
}

export interface QueryContext {
  readonly typing: Typing;
  readonly catalog: Catalog;
  readonly sources: Sources;
  /** Where the names of tables resolve. */
  readonly path: Path;
  /** The queries of the WITH clauses around. */
  readonly named: ReadonlyMap<string, Planned>;
  /** For a subquery in an expression, or a lateral one. */
  readonly outer: Outer | undefined;
  /** What the STATE_TTL hints of the SELECT at hand say of its tables. */
  readonly ttlsMs?: ReadonlyMap<string, number>;
  /** Planning is recursive, and this breaks the circle of its modules. */
  readonly planQuery: (query: Query, context: QueryContext) => Planned;
}
