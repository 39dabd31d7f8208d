// The records of a job's progress topic, in format version 1. docs/checkpoint-format.md describes them.
import { Packr } from 'msgpackr';
import { FORMAT_VERSION, isLaterVersion, laterVersionText } from '../../batch/format-version.js';
import { Entry, NONE, type SpanField } from '../../batch/packed-layout.js';
import { PackedReader } from '../../batch/packed-reader.js';
import { PackedWriter } from '../../batch/packed-writer.js';
import { JobError } from '../job-error.js';
import type { SinkBatch } from '../sink.js';
import { loadHead, storeHead } from './head-form.js';
import type { Head, Skip, SlotProgress } from './head.js';

export interface ProgressRecord {
  readonly slot: number;
  readonly key: Buffer;
  /** Null for a tombstone. */
  readonly value: Buffer | null;
}

const enum Kind {
  HEAD = 0,
  SKIP = 1,
  RESET = 2,
}

const KEY_PREFIX_BYTES = 2;
/** More than a head's key and the wrapping of a chunk take. */
const CHUNK_OVERHEAD_BYTES = 64;

type Chunk = [checkpoint: number, count: number, bytes: Uint8Array];

const packr = new Packr({ useRecords: false, variableMapSize: true });

const keyOf = (kind: Kind, parts: unknown[]): Buffer =>
  Buffer.concat([Buffer.of(FORMAT_VERSION, kind), packr.pack(parts)]);

export function headRecords(slot: number, head: Head, chunkBytes: number): ProgressRecord[] {
  const bytes = Buffer.from(packr.pack(storeHead(head)));
  const size = chunkBytes - CHUNK_OVERHEAD_BYTES;
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, index) => {
    const chunk: Chunk = [head.number, count, bytes.subarray(index * size, (index + 1) * size)];
    return { slot, key: keyOf(Kind.HEAD, [index]), value: Buffer.from(packr.pack(chunk)) };
  });
}

export const skipRecord = (slot: number, { topic, partition, offset }: Skip): ProgressRecord => ({
  slot,
  key: keyOf(Kind.SKIP, [topic, partition, offset]),
  value: Buffer.from(packr.pack({})),
});

/** It stands in each slot for as long as `millrace reset` is at work. */
export const resetRecord = (slot: number): ProgressRecord => ({
  slot,
  key: keyOf(Kind.RESET, []),
  value: Buffer.from(packr.pack({})),
});

export const tombstoneOf = (record: ProgressRecord): ProgressRecord => ({ ...record, value: null });

/** As a batch for the first topic of a writer. */
export function packRecords(records: readonly ProgressRecord[]): SinkBatch {
  const writer = new PackedWriter();
  const write = (field: SpanField, bytes: Buffer) => {
    const start = writer.data.length;
    writer.data.writeBytes(bytes);
    writer.setSpan(field, start);
  };
  for (const { slot, key, value } of records) {
    writer.addRecord();
    writer.setInt32(Entry.PARTITION, slot);
    write(Entry.KEY, key);
    if (value !== null) write(Entry.VALUE, value);
  }
  const packed = new Uint8Array(writer.byteLength);
  writer.copyTo(packed);
  return { packed, records: writer.count, bytes: writer.payloadBytes };
}

/** Keeps the last record of each key, as compaction would, and reads only those. */
export class ProgressTable {
  private readonly bySlot = new Map<number, Map<string, ProgressRecord>>();

  constructor(private readonly topic: string) {}

  /** All that is not deleted. */
  get records(): ProgressRecord[] {
    return [...this.bySlot.values()].flatMap((records) => [...records.values()]);
  }

  add(record: ProgressRecord): void {
    const records = this.bySlot.get(record.slot) ?? new Map<string, ProgressRecord>();
    this.bySlot.set(record.slot, records);
    if (record.value === null) records.delete(record.key.toString('latin1'));
    else records.set(record.key.toString('latin1'), record);
  }

  addBatch(batch: Uint8Array): void {
    const packed = PackedReader.of(batch);
    const copyOf = (record: number, field: SpanField) => {
      const [start, length] = [packed.startOf(record, field), packed.lengthOf(record, field)];
      return length === NONE ? null : Buffer.from(batch.subarray(start, start + length));
    };
    for (let record = 0; record < packed.count; record++) {
      const key = copyOf(record, Entry.KEY) ?? Buffer.alloc(0);
      this.add({ slot: packed.int32(record, Entry.PARTITION), key, value: copyOf(record, Entry.VALUE) });
    }
  }

  progressOf(slot: number): SlotProgress {
    try {
      return this.decode([...(this.bySlot.get(slot)?.values() ?? [])]);
    } catch (error) {
      const cause = (error as Error).message;
      throw new JobError(`cannot read the checkpoint in topic '${this.topic}', partition ${slot}: ${cause}`);
    }
  }

  private decode(records: readonly ProgressRecord[]): SlotProgress {
    const chunks: Chunk[] = [];
    const skips: Skip[] = [];
    for (const { key, value } of records) {
      const parts = partsOf(key);
      if (key[1] === Kind.HEAD) chunks[parts[0] as number] = packr.unpack(value as Buffer) as Chunk;
      else skips.push({ topic: parts[0] as string, partition: parts[1] as number, offset: parts[2] as number });
    }
    return { head: chunks.length === 0 ? undefined : joinHead(chunks), skips };
  }
}

function partsOf(key: Buffer): unknown[] {
  const [version, kind] = key;
  if (version === FORMAT_VERSION && kind === Kind.RESET)
    throw new Error("a 'millrace reset' has not finished; run it again");
  if (isLaterVersion(version)) throw new Error(`it is of ${laterVersionText(version)}`);
  if (version !== FORMAT_VERSION || (kind !== Kind.HEAD && kind !== Kind.SKIP))
    throw new Error('it holds a record that Millrace did not write');
  return packr.unpack(key.subarray(KEY_PREFIX_BYTES)) as unknown[];
}

/** Chunks past the count are left over from a longer head. */
function joinHead(chunks: readonly (Chunk | undefined)[]): Head {
  if (chunks[0] === undefined) throw new Error('the first part of its head is missing');
  const [number, count] = chunks[0];
  const parts = Array.from({ length: count }, (_, index) => {
    const chunk = chunks[index];
    if (chunk?.[0] !== number) throw new Error(`part ${index + 1} of checkpoint ${number} is missing`);
    return chunk[2];
  });
  return loadHead(packr.unpack(Buffer.concat(parts)));
}
