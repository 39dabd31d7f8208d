import { isUtf8 } from 'node:buffer';
import { Entry, NONE, type SpanField } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';
import type { ShadowedSink } from '../connectors/endpoints.js';
import { printable } from '../types/terminal-text.js';
import type { SinkBatch } from './sink.js';

type Shown = string | Readonly<{ base64: string }> | null;

/** A line of JSON for each record that a sink would have got. */
export function shadowLines({ table, topics: listed }: ShadowedSink, { packed, topics }: SinkBatch): string {
  const reader = PackedReader.of(packed);
  const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.byteLength);
  function shown(start: number, length: number): Shown {
    if (length === NONE) return null;
    const part = bytes.subarray(start, start + length);
    return isUtf8(part) ? part.toString() : { base64: part.toString('base64') };
  }

  function lineOf(record: number): string {
    const partOf = (field: SpanField) => shown(reader.startOf(record, field), reader.lengthOf(record, field));
    const timestamp = reader.float64(record, Entry.TIMESTAMP);
    const headers = reader
      .headersOf(record)
      .map((header) => [
        bytes.toString('utf8', header.nameStart, header.nameEnd),
        shown(header.valueStart, header.valueLength),
      ]);
    return JSON.stringify({
      table,
      topic: listed && (topics ?? listed)[reader.int32(record, Entry.TOPIC)],
      key: partOf(Entry.KEY) ?? undefined,
      value: partOf(Entry.VALUE),
      headers: headers.length === 0 ? undefined : headers,
      timestamp: timestamp === NONE ? undefined : timestamp,
    });
  }
  // JSON leaves some characters as they are that a terminal would obey, and reads these escapes as its own.
  return Array.from({ length: reader.count }, (_, record) => `${printable(lineOf(record))}\n`).join('');
}
