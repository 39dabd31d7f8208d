// The programs that are measured. Each makes its command from a job of `Stage.prepare`.
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { flinkArguments } from '../tools/flink.js';
import { classPathOf } from '../tools/jars.js';
import { cachedFolder, projectRoot, runQuietly } from '../tools/shell.js';

const LIBRDKAFKA = join(projectRoot, 'node_modules/node-rdkafka/build/deps');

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

export const flinkAt = (parallelism) => ({
  name: `Flink at parallelism ${parallelism}`,
  parallelism,
  commandFor: ({ file, workload }) => [...JAVA, ...heapFor(workload), ...flinkArguments([file])],
});

export const isFlink = (engineName) => engineName.startsWith('Flink');

export const STREAMS = {
  name: 'Kafka Streams',
  commandFor(job) {
    const [source, jars] = [peerSource('BillOrders.java'), classPathOf('streams')];
    const classes = cachedFolder('streams-peer', [readFileSync(source, 'utf8'), jars], (folder) => {
      runQuietly('javac', ['-proc:none', '-cp', jars, '-d', folder, source]);
    });
    const options = ['-Xmx512m', '-Dorg.slf4j.simpleLogger.defaultLogLevel=error', '-cp', classes + delimiter + jars];
    return [...JAVA, ...options, 'BillOrders', ...peerArguments(job)];
  },
};

export const NODE_LOOP = {
  name: 'node-rdkafka loop',
  commandFor: (job) => [process.execPath, peerSource('bill-orders.js'), ...peerArguments(job)],
};

export const C_LOOP = {
  name: 'C loop that only copies',
  copiesInput: true,
  commandFor(job) {
    const source = peerSource('copy.c');
    const folder = cachedFolder('copy-peer', [readFileSync(source, 'utf8'), LIBRDKAFKA], (draft) => {
      const linking = [`-L${LIBRDKAFKA}`, `-Wl,-rpath,${LIBRDKAFKA}`, '-lrdkafka'];
      runQuietly('cc', ['-O2', '-Wall', `-I${LIBRDKAFKA}/include`, source, '-o', join(draft, 'copy'), ...linking]);
    });
    return [join(folder, 'copy'), ...peerArguments(job)];
  },
};

export function enginesFor(workload, parallelisms) {
  if (workload.isAlone) return [MILLRACE];
  return [MILLRACE, ...parallelisms.map(flinkAt), ...(workload.hasPeers ? [STREAMS, NODE_LOOP, C_LOOP] : [])];
}
