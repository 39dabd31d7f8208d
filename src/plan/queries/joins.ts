import type { Expression } from '../../sql/ast.js';
import type { Join, Query } from '../../sql/query-ast.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import type { Typed } from '../expression.js';
import { ExpressionPlanner } from '../plan-expression.js';
import { isTrue, shifted } from '../relations/expressions.js';
import { sideOf } from '../relations/join-conditions.js';
import { join } from '../relations/join.js';
import { lookupJoin } from '../relations/lookup.js';
import { Scope, type ScopeColumn } from '../scope.js';
import type { JoinKind } from '../stage-plan.js';
import type { QueryContext } from './context.js';
import { joinConditionsOf, orOfNoRows } from './correlation.js';
import { type Rows, rowsOf, withAlias } from './rows.js';
import { SubqueryPlanner } from './subqueries.js';
import { hintedTtlOf } from './ttl-hints.js';
import { timeAttributeOf } from './window-functions.js';

/** The columns of a join, and the conditions of its USING or NATURAL. Each shared column comes once, before the others. */
function planUsing(sides: readonly (readonly ScopeColumn[])[], { using, type, at }: Join, { typing }: QueryContext) {
  const [left, right] = sides.map((columns) => new Scope(columns));
  const shared = left.columnsOf(undefined).filter(({ name }) => right.has(name));
  const names = using === 'NATURAL' ? shared.map(({ name }) => ({ text: name, at })) : (using ?? []);
  const pairs = names.map((name) => [left, right].map((scope) => scope.column(name.text, name.at)));

  const merged = pairs.map((pair, index): ScopeColumn => {
    const { text: name, at: nameAt } = names[index];
    if (type !== 'FULL') return { name, expression: pair[type === 'RIGHT' ? 1 : 0] };
    const operands = typing.unify(pair, 'USING', nameAt);
    return { name, expression: { kind: 'coalesce', type: operands[0].type, operands } };
  });
  const isShared = ({ name }: ScopeColumn) => names.some(({ text }) => text === name);
  return {
    columns: [
      ...merged,
      ...sides.flat().map((column) => (isShared(column) ? { ...column, needsQualifier: true } : column)),
    ],
    conditions: pairs.map((pair, index) => typing.call('=', pair, names[index].at)),
  };
}

/** The left column with the event time of a temporal join, or `now` for a lookup join. */
type AsOf = number | 'now';

export function planAsOf(left: Rows, asOf: Expression, { type, at }: Join, context: QueryContext): AsOf {
  if (type !== 'INNER' && type !== 'LEFT') throw new ScriptError('a temporal join is an inner or a left one', at);
  const time = new ExpressionPlanner(context.typing, new Scope(left.columns)).plan(asOf);
  const { kind } = timeAttributeOf(time, left.relation, 'FOR SYSTEM_TIME AS OF', asOf.at);
  return kind === 'processing' ? 'now' : (time as Typed & { kind: 'column' }).index;
}

const kindOf = ({ type }: Join) => type.toLowerCase() as JoinKind;

/** `right` has its columns as the join sees them. A subquery in ON adds its value to that side. */
function planJoinConditions(left: Rows, right: Rows, from: Join, context: QueryContext) {
  const { columns, conditions } = planUsing([left.columns, withAlias(right.columns, from.right)], from, context);
  const rightRows = { relation: right.relation };
  const planner: ExpressionPlanner = new ExpressionPlanner(context.typing, new Scope(columns), (node) => {
    if (node.kind !== 'subquery') return undefined;
    if (node.test === 'in') throw new UnsupportedError('IN with a subquery in ON', node.at, 'move it to WHERE');
    const value = new SubqueryPlanner(rightRows, planner, new Scope([]), context).plan(node);
    return shifted(value, left.relation.columns.length);
  });
  if (from.on) conditions.push(planner.planCondition(from.on, 'ON'));
  return { inputs: [left.relation, rightRows.relation] as const, columns, conditions };
}

/** Its ties to the left row are more conditions of the join. */
export function joinLateralQuery(left: Rows, query: Query, from: Join, context: QueryContext): Rows {
  const { typing } = context;
  const { at } = from;
  const inner = context.planQuery(query, { ...context, outer: { ...left, scope: new Scope(left.columns) } });
  const width = left.relation.columns.length;
  const ties = joinConditionsOf(inner, width);
  if (ties.length > 0 && from.type !== 'INNER' && from.type !== 'LEFT')
    throw new ScriptError('a LATERAL query that reads the left row takes an inner or a left join', at);

  // As in Flink, an inner join leaves out a row for which an aggregate has nothing to count.
  const valuesOfNoRows = from.type === 'LEFT' ? inner.correlation?.valuesOfNoRows : undefined;
  const key = ties.at(0)?.operands.find((side) => sideOf(side, width) === 1) as Typed;
  const rightColumns = rowsOf(inner).columns.map((one, index) => ({
    ...one,
    expression: orOfNoRows(typing, shifted(one.expression, width), valuesOfNoRows?.[index], key, at),
  }));
  const { inputs, columns, conditions } = planJoinConditions(left, { ...inner, columns: rightColumns }, from, context);
  if (valuesOfNoRows !== undefined && !conditions.every(isTrue))
    throw new UnsupportedError('a LEFT JOIN of a LATERAL aggregate on anything but TRUE', at);
  return { relation: join({ type: kindOf(from), inputs, conditions: [...ties, ...conditions], at }), columns };
}

export function joinRows(left: Rows, right: Rows, from: Join, context: QueryContext, asOf?: AsOf): Rows {
  const rightColumns = right.columns.map((column) => ({
    ...column,
    expression: shifted(column.expression, left.relation.columns.length),
  }));
  const { inputs, columns, conditions } = planJoinConditions(left, { ...right, columns: rightColumns }, from, context);
  if (asOf === 'now')
    return { relation: lookupJoin({ inputs, conditions, keepsUnmatched: from.type === 'LEFT', at: from.at }), columns };

  const relation = join({
    type: kindOf(from),
    inputs,
    conditions,
    leftTime: asOf,
    ttlsMs: [from.left, from.right].map((side) => hintedTtlOf(side, context)),
    at: from.at,
  });
  return { relation, columns };
}
