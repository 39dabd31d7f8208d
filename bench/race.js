// Runs one workload on its engines in turn, round after round, and compares what they write.
import { faultOf } from './fingerprint.js';
import { STAMPED_BY_BROKER, measureLatency } from './latency.js';
import { measure } from './measure.js';
import { measurePause } from './paused-broker.js';
import { Refusal, cpuSecondsOf, machineCpuSeconds } from './process.js';
import { describeRun } from './report/figures.js';
import { fingerprintOf } from './topics.js';
import { latency, pause } from './workloads.js';

/** Adds to a run's figures how many cores were kept busy by what is no part of the benchmark. */
async function withOtherLoad({ broker }, run) {
  const pids = broker === undefined ? [process.pid] : [process.pid, broker.process.pid];
  const othersSoFar = () => pids.reduce((rest, pid) => rest - cpuSecondsOf(pid), machineCpuSeconds());
  const [before, startedAt] = [othersSoFar(), performance.now()];
  const figures = await run();
  const seconds = (performance.now() - startedAt) / 1000;
  return { ...figures, otherCores: Math.max(0, othersSoFar() - before - figures.wholeCpuSeconds) / seconds };
}

async function runLatency(stage, engine) {
  const { cluster } = stage;
  const input = await stage.newTopic('orders');
  const settings = { parallelism: engine.parallelism, isBounded: false, outputConfig: STAMPED_BY_BROKER };
  const job = await stage.prepare(latency, [{ name: 'orders', topic: input }], settings);
  const run = { command: engine.commandFor(job), cluster, input, output: job.output, count: stage.recordsOf(latency) };
  const measured = () => measureLatency(run).finally(() => cluster.deleteTopic(input));
  return { job, measured };
}

async function runBounded(stage, engine, workload) {
  const inputs = await stage.inputsOf(workload);
  const job = await stage.prepare(workload, inputs, { parallelism: engine.parallelism });
  const inputRecords = inputs.reduce((sum, { count }) => sum + count, 0);
  const run = { ...job, command: engine.commandFor(job), cluster: stage.cluster, broker: stage.broker, inputRecords };
  return { job, measured: () => (workload === pause ? measurePause(run) : measure(run)) };
}

/** By script and count of records, since the variants of a workload must write what it writes. */
const firstOutputs = new Map();

/** The bytes are compared in the first round. In the others the count is, unless it depends on timing. */
async function checkOutput(stage, engine, { workload, inputs, output }, isFirstRound) {
  const { cluster } = stage;
  if (workload.whyUncompared !== undefined) return undefined;
  const key = `${stage.recordsOf(workload)} ${workload.script({ source: String, sink: String })}`;
  if (!isFirstRound && !workload.updates) {
    const wanted = engine.copiesInput ? inputs[0].count : parseInt(firstOutputs.get(key).fingerprint);
    const count = await cluster.size(output);
    return count === wanted ? undefined : `${engine.name} wrote ${count} records instead of ${wanted}`;
  }
  const written = { engine: engine.name, fingerprint: await fingerprintOf(cluster, output, workload) };
  if (engine.copiesInput) {
    return faultOf(written, { engine: 'its input has', fingerprint: await fingerprintOf(cluster, inputs[0].topic) });
  }
  if (!firstOutputs.has(key)) firstOutputs.set(key, written);
  return faultOf(written, firstOutputs.get(key));
}

/** Gives `runs` and `refusals` by engine. After a failure or a difference it gives only the `fault`. */
export async function race(stage, workload, engines, rounds) {
  const result = { runs: {}, refusals: {} };
  for (let round = 0; round < rounds; round++) {
    for (const engine of engines.filter(({ name }) => !(name in result.refusals))) {
      const { job, measured } = await (workload === latency ? runLatency : runBounded)(stage, engine, workload);
      try {
        const run = await withOtherLoad(stage, measured);
        console.log(`${engine.name}: ${describeRun(run)}`);
        const fault = await checkOutput(stage, engine, job, round === 0);
        if (fault !== undefined) return { runs: {}, refusals: {}, fault };
        (result.runs[engine.name] ??= []).push(run);
      } catch (error) {
        if (!(error instanceof Refusal)) return { runs: {}, refusals: {}, fault: `${engine.name}: ${error.message}` };
        console.log(`${engine.name} refuses it: ${error.message}`);
        result.refusals[engine.name] = error.message;
      } finally {
        await stage.cluster.deleteTopic(job.output);
      }
    }
  }
  return result;
}
