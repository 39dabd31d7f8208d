import type { ByteWriter } from '../../batch/byte-writer.js';
import { Entry, NONE } from '../../batch/packed-layout.js';
import { PackedWriter } from '../../batch/packed-writer.js';

/** Records for the state topic. */
export interface StateBatch {
  /** A packed batch that fills its buffer. */
  readonly packed: Uint8Array<ArrayBuffer>;
  readonly records: number;
  /** Of their keys and values. */
  readonly bytes: number;
}

const MAX_BATCH_BYTES = 1 << 20;

export class StateBatches {
  private readonly writer = new PackedWriter();
  private batches: StateBatch[] = [];

  /** Without a value, it is a tombstone. `prefix` is a byte that goes before the value. */
  add(key: ByteWriter, value?: Uint8Array, prefix?: number): void {
    const { writer } = this;
    const { data } = writer;
    if (writer.byteLength + key.length + (value?.length ?? 0) + Entry.BYTES > MAX_BATCH_BYTES) this.flush();
    writer.addRecord();
    writer.setInt32(Entry.PARTITION, 0);
    writer.setFloat64(Entry.OFFSET, NONE);
    const keyStart = data.length;
    data.writeSpan(key, 0, key.length);
    writer.setSpan(Entry.KEY, keyStart);
    if (value === undefined) return;
    const valueStart = data.length;
    if (prefix !== undefined) data.writeByte(prefix);
    data.writeBytes(value);
    writer.setSpan(Entry.VALUE, valueStart);
  }

  take(): StateBatch[] {
    this.flush();
    const { batches } = this;
    this.batches = [];
    return batches;
  }

  private flush(): void {
    const { writer } = this;
    if (writer.count === 0) return;
    const packed = new Uint8Array(writer.byteLength);
    writer.copyTo(packed);
    this.batches.push({ packed, records: writer.count, bytes: writer.payloadBytes });
    writer.clear();
  }
}
