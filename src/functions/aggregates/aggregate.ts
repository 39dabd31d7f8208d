import type { Form } from '../../batch/stored-forms.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Nullable, Value } from '../../types/values.js';
import type { Literals, Session, Signature } from '../function.js';

/**
 * Folds values into an accumulator, which is plain data. Each method may change the accumulator that it is given, and
 * gives the one to keep. None sees NULL.
 */
export interface Aggregator<Accumulator = unknown, Item = Value> {
  /** How a checkpoint holds the accumulator. */
  readonly form: Form<Accumulator>;
  empty(): Accumulator;
  add(accumulator: Accumulator, value: Item): Accumulator;
  /** Only called if the site says that it `retracts`. */
  retract(accumulator: Accumulator, value: Item): Accumulator;
  /** Leaves `other` as it is, and shares nothing with it that a later call changes. */
  merge(accumulator: Accumulator, other: Accumulator): Accumulator;
  /** Shares nothing with the accumulator that a later call changes. */
  result(accumulator: Accumulator): Nullable;
}

export interface AggregateSite extends Signature {
  readonly literals: Literals;
  readonly retracts: boolean;
  readonly session: Session;
}

export interface AggregateFunction {
  readonly name: string;
  readonly usage: string;
  readonly doc: string;
  /** It gets a ROW of all its arguments, and so sees those that are NULL. Otherwise it gets the first. */
  readonly takesRow?: true;
  /** It counts or looks back over the rows in their order, so it needs OVER and no frame. */
  readonly needsOver?: true;
  /** Throws a DataError for a literal that could only fail. */
  resolve(args: readonly SqlType[], literals: Literals): Signature | undefined;
  implement(site: AggregateSite): Aggregator<unknown, never>;
}

export const neverCalled = (): never => {
  throw new Error('the planner has chosen an aggregator that cannot do this');
};

/** Resolves for one argument that passes the test. */
export function takingOne(
  test: (type: SqlType) => boolean,
  gives: (type: SqlType) => SqlType = (type) => type,
): AggregateFunction['resolve'] {
  return (args) => (args.length === 1 && test(args[0]) ? { takes: args, gives: gives(args[0]) } : undefined);
}

export const isTyped = (type: SqlType): boolean => type.kind !== 'NULL';
