// Checkpoints that earlier builds have written must open, and go on to the right rows. If this fails, mend the code.
import { readFileSync, readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { AGGREGATES } from '#dist/functions/aggregates/aggregates.js';
import { ProgressTable } from '#dist/io/checkpoint/progress-records.js';
import { STORED_KINDS } from '#dist/plan/identity/describe-stage.js';
import { feedAll, jobOver, parseStored } from '../support/checkpoint-fixture.js';

const FOLDER = new URL('../fixtures/checkpoints/', import.meta.url);

const jobs = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.json'))
  .flatMap((file) => {
    const { input, jobs } = JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8'));
    return jobs.map((job) => ({ ...job, file, input }));
  });

/** The rows that a job which was never stopped gives after the place of the checkpoint. */
async function rightRowsOf({ script, input }) {
  const running = jobOver(script, input);
  await running.restart();
  await feedAll(running, input.before);
  const { length } = running.lines();
  await feedAll(running, input.after);
  return running.lines().slice(length);
}

async function resumedRowsOf({ script, input, progress, state }) {
  const running = jobOver(script, input);
  const { cluster } = running;
  await feedAll(running, input.before);
  for (const line of progress) cluster.progress[0].append(parseStored(line));
  for (const line of state) cluster.state.append(parseStored(line));
  await running.restart();
  await feedAll(running, input.after);
  assert.is(running.process.failure?.message, undefined);
  assert.not.match(running.world.story.join('\n'), /is new|no checkpoint/);
  return running.lines();
}

for (const job of jobs) {
  test(`${job.file}: ${job.name} goes on from its checkpoint`, async () => {
    const rows = await resumedRowsOf(job);
    assert.ok(rows.length > 0);
    assert.equal(rows, await rightRowsOf(job));
  });
}

const stagesWithState = jobs.flatMap(({ progress }) => {
  const table = new ProgressTable('progress');
  for (const line of progress) table.add({ slot: 0, ...parseStored(line) });
  return table.progressOf(0).head.stages.filter(({ keyCount }) => keyCount > 0);
});

test('the fixtures hold state of every kind of operator', () => {
  const missing = STORED_KINDS.filter((kind) => !stagesWithState.some(({ operator }) => operator.kind === kind));
  assert.equal(missing, []);
});

test('the fixtures hold state of every aggregate', () => {
  const calls = stagesWithState.flatMap(({ operator }) => operator.aggregates);
  const missing = [...AGGREGATES.keys()].filter((name) => !calls.some((call) => call.startsWith(`${name}(`)));
  assert.equal(missing, []);
});

test.run();
