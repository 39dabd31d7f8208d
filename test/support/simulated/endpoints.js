// The sources of a simulated process, and the sinks that are in no transaction.
import { RecordSkipper } from '#dist/io/kafka/skip-records.js';
import { pack, recordsOf, unpack } from '../offline.js';

class Source {
  wake = () => {};

  onReadable(listener) {
    this.wake = listener;
  }

  describe({ partition, offset }) {
    return `partition ${partition}, offset ${offset}`;
  }

  acknowledge() {}

  async commit() {}

  async close() {
    this.wake = () => {};
  }
}

/** The one row of VALUES, which has no position to go on from. */
class GeneratedSource extends Source {
  topics = [''];
  isFinished = false;

  constructor(endpoint) {
    super();
    this.records = recordsOf(endpoint, {});
  }

  poll() {
    if (this.isFinished) return undefined;
    this.isFinished = true;
    return { packed: pack(this.records), records: 1, bytes: 0, positions: [{ topic: 0, partition: 0, offset: 1 }] };
  }
}

class TopicSource extends Source {
  #readers = [];
  #isWaking = false;
  #skipper = new RecordSkipper(() => {});
  #listener = () => this.#wakeSoon();

  constructor(process, { topics, watermarks }, resumption) {
    super();
    Object.assign(this, { process, topics, resumption, logs: process.cluster.topic(topics[0]) });
    const endOf = ({ partition, log }) => ({ topic: 0, partition, offset: log.end });
    this.partitions = {
      ...watermarks,
      ranges: [],
      describe: ({ partition }) => `partition ${partition}`,
      askEnds: () => process.sleep(1).then(() => this.#readers.map(endOf)),
      setPaused: ({ partition }, isPaused) => {
        this.#readers.find((reader) => reader.partition === partition).isPaused = isPaused;
        this.#wakeSoon();
      },
    };
    this.discover();
  }

  get isFinished() {
    return this.#readers.length > 0 && this.#readers.every(({ next, stop }) => next >= stop);
  }

  placeOf({ partition }) {
    return { topic: this.topics[0], partition };
  }

  adviceOnSkipping(origin) {
    return this.resumption.adviceOnSkipping(this.placeOf(origin), origin.offset);
  }

  discover() {
    this.logs.forEach((log, partition) => {
      const place = this.placeOf({ partition });
      if (!this.resumption.owns(place) || this.#readers.some((reader) => reader.log === log)) return;
      const [start, stop] = [this.resumption.offsetOf(place) ?? 0, log.stop ?? Infinity];
      this.partitions.ranges.push({ topic: 0, partition, start, stop });
      this.#readers.push({ partition, log, next: start, stop });
      for (const offset of this.resumption.skipsIn(place)) this.#skipper.add({ topic: 0, partition, offset });
      log.listeners.add(this.#listener);
      this.#wakeSoon();
    });
  }

  poll() {
    const { world, maxPollRecords } = this.process;
    const ready = this.#readers.filter(({ log, next, isPaused }) => next < log.end && !isPaused);
    if (ready.length === 0) return undefined;
    const reader = world.pick(ready);
    const { records, next } = reader.log.read(reader.next, 1 + world.below(maxPollRecords));
    const { partition } = reader;
    reader.next = next;
    const packed = pack(records.map((record) => ({ ...record, partition })));
    const positions = [{ topic: 0, partition, offset: next }];
    return this.#skipper.filter({ packed, records: records.length, bytes: 0, positions });
  }

  async close() {
    await super.close();
    for (const { log } of this.#readers) log.listeners.delete(this.#listener);
  }

  #wakeSoon() {
    if (this.#isWaking) return;
    this.#isWaking = true;
    this.process.after(1, () => {
      this.#isWaking = false;
      this.wake();
    });
  }
}

export const openSource = (process, endpoint, { resumption }) =>
  endpoint.kind === 'kafka' ? new TopicSource(process, endpoint, resumption) : new GeneratedSource(endpoint);

export function openSink(process, { topics: [topic] = ['result'], flush }) {
  const link = process.connect();
  const [partition] = process.cluster.topic(topic);
  function write({ packed }) {
    const records = unpack(packed);
    return link.request(() => records.forEach(({ key, value }) => partition.append({ key, value })));
  }
  return process.sinkOf(write, flush);
}
