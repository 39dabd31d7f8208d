import { randomUUID } from 'node:crypto';
import type { KafkaSinkEndpoint, KafkaSourceEndpoint } from '../../../connectors/kafka/endpoints.js';
import type { SlotProgress } from '../../checkpoint/head.js';
import type { GroupListener, Home, StateLog, Transactions } from '../../checkpoint/home.js';
import { Interrupted, Unreachable } from '../../job-error.js';
import { persistently } from '../../persistently.js';
import { Kafka } from '../addon.js';
import { WRITER_PROPERTIES } from '../batch-writer.js';
import type { BrokerStats } from '../broker-stats.js';
import { connect } from '../connect.js';
import { offsetsAtEnd } from '../offsets.js';
import { partitionsOf } from '../topics.js';
import { SlotFence } from './fence.js';
import { type Division, JobGroup } from './group.js';
import { type HomeAccess, connectionOf } from './home-client.js';
import { readProgressLog } from './progress-log.js';
import { slotsForSources } from './slot-count.js';
import { TopicReader } from './topic-reader.js';
import { type JobNames, type JobTopics, ensureJobTopics, namesOf } from './topics.js';
import { KafkaTransactions } from './transactions.js';

export interface HomeRequest extends HomeAccess {
  readonly name: string;
  readonly idPrefix: string | undefined;
  readonly division: Division;
  readonly hasState: boolean;
  readonly brokerStats?: BrokerStats | undefined;
  /** For a new job. */
  readonly maxSlots: number | undefined;
  readonly sources: readonly Readonly<{ table: string; endpoint: KafkaSourceEndpoint }>[];
  /** Their properties are those of the home. */
  readonly transactionalSinks: readonly KafkaSinkEndpoint[];
}

const FRAMING_BYTES = 512;
const RETRY_MS = 200;
const START_TIMEOUT_MS = 30_000;
const STATE_FETCH_WAIT_MS = 100;
const DEFAULT_BATCH_BYTES = 1e6;

/** A named job's group, topics and transactions. */
export class KafkaHome implements Home {
  readonly slotCount: number;
  readonly chunkBytes: number;
  readonly tombstoneRetentionMs: number;
  private readonly transactionalId: string;
  private readonly progressEnds = new Map<number, number>();

  static async open(request: HomeRequest): Promise<KafkaHome> {
    const { name, division, hasState, sources, log } = request;
    const names = namesOf(name);
    const group = await JobGroup.open(request, names, division);
    try {
      const slots = async () => (division === 'whole' ? 1 : slotsForSources(sources, request.maxSlots, log));
      // A new cluster has no coordinator until it is first asked for one.
      const deadline = performance.now() + START_TIMEOUT_MS;
      const topics = await persistently(
        RETRY_MS,
        async () => {
          await group.requireAccess();
          return ensureJobTopics(group.connection, names, { slots, hasState });
        },
        (error) => error instanceof Interrupted && !(error instanceof Unreachable) && performance.now() < deadline,
      );
      return new KafkaHome(request, names, group, topics);
    } catch (error) {
      await group.close();
      throw error;
    }
  }

  private constructor(
    private readonly request: HomeRequest,
    private readonly names: JobNames,
    private readonly group: JobGroup,
    private readonly topics: JobTopics,
  ) {
    this.slotCount = topics.slotCount;
    const maxRecordBytes = request.transactionalSinks.length > 0 && request.properties.global['message.max.bytes'];
    this.chunkBytes = Math.min(topics.chunkBytes, Number(maxRecordBytes || Infinity) - FRAMING_BYTES);
    this.tombstoneRetentionMs = topics.tombstoneRetentionMs;
    // Two jobs may be given one prefix, so the name is always a part of the id.
    const { idPrefix } = request;
    const stem = idPrefix === undefined ? names.transactionalId : `${idPrefix}.${names.transactionalId}`;
    // With one id for all processes, a successor ends a dead one's transaction, and need not wait for its timeout.
    this.transactionalId = this.slotCount === 1 ? stem : `${stem}.${randomUUID()}`;
  }

  join(listener: GroupListener): void {
    this.group.join(listener);
  }

  hasUnlikeMembers(): Promise<boolean> {
    return this.group.hasUnlikeMembers();
  }

  async openTransactions(timeoutMs: number, signal: AbortSignal): Promise<Transactions> {
    const { names, transactionalId } = this;
    const fence = new SlotFence(this.group, names.progressTopic, this.progressEnds);
    const connection = await connect({ ...this.request, Client: Kafka.Producer, ...this.producerSettings(timeoutMs) });
    const transactions = new KafkaTransactions({ connection, transactionalId, timeoutMs, names, fence });
    try {
      await transactions.start(signal);
      return transactions;
    } catch (error) {
      await transactions.close();
      throw error;
    }
  }

  async readProgress(slots: readonly number[], signal: AbortSignal): Promise<SlotProgress[]> {
    const ends = await this.endsOf(this.names.progressTopic, slots, signal);
    slots.forEach((slot, index) => this.progressEnds.set(slot, ends[index]));
    const table = await readProgressLog(this.request, this.names, { slots, ends, signal });
    return slots.map((slot) => table.progressOf(slot));
  }

  async openStateLog(): Promise<StateLog> {
    const { stateTopic: topic, group } = this.names;
    const partitions = [0];
    const reader = await TopicReader.open(this.request, { topic, partitions, group, fetchWaitMs: STATE_FETCH_WAIT_MS });
    return {
      catchUp: async (take, signal) => reader.readUntil(await this.endsOf(topic, partitions, signal), take, signal),
      close: () => reader.close(),
    };
  }

  close(): Promise<void> {
    return this.group.close();
  }

  /** High watermarks, past open transactions too. It waits for as long as a leader is away. */
  private endsOf(topic: string, ids: readonly number[], signal: AbortSignal): Promise<number[]> {
    const partitions = ids.map((partition) => ({ topic, partition }));
    const { client } = this.group.connection;
    const ask = async () => {
      signal.throwIfAborted();
      // This client fetches nothing, so it would go on asking a leader that has died.
      await partitionsOf(client, topic);
      return offsetsAtEnd(client, partitions, 'latest');
    };
    return persistently(RETRY_MS, ask, (error) => error instanceof Interrupted);
  }

  private producerSettings(timeoutMs: number) {
    const { transactionalSinks: sinks, properties: given } = this.request;
    const properties = sinks.length > 0 ? given : connectionOf(given);
    const atMost = (value: string | undefined, limit: number) => Math.min(Number(value) || limit, limit);
    const global = {
      ...WRITER_PROPERTIES,
      ...(sinks.length === 0 && { 'compression.type': 'lz4' }),
      'transactional.id': this.transactionalId,
      'transaction.timeout.ms': timeoutMs,
      'enable.idempotence': true,
      'socket.timeout.ms': atMost(properties.global['socket.timeout.ms'], timeoutMs),
      'batch.size': Math.min(Number(properties.global['batch.size'] ?? DEFAULT_BATCH_BYTES), this.topics.maxBatchBytes),
    };
    const topic = { 'message.timeout.ms': atMost(properties.topic['message.timeout.ms'], timeoutMs) };
    return { properties, fixed: { global, topic } };
  }
}
