// Checkpoints that earlier builds have written must open, and go on to the right rows. If this fails, mend the code.
import { readFileSync, readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { AGGREGATES } from '#dist/functions/aggregates/aggregates.js';
import { ProgressTable } from '#dist/io/checkpoint/progress-records.js';
import { KEY_GROUPS } from '#dist/operators/state/key-table.js';
import { STORED_KINDS } from '#dist/plan/identity/describe-stage.js';
import { matchOperators } from '#dist/plan/operator-identity.js';
import { feedAll, jobOver, parseStored } from '../support/checkpoint-fixture.js';
import { plan } from '../support/offline.js';
import { compacted, restore, snapshot } from '../support/state-log.js';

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

async function resumed({ script, input, progress, state }) {
  const running = jobOver(script, input);
  const { cluster } = running;
  await feedAll(running, input.before);
  for (const line of progress) cluster.progress[0].append(parseStored(line));
  for (const line of state) cluster.state.append(parseStored(line));
  await running.restart();
  await feedAll(running, input.after);
  return running;
}

function headOf({ progress }) {
  const table = new ProgressTable('progress');
  for (const line of progress) table.add({ slot: 0, ...parseStored(line) });
  return table.progressOf(0).head;
}

const DIGEST_BYTES = 20;
const isEntry = ({ key }) => key.length === 8 + (key[7] === 255 ? DIGEST_BYTES : key[7]);

/** The MessagePack of each entry by its key, joined from its pieces as the manual says. */
function entriesIn(log) {
  const live = compacted(log);
  const values = new Map(live.map(({ key, value }) => [key.toString('hex'), value.toString('hex')]));
  const entries = live.filter(isEntry).map(({ key, value }) => {
    const pieceOf = (digest) => values.get(key.toString('hex') + digest);
    let hex = value.toString('hex', 1);
    for (let depth = value[0]; depth > 0; depth--) hex = hex.replace(/.{40}/g, pieceOf);
    return [key.toString('hex'), hex];
  });
  return Object.fromEntries(entries);
}

/** What this build writes for the state that it has read, as if every key had changed. */
function rewritten(job) {
  const { work } = plan(job.script);
  const stored = headOf(job).stages.map(({ operator }) => operator);
  const { programs } = restore(work, matchOperators(stored, work).operators, job.state.map(parseStored));
  for (const state of programs[0].stages.flatMap(({ states }) => states)) {
    for (let group = 0; group < KEY_GROUPS; group++)
      for (const entry of state.entriesOf(group)) state.changes.note(entry);
  }
  return snapshot(programs);
}

for (const job of jobs) {
  test(`${job.file}: ${job.name} goes on from its checkpoint`, async () => {
    const running = await resumed(job);
    assert.is(running.process.failure?.message, undefined);
    assert.not.match(running.world.story.join('\n'), /is new|no checkpoint/);
    assert.ok(running.lines().length > 0);
    assert.equal(running.lines(), await rightRowsOf(job));
  });

  // A rollback needs that: the earlier release reads what this one writes.
  test(`${job.file}: the entries of ${job.name} are written as they were`, () => {
    const log = job.state.map(parseStored);
    const written = rewritten(job);
    assert.is(written.filter(isEntry).length, compacted(log).filter(isEntry).length);
    assert.equal(entriesIn([...log, ...written]), entriesIn(log));
  });
}

const stagesWithState = jobs.flatMap((job) => headOf(job).stages.filter(({ keyCount }) => keyCount > 0));
const jobNamed = (name) => jobs.find((job) => job.file === 'version-1.json' && job.name === name);

test("a head gives its tables' offsets and watermarks", () => {
  const job = jobNamed('hopping windows');
  const { tables, stages } = headOf(job);
  const timesMs = job.input.before.events.map(({ value }) => Date.parse(`${JSON.parse(value).ts}Z`));
  const watermarkMs = Math.max(...timesMs) - 4000;
  const positions = [{ topic: 'events', partition: 0, offset: 12, watermarkMs }];
  assert.equal(tables, [{ name: 'events', watermarkMs, isRead: false, isRetired: false, positions }]);
  assert.is(stages[0].watermarkMs, watermarkMs);
});

test('the fixtures hold a head in chunks, a value in pieces, a long key, held rows and a tombstone', () => {
  const records = jobs.flatMap(({ state }) => state.map(parseStored));
  assert.ok(
    jobs.some(({ progress }) => progress.length > 1),
    'a head in chunks',
  );
  assert.ok(
    records.some((record) => isEntry(record) && record.value?.[0] > 0),
    'a value in pieces',
  );
  assert.ok(
    records.some(({ key }) => key[7] === 255),
    'a long key',
  );
  assert.ok(
    records.some(({ key }) => key[6] === 1),
    'held rows',
  );
  assert.ok(
    records.some(({ value }) => value === null),
    'a tombstone',
  );
});

for (const topic of ['progress', 'state']) {
  test(`a job writes nothing if its ${topic} topic is of a later version`, async () => {
    const job = jobNamed('sums');
    const later = job[topic].map((line) => {
      const [key, value] = line.split(' ');
      return `${Buffer.from(key, 'base64').fill(2, 0, 1).toString('base64')} ${value}`;
    });
    const { process, cluster } = await resumed({ ...job, [topic]: later });
    assert.match(process.failure.message, 'format version 2, which a later release wrote; this one reads version 1');
    assert.equal(
      [cluster.progress[0].end, cluster.state.end, cluster.committed('result')],
      [job.progress.length, job.state.length, []],
    );
  });
}

test('the fixtures hold state of every kind of operator', () => {
  const missing = STORED_KINDS.filter((kind) => !stagesWithState.some(({ operator }) => operator.kind === kind));
  assert.equal(missing, []);
});

test('the fixtures hold state of every aggregate', () => {
  const calls = stagesWithState.flatMap(({ operator }) => operator.aggregates);
  const missing = [...AGGREGATES.keys()].filter((name) => !calls.some((call) => call?.startsWith(`${name}(`)));
  assert.equal(missing, []);
});

test.run();
