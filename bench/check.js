// `make bench-check`: whether Millrace and Flink write the same for each workload. It times nothing, and starts one JVM.
import { runOnFlink } from '../tools/flink.js';
import { stop } from '../tools/shell.js';
import { MILLRACE } from './engines.js';
import { faultOf } from './fingerprint.js';
import { readOptions } from './options.js';
import { EngineProcess, Refusal, checkVerdict } from './process.js';
import { Stage } from './stage.js';
import { fingerprintOf } from './topics.js';
import { RACES } from './workloads.js';

// So many of Nexmark's events span more than one of its windows.
const options = readOptions({ workloads: RACES, records: '120000' });
const stranger = options.workloads.find((workload) => !RACES.includes(workload));
if (stranger) stop(`'${stranger.name}' is the job of 'json', so check that.`);
const stage = await Stage.open(options);

async function outcomeOf(engine, { workload, output }, run) {
  try {
    await run();
    return { engine, fingerprint: await fingerprintOf(stage.cluster, output, workload) };
  } catch (error) {
    const isRefusal = error instanceof Refusal;
    return { isRefusal, problem: `${engine} ${isRefusal ? 'refuses it' : 'fails'}: ${error.message}` };
  } finally {
    await stage.cluster.deleteTopic(output);
  }
}

function judge({ whyUncompared }, ours, theirs) {
  const problems = [ours.problem, theirs.problem].filter(Boolean);
  if (problems.length > 0) return { isSound: ours.isRefusal && theirs.isRefusal, text: problems.join('; ') };
  if (whyUncompared !== undefined) return { isSound: true, text: `both run it, and ${whyUncompared}` };
  const fault = faultOf(ours, theirs);
  return { isSound: fault === undefined, text: fault ?? `both wrote ${ours.fingerprint}` };
}

const pairs = [];
for (const workload of options.workloads) {
  const inputs = await stage.inputsOf(workload);
  const flinkJob = await stage.prepare(workload, inputs, { parallelism: options.parallelisms[0] });
  pairs.push({ workload, flinkJob, job: await stage.prepare(workload, inputs) });
}
const verdicts = await runOnFlink(pairs.map(({ flinkJob }) => flinkJob.file));

let faultCount = 0;
for (const [index, { workload, job, flinkJob }] of pairs.entries()) {
  const ours = await outcomeOf('Millrace', job, () => new EngineProcess(MILLRACE.commandFor(job)).succeeded());
  const theirs = await outcomeOf('Flink', flinkJob, () => checkVerdict(verdicts[index]));
  const { isSound, text } = judge(workload, ours, theirs);
  if (!isSound) faultCount++;
  console.log(`${isSound ? 'ok' : 'FAULT'} ${workload.name}: ${text}`);
}
await stage.keepInputsOnlyFor([]);
console.log(`${pairs.length - faultCount} agree, ${faultCount} do not`);
process.exit(faultCount === 0 ? 0 : 1);
