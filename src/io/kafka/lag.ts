import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaConsumer, TopicPartition } from 'node-rdkafka';
import type { PartitionLag } from '../source.js';
import { offsetsAtEnd } from './offsets.js';

const TIMEOUT_MS = 1000;

export interface ReadPartition extends TopicPartition {
  /** The next offset to read. */
  next: number;
  acknowledged: number;
  /** The first offset that is not read; Infinity if the source is unbounded. */
  readonly stop: number;
  /** The end of the log, when it was last asked for. */
  end: number;
  timestampMs?: number;
}

/** A job that is held back fetches nothing, and so hears nothing of its partitions' ends. This asks for them. */
export class LagMeter {
  private endSeenAtMs = -Infinity;
  private request: Promise<void> | undefined;

  constructor(
    private readonly consumer: KafkaConsumer,
    private readonly partitions: () => ReadPartition[],
  ) {}

  async measure(): Promise<PartitionLag[]> {
    this.request ??= this.refreshEnds().finally(() => (this.request = undefined));
    await Promise.race([this.request, sleep(TIMEOUT_MS, undefined, { ref: false })]);
    return this.partitions().map(({ topic, partition, next, acknowledged, end, stop, timestampMs }) => {
      const records = Math.max(next, Math.min(end, stop)) - acknowledged;
      return { topic, partition, offset: acknowledged, records, endSeenAtMs: this.endSeenAtMs, timestampMs };
    });
  }

  private async refreshEnds(): Promise<void> {
    const partitions = this.partitions();
    const askedAtMs = Date.now();
    // While the broker is away, the last known ends stand.
    const ends = await offsetsAtEnd(this.consumer, partitions, 'latest').catch(() => []);
    ends.forEach((end, index) => (partitions[index].end = end));
    if (ends.length > 0) this.endSeenAtMs = askedAtMs;
  }
}
