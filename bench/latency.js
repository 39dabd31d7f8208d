// Feeds an unbounded job at a fixed rate, and then leaves it idle.
import { setTimeout as sleep } from 'node:timers/promises';
import Kafka from 'node-rdkafka';
import { quantile } from './statistics.js';
import { TIMEOUT_MS, call, forEachRecord } from './topics.js';
import { PARTITIONS } from './workloads.js';
import { isBilled } from './workloads/billing.js';
import { FIRST_ORDER_ID, orders } from './workloads/orders.js';

export const RECORDS_PER_SECOND = 20_000;

/** Of the records on the schedule, the first are not counted. */
const UNCOUNTED_SHARE = 0.4;
const SETTLE_MS = 1000;
const IDLE_MS = 6000;

/** The broker stamps each result, so that no reader takes CPU from the job while it is measured. */
export const STAMPED_BY_BROKER = { 'message.timestamp.type': 'LogAppendTime' };

const scheduledMs = (startMs, index) => startMs + (index * 1000) / RECORDS_PER_SECOND;

/** From when an order was due, so that a feeder that falls behind hides nothing. The broker's clock drops fractions. */
export const latencyMs = (startMs, index, appendedMs) => appendedMs + 0.5 - scheduledMs(startMs, index);

async function untilWritten(engine, countOutput, count) {
  const deadline = Date.now() + TIMEOUT_MS;
  while ((await countOutput()) < count) {
    if (!engine.isRunning) await engine.succeeded();
    if (Date.now() > deadline) throw new Error(`it did not write ${count} records`);
    await sleep(50);
  }
}

/** Gives the time at which the schedule started, once the job has written all its results. */
async function feed({ cluster, topic, count, backlog, untilOutputHas }) {
  // Without any linger, nearly each record would be a request, and the broker would fall behind.
  const properties = { 'linger.ms': 1, 'socket.nagle.disable': true, 'queue.buffering.max.messages': 0 };
  const producer = new Kafka.Producer({ ...cluster.properties, ...properties });
  await call(producer, 'connect', { topic, allTopics: false, timeout: TIMEOUT_MS });
  let [index, billed, tick] = [0, 0, 0];
  for (const order of orders(backlog)) if (isBilled(order)) billed++;
  await untilOutputHas(billed);
  const startMs = Date.now();
  for (const order of orders(count)) {
    // What is due at one time goes to one partition, as with Kafka's sticky partitioner.
    for (; Date.now() < scheduledMs(startMs, index); tick++) await sleep(1);
    producer.produce(topic, tick % PARTITIONS, Buffer.from(JSON.stringify(order)));
    if (isBilled(order)) billed++;
    index++;
  }
  await call(producer, 'flush', TIMEOUT_MS);
  await call(producer, 'disconnect');
  await untilOutputHas(billed);
  return startMs;
}

async function idleCorePercent(engine) {
  await sleep(SETTLE_MS);
  const before = engine.usage();
  await sleep(IDLE_MS);
  const after = engine.usage();
  if (after === undefined) throw new Error('it ended while it was idle');
  return (100 * (after.cpuSeconds - before.cpuSeconds)) / (after.seconds - before.seconds);
}

/** The job warms up on a `backlog` of orders that its inputs hold. Then `count` more are sent to `input` on schedule. */
export async function measureLatency({ start, cluster, input, output, count, backlog }) {
  const engine = start();
  let startMs, figures;
  try {
    startMs = await cluster.watchSize(output, (countOutput) => {
      const untilOutputHas = (records) => untilWritten(engine, countOutput, records);
      return feed({ cluster, topic: input, count, backlog, untilOutputHas });
    });
    figures = { idleCorePercent: await idleCorePercent(engine), wholeCpuSeconds: engine.cpuSeconds() };
  } finally {
    await engine.kill();
  }

  const latencies = [];
  await forEachRecord(cluster, output, ({ value, timestamp }) => {
    if (timestamp <= startMs) return;
    const index = JSON.parse(value).order_id - FIRST_ORDER_ID;
    if (index >= UNCOUNTED_SHARE * count) latencies.push(latencyMs(startMs, index, timestamp));
  });
  return { p50Ms: quantile(latencies, 0.5), p99Ms: quantile(latencies, 0.99), ...figures };
}
