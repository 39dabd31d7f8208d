import { ByteWriter } from '../../batch/byte-writer.js';
import { createColumn } from '../../batch/column-batch.js';
import { Heap } from '../../batch/heap.js';
import { loadRow, rowReader, rowWriter, storeRow } from '../../batch/row-bytes.js';
import { type Form, type Stored, VALUE, loadList, loadNumber } from '../../batch/stored-forms.js';
import { type SqlType, isBinary, isFloating, isNested, isTimestamp } from '../../types/sql-type.js';
import type { Value } from '../../types/values.js';

/** Stands for a value where a JavaScript Map must tell it from others. */
export type Token = boolean | number | bigint | string;

/** How often each value is there. */
export type Bag = Map<Token, number>;

export interface Tokens {
  of(value: Value): Token;
  valueOf(token: Token): Value;
}

export const SELVES: Tokens = { of: (value) => value as Token, valueOf: (token) => token };

/** A number stands for itself, but for -0, which a Map takes for 0. Other values stand as their canonical bytes. */
export function tokensOf(type: SqlType): Tokens {
  if (!isNested(type) && !isBinary(type) && !isTimestamp(type) && !isFloating(type)) return SELVES;
  const heap = new Heap(256);
  const out = new ByteWriter(256);
  const vector = createColumn(type, heap, 1);
  const [write, read] = [rowWriter([vector]), rowReader([vector], heap)];
  const clear = () => {
    heap.length = out.length = 0;
    vector.reset();
  };
  return {
    of(value) {
      if (typeof value === 'number' && !Object.is(value, -0)) return value;
      clear();
      vector.set(0, value);
      write(out, 0);
      return storeRow(out, 0, out.length);
    },
    valueOf(token) {
      if (typeof token !== 'string') return token;
      clear();
      read(loadRow(heap, token), 0);
      return vector.get(0);
    },
  };
}

/** Gives how often the value is then there. */
export function addToBag(bag: Bag, token: Token, times = 1): number {
  const count = (bag.get(token) ?? 0) + times;
  bag.set(token, count);
  return count;
}

/** Gives how often the value is then there, or -1 if it was not. */
export function removeFromBag(bag: Bag, token: Token): number {
  const count = (bag.get(token) ?? 0) - 1;
  if (count > 0) bag.set(token, count);
  else bag.delete(token);
  return count;
}

/** Each value and then how often it is there, in the order of their first coming. */
export function bagForm(tokens: Tokens): Form<Bag> {
  return {
    store(bag) {
      const parts: Stored[] = [];
      bag.forEach((times, token) => parts.push(VALUE.store(tokens.valueOf(token)), times));
      return parts;
    },
    load(stored) {
      const parts = loadList(stored);
      const bag: Bag = new Map();
      for (let at = 0; at < parts.length; at += 2)
        bag.set(tokens.of(VALUE.load(parts[at]) as Value), loadNumber(parts[at + 1]));
      return bag;
    },
  };
}

/** The parts of an aggregator whose accumulator is a bag. */
export function bagging(tokens: Tokens) {
  return {
    form: bagForm(tokens),
    empty: (): Bag => new Map(),
    add(bag: Bag, value: Value): Bag {
      addToBag(bag, tokens.of(value));
      return bag;
    },
    retract(bag: Bag, value: Value): Bag {
      removeFromBag(bag, tokens.of(value));
      return bag;
    },
    merge(bag: Bag, other: Bag): Bag {
      other.forEach((times, token) => addToBag(bag, token, times));
      return bag;
    },
  };
}
