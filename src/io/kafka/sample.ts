// Reads some of the oldest and some of the newest records of each partition, and leaves no trace on the cluster.
import { type PlainRecord, plainRecordsOf } from '../../batch/plain-records.js';
import type { ClientProperties, KafkaSourceEndpoint, OffsetChoice } from '../../connectors/kafka/endpoints.js';
import { BufferPool } from '../buffer-pool.js';
import { JobError } from '../job-error.js';
import type { Log } from '../log.js';
import { KafkaSource } from './source.js';

/** Of keys and values, at each end of the topic. */
const MAX_BYTES = 32 << 20;

const MAX_SILENCE_MS = 20_000;

export interface SampleRequest {
  readonly topic: string;
  readonly client: ClientProperties;
  readonly records: number;
  /** What messages call the reader. */
  readonly table: string;
  readonly log: Log;
}

export interface Sample {
  /** By partition, then by offset. */
  readonly records: readonly PlainRecord[];
  readonly partitionCount: number;
}

/** What is left to read of a partition. */
type Rest = Readonly<{ partition: number; next: number; stop: number }>;

function open({ topic, client, table, log }: SampleRequest, start: OffsetChoice): Promise<KafkaSource> {
  const endpoint: KafkaSourceEndpoint = {
    kind: 'kafka',
    client,
    topics: [topic],
    topicPattern: undefined,
    groupId: undefined,
    commitsOffsets: false,
    commitIntervalMs: 0,
    start,
    stop: { mode: 'latest-offset' },
    reset: 'earliest',
    chosenReset: undefined,
    discoveryIntervalMs: 0,
    watermarks: { idleMs: undefined, alignment: undefined },
    deadLetters: undefined,
  };
  return KafkaSource.open(endpoint, { table, log, readsHeaders: false, mayCommit: false, onOffsetsLost: () => {} });
}

function untilReadable(source: KafkaSource): Promise<void> {
  return new Promise((resolve, reject) => {
    const message = `topic '${source.topics[0]}' has given nothing for ${MAX_SILENCE_MS / 1000} s`;
    const timer = setTimeout(() => reject(new JobError(message)), MAX_SILENCE_MS);
    source.onReadable(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

const shareOf = (total: number, partitions: number): number => Math.ceil(total / Math.max(partitions, 1));

/** Takes an equal share of `total` from each partition that has records, and closes the source. */
async function take(source: KafkaSource, total: number, records: PlainRecord[]): Promise<Rest[]> {
  const buffers = new BufferPool();
  const states = source.partitions.ranges.map((range) => ({ range, next: range.start, count: 0, bytes: 0 }));
  const wanted = new Set(states.filter(({ range }) => range.start < range.stop));
  const [maxCount, maxBytes] = [shareOf(total, wanted.size), shareOf(MAX_BYTES, wanted.size)];
  try {
    while (wanted.size > 0 && !source.isFinished) {
      const batch = source.poll(buffers);
      if (batch === undefined) {
        await untilReadable(source);
        continue;
      }
      for (const record of batch.records === 0 ? [] : plainRecordsOf(batch.packed)) {
        const state = states[record.partition];
        if (!wanted.has(state)) continue;
        records.push(record);
        state.next = record.offset + 1;
        state.bytes += (record.key?.length ?? 0) + (record.value?.length ?? 0);
        if (++state.count < maxCount && state.bytes < maxBytes) continue;
        wanted.delete(state);
        source.partitions.setPaused(state.range, true);
      }
      for (const { partition, offset } of batch.positions) {
        const state = states[partition];
        if (offset >= state.range.stop && wanted.delete(state)) state.next = offset;
      }
      buffers.give(batch.packed.buffer);
    }
  } finally {
    await source.close();
  }
  return states.map(({ range: { partition, stop }, next }) => ({ partition, next, stop }));
}

export async function sampleTopic(request: SampleRequest): Promise<Sample> {
  const records: PlainRecord[] = [];
  const rests = await take(await open(request, { mode: 'earliest-offset' }), Math.ceil(request.records / 2), records);

  const [missing, unfinished] = [request.records - records.length, rests.filter(({ next, stop }) => next < stop)];
  if (unfinished.length > 0) {
    const count = Math.max(shareOf(missing, unfinished.length), 1);
    const byPartition = new Map(
      rests.map(({ partition, next, stop }) => [partition, Math.max(next, stop - count - 1)]),
    );
    // One offset more, since the last may be a transaction's marker.
    await take(
      await open(request, { mode: 'specific-offsets', byPartition }),
      (count + 1) * unfinished.length,
      records,
    );
  }
  records.sort((left, right) => left.partition - right.partition || left.offset - right.offset);
  return { records, partitionCount: rests.length };
}
