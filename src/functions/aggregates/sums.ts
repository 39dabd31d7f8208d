import { type Form, NUMBER, VALUE, pairOf } from '../../batch/stored-forms.js';
import { fitDecimal } from '../../types/decimal.js';
import * as Exacts from '../../types/exact.js';
import type { Exact } from '../../types/exact.js';
import * as Type from '../../types/sql-type.js';
import type { SqlType } from '../../types/sql-type.js';
import { type AggregateFunction, type Aggregator, neverCalled, takingOne } from './aggregate.js';

/** NULL once a DECIMAL has overflowed. */
type Total = Exact | null;
const TOTAL = VALUE as Form<Total>;

type Adder = (left: Exact, right: Exact) => Total;

/** Integers wrap around, as in Flink. */
function adderOf(type: SqlType): Adder {
  if (type.kind === 'DECIMAL') return (left, right) => fitDecimal(Exacts.add(left, right), type.scale, type);
  if (type.kind === 'BIGINT') return (left, right) => Exacts.wrapToInt64(Exacts.add(left, right));
  if (type.kind === 'DOUBLE') return (left, right) => (left as number) + (right as number);
  if (!Type.isInteger(type)) return (left, right) => Math.fround((left as number) + (right as number));
  const bits = Type.INTEGER_BITS[type.kind];
  return (left, right) => Exacts.wrapToBits((left as number) + (right as number), bits);
}

const sumTypeOf = (type: SqlType): SqlType =>
  type.kind === 'DECIMAL' ? Type.decimal(Type.MAX_DECIMAL_PRECISION, type.scale) : type;

const MIN_MEAN_SCALE = 6;

export const meanTypeOf = (type: SqlType): SqlType =>
  type.kind === 'DECIMAL' ? Type.decimal(Type.MAX_DECIMAL_PRECISION, Math.max(type.scale, MIN_MEAN_SCALE)) : type;

export const counter: Aggregator<number> = {
  form: NUMBER,
  empty: () => 0,
  add: (count) => count + 1,
  retract: (count) => count - 1,
  merge: (count, other) => count + other,
  result: (count) => count,
};

/** As in Flink, a DECIMAL sum that has overflowed to NULL starts again with the next value. */
function summing(type: SqlType): Aggregator<Total, Exact> {
  const plus = adderOf(type);
  return {
    form: TOTAL,
    empty: () => null,
    add: (total, value) => (total === null ? value : plus(total, value)),
    retract: neverCalled,
    merge: (total, other) => (total === null || other === null ? (total ?? other) : plus(total, other)),
    result: (total) => total,
  };
}

type Counted = [total: Total, count: number];

function counting(type: SqlType, finish: (total: Exact, count: number) => Total): Aggregator<Counted, Exact> {
  const plus = adderOf(type);
  function change(counted: Counted, value: Total, count: number): Counted {
    counted[0] = counted[0] === null || value === null ? null : plus(counted[0], value);
    counted[1] += count;
    return counted;
  }
  return {
    form: pairOf(TOTAL, NUMBER),
    empty: () => [0, 0],
    add: (counted, value) => change(counted, value, 1),
    retract: (counted, value) => change(counted, Exacts.negate(value), -1),
    merge: (counted, [total, count]) => change(counted, total, count),
    result: ([total, count]) => (total === null || count === 0 ? null : finish(total, count)),
  };
}

function averaging(type: SqlType, gives: SqlType): Aggregator<Counted, Exact> {
  if (Type.isInteger(type)) return counting(Type.BIGINT, Exacts.quotient);
  if (type.kind === 'FLOAT') return counting(Type.DOUBLE, (total, count) => Math.fround((total as number) / count));
  if (type.kind !== 'DECIMAL' || gives.kind !== 'DECIMAL')
    return counting(Type.DOUBLE, (total, count) => (total as number) / count);
  const shift = Exacts.powerOfTen(gives.scale - type.scale);
  return counting(sumTypeOf(type), (total, count) =>
    fitDecimal(Exacts.roundedQuotient(Exacts.multiply(total, shift), count), gives.scale, gives),
  );
}

export const SUMS: readonly AggregateFunction[] = [
  {
    name: 'COUNT',
    usage: 'COUNT(*), COUNT(value, …)',
    doc: 'The number of rows, or of those in which no value is NULL.',
    resolve: (args) => ({ takes: args, gives: Type.BIGINT }),
    implement: () => counter,
  },
  {
    name: 'SUM',
    usage: 'SUM(number)',
    doc: "The sum, in the number's own type, where an integer wraps around. A DECIMAL gets 38 digits.",
    resolve: takingOne(Type.isNumeric, sumTypeOf),
    implement: ({ gives, retracts }) => (retracts ? counting(gives, (total) => total) : summing(gives)),
  },
  {
    name: 'AVG',
    usage: 'AVG(number)',
    doc: "The mean, in the number's own type. A DECIMAL gets at least 6 digits after the point.",
    resolve: takingOne(Type.isNumeric, meanTypeOf),
    implement: ({ takes, gives }) => averaging(takes[0], gives),
  },
];
