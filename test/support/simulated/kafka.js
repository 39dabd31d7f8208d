// Kafka's logs and transactions, as a broker sees them.
import { Group } from './group.js';

export class Refusal extends Error {}

class Partition {
  /** Each has the `transaction` that wrote it, if any. Markers and compaction leave gaps in the offsets. */
  records = [];
  end = 0;
  listeners = new Set();
  #firstOffsets = new Map();

  /** What a reader of committed records gets to. */
  get stableEnd() {
    return Math.min(this.end, ...this.#firstOffsets.values());
  }

  append(record, transaction) {
    if (transaction !== undefined && !this.#firstOffsets.has(transaction))
      this.#firstOffsets.set(transaction, this.end);
    this.records.push({ ...record, offset: this.end++, transaction });
    if (transaction === undefined) this.#tell();
  }

  appendMarker(transaction) {
    this.#firstOffsets.delete(transaction);
    this.end++;
    this.#tell();
  }

  /** At most so many committed records, and the offset to go on from. */
  read(from = 0, count = Infinity) {
    const { stableEnd } = this;
    const isWanted = ({ offset, transaction }) => offset >= from && offset < stableEnd && !transaction?.isAborted;
    const wanted = this.records.filter(isWanted);
    const records = wanted.slice(0, count);
    return { records, next: wanted.length > count ? wanted[count].offset : Math.max(from, stableEnd) };
  }

  /** Cleans the log up to an offset. A tombstone goes if it was committed before `tombstonesBeforeMs`. */
  compact(until, tombstonesBeforeMs) {
    const cleaned = this.read().records.filter(({ offset }) => offset < until);
    const latest = new Map(cleaned.map((record) => [record.key.toString('latin1'), record]));
    const isSpent = ({ value, transaction }) => value === null && transaction?.endedAtMs < tombstonesBeforeMs;
    const kept = new Set([...latest.values()].filter((record) => !isSpent(record)));
    const end = Math.min(until, this.stableEnd);
    this.records = this.records.filter((record) => record.offset >= end || kept.has(record));
  }

  #tell() {
    for (const listener of [...this.listeners]) listener();
  }
}

export class Cluster {
  #topics = new Map();
  /** By transactional id: the producer that may use it. */
  #producers = new Map();

  constructor(world, { slotCount = 1, sessionTimeoutMs = 10_000, tombstoneRetentionMs = 86_400_000 } = {}) {
    Object.assign(this, { world, slotCount, tombstoneRetentionMs });
    this.group = new Group(world, slotCount, sessionTimeoutMs);
    this.progress = this.topic('job.progress', slotCount);
    [this.state] = this.topic('job.state');
  }

  /** Its partitions, of which it then has at least so many. */
  topic(name, partitionCount = 1) {
    const partitions = this.#topics.get(name) ?? [];
    while (partitions.length < partitionCount) partitions.push(new Partition());
    this.#topics.set(name, partitions);
    return partitions;
  }

  committed(name) {
    return this.topic(name).flatMap((partition) => partition.read().records);
  }

  compact() {
    const { world } = this;
    for (const partition of [this.state, ...this.progress])
      partition.compact(
        partition.end - world.below(2) * world.below(partition.end),
        world.nowMs - this.tombstoneRetentionMs,
      );
  }

  /** Fences the last producer of that id. */
  initTransactions(id, timeoutMs) {
    const before = this.#producers.get(id);
    if (before !== undefined) this.#fence(before);
    const producer = { timeoutMs, isFenced: false, transaction: undefined };
    this.#producers.set(id, producer);
    return producer;
  }

  produce(producer, partition, record) {
    const transaction = this.#transactionOf(producer);
    transaction.partitions.add(partition);
    partition.append(record, transaction);
  }

  /** As in Kafka, this checks the member, and the commit does not. */
  sendOffsets(producer, member) {
    this.#transactionOf(producer);
    if (!this.group.has(member)) throw new Refusal('unknown member');
  }

  endTransaction(producer, isAborted) {
    if (producer.isFenced) throw new Refusal('fenced');
    const { transaction } = producer;
    if (transaction === undefined) return;
    producer.transaction = undefined;
    Object.assign(transaction, { isAborted, endedAtMs: this.world.nowMs });
    transaction.cancelTimeout();
    // The markers reach their partitions one by one, after the coordinator has answered.
    const markers = [...transaction.partitions].map((partition) => {
      const write = () => transaction.partitions.delete(partition) && partition.appendMarker(transaction);
      this.world.after(this.world.below(20), write);
      return write;
    });
    producer.finishMarkers = () => markers.forEach((write) => write());
  }

  #transactionOf(producer) {
    if (producer.isFenced) throw new Refusal('fenced');
    if (producer.transaction !== undefined) return producer.transaction;
    producer.finishMarkers?.();
    const cancelTimeout = this.world.after(producer.timeoutMs, () => {
      this.world.tell('a transaction times out');
      this.#fence(producer);
    });
    return (producer.transaction = { partitions: new Set(), cancelTimeout });
  }

  #fence(producer) {
    if (!producer.isFenced) this.endTransaction(producer, true);
    producer.finishMarkers?.();
    producer.isFenced = true;
  }
}
