// `make chaos`: seeded faults on named jobs. docs/fault-testing.md has the method.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { stop } from '../../tools/shell.js';
import { BROKER_KILL, JOB_FAULTS } from './faults.js';
import { describeFailure, tablesOf } from './report.js';
import { seededSchedule } from './schedule.js';
import { EVERY_JOB, runTrial } from './trial.js';

const RECOVERY_LIMIT_MS = 30_000;

const { values: options } = parseArgs({
  options: {
    seed: { type: 'string', default: String(randomInt(1_000_000)) },
    faults: { type: 'string', default: '200' },
    jobs: { type: 'string', default: '' },
    kinds: { type: 'string', default: '' },
  },
});

function matcherOf(pattern, what, names) {
  const matches = (name) => new RegExp(pattern).test(name);
  if (!names.some(matches)) stop(`No ${what} matches '${pattern}'. There are:\n  ${names.join('\n  ')}`);
  return matches;
}

if (!/^[1-9]\d*$/.test(options.faults)) stop(`FAULTS must be a whole number above 0, not '${options.faults}'.`);
const isChosenJob = matcherOf(
  options.jobs,
  'job',
  EVERY_JOB.map(({ name }) => name),
);
const isChosenKind = matcherOf(options.kinds, 'fault', [...Object.keys(JOB_FAULTS), BROKER_KILL]);

const trial = await runTrial({
  seed: options.seed,
  specs: EVERY_JOB.filter(({ name }) => isChosenJob(name)),
  schedule: seededSchedule(Number(options.faults), isChosenKind),
  limitMs: RECOVERY_LIMIT_MS,
  onNote: console.error,
});
console.log(`\n${tablesOf(trial)}\n`);
if (trial.problems.length > 0) stop(describeFailure(trial));
trial.removeLogs();
console.log(
  `Seed ${trial.seed} passed, with ${trial.faults.length} faults in ${Math.round(process.uptime() / 60)} min.`,
);
