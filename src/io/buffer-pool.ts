/** Large enough that a task's fixed cost is lost among its records, and small enough for several to fit the budget. */
export const BATCH_BYTES = 1 << 20;

/**
 * The buffers that carry batches to a worker and back. They are reused, since the memory of a dropped one is only
 * freed when a collection happens to run.
 */
export class BufferPool {
  private readonly free: ArrayBuffer[] = [];

  take(minBytes = BATCH_BYTES): ArrayBuffer {
    const index = this.free.findIndex((buffer) => buffer.byteLength >= minBytes);
    return index < 0 ? new ArrayBuffer(Math.max(minBytes, BATCH_BYTES)) : this.free.splice(index, 1)[0];
  }

  give(buffer: ArrayBuffer): void {
    if (buffer.byteLength >= BATCH_BYTES && this.free.length < MAX_FREE_BUFFERS) this.free.push(buffer);
  }
}

const MAX_FREE_BUFFERS = 32;
