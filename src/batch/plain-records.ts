// Records as objects, for the few that a test or a sample holds. A running job never makes these.
import { Entry, NONE, type RecordOrigin, type SpanField } from './packed-layout.js';
import { PackedReader } from './packed-reader.js';
import type { PackedWriter } from './packed-writer.js';

export type RecordHeader = readonly [name: string, value: Buffer | null];

export interface PlainRecord extends RecordOrigin {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly RecordHeader[];
  /** -1 for none. */
  readonly timestamp: number;
}

const PRODUCERS_TIME = 1;

export function addPlainRecord(writer: PackedWriter, record: PlainRecord): void {
  const { data } = writer;
  writer.addRecord();
  writer.setInt32(Entry.TOPIC, record.topic);
  writer.setInt32(Entry.PARTITION, record.partition);
  writer.setFloat64(Entry.OFFSET, record.offset);
  writer.setFloat64(Entry.TIMESTAMP, record.timestamp);
  writer.setInt32(Entry.TIMESTAMP_TYPE, PRODUCERS_TIME);
  writer.setInt32(Entry.LEADER_EPOCH, 0);

  const writeSpan = (field: SpanField, bytes: Buffer | null) => {
    if (bytes === null) return;
    const start = data.length;
    data.writeBytes(bytes);
    writer.setSpan(field, start);
  };
  writeSpan(Entry.KEY, record.key);
  writeSpan(Entry.VALUE, record.value);

  const start = data.length;
  for (const part of record.headers.flatMap(([name, value]) => [Buffer.from(name), value])) {
    data.writeInt32(part?.length ?? NONE);
    if (part !== null) data.writeBytes(part);
  }
  writer.setSpan(Entry.HEADERS, start);
}

/** Copies, which outlast the batch's buffer. */
export function plainRecordsOf(packed: Uint8Array): PlainRecord[] {
  const reader = PackedReader.of(packed);
  const copy = (start: number, end: number) => Buffer.from(packed.subarray(start, end));
  const copyOrNull = (start: number, length: number) => (length === NONE ? null : copy(start, start + length));
  return Array.from({ length: reader.count }, (_, record) => ({
    ...reader.placeOf(record),
    key: copyOrNull(reader.startOf(record, Entry.KEY), reader.lengthOf(record, Entry.KEY)),
    value: copyOrNull(reader.startOf(record, Entry.VALUE), reader.lengthOf(record, Entry.VALUE)),
    headers: reader
      .headersOf(record)
      .map(({ nameStart, nameEnd, valueStart, valueLength }) => [
        copy(nameStart, nameEnd).toString(),
        copyOrNull(valueStart, valueLength),
      ]),
    timestamp: reader.float64(record, Entry.TIMESTAMP),
  }));
}
