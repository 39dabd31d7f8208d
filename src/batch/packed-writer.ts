import { ByteWriter } from './byte-writer.js';
import { Entry, Header, NONE, SPAN_LENGTH, type SpanField } from './packed-layout.js';
import type { PackedReader } from './packed-reader.js';

const ALIGNMENT = 8;

export interface WriterMark {
  readonly dataLength: number;
  readonly count: number;
}

/** Builds a packed batch. The setters apply to the record that was added last. */
export class PackedWriter {
  /** Where keys, values and headers are written. */
  readonly data = new ByteWriter();
  count = 0;
  private readonly table = new ByteWriter();
  private entryStart = 0;

  constructor() {
    this.clear();
  }

  get payloadBytes(): number {
    return this.data.length - Header.BYTES;
  }

  get byteLength(): number {
    return this.tableStart + this.table.length;
  }

  private get tableStart(): number {
    return Math.ceil(this.data.length / ALIGNMENT) * ALIGNMENT;
  }

  clear(): void {
    this.rewind({ dataLength: Header.BYTES, count: 0 });
  }

  mark(): WriterMark {
    return { dataLength: this.data.length, count: this.count };
  }

  rewind({ dataLength, count }: WriterMark): void {
    this.data.length = dataLength;
    this.table.length = count * Entry.BYTES;
    this.count = count;
  }

  /** Adds a record for the first topic and any partition, with no key, value, headers or timestamp. */
  addRecord(): void {
    const { table } = this;
    table.reserve(Entry.BYTES);
    const { view, length: start } = table;
    view.setFloat64(start + Entry.TIMESTAMP, NONE, true);
    view.setInt32(start + Entry.TOPIC, 0, true);
    view.setInt32(start + Entry.PARTITION, NONE, true);
    view.setInt32(start + Entry.KEY + SPAN_LENGTH, NONE, true);
    view.setInt32(start + Entry.VALUE + SPAN_LENGTH, NONE, true);
    view.setInt32(start + Entry.HEADERS + SPAN_LENGTH, NONE, true);
    table.length = start + Entry.BYTES;
    this.entryStart = start;
    this.count++;
  }

  setInt32(field: number, value: number): void {
    this.table.view.setInt32(this.entryStart + field, value, true);
  }

  setFloat64(field: Entry.OFFSET | Entry.TIMESTAMP, value: number): void {
    this.table.view.setFloat64(this.entryStart + field, value, true);
  }

  /** The span is what `data` has gained since `start`. */
  setSpan(field: SpanField, start: number): void {
    this.setSpanAt(field, start, this.data.length - start);
  }

  setSpanAt(field: SpanField, start: number, length: number): void {
    this.setInt32(field, start);
    this.setInt32(field + SPAN_LENGTH, length);
  }

  lastInt32(field: number): number {
    return this.table.view.getInt32(this.entryStart + field, true);
  }

  copyOfLast(field: SpanField): Buffer | null {
    const [start, length] = [this.lastInt32(field), this.lastInt32(field + SPAN_LENGTH)];
    return length === NONE ? null : Buffer.from(this.data.bytes.subarray(start, start + length));
  }

  /** Adds a record of another batch, given that batch's bytes and a reader of them. */
  addCopy(bytes: Uint8Array, packed: PackedReader, record: number): void {
    this.addRecord();
    for (let field = 0; field < Entry.BYTES; field += 4) this.setInt32(field, packed.int32(record, field));
    for (const field of [Entry.KEY, Entry.VALUE, Entry.HEADERS] as const) {
      const [start, length] = [packed.startOf(record, field), packed.lengthOf(record, field)];
      this.setInt32(field, this.data.length);
      if (length > 0) this.data.writeBytes(bytes.subarray(start, start + length));
    }
  }

  /** `target` has room for `byteLength` bytes. */
  copyTo(target: Uint8Array): void {
    const { data, table, tableStart } = this;
    data.view.setInt32(Header.RECORD_COUNT, this.count, true);
    data.view.setInt32(Header.TABLE_START, tableStart, true);
    target.set(data.bytes.subarray(0, data.length));
    target.set(table.bytes.subarray(0, table.length), tableStart);
  }
}
