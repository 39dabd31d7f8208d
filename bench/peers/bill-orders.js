// The `json` workload as one would write it on node-rdkafka. It does less: it parses no timestamp and checks no type.
// Arguments: bootstrap servers, input topic, output topic (which also names the group), count of records.
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import Kafka from 'node-rdkafka';

const TIMEOUT_MS = 120_000;
const [bootstrap, input, output, count] = process.argv.slice(2);

const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);

function billOf(order) {
  const { order_id, user_id, product, country } = order;
  const total = (order.quantity * Math.round(order.unit_price * 100)) / 100;
  const shipping = order.express ? 'next-day' : country === 'DE' || country === 'FR' ? 'road' : 'air';
  // Flink writes a fraction of a second without its last zeros.
  const placed_at = order.placed_at.endsWith('0') ? order.placed_at.replace(/\.?0+$/, '') : order.placed_at;
  const text = JSON.stringify({ order_id, user_id, product, total, shipping, placed_at });
  // And it writes 120 as 1.2E+2.
  return total % 10 === 0 ? text.replace(`"total":${total}`, `"total":${total.toExponential().toUpperCase()}`) : text;
}

const producer = new Kafka.Producer({
  'bootstrap.servers': bootstrap,
  'enable.idempotence': true,
  'batch.size': 262_144,
  'linger.ms': 5,
  'delivery.report.only.error': true,
});
const consumer = new Kafka.KafkaConsumer({
  'bootstrap.servers': bootstrap,
  'group.id': output,
  'check.crcs': true,
  'fetch.max.bytes': 8_388_608,
  'fetch.queue.backoff.ms': 5,
  'auto.commit.interval.ms': 100,
});

async function awaitRoomFor(value) {
  for (;;) {
    await sleep(5);
    if (offer(value)) return;
  }
}

function offer(value) {
  try {
    return producer.produce(output, -1, value);
  } catch (error) {
    if (error.code === Kafka.CODES.ERRORS.ERR__QUEUE_FULL) return false;
    throw error;
  }
}

await call(producer, 'connect', { topic: output, allTopics: false });
const { topics } = await call(consumer, 'connect', { topic: input, allTopics: false });
const { partitions } = topics.find(({ name }) => name === input);
consumer.assign(partitions.map(({ id }) => ({ topic: input, partition: id, offset: Kafka.Topic.OFFSET_BEGINNING })));

for (let left = Number(count); left > 0;) {
  const records = await call(consumer, 'consume', Math.min(left, 2000));
  for (const { value } of records) {
    const order = JSON.parse(value.toString());
    if (order.status === 'cancelled' || order.quantity <= 1) continue;
    const bill = Buffer.from(billOf(order));
    if (!offer(bill)) await awaitRoomFor(bill);
  }
  left -= records.length;
}
await call(producer, 'flush', TIMEOUT_MS);
await Promise.all([call(producer, 'disconnect'), call(consumer, 'disconnect')]);
