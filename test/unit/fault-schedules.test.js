// Named jobs under seeded faults, on a Kafka in memory. `SEED=n` replays one schedule, and `SEEDS=n` runs more of them.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Cluster } from '../support/simulated/kafka.js';
import { Process } from '../support/simulated/process.js';
import { FAULTS, runSchedule } from '../support/simulated/schedule.js';
import { WORKLOADS } from '../support/simulated/workloads.js';
import { World } from '../support/simulated/world.js';

const { SEED, SEEDS = 230 } = process.env;
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SEEDS) }, (_, index) => index + 1);
const unlessReplaying = SEED ? test.skip : test;
const struck = new Set();

for (const [name, workload] of Object.entries(WORKLOADS)) {
  test(`${name} keeps its guarantee through ${seeds.length} schedules of faults`, async () => {
    for (const seed of seeds) {
      const { fault, story, faults } = await runSchedule(workload, seed);
      if (fault !== undefined)
        assert.unreachable(
          [fault, `replay it with: SEED=${seed} node test/run.js fault-schedules`, ...story].join('\n'),
        );
      for (const kind of faults) struck.add(kind);
    }
  });
}

unlessReplaying('every kind of fault has struck', () => assert.equal([...struck].sort(), FAULTS.toSorted()));

test('a seed gives the same run each time', async () => {
  for (const workload of Object.values(WORKLOADS))
    assert.equal(await runSchedule(workload, 7), await runSchedule(workload, 7));
});

/** Makes each use of a method go through `change`, which gets what the method gives. */
function changing(owner, method, change) {
  const original = owner[method].bind(owner);
  owner[method] = async (...args) => change(await original(...args));
}

const brokenBuilds = [
  {
    flaw: 'takes a checkpoint before its output is delivered',
    workload: 'a copy, at least once',
    fault: /is lost$/,
    alter: (around) =>
      changing(around, 'openSink', (sink) => ({
        ...sink,
        async write(batch) {
          const copy = { ...batch, packed: batch.packed.slice() };
          around.clock.after(900, () => sink.write(copy));
        },
      })),
  },
  {
    flaw: 'commits without showing that the slots are still its own',
    workload: 'a copy, exactly once',
    fault: /is doubled$/,
    alter: (_around, home) =>
      changing(home, 'openTransactions', (opened) => Object.assign(opened, { fence: { pass() {} } })),
  },
  {
    flaw: 'reads the heads without waiting for an open transaction',
    workload: 'a copy, exactly once',
    fault: /is doubled$/,
    alter: (_around, home) => (home.endOf = ({ stableEnd }) => stableEnd),
  },
];
for (const { flaw, workload, fault: expected, alter } of brokenBuilds) {
  unlessReplaying(`the schedules catch a build that ${flaw}`, async () => {
    let [seed, outcome] = [0, {}];
    while (seed < 2000 && outcome.fault === undefined) outcome = await runSchedule(WORKLOADS[workload], ++seed, alter);
    assert.match(outcome.fault ?? 'no schedule has failed', expected);
    assert.equal(await runSchedule(WORKLOADS[workload], seed, alter), outcome, 'its seed replays the failure');
  });
}

/** A standby sleeps while a window closes and Kafka drops its tombstones, and then takes over. Too rare to leave to chance. */
async function afterMissedDeletions(alter) {
  const world = new World(1);
  const cluster = new Cluster(world, { tombstoneRetentionMs: 5000 });
  const { job } = WORKLOADS['the best of each window'];
  const feed = (id, ms) => {
    cluster.topic('events')[0].append({ value: JSON.stringify({ id, k: id, ms }) });
    return world.runFor(2000);
  };
  const active = new Process(cluster, job);
  await feed(1, 0);
  const standby = new Process(cluster, job, { alter });
  await world.runFor(2000);
  standby.freeze(9000);
  await feed(2, 2000);
  await world.runFor(6000);
  cluster.state.compact(Infinity, world.nowMs - cluster.tombstoneRetentionMs);
  active.stop();
  await feed(3, 4000);
  await world.runFor(20_000);
  return standby.failure?.message ?? cluster.committed('results').map(({ value }) => JSON.parse(value).total);
}

test('a standby that has missed deletions reads the state anew', async () => {
  assert.equal(await afterMissedDeletions(), [1, 2]);
  const unaware = (_around, home) => (home.tombstoneRetentionMs = Infinity);
  assert.match(await afterMissedDeletions(unaware), "its checkpoint has 1 keys, and the job's state topic holds 2");
});

test("a process that is replaced while it restores does not take its successor's state for damage", async () => {
  const world = new World(1);
  const cluster = new Cluster(world, { sessionTimeoutMs: 1000 });
  const { job } = WORKLOADS['running totals, exactly once'];
  cluster.topic('events')[0].append({ value: JSON.stringify({ id: 0, k: 0 }) });
  const first = new Process(cluster, job);
  const freezeOnceItRestores = () =>
    first.home.group.assignedTo ? first.freeze(5000) : first.traps.set('the heads are read', freezeOnceItRestores);
  freezeOnceItRestores();
  await world.runFor(1000);
  new Process(cluster, job);

  await world.runFor(20_000);
  assert.is(first.failure, undefined);
  assert.match(world.story.join('\n'), 'another process took a checkpoint while this one restored');
  assert.is(cluster.committed('results').length, 1);
});

/** The commit of the first record is sent twice. `whenDoubled` gets the process, and what feeds it another. */
async function afterDoubledCommit(whenDoubled) {
  const world = new World(1);
  const cluster = new Cluster(world);
  const process = new Process(cluster, WORKLOADS['running totals, exactly once'].job);
  const feed = (id) => cluster.topic('events')[0].append({ value: JSON.stringify({ id, k: 0 }) });
  await world.runFor(5000);
  feed(0);
  process.traps.set('the offsets are sent', () => whenDoubled(process, feed));
  process.traps.set('a doubled commit', () => {});
  await world.runFor(20_000);
  return {
    failure: process.failure?.message,
    results: cluster.committed('results').length,
    hasRestored: world.story.join('\n').includes('going back to the last checkpoint'),
  };
}

test('a job that is stopped ends well if its last commit had to be sent twice', async () => {
  const outcome = await afterDoubledCommit((process) => process.stop());
  assert.equal(outcome, { failure: undefined, results: 1, hasRestored: false });
});

test('a job that goes on after such a commit takes a new producer', async () => {
  const outcome = await afterDoubledCommit((_process, feed) => feed(1));
  assert.equal(outcome, { failure: undefined, results: 2, hasRestored: true });
});

test('a checkpoint that outlasts the timeout of its transaction gets through under a longer one', async () => {
  const world = new World(1);
  const cluster = new Cluster(world);
  const { job, expected } = WORKLOADS['running totals, exactly once'];
  const events = Array.from({ length: 12 }, (_, id) => ({ id, k: 0, pad: `${id}` }));
  for (const event of events) cluster.topic('events')[0].append({ value: JSON.stringify(event) });
  const slowingSnapshots = (around) => {
    const { openPool, clock } = around;
    around.openPool = () => {
      const pool = openPool();
      const late = (result) => new Promise((resolve) => clock.after(15_000, () => resolve(result)));
      changing(pool, 'checkpoint', (result) => (result?.batches?.length > 0 ? late(result) : result));
      return pool;
    };
  };
  new Process(cluster, job, { alter: slowingSnapshots });

  await world.runFor(600_000);
  assert.equal(
    cluster.committed('results').map(({ value }) => JSON.parse(value)),
    expected(events),
  );
  assert.match(world.story.join('\n'), 'the next transactions may last 20 s');
});

test.run();
