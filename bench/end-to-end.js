// `make bench`: runs workloads on Millrace and on its peers, against one broker. docs/benchmarks.md gives the method.
import { relative } from 'node:path';
import { stop } from '../tools/shell.js';
import { readOptions } from './options.js';
import { CHART, machine, record } from './record.js';
import { LOCAL_RESULTS, readResults } from './report/results.js';
import { reportOf } from './report/tables.js';
import { Stage } from './stage.js';
import { WORKLOADS } from './workloads.js';

const options = readOptions({ workloads: WORKLOADS });
if (process.platform !== 'linux') stop('The benchmark reads /proc, and so runs on Linux only.');

console.log(machine);
const stage = await Stage.open(options);
for (const [index, workload] of options.workloads.entries()) {
  await record(stage, workload, options);
  await stage.keepInputsOnlyFor(options.workloads.slice(index + 1));
}

const results = readResults(LOCAL_RESULTS);
console.log(`\n${reportOf(results)}\n\nWritten: ${relative('', LOCAL_RESULTS)} and ${relative('', CHART)}`);
process.exit(options.workloads.some(({ name }) => results[name].fault !== undefined) ? 1 : 0);
