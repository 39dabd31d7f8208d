import { type RecordOrigin, partitionKeyOf } from '../batch/packed-layout.js';
import { PackedWriter } from '../batch/packed-writer.js';
import { type PlainRecord, addPlainRecord } from '../batch/plain-records.js';
import type { BufferPool } from './buffer-pool.js';
import { LocalSource, copyToPool } from './local-source.js';
import type { PartitionRange, Partitions, SourceBatch } from './source.js';

export interface GivenRecords {
  /** What the topic of a record indexes. */
  readonly topics: readonly string[];
  /** In the order in which they are read. The offsets of a partition rise. */
  readonly records: readonly PlainRecord[];
  describe(origin: RecordOrigin): string;
}

/** What the sources of one run share. */
export interface Pace {
  /** Whether a record may be read now. The source that reads one takes the turn away. */
  hasTurn: boolean;
  /** Until then, a source that has given its last record stays open. */
  mayEnd: boolean;
}

function rangesOf(records: readonly PlainRecord[]): PartitionRange[] {
  const ranges = new Map<number, PartitionRange>();
  for (const { topic, partition, offset } of records) {
    const key = partitionKeyOf({ topic, partition });
    ranges.set(key, { topic, partition, start: ranges.get(key)?.start ?? offset, stop: offset + 1 });
  }
  return [...ranges.values()];
}

/** Reads records that are in memory, one at a time, so that the watermark moves after each. */
export class GivenSource extends LocalSource {
  override readonly topics: readonly string[];
  readonly partitions: Partitions;
  private readonly writer = new PackedWriter();
  private next = 0;

  constructor(
    table: string,
    private readonly given: GivenRecords,
    private readonly pace: Pace,
  ) {
    super(table);
    const ranges = rangesOf(given.records);
    this.topics = given.topics;
    this.partitions = {
      ranges,
      idleMs: 0,
      alignment: undefined,
      describe: ({ partition }) => `partition ${partition}`,
      askEnds: () => Promise.resolve(ranges.map((range) => ({ ...range, offset: range.stop }))),
      setPaused: () => {},
    };
  }

  get hasMore(): boolean {
    return this.next < this.given.records.length;
  }

  get isFinished(): boolean {
    return !this.hasMore && this.pace.mayEnd;
  }

  /** Tells the loop that the pace has changed. */
  nudge(): void {
    this.wake();
  }

  describe(origin: RecordOrigin): string {
    return this.given.describe(origin);
  }

  poll(buffers: BufferPool): SourceBatch | undefined {
    if (!this.hasMore || !this.pace.hasTurn) return undefined;
    this.pace.hasTurn = false;
    const record = this.given.records[this.next++];
    const { topic, partition, offset } = record;
    this.writer.clear();
    addPlainRecord(this.writer, record);
    const positions = [{ topic, partition, offset: offset + 1 }];
    return { packed: copyToPool(this.writer, buffers), records: 1, bytes: this.writer.payloadBytes, positions };
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
