import { setTimeout as sleep } from 'node:timers/promises';

export const PAUSE_SECONDS = 30;
const SHARE_BEFORE_PAUSE = 0.1;

/** Freezes the broker in the middle of a run, and tells what the engine's memory does meanwhile. */
export async function measurePause({ start, broker, cluster, output, inputRecords }) {
  if (broker === undefined) throw new Error('only a broker that the benchmark has started can be paused');
  const engine = start();
  await cluster.watchSize(output, async (countOutput) => {
    while (engine.isRunning && (await countOutput()) < SHARE_BEFORE_PAUSE * inputRecords) await sleep(50);
  });

  broker.process.kill('SIGSTOP');
  const samples = [];
  for (let second = 0; second <= PAUSE_SECONDS; second++) {
    samples.push(engine.mebibytes('VmRSS'));
    await sleep(1000);
  }
  broker.process.kill('SIGCONT');

  const wholeCpuSeconds = engine.cpuSeconds();
  await engine.succeeded();
  if (samples.includes(undefined)) throw new Error('the run ended before the pause; use more records');
  const [startMebibytes, endMebibytes] = [samples[0], samples.at(-1)];
  return { startMebibytes, peakMebibytes: Math.max(...samples), endMebibytes, wholeCpuSeconds };
}
