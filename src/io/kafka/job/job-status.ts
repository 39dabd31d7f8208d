// What `millrace status` finds out. It is also the form of its JSON.
import type { TopicPartition } from 'node-rdkafka';
import type { KafkaSourceEndpoint } from '../../../connectors/kafka/endpoints.js';
import { TOPIC_NAME } from '../../../connectors/kafka/options.js';
import { includesTopic } from '../../../connectors/kafka/topic-choice.js';
import type { Head, Skip } from '../../checkpoint/head.js';
import { JobError } from '../../job-error.js';
import { Kafka } from '../addon.js';
import { describeTopic } from '../admin.js';
import { connect, disconnect } from '../connect.js';
import { offsetsAtEnd } from '../offsets.js';
import { UNUSED_GROUP } from '../polling.js';
import type { HomeAccess } from './home-client.js';
import type { StoredJob } from './stored-job.js';

export interface PartitionStatus extends TopicPartition {
  readonly table: string;
  /** The next to read, as of the last checkpoint. */
  readonly offset: number;
  /** Null for a file, and where the broker does not say. */
  readonly end: number | null;
  readonly lag: number | null;
  readonly watermark: string | null;
}

export interface JobStatus {
  readonly name: string;
  readonly state: 'running' | 'rebalancing' | 'stopped';
  readonly slots: number;
  readonly checkpoint: Readonly<{ number: number; time: string }> | null;
  readonly members: readonly Readonly<{ clientId: string; host: string; slots: readonly number[] }>[];
  readonly partitions: readonly PartitionStatus[];
  readonly operators: readonly Readonly<{ name: string; keys: number }>[];
  readonly skips: readonly Skip[];
}

export type SourceTable = Readonly<{ table: string; endpoint: KafkaSourceEndpoint }>;

const timeText = (ms: number): string | null =>
  Number.isNaN(new Date(ms).getTime()) ? null : new Date(ms).toISOString();

/** For each topic, by partition. Empty if this cluster has no such topic. */
async function endsOf(access: HomeAccess, topics: readonly string[]): Promise<Map<string, number[]>> {
  const fixed = { global: { 'group.id': UNUSED_GROUP } };
  const connection = await connect({ ...access, Client: Kafka.KafkaConsumer, fixed });
  try {
    const ends = new Map<string, number[]>();
    for (const topic of topics) {
      const found = await describeTopic(connection, topic);
      const length = found.kind === 'found' ? found.partitionCount : 0;
      const partitions = Array.from({ length }, (_, partition) => ({ topic, partition }));
      ends.set(topic, await offsetsAtEnd(connection.client, partitions, 'latest'));
    }
    return ends;
  } finally {
    await disconnect(connection.client);
  }
}

/** A source that is out of reach is when the rest of the status is most wanted. */
async function endsIfKnown(access: HomeAccess, topics: readonly string[]) {
  try {
    return await endsOf(access, topics);
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    access.log.warn(`the lag of table '${access.table}' is not known: ${error.message}`);
    return undefined;
  }
}

/** Only the script says on which cluster a table lies. Without one, it is taken to be the job's. */
function accessTo(table: string, topic: string, job: StoredJob, sources: readonly SourceTable[] | undefined) {
  if (sources === undefined) return TOPIC_NAME.test(topic) ? job.access.properties : undefined;
  const readers = sources.filter(({ endpoint }) => includesTopic(endpoint, topic));
  return (readers.find((source) => source.table === table) ?? readers.at(0))?.endpoint.client;
}

async function partitionsOf(heads: readonly Head[], job: StoredJob, sources: readonly SourceTable[] | undefined) {
  const { log } = job.access;
  const tables = heads.flatMap((head) => head.tables).filter(({ isRetired }) => !isRetired);
  const found: PartitionStatus[] = [];
  for (const table of new Set(tables.map(({ name }) => name))) {
    const positions = tables.flatMap((part) => (part.name === table ? part.positions : []));
    positions.sort((one, other) => one.topic.localeCompare(other.topic) || one.partition - other.partition);
    const topics = [...new Set(positions.map(({ topic }) => topic))];
    const properties = topics.map((topic) => accessTo(table, topic, job, sources)).find(Boolean);
    const ends = properties && (await endsIfKnown({ properties, table, log }, topics));
    for (const { topic, partition, offset, watermarkMs } of positions) {
      const end = ends?.get(topic)?.at(partition) ?? null;
      // An end before the offset is that of another topic of the same name.
      const lag = end === null || end < offset ? null : end - offset;
      found.push({ table, topic, partition, offset, end, lag, watermark: timeText(watermarkMs) });
    }
  }
  return found;
}

export async function statusOf(job: StoredJob, sources: readonly SourceTable[] | undefined): Promise<JobStatus> {
  const slots = await job.slots(['Read']);
  const [group, table] = await Promise.all([job.group(), job.progress(slots)]);
  const progress = slots.map((slot) => table.progressOf(slot));
  const heads = progress.flatMap(({ head }) => head ?? []);
  const last = heads.toSorted((one, other) => one.takenAtMs - other.takenAtMs).at(-1);
  return {
    name: job.name,
    state: group.members.length === 0 ? 'stopped' : group.state === 'Stable' ? 'running' : 'rebalancing',
    slots: slots.length,
    checkpoint: last === undefined ? null : { number: last.number, time: new Date(last.takenAtMs).toISOString() },
    members: group.members.map(({ clientId, host, partitions }) => ({
      clientId,
      // Java writes an address as name/number.
      host: host.replace(/^\//, ''),
      slots: partitions.map(({ partition }) => partition).sort((one, other) => one - other),
    })),
    partitions: await partitionsOf(heads, job, sources),
    operators: (last?.stages ?? []).map(({ operator, keyCount }) => ({ name: operator.label, keys: keyCount })),
    skips: progress.flatMap(({ skips }) => skips),
  };
}
