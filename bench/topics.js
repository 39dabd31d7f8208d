import { promisify } from 'node:util';
import Kafka from 'node-rdkafka';
import { RecordsFingerprint, TableFingerprint } from './fingerprint.js';
import { PARTITIONS } from './workloads.js';

export const TIMEOUT_MS = 120_000;

export const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);

/** Makes the topic, and gives how many records it has. */
export async function writeInput(cluster, topic, records, partitions = PARTITIONS) {
  let count = 0;
  let bytes = 0;
  function* spread() {
    for (const { key, value, spreadBy = count } of records) {
      const message = typeof value === 'string' ? Buffer.from(value) : value;
      count++;
      bytes += message?.length ?? 0;
      yield { key, value: message, partition: spreadBy % partitions };
    }
  }
  await cluster.createTopic(topic, { partitions });
  await cluster.write(topic, spread(), {
    properties: { 'enable.idempotence': true, 'batch.size': 262_144, 'linger.ms': 50 },
  });
  console.log(`${topic}: ${count} records of ${Math.round(bytes / count)} bytes in ${partitions} partitions`);
  return count;
}

export async function fingerprintOf(cluster, topic, { updates = false } = {}) {
  const fingerprint = updates ? new TableFingerprint() : new RecordsFingerprint();
  await cluster.forEachRecord(topic, (record) => fingerprint.add(record));
  return String(fingerprint);
}

/** Lends `use` a function that sums a group's offsets in some topics, each `{ topic, partitions }`. */
export async function watchCommits(cluster, group, inputs, use) {
  const wanted = inputs.flatMap(({ topic, partitions }) =>
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
  );
  const consumer = new Kafka.KafkaConsumer({ ...cluster.properties, 'group.id': group, 'enable.auto.commit': false });
  await call(consumer, 'connect', { timeout: TIMEOUT_MS, allTopics: false });
  async function countCommitted() {
    const offsets = await call(consumer, 'committed', wanted, TIMEOUT_MS);
    return offsets.reduce((sum, { offset = 0 }) => sum + offset, 0);
  }
  try {
    // The first answer waits for a fresh broker to make its topic of offsets.
    await countCommitted();
    return await use(countCommitted);
  } finally {
    await call(consumer, 'disconnect');
  }
}
