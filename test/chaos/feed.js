// The steady input of one job.
import { WORKLOADS, topicsOf } from './workloads.js';

export const TICK_MS = 250;
export const PARTITIONS = { events: 4, prices: 2, output: 3 };

const ROWS_PER_TICK = 48;
const PRICES_PER_TICK = 8;
const KEYS_PER_PARTITION = 400;
/** Prices are also given for the keys of partitions that are yet to be added. */
const PRICED_PARTITIONS = 6;
/** Less than the delay of the scripts' watermarks, so that no row is late. */
const DISORDER_MS = 500;
const LEAP_MS = 60_000;

/** Each tick ends with a row of this key in each partition, so the output shows how far each has been read. */
export const steadyKey = (partition) => `steady-${partition}`;

export class Feed {
  nextId = 0;
  partitions = PARTITIONS.events;
  /** Rows keep coming meanwhile, all of one time. */
  isTimeHeld = false;
  #timeMs = Date.now();
  #workload;
  #topics;
  #producer;
  #random;

  constructor({ name, workload }, producer, random) {
    this.#workload = workload;
    this.#topics = topicsOf(name);
    this.#producer = producer;
    this.#random = random;
  }

  tick() {
    if (!this.isTimeHeld) this.#timeMs += TICK_MS;
    for (let count = 0; count < ROWS_PER_TICK; count++) {
      const partition = this.#random.between(0, this.partitions - 1);
      // A window gathers a key from all partitions. The other jobs keep the order that a key has in its one partition.
      const family = this.#workload === 'window' ? this.#random.between(0, PARTITIONS.events - 1) : partition;
      this.#writeEvent(partition, `key-${family}-${this.#random.between(0, KEYS_PER_PARTITION - 1)}`);
    }
    for (let partition = 0; partition < this.partitions; partition++) this.#writeEvent(partition, steadyKey(partition));
    if (WORKLOADS[this.#workload].hasVersions) this.#writePrices();
  }

  /** Writes the last rows that are due, and gives the first of their ids. */
  finish() {
    const firstId = this.nextId;
    this.#timeMs += LEAP_MS;
    this.tick();
    if (WORKLOADS[this.#workload].hasEventTime) {
      this.#timeMs += LEAP_MS;
      this.tick();
    }
    return firstId;
  }

  #writeEvent(partition, k) {
    const row = { k, id: this.nextId++, amount: this.#random.between(0, 999) };
    const timeMs = this.#timeMs - (this.#workload === 'window' ? this.#random.between(0, DISORDER_MS) : 0);
    this.#producer.produce(this.#topics.events, partition, Buffer.from(JSON.stringify(row)), null, timeMs);
  }

  #writePrices() {
    for (let partition = 0; partition < PARTITIONS.prices; partition++)
      this.#writePrice(partition, steadyKey(partition));
    for (let count = 0; count < PRICES_PER_TICK; count++) {
      const [family, key] = [PRICED_PARTITIONS, KEYS_PER_PARTITION].map((limit) => this.#random.between(0, limit - 1));
      this.#writePrice(key % PARTITIONS.prices, `key-${family}-${key}`);
    }
  }

  /** None is deleted: as in Flink, a deletion has the time of the row that it removes, so its effect depends on timing. */
  #writePrice(partition, k) {
    const value = Buffer.from(JSON.stringify({ k, price: this.#random.between(0, 999_999) }));
    this.#producer.produce(this.#topics.prices, partition, value, k, this.#timeMs);
  }
}
