// `millrace reset`: leaves nothing of a job from which it could resume.
import { setTimeout as sleep } from 'node:timers/promises';
import { Entry, NONE } from '../../../batch/packed-layout.js';
import { PackedReader } from '../../../batch/packed-reader.js';
import { type ProgressRecord, resetRecord, tombstoneOf } from '../../checkpoint/progress-records.js';
import { JobError } from '../../job-error.js';
import { type FoundTopic, deleteGroup, deleteTopic, describeTopic } from '../admin.js';
import { REQUEST_TIMEOUT_MS } from '../connect.js';
import { isRefusal } from './permissions.js';
import { type StoredJob, slotsOf } from './stored-job.js';
import { TopicReader } from './topic-reader.js';
import { isReplaceable } from './topics.js';

const FETCH_WAIT_MS = 10;
const RETRY_MS = 50;

export interface JobRemains {
  readonly progress: FoundTopic | undefined;
  readonly state: FoundTopic | undefined;
}

export async function requireStopped(job: StoredJob): Promise<void> {
  const { length } = (await job.group()).members;
  if (length === 0) return;
  throw new JobError(
    `job '${job.name}' still runs, in ${length} ${length === 1 ? 'process' : 'processes'}; stop it first. ` +
      'Kafka counts a process that was killed for another 10 s',
  );
}

export async function findRemains(job: StoredJob): Promise<JobRemains> {
  const { progressTopic, stateTopic } = job.names;
  const progress = await job.findTopic(progressTopic, ['Read', 'Write']);
  // The user of a job without state needs no permission on that topic, and then cannot tell whether it exists.
  const isHidden = (await describeTopic(job.connection, stateTopic)).kind === 'forbidden';
  if (isHidden && progress !== undefined && !(await hasState(job, progress))) return { progress, state: undefined };
  const state = await job.findTopic(stateTopic, ['Read', 'Write']);
  if (progress === undefined && state === undefined) throw job.absence();
  return { progress, state };
}

async function hasState(job: StoredJob, progress: FoundTopic): Promise<boolean> {
  const slots = slotsOf(progress);
  const table = await job.progress(slots);
  for (const slot of slots) table.add(tombstoneOf(resetRecord(slot)));
  return slots.some((slot) => table.progressOf(slot).head?.stages.length);
}

/** One for each key that has a value, once the transactions that are open now have ended. */
async function tombstonesFor(job: StoredJob, topic: string, partitions: readonly number[]): Promise<ProgressRecord[]> {
  const keys = partitions.map(() => new Set<string>());
  function take(packed: Uint8Array): void {
    const records = PackedReader.of(packed);
    const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.byteLength);
    for (let record = 0; record < records.count; record++) {
      const start = records.startOf(record, Entry.KEY);
      const key = bytes.toString('latin1', start, start + records.lengthOf(record, Entry.KEY));
      const live = keys[records.int32(record, Entry.PARTITION)];
      if (records.lengthOf(record, Entry.VALUE) === NONE) live.delete(key);
      else live.add(key);
    }
  }
  const ends = await job.endsOf(topic, partitions);
  const request = { topic, partitions, group: job.names.group, fetchWaitMs: FETCH_WAIT_MS };
  const reader = await TopicReader.open(job.access, request);
  await reader.readUntil(ends, take).finally(() => reader.close());
  return keys.flatMap((live, slot) => [...live].map((key) => ({ slot, key: Buffer.from(key, 'latin1'), value: null })));
}

/** A job that starts at once must not find the old topic. */
async function awaitDeleted(job: StoredJob, name: string): Promise<void> {
  const deadline = performance.now() + REQUEST_TIMEOUT_MS;
  while (performance.now() < deadline && (await describeTopic(job.connection, name)).kind === 'found')
    await sleep(RETRY_MS);
}

export type Fate = Readonly<{ topic: string; fate: 'deleted' | 'emptied' }>;

/** The tombstones of `last` are written after all others are delivered. */
async function clear(job: StoredJob, name: string, topic: FoundTopic, last: readonly ProgressRecord[]): Promise<Fate> {
  if (await isReplaceable(job.connection, name, topic)) {
    await deleteTopic(job.connection, name);
    await awaitDeleted(job, name);
    return { topic: name, fate: 'deleted' };
  }
  const tombstones = await tombstonesFor(job, name, slotsOf(topic));
  const others = tombstones.filter(({ key }) => !last.some((record) => record.key.equals(key)));
  for (const records of [others, last.map(tombstoneOf)]) if (records.length > 0) await job.write(name, records);
  return { topic: name, fate: 'emptied' };
}

/**
 * Two topics cannot be cleared in one step, and offsets without their state would give wrong results. So each slot is
 * marked first, and no process starts from a marked one.
 */
export async function forgetJob(job: StoredJob, { progress, state }: JobRemains): Promise<Fate[]> {
  const { progressTopic, stateTopic, group } = job.names;
  const marks = progress === undefined ? [] : slotsOf(progress).map(resetRecord);
  await requireStopped(job);
  if (marks.length > 0) await job.write(progressTopic, marks);
  // A process that joined just now may have read its slot before the mark.
  await requireStopped(job).catch(async (error: unknown) => {
    if (marks.length > 0) await job.write(progressTopic, marks.map(tombstoneOf));
    throw error;
  });

  const fates: Fate[] = [];
  if (state !== undefined) fates.push(await clear(job, stateTopic, state, []));
  if (progress !== undefined) fates.push(await clear(job, progressTopic, progress, marks));
  // The group holds nothing that a job reads, so it may stay.
  await deleteGroup(job.connection, group).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
  });
  return fates;
}
