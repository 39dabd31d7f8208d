// What tests and benchmarks do with a broker from outside, through plain node-rdkafka.
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import Kafka from 'node-rdkafka';

const TIMEOUT_MS = 120_000;
const FLUSH_EVERY_RECORDS = 50_000;

const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);

async function connected(client, use) {
  await call(client, 'connect', { timeout: TIMEOUT_MS, allTopics: false });
  try {
    return await use(client);
  } finally {
    await call(client, 'disconnect');
  }
}

const { ERRORS } = Kafka.CODES;

/** A topic exists a moment before its partitions have leaders, and a fresh broker names a coordinator before it is one. */
const TOO_EARLY = [
  ERRORS.ERR_NOT_LEADER_FOR_PARTITION,
  ERRORS.ERR_NOT_COORDINATOR,
  ERRORS.ERR_COORDINATOR_NOT_AVAILABLE,
  ERRORS.ERR_COORDINATOR_LOAD_IN_PROGRESS,
];

async function onceReady(ask, triesLeft = 300) {
  try {
    return await ask();
  } catch (error) {
    if (!TOO_EARLY.includes(error.code) || triesLeft === 0) throw error;
    await sleep(100);
    return onceReady(ask, triesLeft - 1);
  }
}

// node-rdkafka sends an empty Buffer as null unless it is a view on allocated memory.
const keepEmpty = (bytes) => (bytes?.length === 0 ? Buffer.alloc(1).subarray(0, 0) : bytes);
const toBytes = (data) => keepEmpty(typeof data === 'string' ? Buffer.from(data) : (data ?? null));

export class Cluster {
  constructor(bootstrap, properties = {}) {
    this.bootstrap = bootstrap;
    this.properties = { 'bootstrap.servers': bootstrap, log_level: 0, ...properties };
  }

  async #admin(method, ...args) {
    const admin = Kafka.AdminClient.create(this.properties);
    try {
      await call(admin, method, ...args, TIMEOUT_MS);
    } finally {
      admin.disconnect();
    }
  }

  #consumer(properties = {}) {
    const defaults = { 'group.id': 'observer', 'enable.auto.commit': false, 'isolation.level': 'read_uncommitted' };
    return new Kafka.KafkaConsumer({ ...defaults, ...this.properties, ...properties }, {});
  }

  createTopic(topic, { partitions = 1, replicas = 1, config = {} } = {}) {
    return this.#admin('createTopic', { topic, num_partitions: partitions, replication_factor: replicas, config });
  }

  growTopic(topic, partitions) {
    return this.#admin('createPartitions', topic, partitions);
  }

  topics() {
    return connected(this.#consumer(), async (consumer) => {
      const { topics } = await call(consumer, 'getMetadata', { allTopics: true, timeout: TIMEOUT_MS });
      return topics.map(({ name }) => name);
    });
  }

  deleteTopic(topic) {
    return this.#admin('deleteTopic', topic);
  }

  /** Writes records in order: values, or `{ partition, key, value, timestamp, headers }`. */
  async write(topic, records, { properties = {}, transaction } = {}) {
    const producer = new Kafka.Producer({
      ...this.properties,
      'max.in.flight': 1,
      'queue.buffering.max.messages': 0,
      'delivery.report.only.error': true,
      dr_cb: true,
      ...(transaction && { 'transactional.id': `writer-${topic}` }),
      ...properties,
    });
    let failure;
    producer.on('delivery-report', (error) => (failure ??= error));
    await connected(producer, async () => {
      if (transaction) {
        await call(producer, 'initTransactions', TIMEOUT_MS);
        await call(producer, 'beginTransaction');
      }
      let count = 0;
      for (const record of records) {
        const {
          partition = 0,
          key,
          value,
          timestamp,
          headers,
        } = typeof record === 'string' ? { value: record } : record;
        producer.produce(topic, partition, toBytes(value), toBytes(key), timestamp, undefined, headers);
        if (++count % FLUSH_EVERY_RECORDS === 0) await call(producer, 'flush', TIMEOUT_MS);
      }
      await call(producer, 'flush', TIMEOUT_MS);
      if (transaction) await call(producer, `${transaction}Transaction`, TIMEOUT_MS);
    });
    if (failure) throw failure;
  }

  async #partitionsOf(consumer, topic) {
    const { topics } = await call(consumer, 'getMetadata', { topic, allTopics: false, timeout: TIMEOUT_MS });
    const ids = topics.find(({ name }) => name === topic).partitions.map(({ id }) => id);
    return ids.sort((a, b) => a - b).map((partition) => ({ topic, partition }));
  }

  /** Calls `visit` with each record of the topic, from its start to its end. */
  forEachRecord(topic, visit) {
    const properties = { 'enable.partition.eof': true, 'fetch.wait.max.ms': 20, 'fetch.queue.backoff.ms': 10 };
    return connected(this.#consumer(properties), async (consumer) => {
      const partitions = await this.#partitionsOf(consumer, topic);
      const ended = new Set();
      consumer.on('partition.eof', ({ partition }) => ended.add(partition));
      consumer.setDefaultConsumeTimeout(10);
      consumer.assign(partitions.map((partition) => ({ ...partition, offset: Kafka.Topic.OFFSET_BEGINNING })));
      let deadline = Date.now() + TIMEOUT_MS;
      while (ended.size < partitions.length) {
        if (Date.now() > deadline) throw new Error(`topic ${topic} was not read to its end`);
        const records = await call(consumer, 'consume', 10_000);
        if (records.length > 0) deadline = Date.now() + TIMEOUT_MS;
        records.forEach(visit);
      }
    });
  }

  async read(topic) {
    const records = [];
    await this.forEachRecord(topic, (record) => records.push({ ...record, key: record.key ?? null }));
    return records;
  }

  async readValues(topic) {
    return (await this.read(topic)).map(({ value }) => value?.toString() ?? null);
  }

  /** Lends `use` a function that counts the topic's offsets, over a connection that stays open. */
  watchSize(topic, use) {
    return connected(this.#consumer(), async (consumer) => {
      const ends = (await this.#partitionsOf(consumer, topic)).map((partition) => ({ ...partition, offset: -1 }));
      return use(async () => {
        const offsets = await onceReady(() => call(consumer, 'offsetsForTimes', ends, TIMEOUT_MS));
        return offsets.reduce((sum, { offset }) => sum + offset, 0);
      });
    });
  }

  size(topic) {
    return this.watchSize(topic, (count) => count());
  }

  /** The group's offset in each partition of the topic, or null where it has none. */
  committed(group, topic) {
    return connected(this.#consumer({ 'group.id': group }), async (consumer) => {
      const partitions = await this.#partitionsOf(consumer, topic);
      const offsets = await onceReady(() => call(consumer, 'committed', partitions, TIMEOUT_MS));
      return offsets.map(({ offset }) => offset ?? null);
    });
  }

  /** A fresh broker makes its topic of offsets when it is first asked about a group. */
  untilCoordinated() {
    const ask = (consumer) => call(consumer, 'committed', [{ topic: 'none', partition: 0 }], TIMEOUT_MS);
    return connected(this.#consumer(), (consumer) => onceReady(() => ask(consumer)));
  }

  commit(group, topic, offsets) {
    return connected(this.#consumer({ 'group.id': group }), async (consumer) => {
      await onceReady(() => consumer.commitSync(offsets.map((offset, partition) => ({ topic, partition, offset }))));
    });
  }
}
