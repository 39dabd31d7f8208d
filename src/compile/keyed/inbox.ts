import type { ByteWriter } from '../../batch/byte-writer.js';
import { createColumn } from '../../batch/column-batch.js';
import { Heap } from '../../batch/heap.js';
import { type StoredRow, loadRow, rowReader, storeRow } from '../../batch/row-bytes.js';
import { chunksOf } from '../../codegen/chunks.js';
import { js, lines, link } from '../../codegen/code.js';
import type { InputRow } from '../../operators/operator.js';
import type { WantedKey } from '../../operators/state/key-table.js';
import type { StageInput } from '../../plan/stage-plan.js';
import type { Nullable } from '../../types/values.js';
import { type Packet, RowHeader } from './packet.js';

interface Run {
  readonly input: number;
  readonly end: number;
  at: number;
  /** That of the row at `at`. */
  order: number;
}

/** Decodes a row's arguments into one reused list. */
function argumentReader({ argumentTypes }: StageInput, heap: Heap): (at: number) => readonly Nullable[] {
  const vectors = argumentTypes.map((type) => createColumn(type, heap, 1));
  const values: Nullable[] = vectors.map(() => null);
  const takes = vectors.map(
    (vector, index) => js`${values}[${index}] = ${vector}.nulls[0] === 1 ? null : ${vector}.get(0); ${vector}.reset();`,
  );
  const parts = chunksOf(takes).map((chunk) => js`${link(js`function takeValues() { ${lines(chunk)} }`)}();`);
  return link(js`function readArguments(at) {
    ${rowReader(vectors, heap)}(at, 0);
    ${lines(parts)}
    return ${values};
  }`);
}

/**
 * The rows of one step for one stage, merged into their order, and the one of them that is at hand. It has a heap of its
 * own, since other tasks run in the worker before a step that was cut short goes on.
 */
export class Inbox implements InputRow, WantedKey {
  input = 0;
  kind = 0;
  timeMs = 0;
  args: readonly Nullable[] = [];
  hash = 0;
  order = 0;
  private start = 0;
  private runs: Run[] = [];
  private readonly heap = new Heap();
  private readonly argumentReaders: readonly ((at: number) => readonly Nullable[])[];

  constructor(inputs: readonly StageInput[]) {
    this.argumentReaders = inputs.map((input) => argumentReader(input, this.heap));
  }

  get byteLength(): number {
    return this.heap.length;
  }

  open(packets: readonly Packet[]): void {
    const { heap } = this;
    heap.length = 0;
    this.runs = packets.map(({ input, bytes }) => {
      const at = heap.length;
      heap.writeBytes(new Uint8Array(bytes));
      return this.runFrom(at, input);
    });
  }

  /** `rows` are what `copyTo` has given. */
  openStored(rows: StoredRow, input: number): void {
    this.heap.length = 0;
    this.runs = [this.runFrom(loadRow(this.heap, rows), input)];
  }

  /** Moves on to the next row, if there is one. */
  advance(): boolean {
    const { runs } = this;
    if (runs.length === 0) return false;
    let run = runs[0];
    for (let index = 1; index < runs.length; index++) {
      if (runs[index].order < run.order) run = runs[index];
    }

    const { view } = this.heap;
    const start = (this.start = run.at);
    this.input = run.input;
    this.order = run.order;
    this.kind = view.getUint8(start + RowHeader.KIND);
    this.hash = view.getInt32(start + RowHeader.HASH, true);
    this.timeMs = view.getFloat64(start + RowHeader.TIME, true);
    this.args = this.argumentReaders[run.input](this.placeOf(RowHeader.IDENTITY_END));

    run.at = this.placeOf(RowHeader.END);
    if (run.at < run.end) run.order = view.getFloat64(run.at + RowHeader.ORDER, true);
    else runs.splice(runs.indexOf(run), 1);
    return true;
  }

  key(): StoredRow {
    return storeRow(this.heap, this.start + RowHeader.BYTES, this.placeOf(RowHeader.KEY_END));
  }

  hasKey(key: StoredRow): boolean {
    const { bytes } = this.heap;
    const start = this.start + RowHeader.BYTES;
    if (start + key.length !== this.placeOf(RowHeader.KEY_END)) return false;
    for (let index = 0; index < key.length; index++) {
      if (key.charCodeAt(index) !== bytes[start + index]) return false;
    }
    return true;
  }

  identity(): StoredRow | undefined {
    const start = this.placeOf(RowHeader.KEY_END);
    const end = this.placeOf(RowHeader.IDENTITY_END);
    return start === end ? undefined : storeRow(this.heap, start, end);
  }

  stored(): StoredRow {
    return storeRow(this.heap, this.placeOf(RowHeader.ARGUMENTS_END), this.placeOf(RowHeader.END));
  }

  /** Appends the row at hand as it lies in its packet. */
  copyTo(out: ByteWriter): void {
    out.writeSpan(this.heap, this.start, this.placeOf(RowHeader.END));
  }

  private runFrom(at: number, input: number): Run {
    return { input, at, end: this.heap.length, order: this.heap.view.getFloat64(at + RowHeader.ORDER, true) };
  }

  private placeOf(field: RowHeader): number {
    return this.start + this.heap.view.getInt32(this.start + field, true);
  }
}
