import { markdownTable } from '../../bench/report.js';
import { BROKER_KILL, JOB_FAULTS } from './faults.js';

const AMISS = ['lost', 'wrong', 'doubled', 'disordered'];

const whole = (number) => number.toLocaleString('en-US');
const seconds = (milliseconds) => (milliseconds === Infinity ? 'never' : (milliseconds / 1000).toFixed(1));

function jobTable(jobs) {
  const rows = jobs.map(({ name, faults, result }) => [
    name,
    ...[faults.length, result.due, ...AMISS.map((way) => result[way].length)].map(whole),
  ]);
  return markdownTable([['job', 'faults', 'rows due', 'lost', 'wrong', 'doubled', 'out of order'], ...rows]);
}

/** A row is put down to the first fault that ended after it was written. */
function countAmiss(jobs, ways, kinds) {
  const blamed = jobs.flatMap(({ faults, result }) =>
    ways
      .flatMap((way) => result[way])
      .map((row) => faults.find(({ firstIdAfter }) => row?.id < firstIdAfter) ?? faults.at(-1)),
  );
  return blamed.filter((fault) => kinds.includes(fault?.kind)).length;
}

function faultTable({ jobs, faults }) {
  const exact = jobs.filter(({ guarantee }) => guarantee === 'exactly-once');
  const others = jobs.filter((job) => !exact.includes(job));
  const rowOf = (title, kinds) => {
    const times = faults.filter(({ kind }) => kinds.includes(kind)).map(({ recoveryMs }) => recoveryMs);
    times.sort((a, b) => a - b);
    const counts = [
      times.length,
      countAmiss(jobs, ['lost', 'wrong'], kinds),
      countAmiss(exact, ['doubled'], kinds),
      countAmiss(exact, ['disordered'], kinds),
      countAmiss(others, ['doubled'], kinds),
    ];
    return [title, ...counts.map(whole), seconds(times[times.length >> 1]), seconds(times.at(-1))];
  };
  const kinds = [...Object.keys(JOB_FAULTS), BROKER_KILL].filter((kind) => faults.some((fault) => fault.kind === kind));
  return markdownTable([
    [
      'fault',
      'times',
      'lost or wrong',
      'doubled',
      'out of order',
      'repeated at least once',
      'median (s)',
      'longest (s)',
    ],
    ...kinds.map((kind) => rowOf(kind, [kind])),
    rowOf('all', kinds),
  ]);
}

export const tablesOf = (trial) => `${jobTable(trial.jobs)}\n\n${faultTable(trial)}`;

export const describeFailure = ({ problems, seed, folder }) =>
  [...problems, `The seed was ${seed}, and the logs are in ${folder}`].join('\n');
