import { parseArgs } from 'node:util';
import { stop } from '../tools/shell.js';
import { workloadsNamed } from './workloads.js';

function countOf(name, text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${name} takes a whole number, 1 or more, but got '${text}'.`);
}

/** The command line of the scripts that run workloads. */
export function readOptions(defaults) {
  const names = ['workload', 'records', 'rounds', 'seconds', 'parallelism', 'broker'];
  try {
    const { values } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) });
    const { workload, records = defaults.records, rounds = '3', seconds, parallelism = '1', broker } = values;
    return {
      workloads: workload === undefined ? defaults.workloads : workloadsNamed(workload),
      records: records === undefined ? undefined : countOf('records', records),
      rounds: countOf('rounds', rounds),
      seconds: seconds === undefined ? undefined : countOf('seconds', seconds),
      parallelisms: parallelism.split(',').map((text) => countOf('parallelism', text)),
      bootstrap: broker,
    };
  } catch (error) {
    return stop(error.message);
  }
}
