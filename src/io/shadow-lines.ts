import { isUtf8 } from 'node:buffer';
import { Entry, NONE, type SpanField } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';
import type { ShadowedSink } from '../connectors/endpoints.js';
import type { SinkBatch } from './sink.js';

type Shown = string | Readonly<{ base64: string }> | null;

/** JSON leaves these as they are, and a terminal would obey them. */
const CONTROLS = /[\u007f-\u009f]/g;

const escapeControl = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;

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
  const lines = Array.from({ length: reader.count }, (_, record) => `${lineOf(record)}\n`);
  return lines.join('').replace(CONTROLS, escapeControl);
}
