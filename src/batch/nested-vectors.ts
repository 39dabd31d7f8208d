import type { MapEntry, Nullable } from '../types/values.js';
import { Vector, growth, resized } from './vector.js';

/** Invariant: the fields of a NULL row are NULL, so a field's vector serves as a column by itself. */
export class RowVector extends Vector<readonly Nullable[]> {
  constructor(readonly fields: readonly Vector[]) {
    super();
  }

  override reset(): void {
    for (const field of this.fields) field.reset();
  }

  override setNull(index: number): void {
    this.nulls[index] = 1;
    for (const field of this.fields) field.setNull(index);
  }

  override copyFrom(index: number, source: RowVector, sourceIndex: number): void {
    const { fields } = this;
    this.nulls[index] = source.nulls[sourceIndex];
    for (let field = 0; field < fields.length; field++)
      fields[field].copyFrom(index, source.fields[field], sourceIndex);
  }

  get(index: number): Nullable[] {
    return this.fields.map((field) => field.getOrNull(index));
  }

  set(index: number, values: readonly Nullable[]): void {
    this.nulls[index] = 0;
    this.fields.forEach((field, position) => field.setOrNull(index, values[position]));
  }

  protected resize(capacity: number): void {
    for (const field of this.fields) field.reserve(capacity);
  }
}

/** Each value is a range of slots in child vectors. Slots that a bad record filled belong to no range. */
abstract class RangeVector<Item extends Nullable> extends Vector<readonly Item[]> {
  starts = new Int32Array(0);
  ends = new Int32Array(0);
  slotCount = 0;
  slotCapacity = 0;

  constructor(private readonly children: readonly Vector[]) {
    super();
  }

  override reset(): void {
    this.slotCount = 0;
    for (const child of this.children) child.reset();
  }

  addSlot(): number {
    if (this.slotCount === this.slotCapacity) this.growSlots(2 * this.slotCapacity + 16);
    return this.slotCount++;
  }

  /** The value is the slots that were added since `start`. */
  setRange(index: number, start: number): void {
    this.nulls[index] = 0;
    this.starts[index] = start;
    this.ends[index] = this.slotCount;
  }

  override copyFrom(index: number, source: RangeVector<Item>, sourceIndex: number): void {
    if (source.nulls[sourceIndex] === 1) return this.setNull(index);
    const start = this.slotCount;
    const end = source.ends[sourceIndex];
    for (let position = source.starts[sourceIndex]; position < end; position++)
      this.copyItem(this.addSlot(), source, position);
    this.setRange(index, start);
  }

  get(index: number): Item[] {
    const items: Item[] = [];
    for (let slot = this.starts[index]; slot < this.ends[index]; slot++) items.push(this.getItem(slot));
    return items;
  }

  set(index: number, items: readonly Item[]): void {
    const start = this.slotCount;
    for (const item of items) this.setItem(this.addSlot(), item);
    this.setRange(index, start);
  }

  protected growSlots(capacity: number): void {
    this.slotCapacity = capacity;
    for (const child of this.children) child.reserve(capacity);
    growth.count++;
  }

  protected resize(capacity: number): void {
    this.starts = resized(this.starts, capacity);
    this.ends = resized(this.ends, capacity);
  }

  protected abstract copyItem(slot: number, source: RangeVector<Item>, position: number): void;

  protected abstract getItem(slot: number): Item;

  protected abstract setItem(slot: number, item: Item): void;
}

export class ArrayVector extends RangeVector<Nullable> {
  constructor(readonly elements: Vector) {
    super([elements]);
  }

  protected copyItem(slot: number, source: ArrayVector, position: number): void {
    this.elements.copyFrom(slot, source.elements, position);
  }

  protected getItem(slot: number): Nullable {
    return this.elements.getOrNull(slot);
  }

  protected setItem(slot: number, element: Nullable): void {
    this.elements.setOrNull(slot, element);
  }
}

export class MapVector extends RangeVector<MapEntry> {
  /** For each position of a range, the slot of its key and value. Entries are reordered here, and never moved. */
  slots = new Int32Array(0);

  constructor(
    readonly keys: Vector,
    readonly values: Vector,
  ) {
    super([keys, values]);
  }

  protected override growSlots(capacity: number): void {
    super.growSlots(capacity);
    this.slots = resized(this.slots, capacity);
  }

  protected copyItem(slot: number, source: MapVector, position: number): void {
    this.slots[slot] = slot;
    this.keys.copyFrom(slot, source.keys, source.slots[position]);
    this.values.copyFrom(slot, source.values, source.slots[position]);
  }

  protected getItem(position: number): MapEntry {
    const slot = this.slots[position];
    return [this.keys.getOrNull(slot), this.values.getOrNull(slot)];
  }

  protected setItem(slot: number, [key, value]: MapEntry): void {
    this.slots[slot] = slot;
    this.keys.setOrNull(slot, key);
    this.values.setOrNull(slot, value);
  }
}
