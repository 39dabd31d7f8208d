import { ScriptError } from '../../sql/script-error.js';
import { INT } from '../../types/sql-type.js';
import { type Typed, literal } from '../expression.js';
import type { Flow } from '../job-plan.js';
import { areSame, placeIn } from '../relations/expressions.js';
import { type Call, type RelationOf, rolesOf } from '../relations/relation.js';
import type { AggregateCall, Windows } from '../stage-plan.js';
import { type Lowering, type Need, identityOf, requireAppends, rowTimeOf } from './lowering.js';
import { sortingBy } from './ranks.js';

/** The calls whose results are read, and their arguments, each once, after `args`. */
function neededCalls(written: readonly Call[], firstColumn: number, need: Need, args: Typed[] = []) {
  const calls = written.flatMap(({ argument, ...call }, index): AggregateCall[] => {
    const column = firstColumn + index;
    return need.columns.has(column)
      ? [{ ...call, column, argument: argument && placeIn(args, argument, areSame) }]
      : [];
  });
  return { calls, args };
}

/** For rows that name their window's end, every millisecond is a window of its own. */
const byEnd = ({ isZoned }: Windows): Windows => ({ kind: 'hop', stepMs: 1, sizeMs: 1, offsetMs: 0, isZoned });

export function lowerAggregate(relation: RelationOf<'aggregate'>, need: Need, lowering: Lowering): Flow[] {
  const { input, groupKeys, sets, window, columns, at } = relation;
  const keysOfCopies = sets?.map((set, index) => [
    ...groupKeys.map((key, position) => (set.includes(position) ? key : literal(null, key.type))),
    // From 1, since it serves as the index of an array.
    literal(index + 1, INT),
  ]) ?? [groupKeys];
  const keyColumns = [...keysOfCopies[0].keys()];
  const { calls, args } = neededCalls(relation.calls, keyColumns.length, need);
  const aggregation = { calls, retracts: input.isUpdating };
  const rows = { ...lowering.carrying(input, new Set()), keysOfCopies, args };
  const common = { at, columns, keyColumns };

  if (window === undefined) {
    const updates = { emitsBefore: need.changes === 'whole', isBatched: lowering.miniBatch.ofAggregates };
    const operator = { kind: 'aggregate', ...aggregation, ...updates } as const;
    const ttlMs = relation.ttlMs ?? lowering.ttlMs;
    return lowering.addStage({ ...common, what: 'the aggregate', operator, inputs: [rows], ttlMs });
  }
  const { windowing, time, isEnd } = window;
  return lowering.addStage({
    ...common,
    what: 'the window aggregate',
    operator: {
      kind: 'windowAggregate',
      ...aggregation,
      windows: isEnd ? byEnd(windowing.windows) : windowing.windows,
      windowColumn: keyColumns.length + relation.calls.length,
      timeIsEnd: isEnd,
    },
    inputs: [{ ...rows, time: rowTimeOf(time, windowing.time) }],
    time: windowing.time.kind,
  });
}

function lowerSortedOver(relation: RelationOf<'over'>, need: Need, lowering: Lowering): Flow[] {
  const { input, partitionBy, orderBy, unit, preceding, columns, at } = relation;
  if (preceding !== Infinity)
    throw new ScriptError('a frame that is not UNBOUNDED PRECEDING must be ordered by a time attribute', at);
  const sorting = sortingBy(orderBy, at);
  const { calls, args } = neededCalls(relation.calls, input.columns.length, need, sorting.args);
  const flows = lowering.addStage({
    what: 'the OVER window',
    at,
    operator: { kind: 'sortedOver', calls, retracts: false, unit, order: sorting.order },
    columns,
    inputs: [{ ...lowering.carrying(input, need.columns), key: partitionBy, args, identity: identityOf(input) }],
    ttlMs: lowering.ttlMs,
  });
  return need.changes === 'whole' ? flows : lowering.withoutRowsBefore(flows, at);
}

export function lowerOver(relation: RelationOf<'over'>, need: Need, lowering: Lowering): readonly Flow[] {
  const { input, partitionBy, orderBy, unit, preceding, columns, at } = relation;
  const [{ expression, isDescending }] = orderBy;
  const { time } = rolesOf(expression, input);
  if (isDescending || orderBy.length > 1) {
    const isNumbering = relation.calls.some(({ name }) => name === 'ROW_NUMBER');
    const hint = isNumbering
      ? 'for a Top-N, select no other OVER call, and keep the first rows with WHERE number <= N'
      : undefined;
    throw new ScriptError('an OVER window on a stream is ordered by one value, ascending', at, hint);
  }
  if (time === undefined) return lowerSortedOver(relation, need, lowering);
  requireAppends(input, 'an OVER window', at);

  const { calls, args } = neededCalls(relation.calls, input.columns.length, need);
  return lowering.addStage({
    what: 'the OVER window',
    at,
    operator: { kind: 'over', calls, retracts: preceding !== Infinity, unit, preceding },
    columns,
    inputs: [{ ...lowering.carrying(input, need.columns), key: partitionBy, args, time: rowTimeOf(expression, time) }],
    time: time.kind,
    ttlMs: lowering.ttlMs,
  });
}
