import type { RecordOrigin } from '../batch/packed-layout.js';
import type { WatermarkOptions } from '../connectors/kafka/endpoints.js';
import type { BufferPool } from './buffer-pool.js';

export interface SourceBatch {
  /** A packed batch. It may hold no record, and only move positions. */
  readonly packed: Uint8Array<ArrayBuffer>;
  readonly records: number;
  /** Of keys and values. */
  readonly bytes: number;
  /** The next offset to read, in each partition that this batch moves on. */
  readonly positions: readonly RecordOrigin[];
}

export interface PartitionLag {
  readonly topic: string;
  readonly partition: number;
  /** The first one that is not acknowledged. */
  readonly offset: number;
  readonly records: number;
  /** When the brokers were last asked for the end and answered. -Infinity before that. */
  readonly endSeenAtMs: number;
  /** Of the last record read, if that had one. */
  readonly timestampMs?: number | undefined;
}

/** The offsets of a partition that are read. `stop` is Infinity if the source is unbounded. */
export interface PartitionRange extends Omit<RecordOrigin, 'offset'> {
  readonly start: number;
  readonly stop: number;
}

/** What a watermark needs of a source whose partitions each have their own order in time. */
export interface Partitions extends WatermarkOptions {
  /** It only grows. */
  readonly ranges: readonly PartitionRange[];
  describe(range: PartitionRange): string;
  /** The end of each partition now. */
  askEnds(): Promise<RecordOrigin[]>;
  setPaused(range: PartitionRange, isPaused: boolean): void;
}

/** A partition as a checkpoint names it. */
export interface Place {
  readonly topic: string;
  readonly partition: number;
}

/** Where a named job's source begins, and what it leaves to other processes. */
export interface Resumption {
  /** False for a table that no checkpoint knows, whose startup mode then applies. */
  isKnown(place: Place): boolean;
  offsetOf(place: Place): number | undefined;
  owns(place: Place): boolean;
  /** The offsets of records to step over. */
  skipsIn(place: Place): readonly number[];
  /** What the message of a bad record ends with. */
  adviceOnSkipping(place: Place, offset: number): string;
}

export interface Source {
  readonly partitions?: Partitions;
  /** What the topic of a record indexes. It only grows. */
  readonly topics: readonly string[];
  /** Whether a bounded source has given its last batch. */
  readonly isFinished: boolean;
  /** How much of a bounded source has been polled, from 0 to 1, if it can tell. */
  readonly shareRead?: number | undefined;
  /** The rate that the run loop holds it to. Its batches must be small enough for that. */
  readonly recordsPerSecond?: number | undefined;
  /** What the message of a bad record ends with: these two, in this order. */
  readonly adviceOnBadRecords?: string;
  adviceOnSkipping?(origin: RecordOrigin): string;
  /** Names a position's partition for a checkpoint. A source that lacks it cannot go on from its middle. */
  placeOf?(position: Omit<RecordOrigin, 'offset'>): Place;
  /** `listener` is called when `poll`, having given nothing, is worth calling again. */
  onReadable(listener: () => void): void;
  /** Where a record lies, for a message. */
  describe(origin: RecordOrigin): string;
  /** Never waits. */
  poll(buffers: BufferPool): SourceBatch | undefined;
  /** Says that all output of the records before these positions is delivered. */
  acknowledge(positions: readonly RecordOrigin[]): void;
  /** Publishes what has been acknowledged, or in a named job what is given. A failure loses nothing, and is logged. */
  commit(checkpointed?: readonly RecordOrigin[]): Promise<void>;
  /** The offsets between what is acknowledged and the end of each partition. */
  lag(): Promise<PartitionLag[]>;
  /** Commits a last time, and lets go. */
  close(): Promise<void>;
}
