// Runs one workload on its engines in turn, round after round, and compares what they write.
import { faultOf } from './fingerprint.js';
import { STAMPED_BY_BROKER, measureLatency } from './latency.js';
import { measure } from './measure.js';
import { measurePause } from './paused-broker.js';
import { EngineProcess, Refusal, cpuSecondsOf, machineCpuSeconds } from './process.js';
import { describeRun } from './report/figures.js';
import { Session, sessionFor } from './session.js';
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

/** Makes what starts the job. Its command is made first, since that may compile something. */
function starter(engine, job, session) {
  const command = engine.commandFor(job);
  return () => (engine.requestFor ? session.start(command, engine.requestFor(job)) : new EngineProcess(command));
}

/** The job never ends, so each run has a process of its own. It reads the backlog's topic and the one that is fed. */
async function prepareLatency(stage, engine) {
  const { cluster } = stage;
  const [backlog] = await stage.inputsOf(latency);
  const input = await stage.newTopic('orders');
  const settings = { parallelism: engine.parallelism, isBounded: false, outputConfig: STAMPED_BY_BROKER };
  const job = await stage.prepare(latency, [{ name: 'orders', topic: `${backlog.topic};${input}` }], settings);
  const start = starter(engine, job, new Session());
  const run = { start, cluster, input, output: job.output, count: latency.fedRecords, backlog: backlog.count };
  return { job, measured: () => measureLatency(run).finally(() => cluster.deleteTopic(input)) };
}

async function prepareBounded(stage, engine, workload, session) {
  const inputs = await stage.inputsOf(workload);
  const job = await stage.prepare(workload, inputs, { parallelism: engine.parallelism });
  const inputRecords = inputs.reduce((sum, { count }) => sum + count, 0);
  const start = starter(engine, job, session);
  const run = { ...job, start, cluster: stage.cluster, broker: stage.broker, inputRecords };
  return { job, measured: () => (workload === pause ? measurePause(run) : measure(run)) };
}

/** By script and count of records, since the variants of a workload must write what it writes. */
const firstOutputs = new Map();
/** The workloads and engines whose bytes have been compared. */
const compared = new Set();

/** The bytes are compared in an engine's first run. In the others the count is, unless it depends on timing. */
async function checkOutput(stage, engine, { workload, inputs, output }) {
  const { cluster } = stage;
  if (workload.whyUncompared !== undefined || workload === latency) return undefined;
  const key = `${stage.recordsOf(workload)} ${workload.script({ source: String, sink: String })}`;
  const isFirstRun = compared.size < compared.add(`${workload.name} ${engine.name}`).size;
  if (!isFirstRun && !workload.updates) {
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

/** A session's first job gives only these figures, and its later ones only the others. */
function figuresThatCount({ peakMebibytes, firstRecordSeconds, ...others }, isWarmUp) {
  return isWarmUp ? { peakMebibytes, firstRecordSeconds } : others;
}

class Race {
  runs = {};
  refusals = {};
  #sessions;

  constructor(stage, workload, engines) {
    Object.assign(this, { stage, workload, engines });
    const staying = engines.filter(({ requestFor }) => requestFor !== undefined && workload !== latency);
    this.#sessions = new Map(staying.map((engine) => [engine, sessionFor(engine, workload)]));
  }

  async warmUp() {
    for (const [engine, session] of this.#sessions) if (!session.isWarm) await this.#run(engine, true);
  }

  async runRound() {
    for (const engine of this.engines) if (!(engine.name in this.refusals)) await this.#run(engine, false);
  }

  async close() {
    for (const session of this.#sessions.values()) await session.close();
  }

  async #run(engine, isWarmUp) {
    const { stage, workload } = this;
    const session = this.#sessions.get(engine);
    const prepare = workload === latency ? prepareLatency : prepareBounded;
    const { job, measured } = await prepare(stage, engine, workload, session);
    let fault;
    try {
      const run = await withOtherLoad(stage, measured);
      console.log(`${engine.name}${isWarmUp ? ', warming up' : ''}: ${describeRun(run)}`);
      if (isWarmUp) session.isWarm = true;
      fault = await checkOutput(stage, engine, job);
      (this.runs[engine.name] ??= []).push(session === undefined ? run : figuresThatCount(run, isWarmUp));
    } catch (error) {
      if (!(error instanceof Refusal)) throw new Error(`${engine.name}: ${error.message}`, { cause: error });
      console.log(`${engine.name} refuses it: ${error.message}`);
      this.refusals[engine.name] = error.message;
    } finally {
      await stage.cluster.deleteTopic(job.output);
    }
    if (fault !== undefined) throw new Error(fault);
  }
}

/**
 * Gives `runs` and `refusals` by engine. After a failure or a difference it gives only the `fault`. No round but the
 * first is begun if it would end later than `seconds` after the start.
 */
export async function race(stage, workload, engines, { rounds, seconds = Infinity }) {
  const contest = new Race(stage, workload, engines);
  try {
    await stage.inputsOf(workload);
    const deadline = performance.now() + 1000 * seconds;
    await contest.warmUp();
    const startedAt = performance.now();
    const nextEndAfter = (done) => performance.now() + (performance.now() - startedAt) / done;
    for (let done = 0; done === 0 || (done < rounds && nextEndAfter(done) <= deadline); done++)
      await contest.runRound();
    if (workload.family === undefined) await contest.close();
    return { runs: contest.runs, refusals: contest.refusals };
  } catch (error) {
    await contest.close();
    return { runs: {}, refusals: {}, fault: error.message };
  }
}
