import { isDeepStrictEqual } from 'node:util';
import { includesTopic } from '../../connectors/kafka/topic-choice.js';
import { type Skip, type SlotProgress, slotOf } from '../../io/checkpoint/head.js';
import { skipRecord, tombstoneOf } from '../../io/checkpoint/progress-records.js';
import { JobError } from '../../io/job-error.js';
import { StoredJob } from '../../io/kafka/job/stored-job.js';
import { describePartition } from '../../io/kafka/offsets.js';
import type { Log } from '../../io/log.js';
import { parseFlags } from '../arguments.js';
import { UsageError } from '../usage-error.js';
import { JOB_FLAGS, findJob } from './find-job.js';

const USAGE = 'millrace skip orders payments:3:1207 job.sql';

function parseRecord(text: string): Skip {
  const [, topic, partition, offset] = /^([\w.-]{1,249}):(\d{1,9}):(\d{1,15})$/.exec(text) ?? [];
  if (topic === undefined) throw new UsageError(`a record is named as TOPIC:PARTITION:OFFSET, not as '${text}'`, USAGE);
  return { topic, partition: Number(partition), offset: Number(offset) };
}

/** The next offset of each table that reads the record's partition. */
function offsetsIn({ head }: SlotProgress, { topic, partition }: Skip): number[] {
  const positions = (head?.tables ?? []).flatMap(({ isRetired, positions }) => (isRetired ? [] : positions));
  return positions.filter((one) => one.topic === topic && one.partition === partition).map(({ offset }) => offset);
}

export async function skip(args: string[], log: Log): Promise<void> {
  const { flags, positionals } = parseFlags(args, { ...JOB_FLAGS, cancel: 'switch' });
  const [name, written, ...paths] = positionals;
  if (!name || !written) throw new UsageError("skip needs a job's name and a record", USAGE);
  const record = parseRecord(written);
  const { access, sources } = findJob(name, paths, flags, log);
  if (!flags.cancel && sources?.every(({ endpoint }) => !includesTopic(endpoint, record.topic))) {
    throw new UsageError(`the script does not read topic '${record.topic}'`);
  }

  await StoredJob.with(name, access, async (job) => {
    const slot = slotOf(record, (await job.slots(['Read', 'Write'])).length);
    const progress = (await job.progress([slot])).progressOf(slot);
    const place = `${describePartition(record)}, offset ${record.offset}`;
    if (flags.cancel) {
      if (!progress.skips.some((one) => isDeepStrictEqual(one, record)))
        throw new JobError(`job '${name}' is not about to skip ${place}`);
      await job.write(job.names.progressTopic, [tombstoneOf(skipRecord(slot, record))]);
      return log.info(`from its next start, job '${name}' reads ${place} like any other`);
    }

    const offsets = offsetsIn(progress, record);
    // It may have failed before its first checkpoint there.
    if (offsets.length === 0) log.warn(`job '${name}' has no offset for ${describePartition(record)}`);
    else if (offsets.every((offset) => offset > record.offset))
      throw new JobError(`job '${name}' is past ${place}, and goes on at offset ${Math.min(...offsets)}`);
    await job.write(job.names.progressTopic, [skipRecord(slot, record)]);
    log.info(`from its next start, job '${name}' steps over ${place}`);
  });
}
