import type { KafkaConsumer, LibrdKafkaError, Producer, TopicPartitionOffset } from 'node-rdkafka';
import { repeat } from '../../repeat.js';
import { addon } from '../addon.js';
import type { Connection } from '../connect.js';
import { partitionsOf } from '../topics.js';

const ROUSE_INTERVAL_MS = 2000;
/** A cut may hit a call that is merely slow, and Kafka takes about this long to replace a coordinator anyway. */
const GRACE_MS = 6500;

/**
 * While librdkafka 2.12 waits for a group's coordinator, it forgets the call's timeout, and looks for another only when
 * one of its connections comes or goes. If that broker has died, the call would never end. So once it is overdue, a
 * connection is cut now and then.
 */
export async function sendOffsets(
  { client, name }: Connection<Producer>,
  offsets: TopicPartitionOffset[],
  consumer: KafkaConsumer,
  timeoutMs: number,
): Promise<LibrdKafkaError | null | undefined> {
  const dueAtMs = performance.now() + timeoutMs + GRACE_MS;
  const rousing = repeat(ROUSE_INTERVAL_MS, async () => {
    if (performance.now() < dueAtMs) return;
    addon.cutNextLookup(name);
    await partitionsOf(client, offsets[0].topic).catch(() => {});
  });
  try {
    return await new Promise((done) => client.sendOffsetsToTransaction(offsets, consumer, timeoutMs, done));
  } finally {
    await rousing.stop();
  }
}
