import { Entry, NONE } from '../../batch/packed-layout.js';
import { PackedReader } from '../../batch/packed-reader.js';
import { PackedWriter } from '../../batch/packed-writer.js';
import type { FlushPolicy } from '../../connectors/kafka/endpoints.js';
import type { Sink, SinkBatch } from '../sink.js';

/** A copy of a batch, kept while any of its records waits. */
interface Held {
  readonly bytes: Buffer;
  readonly packed: PackedReader;
  readonly topics: readonly string[];
}

/** The records that the next flush writes, and the promise of their delivery. */
class Buffered {
  readonly lastByKey = new Map<string, { batch: Held; record: number }>();
  settle: (delivery: Promise<unknown>) => void = () => {};
  readonly delivered = new Promise<unknown>((resolve) => (this.settle = resolve));
}

/**
 * Keeps only the last record of each key for a while. A batch counts as delivered when the records that replaced its
 * own are, so no offset is committed early. This is the one place where the main thread looks at single records:
 * the buffer spans the batches of all workers.
 */
export class ReducingSink implements Sink {
  private buffered: Buffered | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly writer = new PackedWriter();

  constructor(
    private readonly sink: Sink,
    private readonly policy: FlushPolicy,
  ) {}

  async write({ packed, topics = [] }: SinkBatch): Promise<void> {
    const bytes = Buffer.from(packed);
    const batch = { bytes, packed: PackedReader.of(bytes), topics };
    const deliveries = new Set<Promise<unknown>>();
    for (let record = 0; record < batch.packed.count; record++) {
      const { lastByKey, delivered } = this.buffered ?? this.startBuffer();
      lastByKey.set(keyOf(batch, record), { batch, record });
      deliveries.add(delivered);
      if (lastByKey.size >= this.policy.maxKeys) this.flush();
    }
    await Promise.all(deliveries);
  }

  flush(): void {
    const { buffered, writer } = this;
    if (buffered === undefined) return;
    this.buffered = undefined;
    clearTimeout(this.timer);

    const topics: string[] = [];
    writer.clear();
    for (const { batch, record } of buffered.lastByKey.values()) {
      const topic = batch.topics[batch.packed.int32(record, Entry.TOPIC)];
      writer.addCopy(batch.bytes, batch.packed, record);
      writer.setInt32(Entry.TOPIC, topics.includes(topic) ? topics.indexOf(topic) : topics.push(topic) - 1);
    }
    const packed = new Uint8Array(writer.byteLength);
    writer.copyTo(packed);
    buffered.settle(this.sink.write({ packed, records: writer.count, bytes: writer.payloadBytes, topics }));
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.sink.close();
  }

  private startBuffer(): Buffered {
    this.timer = setTimeout(() => this.flush(), this.policy.intervalMs);
    return (this.buffered = new Buffered());
  }
}

/** No topic's name holds a colon. */
function keyOf({ bytes, packed, topics }: Held, record: number): string {
  const topic = topics[packed.int32(record, Entry.TOPIC)];
  const [start, length] = [packed.startOf(record, Entry.KEY), packed.lengthOf(record, Entry.KEY)];
  return length === NONE ? topic : `${topic}:${bytes.toString('latin1', start, start + length)}`;
}
