import { freeBuffer } from '../batch/free-buffer.js';

/** The least that a batch may hold. A task has a fixed cost, and finds the processor's caches cold. */
export const BATCH_BYTES = 1 << 20;

const MAX_BATCH_BYTES = 4 << 20;

const MAX_FREE_BYTES = 32 << 20;

/** As large as leaves half of the budget to the sinks, while each of the tasks that may be under way has a batch. */
export function batchBytesFor(budgetBytes: number, taskCount: number): number {
  const fitting = 2 ** Math.floor(Math.log2(budgetBytes / 2 / taskCount));
  return Math.min(Math.max(fitting, BATCH_BYTES), MAX_BATCH_BYTES);
}

/** The buffers that carry batches to a worker and back. */
export class BufferPool {
  private readonly free: ArrayBuffer[] = [];

  constructor(readonly batchBytes = BATCH_BYTES) {}

  take(minBytes = this.batchBytes): ArrayBuffer {
    const index = this.free.findIndex((buffer) => buffer.byteLength >= minBytes);
    return index < 0 ? new ArrayBuffer(Math.max(minBytes, this.batchBytes)) : this.free.splice(index, 1)[0];
  }

  give(buffer: ArrayBuffer): void {
    const freeBytes = this.free.reduce((sum, { byteLength }) => sum + byteLength, 0);
    if (buffer.byteLength >= this.batchBytes && freeBytes < MAX_FREE_BYTES) this.free.push(buffer);
    else freeBuffer(buffer);
  }
}
