// What lies between state in memory and its bytes in a checkpoint. docs/checkpoint-format.md gives every form, and none
// may change without a new version of that format.
import { toExact } from '../types/exact.js';
import { bytesOfText, decodeText } from '../types/utf8.js';
import type { Nullable } from '../types/values.js';
import type { StoredRow } from './row-bytes.js';

/** The part of MessagePack that every library reads alike: no map, no extension, and no number but a double's. */
export type Stored = null | boolean | number | string | Uint8Array | readonly Stored[];

export interface Form<Live> {
  store(live: Live): Stored;
  /** Keeps no part of what it is given. Throws if that has another shape. */
  load(stored: Stored): Live;
}

function mustBe(what: string): never {
  throw new Error(`${what} was expected`);
}

export const loadNumber = (stored: Stored): number => (typeof stored === 'number' ? stored : mustBe('a number'));

export const loadBoolean = (stored: Stored): boolean => (typeof stored === 'boolean' ? stored : mustBe('a flag'));

export const loadList = (stored: Stored): readonly Stored[] =>
  Array.isArray(stored) ? (stored as readonly Stored[]) : mustBe('a list');

export function loadTuple(stored: Stored, length: number): readonly Stored[] {
  const parts = loadList(stored);
  return parts.length === length ? parts : mustBe(`a list of ${length}`);
}

export const loadBytes = (stored: Stored): Buffer => (Buffer.isBuffer(stored) ? stored : mustBe('a run of bytes'));

export const NUMBER: Form<number> = { store: (number) => number, load: loadNumber };

export const ROW: Form<StoredRow> = {
  store: (row) => Buffer.from(row, 'latin1'),
  load: (stored) => loadBytes(stored).toString('latin1'),
};

export const listOf = <Item>(form: Form<Item>): Form<Item[]> => ({
  store: (items) => items.map((item) => form.store(item)),
  load: (stored) => loadList(stored).map((item) => form.load(item)),
});

export const optional = <Live>(form: Form<Live>): Form<Live | undefined> => ({
  store: (live) => (live === undefined ? null : form.store(live)),
  load: (stored) => (stored === null ? undefined : form.load(stored)),
});

export const pairOf = <First, Second>(first: Form<First>, second: Form<Second>): Form<[First, Second]> => ({
  store: (pair) => [first.store(pair[0]), second.store(pair[1])],
  load(stored) {
    const parts = loadTuple(stored, 2);
    return [first.load(parts[0]), second.load(parts[1])];
  },
});

/** A value that MessagePack would not give back as it was is bytes, of which the first says what follows. */
const enum Tag {
  BYTES = 0,
  NEGATIVE_ZERO = 1,
  DIGITS = 2,
  TEXT = 3,
  FINE_TIMESTAMP = 4,
}

/** A decoder of UTF-8 may replace half of a surrogate pair, and drop a leading byte order mark. */
const FRAGILE_TEXT = /^\uFEFF|\p{Surrogate}/u;

const tagged = (tag: Tag, bytes: Uint8Array): Buffer => Buffer.concat([Uint8Array.of(tag), bytes]);

function storeValue(value: Nullable): Stored {
  if (typeof value === 'number') return Object.is(value, -0) ? Buffer.of(Tag.NEGATIVE_ZERO) : value;
  if (typeof value === 'string') return FRAGILE_TEXT.test(value) ? tagged(Tag.TEXT, bytesOfText(value)) : value;
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return tagged(Tag.DIGITS, Buffer.from(String(value)));
  if (value instanceof Uint8Array) return tagged(Tag.BYTES, value);
  if (!('millis' in value)) return value.map(storeValue);
  const parts = Buffer.alloc(12);
  parts.writeDoubleLE(value.millis);
  parts.writeInt32LE(value.nanos, 8);
  return tagged(Tag.FINE_TIMESTAMP, parts);
}

function loadValue(stored: Stored): Nullable {
  if (typeof stored !== 'object' || stored === null) return stored;
  if (Array.isArray(stored)) return stored.map(loadValue);
  const bytes = loadBytes(stored);
  switch (bytes[0]) {
    case Tag.BYTES:
      return new Uint8Array(bytes.subarray(1));
    case Tag.NEGATIVE_ZERO:
      return -0;
    case Tag.DIGITS:
      return toExact(BigInt(bytes.toString('latin1', 1)));
    case Tag.TEXT:
      return decodeText(bytes, 1, bytes.length);
    case Tag.FINE_TIMESTAMP:
      return { millis: bytes.readDoubleLE(1), nanos: bytes.readInt32LE(9) };
    default:
      return mustBe('a value');
  }
}

/** An SQL value of any type, or NULL. */
export const VALUE: Form<Nullable> = { store: storeValue, load: loadValue };

export const VALUES = listOf(VALUE) as Form<readonly Nullable[]>;
