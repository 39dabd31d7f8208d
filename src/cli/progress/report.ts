// Shows a running job's progress: in a status line on a terminal, and otherwise now and then in the log.
import { fstatSync } from 'node:fs';
import { hasEnd } from '../../connectors/has-end.js';
import { repeat } from '../../io/repeat.js';
import type { JobPlan } from '../../plan/job-plan.js';
import type { Job } from '../../runtime/job.js';
import { MILLIS_PER_SECOND } from '../../types/calendar.js';
import { standardError } from '../standard-error.js';
import { ProgressMeter } from './meter.js';
import { progressText } from './text.js';

const STATUS_INTERVAL_MS = 500;
export const DEFAULT_LOG_INTERVAL_SECONDS = 30;

const isBounded = ({ sourceEndpoints }: JobPlan): boolean => sourceEndpoints.every(hasEnd);

/** Rows that go through a pipe, as to `jq`, are likely to reach the terminal too. */
const printsToScreen = ({ sinkEndpoints }: JobPlan): boolean =>
  sinkEndpoints.some((sink) => sink.kind === 'stdout' && (sink.usesStandardError || !fstatSync(1).isFile()));

/** Of a job that never ends, once its brokers have told. */
async function lagOf({ plan, sources }: Job): Promise<number | undefined> {
  if (isBounded(plan)) return undefined;
  const lags = (await Promise.all(sources.map((source) => source.lag()))).flat();
  if (lags.length === 0 || lags.some(({ endSeenAtMs }) => endSeenAtMs === -Infinity)) return undefined;
  return lags.reduce((sum, { records }) => sum + records, 0);
}

function statusUpdater(job: Job, meter: ProgressMeter, ended: AbortSignal): () => Promise<void> {
  const clear = () => standardError.showStatus('');
  ended.addEventListener('abort', clear);
  // A second signal ends the process with the job still running.
  process.once('exit', clear);
  return async () => {
    const text = progressText(meter.read(performance.now()), await lagOf(job));
    const { phase } = job.stats;
    if (!ended.aborted) standardError.showStatus(phase === 'running' ? text : `${phase}; ${text}`);
  };
}

/** A job that has done nothing since its last line stays silent. */
function progressLogger(
  job: Job,
  meter: ProgressMeter,
  ended: AbortSignal,
  intervalSeconds: number,
): () => Promise<void> {
  let [seconds, loggedCount] = [0, 0];
  return async () => {
    const reading = meter.read(performance.now());
    const count = reading.recordsRead + reading.recordsWritten;
    if (++seconds % intervalSeconds !== 0 || count === loggedCount) return;
    loggedCount = count;
    const lagRecords = await lagOf(job);
    if (ended.aborted) return;
    standardError.log.info(`progress: ${progressText(reading, lagRecords)}`, { ...reading, lagRecords });
  };
}

/** `logIntervalSeconds` is 0 for no progress at all. The job's end does not wait for a broker to tell the lag. */
export async function runWithProgress(job: Job, logIntervalSeconds: number): Promise<void> {
  const { canShowStatus } = standardError;
  if (logIntervalSeconds === 0 || (canShowStatus && printsToScreen(job.plan))) return job.run();
  const meter = new ProgressMeter(job, isBounded(job.plan));
  const ending = new AbortController();
  const updates = canShowStatus
    ? repeat(STATUS_INTERVAL_MS, statusUpdater(job, meter, ending.signal))
    : repeat(MILLIS_PER_SECOND, progressLogger(job, meter, ending.signal, logIntervalSeconds));
  try {
    await job.run();
  } finally {
    ending.abort();
    void updates.stop();
  }
}
