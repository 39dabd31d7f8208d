import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { explainPlan } from '#dist/cli/explain/plan-tree.js';
import { range, refusalOf } from '../support/local-tables.js';
import { kafkaTable, plan } from '../support/offline.js';
import { Simulation } from '../support/simulation.js';

const limited = (rate) => `CREATE TABLE slow (id INT) ${kafkaTable('slow', { 'scan.records-per-second': rate })};`;
const records = (count) => range(1, count).map((id) => `{"id":${id}}`);

/** Each poll gives one record. */
function simulated(script, inputs) {
  const job = plan(script);
  const simulation = new Simulation(job, inputs, { maxBatch: 1, isBounded: false });
  simulation.sources.forEach(
    (source, index) => (source.recordsPerSecond = job.sourceEndpoints[index].recordsPerSecond),
  );
  return simulation;
}

/** Its table has 10 records a second, and they come once it runs. */
const tenASecond = () => simulated(`${limited(10)} SELECT * FROM slow`, { slow: [] });

test('a backlog is read at the rate, whole and in order', async () => {
  const job = await tenASecond().append('slow', records(50));
  assert.is((await job.wait(2050)).stats.recordsRead, 21);
  assert.is((await job.wait(1000)).stats.recordsRead, 31);
  const ids = (await job.wait(2000)).outputs.result.map(({ value }) => JSON.parse(value).id);
  assert.equal(ids, range(1, 50));
});

test('an hour of silence earns only a tenth of a second', async () => {
  const job = await tenASecond().append('slow', records(1));
  await job.wait(3_600_000);
  assert.is((await job.append('slow', records(50))).stats.recordsRead, 1 + 2);
});

test('a clock that is set back does not stop the table', async () => {
  const job = await tenASecond().append('slow', records(1));
  job.nowMs -= 3_600_000;
  await job.append('slow', records(50));
  assert.is((await job.wait(1050)).stats.recordsRead, 1 + 11);
});

test('another table is not held back, and the wait is put down to the limit', async () => {
  const script = `${limited(10)} CREATE TABLE fast (id INT) ${kafkaTable('fast')};
    SELECT * FROM slow UNION ALL SELECT * FROM fast`;
  const job = simulated(script, { slow: [], fast: [] });
  await job.append('slow', records(50));
  const { sources, backPressure } = (await job.append('fast', records(50))).stats;
  assert.equal([sources[0].records, sources[1].records], [1, 50]);
  assert.ok(backPressure.by.rate_limit.seconds > 0);
});

test('a job that is held back stops at once, and leaves no timer', async () => {
  const job = await tenASecond().append('slow', records(50));
  job.loop.stop();
  await job.settle();
  assert.equal([job.isOver, job.alarms.size, job.sources[0].acknowledged], [true, 0, [1]]);
});

test('the plan shows the limit, and a limit of 0 is refused', () => {
  assert.match(explainPlan(plan(`${limited(500)} SELECT * FROM slow`)), 'records a second, at most: 500');
  assert.match(refusalOf(`${limited(0)} SELECT * FROM slow`), '1 or more');
});

test.run();
