// Confluent's framing of a message: a zero byte, the id of its schema in four big-endian bytes, and then the data.
import assert from 'node:assert';
import type { Heap } from '../../batch/heap.js';
import { DataError } from '../../types/data-error.js';
import type { DecoderTarget, EncoderSource } from '../format.js';
import { BoundedMap, MAX_CACHED_SCHEMAS } from './bounded-map.js';
import type { Schema, SchemaType } from './schema.js';

export const enum Frame {
  MAGIC = 0,
  BYTES = 5,
}

const TYPE_NAMES: Record<SchemaType, string> = { AVRO: 'Avro', PROTOBUF: 'Protobuf', JSON: 'JSON Schema' };

function notFramed(firstByte: number): DataError {
  const hex = firstByte.toString(16).padStart(2, '0');
  const advice = '{['.includes(String.fromCharCode(firstByte))
    ? "it looks like plain JSON, which the format 'json' reads"
    : 'it was not written through a schema registry';
  return new DataError(`it starts with the byte 0x${hex}, and not with the 0x00 before a schema id; ${advice}`);
}

/** Checks the frame of a message that is not null. */
export function readSchemaId({ bytes, view }: Heap, start: number, length: number): number {
  if (length > 0 && bytes[start] !== Frame.MAGIC) throw notFramed(bytes[start]);
  if (length < Frame.BYTES) throw new DataError(`it has ${length} of the 5 bytes that name its schema`);
  return view.getInt32(start + 1);
}

/**
 * Makes what checks the frame of a message that is not null, and gives the reader for its schema. The data then starts
 * `Frame.BYTES` later. `compile` runs once for each id, and throws a DataError for a schema that it cannot serve.
 */
export function framedReaders<Reader>(
  { heap, registry }: Pick<DecoderTarget, 'heap' | 'registry'>,
  type: SchemaType,
  compile: (schema: Schema, id: number) => Reader,
): (start: number, length: number) => Reader {
  assert(registry !== undefined, 'a framed format describes its registry');
  const readers = new BoundedMap<number, Reader | string>(MAX_CACHED_SCHEMAS);
  let lastId: number | undefined;
  let lastReader: Reader;

  function readerOrProblem(schema: Schema, id: number): Reader | string {
    if (schema.type !== type) return `its schema ${id} is ${TYPE_NAMES[schema.type]}, and not ${TYPE_NAMES[type]}`;
    try {
      return compile(schema, id);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return `its schema ${id} cannot be read: ${error.describe()}`;
    }
  }

  return (start, length) => {
    const id = readSchemaId(heap, start, length);
    if (id === lastId) return lastReader;
    let reader = readers.get(id);
    if (reader === undefined) readers.set(id, (reader = readerOrProblem(registry.schemaOf(id), id)));
    if (typeof reader === 'string') throw new DataError(reader);
    lastId = id;
    return (lastReader = reader);
  };
}

export function frameOf(id: number): Uint8Array {
  const frame = new Uint8Array(Frame.BYTES);
  new DataView(frame.buffer).setInt32(1, id);
  return frame;
}

/** Makes what starts a message with the id of the sink's schema. */
export function frameWriter({ out, registry }: Pick<EncoderSource, 'out' | 'registry'>): () => void {
  assert(registry !== undefined, 'a framed format describes its registry');
  return () => {
    out.reserve(Frame.BYTES);
    out.bytes[out.length] = Frame.MAGIC;
    out.view.setInt32(out.length + 1, registry.registeredId());
    out.length += Frame.BYTES;
  };
}
