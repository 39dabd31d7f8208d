// Measures a workload, and adds its result to those in bench/results/ at once, so that no later failure loses it.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { projectRoot } from '../tools/shell.js';
import { enginesFor } from './engines.js';
import { race } from './race.js';
import { chartOf } from './report/chart.js';
import { LOCAL_RESULTS, mergeResult, readResults, writeResults } from './report/results.js';

export const CHART = join(dirname(LOCAL_RESULTS), 'chart.svg');

const gibibytes = Math.round(totalmem() / 2 ** 30);
export const machine = `${availableParallelism()} cores of ${cpus()[0].model} with ${gibibytes} GiB and Node ${process.versions.node}`;
const git = spawnSync('git', ['describe', '--always', '--dirty'], { cwd: projectRoot, encoding: 'utf8' });
const commit = git.stdout?.trim() || 'unknown';

export async function record(stage, workload, options, engines = enginesFor(workload, options.parallelisms)) {
  console.log(`\n${workload.name}`);
  const startedAt = performance.now();
  const result = await race(stage, workload, engines, options);
  console.log(result.fault ?? `It took ${Math.round((performance.now() - startedAt) / 1000)} s.`);

  const isShortened = options.records < workload.records;
  const setting = { commit, machine, records: stage.recordsOf(workload), isShortened };
  const results = readResults(LOCAL_RESULTS);
  results[workload.name] = mergeResult(results[workload.name], { setting, ...result });
  writeResults(LOCAL_RESULTS, results);
  writeFileSync(CHART, chartOf(results));
}
