// Measures one run of a bounded job from outside: through /proc, and through what the broker knows of its progress.
import { setTimeout as sleep } from 'node:timers/promises';
import { watchCommits } from './topics.js';

const FIRST_RECORD_POLL_MS = 10;
const PROGRESS_POLL_MS = 25;
const MAX_STALL_SECONDS = 120;

/** The steady state lies between these shares of the job: after the compilers' warm-up, and before the end. */
export const STEADY = { from: 0.4, to: 0.95 };

/** Takes a sample whenever the progress has moved, so that its time is that of the move. */
async function follow(engine, countOutput, countProgress) {
  const run = { samples: [], peakMebibytes: 0, firstRecordSeconds: undefined, wholeCpuSeconds: 0 };
  let [lastDone, movedAtSeconds] = [0, 0];
  while (engine.isRunning) {
    if (run.firstRecordSeconds === undefined && (await countOutput()) > 0) run.firstRecordSeconds = engine.seconds;
    const done = await countProgress();
    const usage = done > lastDone ? engine.usage() : undefined;
    if (usage !== undefined) run.samples.push({ done, ...usage });
    if (done > lastDone) [lastDone, movedAtSeconds] = [done, engine.seconds];
    if (engine.seconds - movedAtSeconds > MAX_STALL_SECONDS) {
      await engine.kill();
      throw new Error(`it made no progress for ${MAX_STALL_SECONDS} s`);
    }
    run.peakMebibytes = engine.mebibytes('VmHWM') ?? run.peakMebibytes;
    run.wholeCpuSeconds = engine.cpuSeconds() ?? run.wholeCpuSeconds;
    await sleep(run.firstRecordSeconds === undefined ? FIRST_RECORD_POLL_MS : PROGRESS_POLL_MS);
  }
  await engine.succeeded();
  return run;
}

/** Rates of input records, from samples whose `done` goes up to `total`. A JVM is not charged for its compilers. */
export function steadyRates(samples, total) {
  const first = samples.find(({ done }) => done >= STEADY.from * total);
  const last = samples.findLast(({ done }) => done <= STEADY.to * total);
  if (!(last?.done > first?.done && last.cpuSeconds > first.cpuSeconds)) {
    throw new Error('the run was too short to have a steady state; use more records');
  }
  const spent = (field) => last[field] - first[field];
  const records = spent('done');
  return {
    recordsPerCpuSecond: records / (spent('cpuSeconds') - spent('compilerSeconds')),
    recordsPerSecond: records / spent('seconds'),
    mainThreadMicros: (spent('mainSeconds') * 1e6) / records,
    compilerShare: spent('compilerSeconds') / spent('cpuSeconds'),
  };
}

/** Progress is what the group that is named like the output has committed in the inputs. */
export async function measure({ start, cluster, output, inputRecords, inputs }) {
  const { samples, ...figures } = await cluster.watchSize(output, (countOutput) =>
    watchCommits(cluster, output, inputs, (countCommitted) => follow(start(), countOutput, countCommitted)),
  );
  return { ...steadyRates(samples, inputRecords), ...figures };
}
