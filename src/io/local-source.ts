import type { RecordOrigin } from '../batch/packed-layout.js';
import type { PackedWriter } from '../batch/packed-writer.js';
import type { BufferPool } from './buffer-pool.js';
import type { PartitionLag, Source, SourceBatch } from './source.js';

/** A source that has no group to publish its position to. Only a checkpoint keeps that. */
export abstract class LocalSource implements Source {
  readonly topics: readonly string[];
  abstract readonly isFinished: boolean;
  protected wake: () => void = () => {};

  constructor(protected readonly table: string) {
    this.topics = [table];
  }

  onReadable(listener: () => void): void {
    this.wake = listener;
  }

  acknowledge(): void {}

  commit(): Promise<void> {
    return Promise.resolve();
  }

  lag(): Promise<PartitionLag[]> {
    return Promise.resolve([]);
  }

  abstract describe(origin: RecordOrigin): string;

  abstract poll(buffers: BufferPool): SourceBatch | undefined;

  abstract close(): Promise<void>;
}

/** Stands for a table that was read whole before the last checkpoint. */
export class SpentSource extends LocalSource {
  readonly isFinished = true;

  describe(): string {
    return `table '${this.table}'`;
  }

  poll(): undefined {}

  close(): Promise<void> {
    return Promise.resolve();
  }
}

export function copyToPool(writer: PackedWriter, buffers: BufferPool): Uint8Array<ArrayBuffer> {
  const packed = new Uint8Array(buffers.take(writer.byteLength), 0, writer.byteLength);
  writer.copyTo(packed);
  return packed;
}
