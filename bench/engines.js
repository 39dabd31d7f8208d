// The programs that are measured. Each makes its command from a job of `Stage.prepare`. One with `requestFor` is a JVM
// that stays, and gets each job as a line of input.
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { flinkArguments } from '../tools/flink.js';
import { classPathOf } from '../tools/jars.js';
import { cachedFolder, projectRoot, runQuietly } from '../tools/shell.js';
import { compiledProgram } from './c-programs.js';

const peerSource = (name) => join(projectRoot, 'bench/peers', name);
const peerArguments = ({ bootstrap, inputs: [{ topic, count }], output }) => [bootstrap, topic, output, String(count)];

/** The collector for throughput, and compiler threads that stay, so that their time can be told apart. */
const JAVA = ['java', '-XX:+UseParallelGC', '-XX:-UseDynamicNumberOfCompilerThreads'];

/** The heaps of a default JobManager and TaskManager together. State may take half of the machine. */
const heapFor = ({ keepsState }) => (keepsState ? ['-Xms2g', '-XX:MaxRAMPercentage=50'] : ['-Xmx1536m']);

export const MILLRACE = {
  name: 'Millrace',
  commandFor: ({ file, workload: { workers } }) => [
    process.execPath,
    join(projectRoot, 'bin/millrace.js'),
    'run',
    ...(workers === undefined ? [] : ['--workers', String(workers)]),
    file,
  ],
};

/** It takes checkpoints, at their default interval. */
export const NAMED_MILLRACE = {
  name: 'Millrace, as a named job',
  commandFor: (job) => [...MILLRACE.commandFor(job), '--name', job.output],
};

export const flinkAt = (parallelism) => ({
  name: `Flink at parallelism ${parallelism}`,
  parallelism,
  commandFor: ({ workload }, moreClasses) => [...JAVA, ...heapFor(workload), ...flinkArguments([], moreClasses)],
  requestFor: ({ file }) => file,
});

export const isFlink = (engineName) => engineName.startsWith('Flink');

export const STREAMS = {
  name: 'Kafka Streams',
  requestFor: (job) => peerArguments(job).join(' '),
  commandFor() {
    const [source, jars] = [peerSource('BillOrders.java'), classPathOf('streams')];
    const classes = cachedFolder('streams-peer', [readFileSync(source, 'utf8'), jars], (folder) => {
      runQuietly('javac', ['-proc:none', '-cp', jars, '-d', folder, source]);
    });
    const options = ['-Xmx512m', '-Dorg.slf4j.simpleLogger.defaultLogLevel=error', '-cp', classes + delimiter + jars];
    return [...JAVA, ...options, 'BillOrders'];
  },
};

export const NODE_LOOP = {
  name: 'node-rdkafka loop',
  commandFor: (job) => [process.execPath, peerSource('bill-orders.js'), ...peerArguments(job)],
};

export const C_LOOP = {
  name: 'C loop that only copies',
  copiesInput: true,
  commandFor: (job) => [compiledProgram('peers/copy.c'), ...peerArguments(job)],
};

export function enginesFor(workload, parallelisms) {
  if (workload.isAlone) return [MILLRACE];
  const ours = workload.runsNamedToo ? [MILLRACE, NAMED_MILLRACE] : [MILLRACE];
  return [...ours, ...parallelisms.map(flinkAt), ...(workload.hasPeers ? [STREAMS, NODE_LOOP, C_LOOP] : [])];
}
