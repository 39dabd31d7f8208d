import { type JobStatus, statusOf } from '../../io/kafka/job/job-status.js';
import { StoredJob } from '../../io/kafka/job/stored-job.js';
import type { Log } from '../../io/log.js';
import { printable } from '../../types/terminal-text.js';
import { parseFlags } from '../arguments.js';
import { alignedTable } from '../aligned-table.js';
import { UsageError } from '../usage-error.js';
import { JOB_FLAGS, findJob } from './find-job.js';

const AGE_UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

function ageOf(time: string): string {
  const seconds = Math.max(0, (Date.now() - Date.parse(time)) / 1000);
  const [unit, size] = AGE_UNITS.find(([, size]) => seconds >= 2 * size) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit} ago`;
}

function summaryOf({ name, state, slots, checkpoint, partitions }: JobStatus): string {
  const lags = partitions.flatMap(({ lag }) => lag ?? []);
  const total = lags.reduce((sum, lag) => sum + lag, 0);
  return alignedTable([
    ['job', name],
    ['state', state],
    ['slots', String(slots)],
    [
      'checkpoint',
      checkpoint === null ? 'none' : `${checkpoint.number}, of ${checkpoint.time} (${ageOf(checkpoint.time)})`,
    ],
    ['lag', lags.length === 0 ? 'not known' : `${lags.length < partitions.length ? 'at least ' : ''}${total}`],
  ]);
}

/** Nothing if there are no rows. */
function section(header: readonly string[], rows: readonly (readonly (string | number | null)[])[]): string[] {
  return rows.length === 0
    ? []
    : [alignedTable([header, ...rows.map((row) => row.map((cell) => String(cell ?? '-')))])];
}

function statusText(status: JobStatus): string {
  const { members, partitions, operators, skips } = status;
  const columns = ['table', 'topic', 'partition', 'offset', 'end', 'lag', 'watermark'] as const;
  const noSlots = status.state === 'running' ? 'stands by' : null;
  return [
    summaryOf(status),
    ...section(
      ['member', 'host', 'slots'],
      members.map(({ clientId, host, slots }) => [clientId, host, slots.join(', ') || noSlots]),
    ),
    ...section(
      columns,
      partitions.map((partition) => columns.map((column) => partition[column])),
    ),
    ...section(
      ['operator', 'keys'],
      operators.map(({ name, keys }) => [name, keys]),
    ),
    ...section(
      ['to be skipped'],
      skips.map(({ topic, partition, offset }) => [`${topic}:${partition}:${offset}`]),
    ),
  ].join('\n');
}

export async function status(args: string[], log: Log): Promise<void> {
  const { flags, positionals } = parseFlags(args, { ...JOB_FLAGS, json: 'switch' });
  const [name, ...paths] = positionals;
  if (!name) throw new UsageError("status needs a job's name", 'millrace status orders job.sql');
  const { access, sources } = findJob(name, paths, flags, log);
  const found = await StoredJob.with(name, access, (job) => statusOf(job, sources));
  process.stdout.write(flags.json ? `${printable(JSON.stringify(found))}\n` : statusText(found));
}
