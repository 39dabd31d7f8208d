// Follows the jobs' output as a committed reader sees it, to tell when it flows.
import Kafka from 'node-rdkafka';
import { call, directProperties } from './brokers.js';
import { PARTITIONS, steadyKey } from './feed.js';

const range = (length) => Array.from({ length }, (_, index) => index);

export class Watcher {
  /** For each topic, the newest id of each of its partitions and of each of its keys. */
  #newest = new Map();
  #consumer;

  static async open(bootstrap, topics) {
    const watcher = new Watcher(bootstrap, topics);
    const consumer = watcher.#consumer;
    await call(consumer, 'connect', {});
    const offset = Kafka.Topic.OFFSET_BEGINNING;
    consumer.assign(
      topics.flatMap((topic) => range(PARTITIONS.output).map((partition) => ({ topic, partition, offset }))),
    );
    consumer.setDefaultConsumeLoopTimeoutDelay(10);
    consumer.consume();
    return watcher;
  }

  constructor(bootstrap, topics) {
    for (const topic of topics) this.#newest.set(topic, new Map());
    this.#consumer = new Kafka.KafkaConsumer(
      {
        ...directProperties(bootstrap),
        'group.id': 'watcher',
        'enable.auto.commit': false,
        'isolation.level': 'read_committed',
        'fetch.wait.max.ms': 200,
        'fetch.min.bytes': 1 << 20,
      },
      { 'auto.offset.reset': 'earliest' },
    );
    this.#consumer.on('data', ({ topic, partition, value }) => {
      const { k, id } = JSON.parse(value);
      const newest = this.#newest.get(topic);
      for (const lane of [partition, k]) newest.set(lane, Math.max(newest.get(lane) ?? -1, id));
    });
  }

  /** Whether input from `id` on has come out: from every partition of the input, and in every one of the output. */
  hasReached(topic, inputPartitions, id) {
    const lanes = [...range(PARTITIONS.output), ...range(inputPartitions).map(steadyKey)];
    return lanes.every((lane) => this.#newest.get(topic).get(lane) >= id);
  }

  close() {
    return call(this.#consumer, 'disconnect');
  }
}
