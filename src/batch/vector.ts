import type { Nullable, Value } from '../types/values.js';

type NumberArray = Uint8Array | Int32Array | Float64Array;

export function resized<Items extends NumberArray>(items: Items, length: number): Items {
  const larger = new (items.constructor as new (length: number) => Items)(length);
  larger.set(items);
  return larger;
}

/** Counts how often a vector of this thread has grown, for the kernels, which point into their arrays. */
export const growth = { count: 0 };

/**
 * The values of one column, in the layout of its type. Hot code reads and writes the arrays of a subclass directly;
 * they are replaced when the vector grows.
 */
export abstract class Vector<Item extends Value = Value> {
  /** 1 where the value is NULL. The other arrays then hold anything. */
  nulls = new Uint8Array(0);

  reserve(capacity: number): void {
    if (capacity <= this.nulls.length) return;
    const grown = Math.max(capacity, this.nulls.length * 2);
    this.nulls = resized(this.nulls, grown);
    this.resize(grown);
    growth.count++;
  }

  /** Frees the children of the rows that it held. */
  reset(): void {}

  setNull(index: number): void {
    this.nulls[index] = 1;
  }

  getOrNull(index: number): Item | null {
    return this.nulls[index] === 1 ? null : this.get(index);
  }

  setOrNull(index: number, value: Nullable): void {
    if (value === null) this.setNull(index);
    else this.set(index, value as Item);
  }

  /** `source` has the same layout. */
  copyFrom(index: number, source: Vector, sourceIndex: number): void {
    this.setOrNull(index, source.getOrNull(sourceIndex));
  }

  /** The value is not NULL. */
  abstract get(index: number): Item;

  abstract set(index: number, value: Item): void;

  protected abstract resize(capacity: number): void;
}
