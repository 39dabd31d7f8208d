import type { Name, TableName } from '../../sql/ast.js';
import type { From, Join, WindowFunction } from '../../sql/query-ast.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { describeType, isMap } from '../../types/sql-type.js';
import { type Typed, fieldOf } from '../expression.js';
import { ExpressionPlanner } from '../plan-expression.js';
import { isTrue } from '../relations/expressions.js';
import { filter } from '../relations/filter.js';
import { WINDOW_PARTS, allColumnsOf } from '../relations/relation.js';
import { unnest } from '../relations/simple.js';
import { Scope } from '../scope.js';
import type { Planned, QueryContext, Sources } from './context.js';
import { joinLateralQuery, joinRows, planAsOf } from './joins.js';
import { type Rows, renamed, rowsOf, withAlias, withoutAlias } from './rows.js';
import { inWindows } from './window-functions.js';

function planTable(name: TableName, context: QueryContext): Rows {
  const { catalog, sources } = context;
  const named = name.parts.length === 1 ? context.named.get(name.parts[0].text) : undefined;
  const found = named === undefined ? catalog.lookUp(name, context.path) : undefined;
  if (found?.kind === 'table') {
    // A hint makes another table, of the same columns.
    const table = name.options.length === 0 ? found : { ...found, options: [...found.options, ...name.options] };
    return rowsOf({ relation: sources.scan(table, name.at), names: found.columns }, [...found.path, found.name]);
  }
  if (name.options.length > 0) throw new ScriptError('only a table takes an OPTIONS hint', name.options[0].key.at);
  if (found === undefined) return rowsOf(named as Planned, [name.parts[0].text]);
  const planned = context.planQuery(found.query, {
    ...context,
    path: found.namesIn,
    named: new Map(),
    outer: undefined,
  });
  return rowsOf({ ...planned, names: renamed(planned.names, found.columnNames) }, [...found.path, found.name]);
}

function planWindowFunction(from: WindowFunction, context: QueryContext): Rows {
  const input = planFrom(from.source, context);
  const scope = new Scope(input.columns);
  const columnOf = ({ text, at }: Name) => scope.column(text, at);
  if (from.name !== 'SESSION' && from.partitionBy.length > 0)
    throw new ScriptError('only SESSION takes PARTITION BY', from.partitionBy[0].at);

  const parts = {
    time: columnOf(from.timeColumn),
    timeAt: from.timeColumn.at,
    partitionBy: from.partitionBy.map(columnOf),
  };
  const relation = inWindows(context.typing, input.relation, { ...from, ...parts });
  const added = allColumnsOf(relation)
    .slice(-WINDOW_PARTS.length)
    .map((expression, part) => ({ name: `window_${WINDOW_PARTS[part]}`, expression }));
  const repeated = added.find(({ name }) => scope.has(name));
  if (repeated !== undefined) {
    const hint = 'give it another name in a view, or leave it out';
    throw new ScriptError(
      `${from.name} adds the column '${repeated.name}', which its table has already`,
      from.at,
      hint,
    );
  }
  return { relation, columns: [...input.columns, ...added] };
}

/** Adds the rows that each left row's collection holds. A ROW is spread into its fields. */
function planLateral(left: Rows, from: From, keepsEmpty: boolean, context: QueryContext): Rows {
  const source = withoutAlias(from) as From & { kind: 'unnest' | 'function' };
  const planner = new ExpressionPlanner(context.typing, new Scope(left.columns));
  const collection = source.kind === 'function' ? planner.planTableCall(source) : planner.plan(source.collection);
  const withOrdinality = source.kind === 'unnest' && source.withOrdinality;
  const { type } = collection;
  if (source.kind === 'unnest' && type.kind !== 'ARRAY' && !isMap(type))
    throw new ScriptError(
      `UNNEST takes an ARRAY, a MAP or a MULTISET, not ${describeType(type)}`,
      source.collection.at,
    );

  const relation = unnest(left.relation, collection, keepsEmpty);
  const parts = allColumnsOf(relation).slice(left.relation.columns.length);
  const position = parts.pop() as Typed;
  const [element] = parts;
  // As in Flink, the alias of a table of one column names that column too.
  const loneName = from.kind === 'aliased' && !withOrdinality ? from.alias.text : 'EXPR$0';
  let columns = parts.map((expression, index) => ({
    name: parts.length > 1 ? ['KEY', 'VALUE'][index] : loneName,
    expression,
  }));
  if (parts.length === 1 && element.type.kind === 'ROW')
    columns = element.type.fields.map((field, index) => ({
      name: field.name,
      expression: fieldOf(element, index, field.type),
    }));
  if (withOrdinality) columns.push({ name: 'ORDINALITY', expression: position });
  return { relation, columns: [...left.columns, ...withAlias(columns, from)] };
}

function planLateralJoin(left: Rows, { type, right, on, using, at }: Join, context: QueryContext): Rows {
  if ((type !== 'INNER' && type !== 'LEFT') || using !== undefined)
    throw new ScriptError('a collection or a table function is joined with CROSS JOIN, or LEFT JOIN … ON TRUE', at);
  const { relation, columns } = planLateral(left, right, type === 'LEFT', context);
  if (on === undefined) return { relation, columns };
  const condition = new ExpressionPlanner(context.typing, new Scope(columns)).planCondition(on, 'ON');
  if (type === 'LEFT' && !isTrue(condition))
    throw new UnsupportedError('a LEFT JOIN of a collection or a table function on anything but TRUE', on.at);
  return { relation: filter(relation, [condition]), columns };
}

const lookingUp = (sources: Sources): Sources => ({
  scan: (table, at) => sources.lookUp(table, at),
  lookUp: (table, at) => sources.lookUp(table, at),
  oneRow: (at) => sources.oneRow(at),
});

function planJoin(from: Join, context: QueryContext): Rows {
  const left = planFrom(from.left, context);
  const source = withoutAlias(from.right);
  if (source.kind === 'unnest' || source.kind === 'function') return planLateralJoin(left, from, context);
  if (source.kind === 'derived' && source.isLateral) return joinLateralQuery(left, source.query, from, context);
  if (source.kind !== 'snapshot') return joinRows(left, planFrom(source, context), from, context);
  const asOf = planAsOf(left, source.asOf, from, context);
  const sources = asOf === 'now' ? lookingUp(context.sources) : context.sources;
  return joinRows(left, planFrom(source.source, { ...context, sources }), from, context, asOf);
}

export function planFrom(from: From, context: QueryContext): Rows {
  const source = withoutAlias(from);
  if (source.kind === 'unnest' || source.kind === 'function')
    return planLateral({ relation: context.sources.oneRow(from.at), columns: [] }, from, false, context);

  switch (from.kind) {
    case 'table':
      return planTable(from.name, context);
    case 'derived':
      return rowsOf(context.planQuery(from.query, { ...context, outer: undefined }));
    case 'aliased': {
      const { relation, columns } = planFrom(source, context);
      return { relation, columns: withAlias(columns, from) };
    }
    case 'window':
      return planWindowFunction(from, context);
    case 'join':
      return planJoin(from, context);
    default:
      throw new UnsupportedError('FOR SYSTEM_TIME AS OF anywhere but on the right of a join', from.at);
  }
}
