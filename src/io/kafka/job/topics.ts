// What a named job has in Kafka: its names there, and its two compacted topics.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { JobError } from '../../job-error.js';
import { Kafka } from '../addon.js';
import { type FoundTopic, type TopicConfigs, codeOf, createTopic, describeTopic, topicConfigs } from '../admin.js';
import { type Client, type Connection, REQUEST_TIMEOUT_MS } from '../connect.js';
import { isRefusal, missingPermission, needing, requirePermissions } from './permissions.js';

const { ERRORS } = Kafka.CODES;

export interface JobNames {
  readonly group: string;
  readonly progressTopic: string;
  readonly stateTopic: string;
  readonly transactionalId: string;
}

/** Without dots, which Kafka does not tell from underscores, and short enough for a topic's 249 characters. */
const PLAIN_NAME = /^[\w-]{1,200}$/;
const DIGEST_LENGTH = 16;
const ENDS_IN_DIGEST = new RegExp(`-[0-9a-f]{${DIGEST_LENGTH}}$`);

/** A plain name stands for itself, unless it could be what another name becomes. */
function stemOf(jobName: string): string {
  if (PLAIN_NAME.test(jobName) && !ENDS_IN_DIGEST.test(jobName)) return jobName;
  const words = jobName.normalize('NFKD').replace(/\p{M}/gu, '').match(/\w+/g) ?? ['job'];
  const digest = createHash('sha256').update(jobName).digest('hex').slice(0, DIGEST_LENGTH);
  return `${words.join('-').slice(0, 100)}-${digest}`;
}

export function namesOf(jobName: string): JobNames {
  const group = `millrace.${stemOf(jobName)}`;
  return { group, progressTopic: `${group}.progress`, stateTopic: `${group}.state`, transactionalId: group };
}

const MINUTE_MS = 60_000;
const COMPACTED = { 'cleanup.policy': 'compact' };

/** Kafka never compacts the open segment, and a restore reads all that is left, so segments are small and brief. */
const keptSmall = (segmentBytes: number) => ({
  ...COMPACTED,
  'segment.bytes': String(segmentBytes),
  'segment.ms': String(5 * MINUTE_MS),
  'min.cleanable.dirty.ratio': '0.3',
  'min.compaction.lag.ms': '0',
});

const PROGRESS_CONFIGS = keptSmall(2 << 20);
/** Every closed window leaves a tombstone. A reader must get from the start to the end before Kafka drops one. */
const STATE_CONFIGS = { ...keptSmall(32 << 20), 'delete.retention.ms': String(10 * MINUTE_MS) };

/** What a hosted Kafka answers to a setting that it keeps to itself. */
const SETTING_REFUSALS = new Set<unknown>([ERRORS.ERR_POLICY_VIOLATION, ERRORS.ERR_INVALID_CONFIG]);

interface WantedTopic {
  readonly name: string;
  readonly partitions: () => Promise<number>;
  readonly configs: Readonly<Record<string, string>>;
}

async function create(connection: Connection<Client>, { name, configs, ...wanted }: WantedTopic): Promise<void> {
  const partitions = await wanted.partitions();
  try {
    await createTopic(connection, name, { partitions, configs }).catch((error: unknown) => {
      if (!SETTING_REFUSALS.has(codeOf(error))) throw error;
      return createTopic(connection, name, { partitions, configs: COMPACTED });
    });
  } catch (error) {
    // Another process of the job was quicker.
    if (codeOf(error) === ERRORS.ERR_TOPIC_ALREADY_EXISTS) return;
    const remedy = "; grant it, or create the topic with 'cleanup.policy=compact'";
    throw isRefusal(error) ? missingPermission(['Create'], { kind: 'topic', name }, remedy) : error;
  }
}

type ReadyTopic = Readonly<{ partitionCount: number; configs: TopicConfigs }>;

const NOT_YET_KNOWN = new Set<unknown>([ERRORS.ERR_UNKNOWN_TOPIC_OR_PART, ERRORS.ERR_LEADER_NOT_AVAILABLE]);

/** Undefined if the broker that was asked does not know of it. */
async function inspect(connection: Connection<Client>, name: string): Promise<ReadyTopic | undefined> {
  const resource = { kind: 'topic', name } as const;
  const needed = ['Read', 'Write', 'DescribeConfigs'] as const;
  try {
    const topic = await describeTopic(connection, name);
    if (topic.kind === 'forbidden') throw missingPermission(needed, resource);
    if (topic.kind !== 'found') return undefined;
    requirePermissions(needed, resource, topic.allowed);
    const configs = await needing('DescribeConfigs', resource, topicConfigs(connection, name));
    return { partitionCount: topic.partitionCount, configs };
  } catch (error) {
    if (NOT_YET_KNOWN.has(codeOf(error))) return undefined;
    throw error;
  }
}

const RETRY_MS = 50;

/** Brokers learn of a new topic one by one. */
async function awaitCreated(connection: Connection<Client>, name: string): Promise<ReadyTopic> {
  const deadline = performance.now() + 3 * REQUEST_TIMEOUT_MS;
  while (performance.now() < deadline) {
    const topic = await inspect(connection, name);
    if (topic !== undefined) return topic;
    await sleep(RETRY_MS);
  }
  throw new JobError(`topic '${name}' was created, but the brokers do not know of it`);
}

const MAX_CHUNK_BYTES = 512 << 10;
/** Room for the headers of a batch and of its record. */
const FRAMING_BYTES = 512;
export const MIN_MESSAGE_BYTES = 16 << 10;

const maxMessageBytesOf = ({ configs }: ReadyTopic): number => Number(configs['max.message.bytes'] ?? 1e6);

async function ensureTopic(connection: Connection<Client>, wanted: WantedTopic): Promise<ReadyTopic> {
  const { name } = wanted;
  let topic = await inspect(connection, name);
  if (topic === undefined) {
    await create(connection, wanted);
    topic = await awaitCreated(connection, name);
  }
  const policy = topic.configs['cleanup.policy'];
  if (policy !== 'compact') {
    throw new JobError(
      `topic '${name}' has 'cleanup.policy=${policy}', under which Kafka deletes checkpoints; set it to 'compact'`,
    );
  }
  if (maxMessageBytesOf(topic) < MIN_MESSAGE_BYTES) {
    throw new JobError(`topic '${name}' needs a 'max.message.bytes' of at least ${MIN_MESSAGE_BYTES} for checkpoints`);
  }
  return topic;
}

export interface JobTopics {
  readonly slotCount: number;
  /** What one record's key and value may hold together. */
  readonly chunkBytes: number;
  /** The most that the topics take in one batch of a producer. */
  readonly maxBatchBytes: number;
  /** How long a tombstone of state is sure to stay. A reader that is further behind must start again. */
  readonly tombstoneRetentionMs: number;
}

/** Creates the topics that are missing, and checks those that are there. `slots` is asked only for a new job. */
export async function ensureJobTopics(
  connection: Connection<Client>,
  names: JobNames,
  { slots, hasState }: Readonly<{ slots: () => Promise<number>; hasState: boolean }>,
): Promise<JobTopics> {
  const wanted: WantedTopic[] = [{ name: names.progressTopic, partitions: slots, configs: PROGRESS_CONFIGS }];
  if (hasState) wanted.push({ name: names.stateTopic, partitions: () => Promise.resolve(1), configs: STATE_CONFIGS });
  const topics: ReadyTopic[] = [];
  for (const topic of wanted) topics.push(await ensureTopic(connection, topic));

  const maxBatchBytes = Math.min(...topics.map(maxMessageBytesOf));
  return {
    slotCount: topics[0].partitionCount,
    chunkBytes: Math.min(maxBatchBytes - FRAMING_BYTES, MAX_CHUNK_BYTES),
    maxBatchBytes,
    tombstoneRetentionMs: Number(topics.at(1)?.configs['delete.retention.ms'] ?? Infinity),
  };
}

/** Whether a job made this topic, by its settings, and this user may both delete it and make it again. */
export async function isReplaceable(connection: Connection<Client>, name: string, topic: FoundTopic): Promise<boolean> {
  if (!['CREATE', 'DELETE', 'DESCRIBE_CONFIGS'].every((operation) => topic.allowed.includes(operation))) return false;
  const configs = await topicConfigs(connection, name);
  const isSetTo = (ours: Readonly<Record<string, string>>) =>
    Object.keys(ours).every((key) => configs[key] === ours[key]);
  return isSetTo(PROGRESS_CONFIGS) || isSetTo(STATE_CONFIGS);
}
