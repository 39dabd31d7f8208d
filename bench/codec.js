// The generated decoder, projection and encoder without Kafka, beside JSON.parse and JSON.stringify doing the same.
import { Bench } from 'tinybench';
import { Program } from '#dist/compile/program.js';
import { START } from '#dist/compile/scan.js';
import { pack, plan } from '../test/support/offline.js';
import { markdownTable } from './report.js';
import { GROUPS, scriptOf } from './workloads.js';
import { json } from './workloads/billing.js';

const RECORDS = 1000;
const workOf = (workload) => plan(scriptOf(workload, { bootstrap: '127.0.0.1:1', output: 'out' })).work;
const recordsOf = (workload) => [...Object.values(workload.inputs)[0](RECORDS)];
const texts = recordsOf(json).map(({ value }) => value);

function wholePipeline(workload, records = recordsOf(workload)) {
  const program = new Program(workOf(workload));
  const input = pack(records);
  return () => {
    program.startTask({});
    program.sources[0].run({ source: 0, input, topics: ['in'], cursor: START });
  };
}

/** The three loops, each to be run by itself on what the one before has left. */
function separateLoops() {
  const { sources, outputs } = new Program(workOf(json));
  const [{ scan, stages }] = sources;
  const input = pack(texts);
  const decode = () => {
    scan.open(input, ['in'], START);
    scan.fill();
  };
  const project = () => stages.slice(0, -1).forEach((stage) => stage());
  const encode = () => {
    outputs.sinks[0].clear();
    stages.at(-1)();
  };
  decode();
  project();
  return { decode, project, encode };
}

/** It does less than the job: its prices are doubles, and its timestamps are never parsed. */
function plainJavaScript() {
  const buffers = texts.map((text) => Buffer.from(text));
  return () =>
    buffers.map((buffer) => {
      const order = JSON.parse(buffer.toString());
      if (order.status === 'cancelled' || order.quantity <= 1) return null;
      const { order_id, user_id, product, placed_at } = order;
      const shipping = order.express ? 'next-day' : ['DE', 'FR'].includes(order.country) ? 'road' : 'air';
      const total = order.quantity * order.unit_price;
      return Buffer.from(JSON.stringify({ order_id, user_id, product, total, shipping, placed_at }));
    });
}

const { decode, project, encode } = separateLoops();
const reversed = texts.map((text) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse())));

const bench = new Bench({ time: 1000, warmupTime: 500 })
  .add('JSON.parse, filter, JSON.stringify', plainJavaScript())
  .add('all three loops', wholePipeline(json))
  .add("the same, keys in another order than the table's", wholePipeline(json, reversed))
  .add('decode alone', decode)
  .add('filter and project alone', project)
  .add('encode alone', encode);
for (const workload of GROUPS.formats.filter((other) => other !== json)) {
  bench.add(`all three loops, ${workload.name}`, wholePipeline(workload));
}
bench.runSync();

const nanosOf = (task) => (task.result.latency.p50 * 1e6) / RECORDS;
const rows = bench.tasks.map((task) => [
  task.name,
  nanosOf(task).toFixed(0),
  `${(nanosOf(bench.tasks[0]) / nanosOf(task)).toFixed(1)}×`,
]);
console.log(`\n${markdownTable([['without Kafka', 'ns per input record', 'speed against the first'], ...rows])}`);
