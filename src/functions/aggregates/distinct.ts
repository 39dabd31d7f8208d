import { VALUE, loadList, loadTuple, pairOf } from '../../batch/stored-forms.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Value } from '../../types/values.js';
import { type Aggregator, neverCalled } from './aggregate.js';
import { type Bag, type Token, type Tokens, addToBag, bagForm, removeFromBag, tokensOf } from './bag.js';

/** Shows the aggregator each value once. */
export function distinctly(inner: Aggregator, type: SqlType, retracts: boolean): Aggregator {
  return (retracts ? counting : remembering)(inner, tokensOf(type));
}

/** Most groups have few values. Searching those in place visits less memory than a Set does, and takes far less. */
type Remembered = [accumulator: unknown, many: Set<Token> | undefined, ...few: Token[]];

const enum Few {
  FIRST = 2,
  MAX_COUNT = 32,
}

const tokensIn = (seen: Remembered): Iterable<Token> => seen[1] ?? (seen.slice(Few.FIRST) as Token[]);

/** Gives whether the value is new. */
function remember(seen: Remembered, token: Token): boolean {
  const many = seen[1];
  if (many !== undefined) return many.size < many.add(token).size;
  if (seen.includes(token, Few.FIRST)) return false;
  if (seen.push(token) > Few.FIRST + Few.MAX_COUNT) seen[1] = new Set(seen.splice(Few.FIRST) as Token[]);
  return true;
}

/** Where no value is taken back, it does not matter how often each has come. */
function remembering(inner: Aggregator, tokens: Tokens): Aggregator<Remembered> {
  return {
    form: {
      store: (seen) => [
        Array.from(tokensIn(seen), (token) => VALUE.store(tokens.valueOf(token))),
        inner.form.store(seen[0]),
      ],
      load(stored) {
        const [values, accumulator] = loadTuple(stored, 2);
        const seen: Remembered = [inner.form.load(accumulator), undefined];
        for (const value of loadList(values)) remember(seen, tokens.of(VALUE.load(value) as Value));
        return seen;
      },
    },
    empty: () => [inner.empty(), undefined],
    add(seen, value) {
      if (remember(seen, tokens.of(value))) seen[0] = inner.add(seen[0], value);
      return seen;
    },
    retract: neverCalled,
    merge(seen, other) {
      for (const token of tokensIn(other)) {
        if (remember(seen, token)) seen[0] = inner.add(seen[0], tokens.valueOf(token));
      }
      return seen;
    },
    result: (seen) => inner.result(seen[0]),
  };
}

function counting(inner: Aggregator, tokens: Tokens): Aggregator<[values: Bag, accumulator: unknown]> {
  return {
    form: pairOf(bagForm(tokens), inner.form),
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
