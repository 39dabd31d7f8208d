import { Entry, Header, NONE, type RecordOrigin, SPAN_LENGTH, type SpanField } from './packed-layout.js';

export interface HeaderSpans {
  readonly nameStart: number;
  readonly nameEnd: number;
  readonly valueStart: number;
  /** -1 for a null value. */
  readonly valueLength: number;
}

export class PackedReader {
  count = 0;
  private view: DataView = new DataView(new ArrayBuffer(0));
  private tableStart = 0;
  spanShift = 0;

  static of(batch: Uint8Array): PackedReader {
    const reader = new PackedReader();
    reader.open(batch, 0);
    return reader;
  }

  /** `spanShift` is added to the start of each span, for a caller that reads them from a copy of the batch. */
  open(batch: Uint8Array, spanShift: number): void {
    this.view = new DataView(batch.buffer, batch.byteOffset, batch.byteLength);
    this.count = this.view.getInt32(Header.RECORD_COUNT, true);
    this.tableStart = this.view.getInt32(Header.TABLE_START, true);
    this.spanShift = spanShift;
  }

  int32(record: number, field: number): number {
    return this.view.getInt32(this.tableStart + record * Entry.BYTES + field, true);
  }

  float64(record: number, field: Entry.OFFSET | Entry.TIMESTAMP): number {
    return this.view.getFloat64(this.tableStart + record * Entry.BYTES + field, true);
  }

  /** In the caller's copy. */
  entryStartOf(record: number): number {
    return this.tableStart + record * Entry.BYTES + this.spanShift;
  }

  startOf(record: number, field: SpanField): number {
    return this.int32(record, field) + this.spanShift;
  }

  lengthOf(record: number, field: SpanField): number {
    return this.int32(record, field + SPAN_LENGTH);
  }

  /** Where a record of an input batch lies. */
  placeOf(record: number): RecordOrigin {
    const offset = this.float64(record, Entry.OFFSET);
    return { topic: this.int32(record, Entry.TOPIC), partition: this.int32(record, Entry.PARTITION), offset };
  }

  /** The source record that a record of an output batch was made of. */
  originOf(record: number): RecordOrigin {
    const topic = this.int32(record, Entry.ORIGIN_TOPIC);
    return { topic, partition: this.int32(record, Entry.ORIGIN_PARTITION), offset: this.float64(record, Entry.OFFSET) };
  }

  headersOf(record: number): HeaderSpans[] {
    const headers: HeaderSpans[] = [];
    let at = this.int32(record, Entry.HEADERS);
    const end = at + this.lengthOf(record, Entry.HEADERS);
    while (at < end) {
      const nameStart = at + 4;
      const nameEnd = nameStart + this.view.getInt32(at, true);
      const valueStart = nameEnd + 4;
      const valueLength = this.view.getInt32(nameEnd, true);
      const shift = this.spanShift;
      headers.push({
        nameStart: nameStart + shift,
        nameEnd: nameEnd + shift,
        valueStart: valueStart + shift,
        valueLength,
      });
      at = valueStart + (valueLength === NONE ? 0 : valueLength);
    }
    return headers;
  }
}
