// Functions of a row's place among those before it.
import { VALUE, listOf, pairOf } from '../../batch/stored-forms.js';
import { DataError } from '../../types/data-error.js';
import { BIGINT, INT, isInteger } from '../../types/sql-type.js';
import type { Nullable } from '../../types/values.js';
import { canCastImplicitly } from '../type-rules.js';
import { type AggregateFunction, type Aggregator, isTyped, neverCalled } from './aggregate.js';
import { counter } from './sums.js';

type Looked = readonly [value: Nullable, distance?: number, otherwise?: Nullable];

/** The latest values, as many as are looked back over and the current one, and that row's default. */
type Latest = [values: Nullable[], otherwise: Nullable];

function lagging(distance: number): Aggregator<Latest, Looked> {
  return {
    form: pairOf(listOf(VALUE), VALUE),
    empty: () => [[], null],
    add(latest, [value, , otherwise = null]) {
      if (latest[0].push(value) > distance + 1) latest[0].shift();
      latest[1] = otherwise;
      return latest;
    },
    retract: neverCalled,
    merge: neverCalled,
    result: ([values, otherwise]) => (values.length > distance ? values[0] : otherwise),
  };
}

function numbering(name: string, doc: string): AggregateFunction {
  return {
    name,
    usage: `${name}()`,
    doc,
    needsOver: true,
    resolve: (args) => (args.length === 0 ? { takes: [], gives: BIGINT } : undefined),
    implement: () => counter,
  };
}

export const POSITIONS: readonly AggregateFunction[] = [
  {
    name: 'LAG',
    usage: 'LAG(value[, distance[, default]])',
    doc: 'The value so many rows back, by default one. Where there is no such row, the default or NULL.',
    takesRow: true,
    needsOver: true,
    resolve(args, literals) {
      const [value, distance = INT, otherwise = value] = args;
      if (args.length === 0 || args.length > 3 || !isTyped(value) || !isInteger(distance)) return undefined;
      if (args.length > 1 && !(typeof literals[1] === 'number' && literals[1] >= 0))
        throw new DataError('the distance of a LAG must be a constant, and not negative');
      const takes = [value, distance, value].slice(0, args.length);
      return canCastImplicitly(otherwise, value) ? { takes, gives: value } : undefined;
    },
    implement: ({ literals: [, distance = 1] }) => lagging(distance as number),
  },
  numbering('ROW_NUMBER', "The row's number, from 1."),
  numbering('RANK', 'The same, but rows that tie all get the number of the last of them, as on a stream in Flink.'),
  numbering('DENSE_RANK', 'The same as RANK.'),
];
