import { pairOf } from '../../batch/stored-forms.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Aggregator } from './aggregate.js';
import { type Bag, addToBag, bagForm, removeFromBag, setForm, tokensOf } from './bag.js';

type Seen = [values: Bag, accumulator: unknown];

/** Shows the aggregator each value once. */
export function distinctly(inner: Aggregator, type: SqlType, retracts: boolean): Aggregator<Seen> {
  const tokens = tokensOf(type);
  return {
    form: pairOf(retracts ? bagForm(tokens) : setForm(tokens), inner.form),
    empty: () => [new Map(), inner.empty()],
    add(seen, value) {
      if (addToBag(seen[0], tokens.of(value)) === 1) seen[1] = inner.add(seen[1], value);
      return seen;
    },
    retract(seen, value) {
      if (removeFromBag(seen[0], tokens.of(value)) === 0) seen[1] = inner.retract(seen[1], value);
      return seen;
    },
    merge(seen, [others]) {
      others.forEach((times, token) => {
        if (addToBag(seen[0], token, times) === times) seen[1] = inner.add(seen[1], tokens.valueOf(token));
      });
      return seen;
    },
    result: (seen) => inner.result(seen[1]),
  };
}
