// A named job as a command sees it from outside: it joins no group, and creates nothing.
import type { KafkaConsumer } from 'node-rdkafka';
import { type ProgressRecord, type ProgressTable, packRecords } from '../../checkpoint/progress-records.js';
import { JobError } from '../../job-error.js';
import { Kafka, PARTITIONERS } from '../addon.js';
import { type FoundTopic, type GroupDescription, describeGroup, describeTopic } from '../admin.js';
import { BatchWriter, WRITER_PROPERTIES } from '../batch-writer.js';
import { type Connection, REQUEST_TIMEOUT_MS, connect, disconnect } from '../connect.js';
import { offsetsAtEnd } from '../offsets.js';
import { type HomeAccess, connectionOf } from './home-client.js';
import { type Operation, missingPermission, needing, requirePermissions } from './permissions.js';
import { readProgressLog } from './progress-log.js';
import { type JobNames, MIN_MESSAGE_BYTES, namesOf } from './topics.js';

const PRODUCER_SETTINGS = {
  global: {
    ...WRITER_PROPERTIES,
    'allow.auto.create.topics': false,
    'enable.idempotence': true,
    'batch.size': MIN_MESSAGE_BYTES,
  },
  topic: { 'message.timeout.ms': 6 * REQUEST_TIMEOUT_MS },
};

const RECORDS_AT_A_TIME = 50_000;

export const slotsOf = ({ partitionCount }: FoundTopic): number[] => [...Array(partitionCount).keys()];

export class StoredJob {
  /** `use` has the job until it resolves. */
  static async with<Result>(name: string, access: HomeAccess, use: (job: StoredJob) => Promise<Result>) {
    const names = namesOf(name);
    const fixed = { global: { 'group.id': names.group, 'isolation.level': 'read_uncommitted' } };
    const properties = connectionOf(access.properties);
    const connection = await connect({ ...access, Client: Kafka.KafkaConsumer, properties, fixed });
    try {
      return await use(new StoredJob(name, names, access, connection));
    } finally {
      await disconnect(connection.client);
    }
  }

  private constructor(
    readonly name: string,
    readonly names: JobNames,
    readonly access: HomeAccess,
    readonly connection: Connection<KafkaConsumer>,
  ) {}

  /** One of its own, if it exists. */
  async findTopic(name: string, needed: readonly Operation[]): Promise<FoundTopic | undefined> {
    const topic = await describeTopic(this.connection, name);
    if (topic.kind === 'forbidden') throw missingPermission(needed, { kind: 'topic', name });
    if (topic.kind !== 'found') return undefined;
    requirePermissions(needed, { kind: 'topic', name }, topic.allowed);
    return topic;
  }

  async slots(needed: readonly Operation[]): Promise<number[]> {
    const topic = await this.findTopic(this.names.progressTopic, needed);
    if (topic === undefined) throw this.absence();
    return slotsOf(topic);
  }

  absence(): JobError {
    return new JobError(`this cluster has no job '${this.name}': there is no topic '${this.names.progressTopic}'`);
  }

  group(): Promise<GroupDescription> {
    const name = this.names.group;
    return needing('Describe', { kind: 'group', name }, describeGroup(this.connection, name));
  }

  /** What is committed now. With `ends`, it waits for the transactions that are open before them. */
  progress(slots: readonly number[], ends?: readonly number[]): Promise<ProgressTable> {
    return readProgressLog(this.access, this.names, ends === undefined ? { slots } : { slots, ends });
  }

  /** Past open transactions too. */
  endsOf(topic: string, ids: readonly number[]): Promise<number[]> {
    const partitions = ids.map((partition) => ({ topic, partition }));
    return offsetsAtEnd(this.connection.client, partitions, 'latest');
  }

  /** Outside any transaction. The records of one slot keep their order. */
  async write(topic: string, records: readonly ProgressRecord[]): Promise<void> {
    const { access } = this;
    const properties = connectionOf(access.properties);
    const producer = await connect({ ...access, Client: Kafka.Producer, properties, fixed: PRODUCER_SETTINGS });
    const writer = new BatchWriter(producer.name, PARTITIONERS.default, []);
    // The addon's wake-up does not keep the process alive.
    const eventPoll = setInterval(() => producer.client.poll(), REQUEST_TIMEOUT_MS);
    try {
      for (let start = 0; start < records.length; start += RECORDS_AT_A_TIME) {
        const { packed } = packRecords(records.slice(start, start + RECORDS_AT_A_TIME));
        const cause = await writer.write(packed, [topic]);
        if (cause !== undefined) throw new JobError(`cannot write to topic '${topic}': ${cause.reason}`, { cause });
      }
    } finally {
      clearInterval(eventPoll);
      writer.close();
      await disconnect(producer.client);
    }
  }
}
