import { isOrdered } from '../../functions/ordering.js';
import { type Position, ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { describeType } from '../../types/sql-type.js';
import { literal } from '../expression.js';
import type { Flow } from '../job-plan.js';
import { type RelationOf, type SortKey, allColumnsOf, rolesOf } from '../relations/relation.js';
import { type Lowering, type Need, identityOf, requireAppends, rowTimeOf } from './lowering.js';

export function sortingBy(keys: readonly SortKey[], at: Position) {
  const unordered = keys.find(({ expression }) => !isOrdered(expression.type));
  if (unordered !== undefined) throw new UnsupportedError(`ORDER BY ${describeType(unordered.expression.type)}`, at);
  return {
    order: keys.map(({ isDescending, nullsFirst }) => ({ isDescending, nullsFirst })),
    args: keys.map(({ expression }) => expression),
  };
}

/** Gives the rank, which is always 1, without keeping it. */
function withFirstRank(flows: readonly Flow[], relation: RelationOf<'rank'>, need: Need): Flow[] {
  const values = [...allColumnsOf(relation.input), literal(1, relation.columns[relation.columns.length - 1].type)];
  const columns = values.map((value, index) => ({ name: '', expression: need.columns.has(index) ? value : undefined }));
  return flows.map((input) => ({ kind: 'project', input, columns }));
}

/** For Flink this is a deduplication, and so ties go the other way than in a Top-N. */
function keepsLastOfWindow({ input, orderBy, lastRank }: RelationOf<'rank'>): boolean {
  if (lastRank > 1 || orderBy.length > 1 || !orderBy[0].isDescending) return false;
  const { time, window } = rolesOf(orderBy[0].expression, input);
  return time !== undefined || window?.part === 'source';
}

export function lowerRank(relation: RelationOf<'rank'>, need: Need, lowering: Lowering): Flow[] {
  const { input, partitionBy, orderBy, firstRank, lastRank, method, columns, at } = relation;
  const rows = { ...lowering.carrying(input, need.columns), key: partitionBy };
  if (method.kind === 'deduplicate') {
    const isLatest = method.keeps === 'last' && method.time.kind === 'event';
    const isBatched = isLatest && lowering.miniBatch.ofLatestRows;
    const flows = lowering.addStage({
      what: 'the deduplication',
      at,
      operator: { kind: 'deduplicate', keeps: method.keeps, emitsBefore: need.changes === 'whole', isBatched },
      columns,
      inputs: [{ ...rows, time: rowTimeOf(orderBy[0].expression, method.time) }],
      time: method.time.kind,
      ttlMs: lowering.ttlMs,
    });
    return withFirstRank(flows, relation, need);
  }

  const { order, args } = sortingBy(orderBy, at);
  const rankColumn = need.columns.has(input.columns.length) ? input.columns.length : undefined;
  const ranking = { order, firstRank, lastRank, rankColumn };
  if (method.kind === 'window') {
    const { windows, time } = method.windowing;
    if (time.kind === 'processing') throw new UnsupportedError('a Top-N of processing-time windows', at);
    const operator = {
      kind: 'windowRank',
      ...ranking,
      lastWins: keepsLastOfWindow(relation),
      isZoned: windows.isZoned,
    } as const;
    const inputs = [{ ...rows, args, time: rowTimeOf(method.end, time) }];
    return lowering.addStage({ what: 'the window Top-N', at, operator, columns, inputs, time: 'event' });
  }
  const operator = { kind: 'topN', ...ranking, retracts: input.isUpdating } as const;
  const inputs = [{ ...rows, args, identity: identityOf(input) }];
  const flows = lowering.addStage({ what: 'the Top-N', at, operator, columns, inputs, ttlMs: lowering.ttlMs });
  return need.changes === 'whole' ? flows : lowering.withoutRowsBefore(flows, at);
}

export function lowerLimit({ input, offset, limit, columns, at }: RelationOf<'limit'>, need: Need, lowering: Lowering) {
  const inputs = [lowering.carrying(input, need.columns)];
  return lowering.addStage({ what: 'LIMIT', at, operator: { kind: 'limit', offset, limit }, columns, inputs });
}

export function lowerSort({ input, orderBy, columns, at }: RelationOf<'sort'>, need: Need, lowering: Lowering): Flow[] {
  const [first, ...others] = orderBy;
  const { time } = rolesOf(first.expression, input);
  if (time === undefined || first.isDescending) {
    const hint = 'a stream has no end to sort up to; for the best few rows, add a LIMIT';
    throw new ScriptError('ORDER BY without LIMIT must start with a time attribute, ascending', at, hint);
  }
  requireAppends(input, 'ORDER BY', at);
  const { order, args } = sortingBy(others, at);
  const inputs = [{ ...lowering.carrying(input, need.columns), args, time: rowTimeOf(first.expression, time) }];
  return lowering.addStage({
    what: 'ORDER BY',
    at,
    operator: { kind: 'sortByTime', order },
    columns,
    inputs,
    time: time.kind,
  });
}
