import assert from 'node:assert';
import type { KafkaConsumer, TopicPartition, TopicPartitionOffset } from 'node-rdkafka';
import type { KafkaSourceEndpoint } from '../../connectors/kafka/endpoints.js';
import { split } from '../../plan/relations/expressions.js';
import { JobError } from '../job-error.js';
import type { Resumption } from '../source.js';
import { Kafka } from './addon.js';
import { codeOf, outlasting } from './admin.js';
import { REQUEST_TIMEOUT_MS, failureTo, request } from './connect.js';
import { LEADERLESS, UNCOORDINATED, codeWithText } from './error-codes.js';
import { findPartitions } from './topics.js';

const { ERRORS } = Kafka.CODES;

/** Kafka lists a partition's two ends as if they were times. */
const ENDS = { earliest: -2, latest: -1 } as const;

export const describePartition = ({ topic, partition }: TopicPartition): string =>
  `topic '${topic}', partition ${partition}`;

/** A partition that failed comes back as an Error in its place, and one without an offset has none or a negative one. */
function offsetsIn(results: (TopicPartitionOffset | Error)[], wanted: readonly TopicPartition[], purpose: string) {
  const offsets = new Map<string, number | undefined>();
  for (const result of results) {
    if (result instanceof Error)
      throw failureTo(purpose, { message: result.message, code: codeWithText(result.message) });
    offsets.set(describePartition(result), result.offset >= 0 ? result.offset : undefined);
  }
  return wanted.map((partition) => offsets.get(describePartition(partition)));
}

async function doAllExist(consumer: KafkaConsumer, partitions: readonly TopicPartition[]): Promise<boolean> {
  const topics = [...new Set(partitions.map(({ topic }) => topic))];
  const found = new Set((await findPartitions(consumer, { topics, topicPattern: undefined })).map(describePartition));
  return partitions.every((partition) => found.has(describePartition(partition)));
}

/** The first offset of that time or later, if there is one. */
async function offsetsAtTime(consumer: KafkaConsumer, partitions: readonly TopicPartition[], time: number) {
  if (partitions.length === 0) return [];
  const purpose = `list the offsets of topic '${partitions[0].topic}'`;
  const times = partitions.map(({ topic, partition }) => ({ topic, partition, offset: time }));
  return outlasting(LEADERLESS, async () => {
    try {
      const results = await request<TopicPartitionOffset[]>(purpose, (done) =>
        consumer.offsetsForTimes(times, REQUEST_TIMEOUT_MS, done),
      );
      return offsetsIn(results, partitions, purpose);
    } catch (error) {
      // librdkafka also calls a partition unknown when the broker that it asked about it is slow, or has gone.
      if (codeOf(error) !== ERRORS.ERR__UNKNOWN_PARTITION || !(await doAllExist(consumer, partitions))) throw error;
      throw failureTo(purpose, { code: ERRORS.ERR_LEADER_NOT_AVAILABLE, message: 'no leader is known' });
    }
  });
}

export async function offsetsAtEnd(
  consumer: KafkaConsumer,
  partitions: readonly TopicPartition[],
  end: keyof typeof ENDS,
): Promise<number[]> {
  const offsets = await offsetsAtTime(consumer, partitions, ENDS[end]);
  return offsets.map((offset) => offset ?? assert.fail('a partition has two ends'));
}

/** A new cluster creates its topic of offsets on the first such request. */
const COORDINATOR_TIMEOUT_MS = 3 * REQUEST_TIMEOUT_MS;

async function committedOffsets(consumer: KafkaConsumer, partitions: readonly TopicPartition[], groupId?: string) {
  if (groupId === undefined || partitions.length === 0) return partitions.map(() => undefined);
  const purpose = `read the offsets of group '${groupId}'`;
  const wanted = partitions.map(({ topic, partition }) => ({ topic, partition }));
  return outlasting(UNCOORDINATED, async () => {
    const results = await request<TopicPartitionOffset[]>(purpose, (done) =>
      consumer.committed(wanted, COORDINATOR_TIMEOUT_MS, done),
    );
    return offsetsIn(results, partitions, purpose);
  });
}

const orElse = (offsets: readonly (number | undefined)[], fallbacks: readonly number[]): number[] =>
  offsets.map((offset, index) => offset ?? fallbacks[index]);

/** The offset that a source's start or stop means in each partition, now. */
export async function resolveOffsets(
  consumer: KafkaConsumer,
  partitions: readonly TopicPartition[],
  endpoint: KafkaSourceEndpoint,
  which: 'start' | 'stop',
): Promise<number[]> {
  const { groupId, reset } = endpoint;
  const choice = endpoint[which];
  const atEnd = (end: keyof typeof ENDS) => offsetsAtEnd(consumer, partitions, end);
  switch (choice?.mode) {
    case undefined:
      return partitions.map(() => Infinity);
    case 'earliest-offset':
      return atEnd('earliest');
    case 'latest-offset':
      return atEnd('latest');
    case 'timestamp': {
      // The ends are taken first, so that a record written between the two requests is not passed.
      const ends = await atEnd('latest');
      return orElse(await offsetsAtTime(consumer, partitions, choice.millis), ends);
    }
    case 'specific-offsets': {
      const listed = partitions.map(({ partition }) => choice.byPartition.get(partition));
      if (!listed.includes(undefined)) return listed as number[];
      const others = which === 'start' ? await atEnd('earliest') : partitions.map(() => 0);
      return orElse(listed, orElse(await committedOffsets(consumer, partitions, groupId), others));
    }
    case 'group-offsets': {
      const committed = await committedOffsets(consumer, partitions, groupId);
      if (!committed.includes(undefined)) return committed as number[];
      if (which === 'start' && reset !== 'none') return orElse(committed, await atEnd(reset));
      const missing = `group '${groupId}' has no offset for ${describePartition(partitions[committed.indexOf(undefined)])}`;
      const remedy = "say where to start with 'scan.startup.mode' or 'properties.auto.offset.reset'";
      throw new JobError(
        which === 'start' ? `${missing}; ${remedy}` : `${missing}, at which 'scan.bounded.mode' could stop`,
      );
    }
  }
}

/** A partition that is new to a table that has a checkpoint is read from its start, as one that is discovered is. */
export async function resumedOffsets(
  consumer: KafkaConsumer,
  partitions: readonly TopicPartition[],
  endpoint: KafkaSourceEndpoint,
  resumption: Resumption,
): Promise<number[]> {
  const unstored = partitions.filter((place) => resumption.offsetOf(place) === undefined);
  const [added, first] = split(unstored, (place) => resumption.isKnown(place));
  const offsets = [
    ...(await offsetsAtEnd(consumer, added, 'earliest')),
    ...(await resolveOffsets(consumer, first, endpoint, 'start')),
  ];
  const starts = new Map([...added, ...first].map((place, index) => [place, offsets[index]]));
  return partitions.map((place) => resumption.offsetOf(place) ?? (starts.get(place) as number));
}
