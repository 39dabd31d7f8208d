// `make bench`: runs workloads on Millrace and on its peers, against one broker. docs/benchmarks.md gives the method.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { projectRoot, stop } from '../tools/shell.js';
import { enginesFor } from './engines.js';
import { readOptions } from './options.js';
import { race } from './race.js';
import { chartOf } from './report/chart.js';
import { LOCAL_RESULTS, mergeResult, readResults, writeResults } from './report/results.js';
import { reportOf } from './report/tables.js';
import { Stage } from './stage.js';
import { WORKLOADS } from './workloads.js';

const CHART = join(dirname(LOCAL_RESULTS), 'chart.svg');

const options = readOptions({ workloads: WORKLOADS });
if (process.platform !== 'linux') stop('The benchmark reads /proc, and so runs on Linux only.');

const gibibytes = Math.round(totalmem() / 2 ** 30);
const machine = `${availableParallelism()} cores of ${cpus()[0].model} with ${gibibytes} GiB and Node ${process.versions.node}`;
const git = spawnSync('git', ['describe', '--always', '--dirty'], { cwd: projectRoot, encoding: 'utf8' });
const commit = git.stdout?.trim() || 'unknown';

console.log(machine);
const stage = await Stage.open(options);
const results = readResults(LOCAL_RESULTS);
for (const [index, workload] of options.workloads.entries()) {
  console.log(`\n${workload.name}`);
  const startedAt = performance.now();
  const result = await race(stage, workload, enginesFor(workload, options.parallelisms), options.rounds);
  await stage.keepInputsOnlyFor(options.workloads.slice(index + 1));
  console.log(result.fault ?? `It took ${Math.round((performance.now() - startedAt) / 1000)} s.`);

  const isShortened = options.records < workload.records;
  const setting = { commit, machine, records: stage.recordsOf(workload), isShortened };
  results[workload.name] = mergeResult(results[workload.name], { setting, ...result });
  writeResults(LOCAL_RESULTS, results);
  writeFileSync(CHART, chartOf(results));
}

console.log(`\n${reportOf(results)}\n\nWritten: ${relative('', LOCAL_RESULTS)} and ${relative('', CHART)}`);
process.exit(options.workloads.some(({ name }) => results[name].fault !== undefined) ? 1 : 0);
