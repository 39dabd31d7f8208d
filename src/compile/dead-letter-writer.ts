import type { ByteWriter } from '../batch/byte-writer.js';
import { Entry, NONE, type SpanField } from '../batch/packed-layout.js';
import type { PackedReader } from '../batch/packed-reader.js';
import type { PackedWriter } from '../batch/packed-writer.js';
import { copyOrigin } from './compile-sink.js';

const HEADER_PREFIX = 'millrace.dead-letter.';

/** A cause may quote a record, and must not make its dead letter much larger. */
const MAX_CAUSE_CHARACTERS = 1000;

function writeWithLength(data: ByteWriter, text: string): void {
  const lengthAt = data.length;
  data.writeInt32(0);
  data.writeText(text);
  data.view.setInt32(lengthAt, data.length - lengthAt - 4, true);
}

/** A source's records, whose spans lie in `heap`. */
export interface ReadRecords {
  readonly table: string;
  readonly topics: readonly string[];
  readonly packed: PackedReader;
  readonly heap: { readonly bytes: Uint8Array };
}

/** Adds a copy of one of the scan's records to `out`, with headers after its own that say whence and why. */
export function writeDeadLetter(out: PackedWriter, scan: ReadRecords, record: number, cause: string): void {
  const { packed, heap } = scan;
  const copy = (part: SpanField) => {
    const [start, length] = [packed.startOf(record, part), packed.lengthOf(record, part)];
    if (length > 0) out.data.writeBytes(heap.bytes.subarray(start, start + length));
  };

  out.addRecord();
  copyOrigin(out, packed, record);
  for (const part of [Entry.KEY, Entry.VALUE] as const) {
    const start = out.data.length;
    copy(part);
    if (packed.lengthOf(record, part) !== NONE) out.setSpan(part, start);
  }

  const { topic, partition, offset } = packed.placeOf(record);
  const added = {
    cause: cause.slice(0, MAX_CAUSE_CHARACTERS),
    table: scan.table,
    topic: scan.topics[topic],
    partition,
    offset,
    timestamp: packed.float64(record, Entry.TIMESTAMP),
  };
  const start = out.data.length;
  copy(Entry.HEADERS);
  for (const [name, value] of Object.entries(added)) {
    writeWithLength(out.data, HEADER_PREFIX + name);
    writeWithLength(out.data, String(value));
  }
  out.setSpan(Entry.HEADERS, start);
}
