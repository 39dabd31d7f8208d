// Aggregates that give one of their values.
import { type Form, VALUE, VALUES, loadNumber, loadTuple, pairOf } from '../../batch/stored-forms.js';
import { DataError } from '../../types/data-error.js';
import { isFloating } from '../../types/sql-type.js';
import type { Nullable, Value } from '../../types/values.js';
import { equalityOf } from '../equality.js';
import { type Ordering, isOrdered, orderingOf } from '../ordering.js';
import { type AggregateFunction, type Aggregator, isTyped, neverCalled, takingOne } from './aggregate.js';
import { type Bag, type Tokens, addToBag, bagForm, removeFromBag, tokensOf } from './bag.js';
import { listing } from './lists.js';
import { storedOrderingOf } from './stored-order.js';

type Better = (left: Nullable, right: Nullable) => Nullable;

const betterBy =
  (order: Ordering, sign: number): Better =>
  (left, right) =>
    left === null || (right !== null && order(right, left) * sign > 0) ? right : left;

function best(better: Better, form = VALUE): Aggregator<Nullable> {
  return { form, empty: () => null, add: better, retract: neverCalled, merge: better, result: (value) => value };
}

type Ranked = [best: Nullable, all: Bag];

/** Keeps every value, since any may be the best one that is left. */
function bestOfRemaining(better: Better, tokens: Tokens): Aggregator<Ranked> {
  return {
    form: pairOf(VALUE, bagForm(tokens)),
    empty: () => [null, new Map()],
    add(ranked, value) {
      addToBag(ranked[1], tokens.of(value));
      ranked[0] = better(ranked[0], value);
      return ranked;
    },
    retract(ranked, value) {
      const token = tokens.of(value);
      if (removeFromBag(ranked[1], token) !== 0 || !Object.is(token, tokens.of(ranked[0] as Value))) return ranked;
      ranked[0] = null;
      for (const other of ranked[1].keys()) ranked[0] = better(ranked[0], tokens.valueOf(other));
      return ranked;
    },
    merge(ranked, [otherBest, others]) {
      others.forEach((times, token) => addToBag(ranked[1], token, times));
      ranked[0] = better(ranked[0], otherBest);
      return ranked;
    },
    result: ([value]) => value,
  };
}

function extreme(name: string, doc: string, sign: number): AggregateFunction {
  return {
    name,
    usage: `${name}(value)`,
    doc,
    resolve: takingOne(isOrdered),
    implement({ gives, retracts }) {
      // Flink compares numbers with `<` unless it has to keep them all, so a NaN then wins only by coming first.
      const order = isFloating(gives) && !retracts ? orderingOf(gives) : storedOrderingOf(gives);
      const better = betterBy(order, sign);
      return retracts ? bestOfRemaining(better, tokensOf(gives)) : best(better);
    },
  };
}

type Arrival = readonly [value: Value, number: number];

/** Values are numbered as they arrive, so that the slices of a window can be merged in any order. */
function byArrival(name: string, doc: string, sign: number): AggregateFunction {
  const better = betterBy((left, right) => (left as Arrival)[1] - (right as Arrival)[1], sign);
  const valueOf = (arrival: Nullable) => (arrival === null ? null : (arrival as Arrival)[0]);
  return {
    name,
    usage: `${name}(value)`,
    doc,
    resolve: takingOne(isTyped),
    implement({ gives, retracts }) {
      const areEqual = equalityOf(gives);
      let count = 0;
      const form: Form<Arrival | null> = {
        store: (arrival) => arrival && [VALUE.store(arrival[0]), arrival[1]],
        load(stored) {
          if (stored === null) return null;
          const [value, number] = loadTuple(stored, 2);
          // What arrives from now on is later than all that is restored.
          count = Math.max(count, loadNumber(number) + 1);
          return [VALUE.load(value) as Value, loadNumber(number)];
        },
      };
      const arrivals: Aggregator<unknown, Arrival> = retracts
        ? listing<Arrival>(
            form as Form<Arrival>,
            (left, right) => areEqual(left[0], right[0]),
            (list) => list.reduce(better, null),
          )
        : best(better, form);
      return {
        ...arrivals,
        add: (kept: unknown, value: Value) => arrivals.add(kept, [value, count++]),
        retract: (kept: unknown, value: Value) => arrivals.retract(kept, [value, 0]),
        result: (kept: unknown) => valueOf(arrivals.result(kept)),
      };
    },
  };
}

function onlyValueOf(rows: readonly (readonly Nullable[])[]): Nullable {
  if (rows.length > 1) throw new DataError('a subquery that stands for one value has more than one row');
  return rows.length === 0 ? null : rows[0][0];
}

export const PICKS: readonly AggregateFunction[] = [
  extreme('MIN', 'The least value.', -1),
  extreme('MAX', 'The greatest value.', 1),
  byArrival('FIRST_VALUE', 'The first value to arrive that is not NULL.', -1),
  byArrival('LAST_VALUE', 'The last value to arrive that is not NULL.', 1),
  {
    name: 'SINGLE_VALUE',
    usage: 'SINGLE_VALUE(value)',
    doc: 'The value of the only row. A second row fails the job.',
    takesRow: true,
    resolve: takingOne(isTyped),
    implement({ gives }) {
      const areEqual = equalityOf(gives);
      return listing(VALUES, (left, right) => areEqual(left[0], right[0]), onlyValueOf);
    },
  },
];
