import assert from 'node:assert';
import type { KafkaConsumer, TopicPartition } from 'node-rdkafka';
import type { RecordOrigin } from '../../batch/packed-layout.js';
import { DEAD_LETTER_OPTION } from '../../connectors/kafka/dead-letter.js';
import type { KafkaSourceEndpoint } from '../../connectors/kafka/endpoints.js';
import { maxBatchRecords } from '../../connectors/rate-limit.js';
import type { BufferPool } from '../buffer-pool.js';
import { endsWithin } from '../deadline.js';
import { JobError } from '../job-error.js';
import type { SourceContext } from '../open.js';
import { type Repeater, repeat } from '../repeat.js';
import type { PartitionLag, Place, Source, SourceBatch } from '../source.js';
import { Kafka, type PartitionFailure, type PollResult, type Reader, Run, addon, wakeListeners } from './addon.js';
import { Committer } from './committer.js';
import { type Connection, connect, disconnect } from './connect.js';
import { failIfForbidden } from './job/permissions.js';
import { LagMeter, type ReadPartition } from './lag.js';
import { describePartition, offsetsAtEnd, resolveOffsets, resumedOffsets } from './offsets.js';
import { KafkaPartitions } from './partitions.js';
import { NO_OFFSET_RESET, READER_PROPERTIES, UNUSED_GROUP, discardPolled } from './polling.js';
import { judgeReadError } from './read-errors.js';
import { RecordSkipper } from './skip-records.js';
import { findPartitions } from './topics.js';

const LAST_COMMIT_TIMEOUT_MS = 10_000;

interface Partition extends ReadPartition {
  /** What the group is told. */
  settled: number;
}

/** Reads the partitions of a table's topics. It assigns them to itself, so the script's group id never splits them. */
export class KafkaSource implements Source {
  readonly topics: string[] = [];
  readonly partitions: KafkaPartitions;
  readonly adviceOnBadRecords = ` (to set such records aside and go on, name a topic in '${DEAD_LETTER_OPTION}')`;
  private readonly consumer: KafkaConsumer;
  private readonly reader: Reader;
  private readonly lagMeter: LagMeter;
  private readonly committer: Committer | undefined;
  /** By topic index, then by partition. */
  private readonly byTopic: Partition[][] = [];
  private readonly skipper = new RecordSkipper((origin) => this.context.log.warn(`skipped ${this.describe(origin)}`));
  private unfinishedCount = 0;
  private isClosed = false;
  private failure: unknown;
  private discovery: Repeater | undefined;
  private listener = () => {};
  private readonly wake = () => this.listener();

  static async open(endpoint: KafkaSourceEndpoint, context: SourceContext): Promise<KafkaSource> {
    const fixed = {
      global: { ...READER_PROPERTIES, offset_commit_cb: true, 'group.id': endpoint.groupId ?? UNUSED_GROUP },
      topic: NO_OFFSET_RESET,
    };
    const connection = await connect({ ...context, Client: Kafka.KafkaConsumer, properties: endpoint.client, fixed });
    const source = new KafkaSource(connection, endpoint, context);
    try {
      await source.assignTopics();
    } catch (error) {
      await source.close();
      throw error;
    }
    return source;
  }

  private constructor(
    private readonly connection: Connection<KafkaConsumer>,
    private readonly endpoint: KafkaSourceEndpoint,
    private readonly context: SourceContext,
  ) {
    this.consumer = connection.client;
    this.partitions = new KafkaPartitions(this.consumer, this.topics, endpoint.watermarks);
    this.lagMeter = new LagMeter(this.consumer, () => this.byTopic.flat());
    this.reader = addon.openReader(connection.name, context.readsHeaders);
    if (endpoint.recordsPerSecond !== undefined) addon.limitBatches(this.reader, maxBatchRecords(endpoint));
    wakeListeners.add(this.wake);
    if (endpoint.groupId !== undefined && endpoint.commitsOffsets && context.mayCommit) {
      this.committer = new Committer(this.consumer, endpoint.groupId, context.log);
    }
  }

  get isFinished(): boolean {
    return this.endpoint.stop !== undefined && this.unfinishedCount === 0 && this.failure === undefined;
  }

  get shareRead(): number | undefined {
    if (this.endpoint.stop === undefined) return undefined;
    let [read, all] = [0, 0];
    for (const { topic, partition, start, stop } of this.partitions.ranges.filter(({ start, stop }) => start < stop)) {
      read += Math.max(Math.min(this.byTopic[topic][partition].next, stop) - start, 0);
      all += stop - start;
    }
    return all === 0 ? 1 : read / all;
  }

  get recordsPerSecond(): number | undefined {
    return this.endpoint.recordsPerSecond;
  }

  onReadable(listener: () => void): void {
    this.listener = listener;
  }

  describe({ topic, partition, offset }: RecordOrigin): string {
    return `${describePartition({ topic: this.topics[topic], partition })}, offset ${offset}`;
  }

  placeOf({ topic, partition }: Omit<RecordOrigin, 'offset'>): Place {
    return { topic: this.topics[topic], partition };
  }

  adviceOnSkipping(origin: RecordOrigin): string {
    return this.context.resumption?.adviceOnSkipping(this.placeOf(origin), origin.offset) ?? '';
  }

  poll(buffers: BufferPool): SourceBatch | undefined {
    if (this.failure !== undefined) throw this.failure as Error;
    let buffer = buffers.take();
    let result = addon.poll(this.reader, new Uint8Array(buffer, 0, buffers.batchBytes));
    if (result.neededBytes !== undefined && result.runs.length === 0) {
      buffers.give(buffer);
      buffer = buffers.take(result.neededBytes);
      result = addon.poll(this.reader, new Uint8Array(buffer, 0, result.neededBytes));
    }

    const batch = this.advance(buffer, result);
    if (result.error !== undefined) this.handleError(result.error);
    if (batch.positions.length > 0) return this.skipper.filter(batch);
    buffers.give(buffer);
    if (result.waiting > 0 || this.failure !== undefined) setImmediate(this.wake);
    return undefined;
  }

  acknowledge(positions: readonly RecordOrigin[]): void {
    for (const { topic, partition: id, offset } of positions) {
      const partition = this.byTopic[topic][id];
      partition.acknowledged = offset;
      if (this.context.resumption === undefined) partition.settled = offset;
    }
  }

  async commit(checkpointed: readonly RecordOrigin[] = []): Promise<void> {
    for (const { topic, partition, offset } of checkpointed) this.byTopic[topic][partition].settled = offset;
    // Nobody else polls a source that has ended while others go on.
    if (this.isFinished) discardPolled(this.reader);
    await this.committer?.commit(this.byTopic.flat());
  }

  async lag(): Promise<PartitionLag[]> {
    return this.isClosed ? [] : this.lagMeter.measure();
  }

  async close(): Promise<void> {
    const { endpoint, context } = this;
    this.isClosed = true;
    await this.discovery?.stop();
    this.consumer.unassign();
    this.listener = () => discardPolled(this.reader);
    this.listener();
    // Disconnecting would wait for the group's answer too, so it follows whenever that comes.
    const closed = this.commitLast().then(() => {
      wakeListeners.delete(this.wake);
      addon.closeReader(this.reader);
      return disconnect(this.consumer);
    });
    if (!(await endsWithin(LAST_COMMIT_TIMEOUT_MS, closed)))
      context.log.warn(`group '${endpoint.groupId}' did not confirm the last offsets of table '${context.table}'`);
  }

  private async assignTopics(): Promise<void> {
    const { consumer, endpoint } = this;
    const { table, log, resumption } = this.context;
    const found = await findPartitions(consumer, endpoint);
    const missing = endpoint.topics.find((topic) => !found.some((place) => place.topic === topic));
    if (missing !== undefined) {
      await failIfForbidden(this.connection, missing, 'Read');
      throw new JobError(`topic '${missing}' of table '${table}' does not exist`);
    }
    if (found.length === 0) log.warn(`no topic matches the pattern of table '${table}'`);

    const own = found.filter((place) => resumption?.owns(place) ?? true);
    const starts = await (resumption === undefined
      ? resolveOffsets(consumer, own, endpoint, 'start')
      : resumedOffsets(consumer, own, endpoint, resumption));
    const stops = await resolveOffsets(consumer, own, endpoint, 'stop');
    const added = own.map((place, index) => this.addPartition(place, starts[index], stops[index]));
    this.startFetching(added.filter(({ next, stop }) => next < stop));
    if (endpoint.discoveryIntervalMs > 0) this.discovery = repeat(endpoint.discoveryIntervalMs, () => this.discover());
  }

  private async discover(): Promise<void> {
    const { table, log, resumption } = this.context;
    try {
      const found = await findPartitions(this.consumer, this.endpoint);
      const fresh = found.filter(
        (place) => this.partitionAt(place.topic, place.partition) === undefined && (resumption?.owns(place) ?? true),
      );
      const earliest = await offsetsAtEnd(this.consumer, fresh, 'earliest');
      const starts = fresh.map((place, index) => resumption?.offsetOf(place) ?? earliest[index]);
      this.startFetching(fresh.map((place, index) => this.addPartition(place, starts[index], Infinity)));
      for (const place of fresh)
        log.info(`table '${table}' has found ${describePartition(place)}, and reads it from its start`);
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      log.warn(`table '${table}' will look for new partitions again: ${error.message}`);
    }
  }

  private partitionAt(topic: string | undefined, id: number): Partition | undefined {
    return this.byTopic[this.topics.indexOf(topic ?? '')]?.[id];
  }

  private addPartition({ topic, partition }: TopicPartition, start: number, stop: number): Partition {
    if (!this.topics.includes(topic)) this.byTopic[this.topics.push(topic) - 1] = [];
    const topicIndex = this.topics.indexOf(topic);
    addon.addPartition(this.reader, topicIndex, topic, partition, stop);
    if (start < stop) this.unfinishedCount++;
    for (const offset of this.context.resumption?.skipsIn({ topic, partition }) ?? [])
      this.skipper.add({ topic: topicIndex, partition, offset });
    this.partitions.ranges.push({ topic: topicIndex, partition, start, stop });
    return (this.byTopic[topicIndex][partition] = {
      topic,
      partition,
      next: start,
      acknowledged: start,
      settled: start,
      stop,
      end: start,
    });
  }

  private startFetching(partitions: readonly Partition[]): void {
    // node-rdkafka takes anything but a number for the offset 0.
    assert(partitions.every(({ next }) => Number.isSafeInteger(next)));
    this.consumer.incrementalAssign(
      partitions.map(({ topic, partition, next }) => ({ topic, partition, offset: next })),
    );
  }

  private stopFetching({ topic, partition }: Partition): void {
    this.consumer.incrementalUnassign([{ topic, partition }]);
  }

  private advance(buffer: ArrayBuffer, { runs, byteLength }: PollResult): SourceBatch {
    const positions: RecordOrigin[] = [];
    let records = 0;
    let bytes = 0;
    for (let run = 0; run < runs.length; run += Run.FIELDS) {
      const [topic, id, offset] = [runs[run + Run.TOPIC], runs[run + Run.PARTITION], runs[run + Run.NEXT_OFFSET]];
      const partition = this.byTopic[topic][id];
      if (offset <= partition.next && runs[run + Run.RECORDS] === 0) continue;
      records += runs[run + Run.RECORDS];
      bytes += runs[run + Run.BYTES];
      positions.push({ topic, partition: id, offset });
      partition.next = offset;
      if (runs[run + Run.LAST_TIMESTAMP] > 0) partition.timestampMs = runs[run + Run.LAST_TIMESTAMP];
      if (offset >= partition.stop) {
        this.unfinishedCount--;
        this.stopFetching(partition);
      }
    }
    return { packed: new Uint8Array(buffer, 0, byteLength), records, bytes, positions };
  }

  /** A failure is kept for the next poll, so that the records before it are not lost with it. */
  private handleError(error: PartitionFailure): void {
    const { table, log } = this.context;
    const partition = this.partitionAt(error.topic, error.partition);
    if (error.code === Kafka.CODES.ERRORS.ERR__AUTO_OFFSET_RESET && partition !== undefined) {
      this.reset(partition).catch((failure: unknown) => {
        this.failure = failure;
        this.wake();
      });
      return;
    }
    const place = partition ? `${describePartition(partition)}, offset ${partition.next}` : `table '${table}'`;
    const [isBounded, commitsOffsets] = [this.endpoint.stop !== undefined, this.committer !== undefined];
    this.failure ??= judgeReadError(error, { place, isBounded, commitsOffsets, log });
  }

  /** The partition's next offset is not in its log: retention has removed it, or the log was cut back. */
  private async reset(partition: Partition): Promise<void> {
    const reset = this.context.resumption === undefined ? this.endpoint.reset : (this.endpoint.chosenReset ?? 'none');
    const gone = `offset ${partition.next} of ${describePartition(partition)} is not in the log`;
    if (reset === 'none') throw new JobError(`${gone}; say where to go on with 'properties.auto.offset.reset'`);

    this.stopFetching(partition);
    const [offset] = await offsetsAtEnd(this.consumer, [partition], reset);
    if (this.isClosed) return;
    const lost = Math.min(offset, partition.stop) - partition.next;
    const skipped = lost > 0 ? `, so offsets ${partition.next} to ${partition.next + lost - 1} are not read` : '';
    this.context.log.warn(`${gone}; going on from the ${reset} offset, ${offset}${skipped}`);
    this.context.onOffsetsLost(Math.max(lost, 0));
    if (offset < partition.stop) this.startFetching([{ ...partition, next: offset }]);
    else this.unfinishedCount--;
    this.wake();
  }

  private async commitLast(): Promise<void> {
    // The first call may only wait for a commit that is already on its way.
    await this.committer?.commit(this.byTopic.flat());
    await this.committer?.commit(this.byTopic.flat());
  }
}
