import { type Change, changeOf } from '../../formats/change-rows.js';

const NULL_TEXT = '<NULL>';

/** Whatever the limit on rows, so that a topic of large records cannot fill the memory. */
const MAX_CHARACTERS = 128 << 20;

/** The rows of a query so far, oldest first. They stay JSON text until they are shown. */
export class ResultTable {
  readonly header: readonly string[];
  count = 0;
  /** The rows that had to go, to keep within the limits. */
  dropped = 0;
  /** A row that is taken back leaves a hole. */
  private slots: (string | undefined)[] = [];
  private firstSlot = 0;
  private characters = 0;
  /** The slots of each row. Most queries take nothing back, so it is made when one first does. */
  private slotsByRow: Map<string, number[]> | undefined;
  /** Where the row before an update stood. The row after it goes there, so that rows do not jump about. */
  private vacated: number | undefined;

  /** A changelog keeps each change as a row of its own. */
  constructor(
    private readonly names: readonly string[],
    private readonly isChangelog: boolean,
    private readonly maxRows: number,
  ) {
    this.header = isChangelog ? ['op', ...names] : names;
  }

  /** Takes a line in the format `change rows`. */
  apply(line: string): void {
    const { mark, row }: Change = this.isChangelog ? { mark: '+I', row: line } : changeOf(line);
    const { vacated } = this;
    this.vacated = undefined;
    if (mark.startsWith('+')) this.add(row, (mark === '+U' ? vacated : undefined) ?? this.slots.length);
    else this.vacated = this.remove(row);
    if (this.vacated === undefined && this.slots.length > 2 * this.count + 1000) this.closeHoles();
  }

  /** The cells of the rows from `start` on. */
  page(start: number, size: number): string[][] {
    const rows: string[][] = [];
    for (let [slot, index] = [this.firstSlot, 0]; slot < this.slots.length && rows.length < size; slot++) {
      const row = this.slots[slot];
      if (row !== undefined && index++ >= start) rows.push(this.cellsOf(row));
    }
    return rows;
  }

  private cellsOf(kept: string): string[] {
    const { mark, row } = this.isChangelog ? changeOf(kept) : { mark: undefined, row: kept };
    const values = JSON.parse(row) as Record<string, string | null>;
    const cells = this.names.map((name) => values[name] ?? NULL_TEXT);
    return mark === undefined ? cells : [mark, ...cells];
  }

  private add(row: string, slot: number): void {
    this.slots[slot] = row;
    this.count++;
    this.characters += row.length;
    if (this.slotsByRow !== undefined) noteSlot(this.slotsByRow, row, slot);
    while (this.count > this.maxRows || (this.characters > MAX_CHARACTERS && this.count > 1)) this.dropOldest();
  }

  /** Gives its slot, unless it was dropped before. */
  private remove(row: string): number | undefined {
    if (this.slotsByRow === undefined) {
      const slotsByRow = new Map<string, number[]>();
      this.slots.forEach((kept, slot) => kept !== undefined && noteSlot(slotsByRow, kept, slot));
      this.slotsByRow = slotsByRow;
    }
    const slot = this.slotsByRow.get(row)?.at(-1);
    if (slot !== undefined) this.empty(slot);
    return slot;
  }

  private dropOldest(): void {
    while (this.slots[this.firstSlot] === undefined) this.firstSlot++;
    this.empty(this.firstSlot);
    this.dropped++;
  }

  private empty(slot: number): void {
    const row = this.slots[slot] as string;
    const others = this.slotsByRow?.get(row) ?? [];
    if (others.length > 1) others.splice(others.lastIndexOf(slot), 1);
    else this.slotsByRow?.delete(row);
    this.slots[slot] = undefined;
    this.count--;
    this.characters -= row.length;
  }

  private closeHoles(): void {
    this.slots = this.slots.filter((row) => row !== undefined);
    this.firstSlot = 0;
    this.slotsByRow = undefined;
  }
}

function noteSlot(slotsByRow: Map<string, number[]>, row: string, slot: number): void {
  const slots = slotsByRow.get(row);
  if (slots === undefined) slotsByRow.set(row, [slot]);
  else slots.push(slot);
}
