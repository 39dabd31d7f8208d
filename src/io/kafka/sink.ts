import { setTimeout as sleep } from 'node:timers/promises';
import type { Producer } from 'node-rdkafka';
import { Entry } from '../../batch/packed-layout.js';
import { PackedReader } from '../../batch/packed-reader.js';
import type { KafkaSinkEndpoint } from '../../connectors/kafka/endpoints.js';
import { JobError } from '../job-error.js';
import type { SinkContext } from '../open.js';
import { type Repeater, repeat } from '../repeat.js';
import { RecordRefused, type Sink, type SinkBatch } from '../sink.js';
import { Kafka, type KafkaFailure, PARTITIONERS, type PartitionFailure, addon } from './addon.js';
import { BatchWriter, EVENT_POLL_INTERVAL_MS, type Refusal, WRITER_PROPERTIES } from './batch-writer.js';
import { type Connection, REQUEST_TIMEOUT_MS, connect, disconnect } from './connect.js';
import { failIfForbidden, missingPermission } from './job/permissions.js';
import { ReducingSink } from './reducing-sink.js';
import { partitionsOf } from './topics.js';

const TOPIC_RETRY_MS = 50;

/** The producer that a sink writes with: one of its own, or that of a job's transactions. */
export interface SinkProducer {
  readonly connection: Connection<Producer>;
  /** What a failed write means for the job. */
  judge(error: JobError, failure: KafkaFailure): JobError;
  close(): Promise<void>;
}

async function openOwnProducer(endpoint: KafkaSinkEndpoint, context: SinkContext): Promise<SinkProducer> {
  const fixed = { global: WRITER_PROPERTIES };
  const connection = await connect({ ...context, Client: Kafka.Producer, properties: endpoint.client, fixed });
  const eventPoll = setInterval(() => connection.client.poll(), EVENT_POLL_INTERVAL_MS);
  const close = () => {
    clearInterval(eventPoll);
    return disconnect(connection.client);
  };
  return { connection, judge: (error) => error, close };
}

/** Gives its number of partitions. Asking for a topic creates it where the broker allows that, which takes a moment. */
async function awaitTopic(connection: Connection<Producer>, topic: string, table: string): Promise<number> {
  const deadline = performance.now() + REQUEST_TIMEOUT_MS;
  while (performance.now() < deadline) {
    const { length } = await partitionsOf(connection.client, topic);
    if (length > 0) return length;
    await failIfForbidden(connection, topic, 'Write');
    await sleep(TOPIC_RETRY_MS);
  }
  throw new JobError(`topic '${topic}' of table '${table}' does not exist`);
}

const DEFAULT_METADATA_AGE_MS = 300_000;

export class KafkaSink implements Sink {
  partitionCounts: readonly number[] | undefined;
  private readonly writer: BatchWriter;
  private repeater: Repeater | undefined;
  private isClosed = false;

  static async open(endpoint: KafkaSinkEndpoint, context: SinkContext, shared?: SinkProducer): Promise<Sink> {
    const sink = new KafkaSink(shared ?? (await openOwnProducer(endpoint, context)), endpoint, context);
    try {
      await sink.awaitTopics();
    } catch (error) {
      await sink.close();
      throw error;
    }
    return endpoint.flush === undefined ? sink : new ReducingSink(sink, endpoint.flush);
  }

  private constructor(
    private readonly producer: SinkProducer,
    private readonly endpoint: KafkaSinkEndpoint,
    private readonly context: SinkContext,
  ) {
    this.writer = new BatchWriter(producer.connection.name, PARTITIONERS[endpoint.partitioner], endpoint.topics);
  }

  async write({ packed, topics = this.endpoint.topics }: SinkBatch): Promise<void> {
    const outcome = this.writer.write(packed, topics);
    // A refusal is described at once, while the batch is still in its buffer.
    if ('record' in outcome) throw this.producer.judge(this.describeRefusal(packed, topics, outcome), outcome);
    const failure = await outcome;
    if (failure !== undefined) throw this.producer.judge(this.describeFailure(failure), failure);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.writer.close();
    await this.repeater?.stop();
    await this.producer.close();
  }

  private async awaitTopics(): Promise<void> {
    const { topics, partitioner, client } = this.endpoint;
    const { connection } = this.producer;
    const countAll = async () => {
      const counts: number[] = [];
      for (const topic of topics) counts.push(await awaitTopic(connection, topic, this.context.table));
      if (partitioner === 'custom') this.partitionCounts = counts;
    };
    await countAll();
    if (partitioner !== 'custom') return;
    // librdkafka follows a growing topic for its own partitioners as often. While it is away, the last counts stand.
    const intervalMs = Number(client.global['topic.metadata.refresh.interval.ms'] ?? DEFAULT_METADATA_AGE_MS);
    this.repeater = repeat(intervalMs, () => countAll().catch(() => {}));
  }

  private causeOf({ reason }: KafkaFailure): string {
    return (this.isClosed ? undefined : addon.fatalError(this.producer.connection.name)) ?? reason;
  }

  private describeFailure(failure: PartitionFailure): JobError {
    if (failure.code === Kafka.CODES.ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED && failure.topic !== undefined)
      return missingPermission(['Write'], { kind: 'topic', name: failure.topic });
    const place = `topic '${failure.topic}'${failure.partition < 0 ? '' : `, partition ${failure.partition}`}`;
    return new JobError(`cannot deliver to ${place} of table '${this.context.table}': ${this.causeOf(failure)}`);
  }

  private describeRefusal(batch: Uint8Array, topics: readonly string[], refusal: Refusal): JobError {
    const packed = PackedReader.of(batch);
    const { record, code } = refusal;
    const topic = topics[packed.int32(record, Entry.TOPIC)];
    if (code !== Kafka.CODES.ERRORS.ERR_MSG_SIZE_TOO_LARGE)
      return this.describeFailure({ ...refusal, topic, partition: -1 });

    const parts = [Entry.KEY, Entry.VALUE, Entry.HEADERS] as const;
    const size = parts.reduce((sum: number, part) => sum + Math.max(packed.lengthOf(record, part), 0), 0);
    const limit = this.endpoint.client.global['message.max.bytes'];
    const message = `its output of ${size} bytes for topic '${topic}' does not fit 'properties.max.request.size', ${limit}`;
    return new RecordRefused(message, packed.originOf(record));
  }
}
