import type { KafkaSourceEndpoint } from '../../../connectors/kafka/endpoints.js';
import type { Log } from '../../log.js';
import { Kafka } from '../addon.js';
import { connect, disconnect } from '../connect.js';
import { UNUSED_GROUP } from '../polling.js';
import { findPartitions } from '../topics.js';

/** Each slot that has moved adds a record and a marker to a checkpoint. */
const MAX_DEFAULT_SLOTS = 32;
/** What a pattern matches will change. */
const SLOTS_FOR_PATTERN = 8;

type SourceTable = Readonly<{ table: string; endpoint: KafkaSourceEndpoint }>;

async function slotsFor({ table, endpoint }: SourceTable, log: Log): Promise<number> {
  const fixed = { global: { 'group.id': UNUSED_GROUP } };
  const { client } = await connect({ Client: Kafka.KafkaConsumer, properties: endpoint.client, fixed, table, log });
  try {
    const partitions = await findPartitions(client, endpoint);
    const least = endpoint.topicPattern === undefined ? 1 : SLOTS_FOR_PATTERN;
    return partitions.reduce((most, { partition }) => Math.max(most, partition + 1), least);
  } finally {
    await disconnect(client);
  }
}

/** As many as the largest topic has partitions, so that each slot has work, and equal shares of slots are equal work. */
export async function slotsForSources(
  sources: readonly SourceTable[],
  maxSlots: number | undefined,
  log: Log,
): Promise<number> {
  const counts = await Promise.all(sources.map((source) => slotsFor(source, log)));
  return Math.min(Math.max(1, ...counts), maxSlots ?? MAX_DEFAULT_SLOTS);
}
