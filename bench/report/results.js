// Results are kept as JSON, by the workload's name, so that the whole can be measured in pieces. Each has:
//   setting   the commit, the machine and the count of records
//   runs      by engine, the figures of each run
//   refusals  by engine, why it does not take the script
//   fault     a failure, or a difference between outputs
//   note      what a reader of its figures must know
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { projectRoot } from '../../tools/shell.js';
import { summarise } from '../statistics.js';

export const LOCAL_RESULTS = join(projectRoot, 'bench/results/results.json');
export const PUBLISHED_RESULTS = join(projectRoot, 'bench/published.json');

/** The kernel's own threads, such as those that write the broker's log to disk, stay below this. */
const MAX_OTHER_CORES = 0.4;
const MAX_COMPILER_SHARE = 0.2;

export const readResults = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

export function writeResults(file, results) {
  const rounded = (_, value) => (typeof value === 'number' && value % 1 !== 0 ? Number(value.toPrecision(6)) : value);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(results, rounded, 2)}\n`);
}

const medianOf = (runs, figure) => summarise(runs, figure)?.median ?? 0;

const wasBusy = ({ runs }) => Object.values(runs).some((some) => medianOf(some, 'otherCores') > MAX_OTHER_CORES);

/** Why a result's figures may not be published, if so. */
export function doubtAbout(result) {
  if (result.fault !== undefined) return result.fault.split('\n')[0];
  if (Object.keys(result.runs).length === 0) return undefined;
  if (wasBusy(result)) return 'the machine was busy with other work';
  return result.setting.isShortened ? "it had fewer records than the workload's own count" : undefined;
}

export const coldEngines = ({ runs }) =>
  Object.keys(runs).filter((engine) => medianOf(runs[engine], 'compilerShare') > MAX_COMPILER_SHARE);

/** Sound runs in the same setting add up. Anything else replaces what was there. */
export function mergeResult(earlier, later) {
  const isAlike = isDeepStrictEqual(earlier?.setting, later.setting);
  if (!isAlike || [earlier, later].some((result) => result.fault !== undefined || wasBusy(result))) return later;
  const runs = { ...earlier.runs };
  for (const [engine, more] of Object.entries(later.runs)) runs[engine] = [...(runs[engine] ?? []), ...more];
  return { ...later, runs };
}
