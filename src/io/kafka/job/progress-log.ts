import { ProgressTable } from '../../checkpoint/progress-records.js';
import { type ProgressReader, readWholeHeads } from '../../checkpoint/read-progress.js';
import { offsetsAtEnd } from '../offsets.js';
import type { HomeAccess } from './home-client.js';
import { TopicReader } from './topic-reader.js';
import type { JobNames } from './topics.js';

const FETCH_WAIT_MS = 10;

export interface ProgressRequest {
  readonly slots: readonly number[];
  /** For each slot. Without them, it reads what is committed now, and does not wait for an open transaction. */
  readonly ends?: readonly number[];
  readonly signal?: AbortSignal;
}

export async function readProgressLog(
  access: HomeAccess,
  { progressTopic: topic, group }: JobNames,
  { slots, ends, signal }: ProgressRequest,
): Promise<ProgressTable> {
  const table = new ProgressTable(topic);
  if (ends?.every((end) => end === 0)) return table;
  const reader = await TopicReader.open(access, { topic, partitions: slots, group, fetchWaitMs: FETCH_WAIT_MS });
  try {
    const partitions = slots.map((partition) => ({ topic, partition }));
    const log: ProgressReader = {
      askEnds: () => offsetsAtEnd(reader.consumer, partitions, 'latest'),
      readUntil: (until) => reader.readUntil(until, (packed) => table.addBatch(packed), signal),
    };
    await readWholeHeads(log, table, slots, ends);
    return table;
  } finally {
    await reader.close();
  }
}
