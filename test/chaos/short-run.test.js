// A few of the faults of `make chaos`. How long a recovery takes is judged only there, since a test has no idle machine.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BROKER_KILL } from './faults.js';
import { buildThatCommitsEarly } from './mutant.js';
import { describeFailure } from './report.js';
import { EVERY_JOB, runTrial } from './trial.js';

const UNDELIVERED = 'kill -9 with output undelivered';

const FAULTS = {
  'copy-exactly-once': ['a commit arrives after its client gave up', 'a partition is added', 'kill -9 during a commit'],
  'window-exactly-once': ['a worker dies', "a commit's reply is lost", 'kill -9 during a restore'],
  'join-exactly-once': ['SIGSTOP past the session timeout', 'connections delayed'],
  'copy-at-least-once': ['leaders and coordinators move', UNDELIVERED],
  mutant: [UNDELIVERED],
};

function runShortTrial() {
  const sound = EVERY_JOB.filter(({ name }) => name in FAULTS).map((spec) => ({ ...spec, processes: 2 }));
  // Its output is held until it commits, however slow the machine is.
  const mutant = { ...sound.at(-1), name: 'mutant', program: buildThatCommitsEarly(), processes: 1, holdMs: 60_000 };
  async function schedule(trial) {
    await Promise.all(
      trial.jobs.map(async (job) => {
        for (const kind of FAULTS[job.name]) await trial.inject(job, kind);
      }),
    );
    await trial.killBroker();
  }
  return runTrial({ seed: 1, specs: [...sound, mutant], schedule });
}

let running;
let passedCount = 0;

for (const [name, kinds] of Object.entries(FAULTS)) {
  const claim =
    name === 'mutant' ? 'the checker catches a build that commits before delivery' : `${name} keeps its guarantee`;
  test(`${claim}, under: ${[...kinds, BROKER_KILL].join('; ')}`, async () => {
    const trial = await (running ??= runShortTrial());
    const { faults, problems } = trial.jobs.find((job) => job.name === name);
    const verdicts = problems.map((problem) => problem.replace(/^\d+ of \d+ rows (\w+),.*/, '$1'));
    assert.equal(verdicts, name === 'mutant' ? ['lost'] : [], describeFailure(trial));
    assert.equal(
      faults.map(({ kind }) => kind),
      [...kinds, BROKER_KILL],
    );
    if (++passedCount === trial.jobs.length) trial.removeLogs();
  });
}

test.run();
