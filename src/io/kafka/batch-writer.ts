import { type KafkaFailure, type PartitionFailure, type Writer, addon, wakeListeners } from './addon.js';

/** What a producer needs for the addon to write with it. */
export const WRITER_PROPERTIES = {
  // The job's budget is the only limit, so the queue is never full.
  'queue.buffering.max.messages': 0,
  'queue.buffering.max.kbytes': 2 ** 31 - 1,
  // The addon counts deliveries. `dr_cb` must stay unset: node-rdkafka would read the addon's pointers as its own.
  'delivery.report.only.error': true,
  // Otherwise librdkafka would not ask the addon's partitioners about records without a key.
  'sticky.partitioning.linger.ms': 0,
};

/** Events pile up unless they are polled, though the log already tells of them. */
export const EVENT_POLL_INTERVAL_MS = 1000;

/** The producer did not take this record of a batch. */
export interface Refusal extends KafkaFailure {
  readonly record: number;
}

/** What to tell when each batch on its way is delivered. The ids are shared by all writers, as the addon's list is. */
const awaitedDeliveries = new Map<number, (failure: PartitionFailure | undefined) => void>();
let nextDeliveryId = 0;

export function reportDeliveries(): void {
  for (const { id, failure } of addon.takeDeliveries()) {
    awaitedDeliveries.get(id)?.(failure);
    awaitedDeliveries.delete(id);
  }
}

wakeListeners.add(reportDeliveries);

/** Hands packed batches to a producer, and tells when each is delivered. */
export class BatchWriter {
  private readonly writer: Writer;
  private readonly topicIndexes = new Map<string, number>();

  /** A topic keeps the partitioner that it is first named with, so this comes before any look-up of `topics`. */
  constructor(clientName: string, partitioner: number, topics: readonly string[]) {
    this.writer = addon.openWriter(clientName, partitioner);
    for (const topic of topics) this.indexOf(topic);
  }

  /** Takes a copy at once. Gives a refusal, or else later why not every record was delivered, if so. */
  write(packed: Uint8Array, topics: readonly string[]): Refusal | Promise<PartitionFailure | undefined> {
    const id = nextDeliveryId++;
    const indexes = Int32Array.from(topics, (topic) => this.indexOf(topic));
    const refusal = addon.produce(this.writer, packed, indexes, id);
    return refusal ?? new Promise((resolve) => awaitedDeliveries.set(id, resolve));
  }

  /** Gives up all that the producer has not delivered, for whichever writer. */
  close(): void {
    addon.closeWriter(this.writer);
  }

  private indexOf(topic: string): number {
    if (!this.topicIndexes.has(topic)) {
      addon.addTopic(this.writer, topic);
      this.topicIndexes.set(topic, this.topicIndexes.size);
    }
    return this.topicIndexes.get(topic) as number;
  }
}
