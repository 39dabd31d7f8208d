// Aggregates of how often each value is there.
import { bucketCountFor, hashOfBytes } from '../../batch/map-order.js';
import { VALUE, pairOf } from '../../batch/stored-forms.js';
import { DataError } from '../../types/data-error.js';
import * as Type from '../../types/sql-type.js';
import { bytesOfText } from '../../types/utf8.js';
import type { MapEntry, Nullable } from '../../types/values.js';
import { hasherOf } from '../java-hash.js';
import { type AggregateFunction, type Aggregator, isTyped, takingOne } from './aggregate.js';
import { type Bag, SELVES, addToBag, bagForm, bagging, tokensOf } from './bag.js';

type Counts = readonly (readonly [value: number, times: number])[];

/** Between two values it lies in proportion. `sorted` is not empty. */
function percentileOf(sorted: Counts, share: number): number {
  const valueAt = (wanted: number) => {
    let passed = 0;
    return (sorted.find(([, times]) => (passed += times) > wanted) as Counts[number])[0];
  };
  const position = (sorted.reduce((sum, [, times]) => sum + times, 0) - 1) * share;
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  const [low, high] = [valueAt(below), valueAt(above)];
  return low === high ? low : (above - position) * low + (position - below) * high;
}

type Sample = readonly [value: number | null, shares: Nullable, frequency?: number | null];

/** The shares are those of the first row, as in Flink. */
type Samples = [shares: Nullable, values: Bag];

function checkShares(shares: Nullable): void {
  for (const share of [shares].flat()) {
    if (typeof share !== 'number' || !(share >= 0 && share <= 1))
      throw new DataError('the share of a PERCENTILE must be from 0 to 1');
  }
}

function changeSamples(samples: Samples, [value, shares, frequency = 1]: Sample, sign: number): Samples {
  if (samples[0] === null) checkShares(shares);
  samples[0] ??= shares;
  if (value === null || frequency === null || frequency <= 0) return samples;
  if (addToBag(samples[1], value, sign * Number(frequency)) <= 0) samples[1].delete(value);
  return samples;
}

const percentiles: Aggregator<Samples, Sample> = {
  form: pairOf(VALUE, bagForm(SELVES)),
  empty: () => [null, new Map()],
  add: (samples, sample) => changeSamples(samples, sample, 1),
  retract: (samples, sample) => changeSamples(samples, sample, -1),
  merge(samples, [shares, others]) {
    others.forEach((times, value) => addToBag(samples[1], value, times));
    samples[0] ??= shares;
    return samples;
  },
  result([shares, values]) {
    if (values.size === 0) return null;
    const sorted = ([...values] as [number, number][]).sort(([left], [right]) => left - right);
    if (typeof shares === 'number') return percentileOf(sorted, shares);
    const results = (shares as number[]).map((share) => percentileOf(sorted, share));
    return results.length === 0 ? null : results;
  },
};

function hashOfStoredText(text: string): number {
  const bytes = bytesOfText(text);
  return hashOfBytes(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length);
}

/** Flink keeps a MULTISET in a Java HashMap, and writes it in that table's order. */
function inHashOrder(type: Type.SqlType): (entries: readonly MapEntry[]) => readonly MapEntry[] {
  const hashOf = Type.isText(type) ? hashOfStoredText : hasherOf(type);
  if (hashOf === undefined) return (entries) => entries;
  return (entries) => {
    const mask = bucketCountFor(entries.length) - 1;
    const placed = entries.map((entry) => {
      const hash = hashOf(entry[0] as never);
      return { entry, bucket: (hash ^ (hash >>> 16)) & mask };
    });
    return placed.sort((left, right) => left.bucket - right.bucket).map(({ entry }) => entry);
  };
}

export const FREQUENCIES: readonly AggregateFunction[] = [
  {
    name: 'COLLECT',
    usage: 'COLLECT(value)',
    doc: 'A MULTISET of the values.',
    resolve: takingOne(isTyped, Type.multisetOf),
    implement({ takes }) {
      const tokens = tokensOf(takes[0]);
      const arrange = inHashOrder(takes[0]);
      return {
        ...bagging(tokens),
        result: (bag: Bag) => arrange(Array.from(bag, ([token, times]) => [tokens.valueOf(token), times])),
      };
    },
  },
  {
    name: 'PERCENTILE',
    usage: 'PERCENTILE(number, share[, frequency])',
    doc: 'The exact percentile at a share from 0 to 1, or an array of them for an array of shares.',
    takesRow: true,
    resolve([value, shares, ...rest]) {
      if (shares === undefined || rest.length > 1 || !rest.every(Type.isInteger)) return undefined;
      const isList = shares.kind === 'ARRAY';
      if (!Type.isNumeric(value) || !Type.isNumeric(isList ? shares.element : shares)) return undefined;
      const gives = isList ? Type.arrayOf(Type.DOUBLE) : Type.DOUBLE;
      return { takes: [Type.DOUBLE, gives, ...rest], gives };
    },
    implement: () => percentiles,
  },
];
