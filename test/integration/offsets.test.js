import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BOUNDED, FROM_GROUP, copyJob, numbered, range } from '../support/copy-job.js';
import { WITH_METRICS, start } from '../support/millrace.js';

test('group-offsets starts at the commit, and earliest-offset does not', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 10));
  await job.cluster.commit(job.group, job.input, [7]);
  await start(job.script({ source: { ...BOUNDED, 'scan.startup.mode': undefined } })).ended;
  await start(job.script({ source: BOUNDED })).ended;
  assert.equal(await job.outputIds(), [7, 8, 9, ...range(0, 10)]);
});

test('a new group with no reset policy fails at once, and names both options', async () => {
  const job = await copyJob();
  const { status, stderr } = await start(job.script({ source: { 'scan.startup.mode': undefined } })).ended;
  assert.is(status, 1);
  assert.match(stderr, /has no offset .*'scan.startup.mode' or 'properties.auto.offset.reset'/);
});

test('latest-offset reads only what comes later, and commits while it runs', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 5));
  const run = start(job.script({ source: { 'scan.startup.mode': 'latest-offset' } }));
  await run.until('its start is committed', async () => (await job.committed())[0] === 5);
  await job.cluster.write(job.input, numbered(5, 8));
  await run.until('its progress is committed', async () => (await job.committed())[0] === 8);
  assert.equal(await job.outputIds(), [5, 6, 7]);
  assert.is((await run.signal('SIGINT')).status, 0);
});

test('auto.commit.interval.ms says when offsets are committed, and a job that stops commits them anyway', async () => {
  const [seldom, often] = [await copyJob(), await copyJob()];
  async function copyAll(job, intervalMs) {
    await job.cluster.write(job.input, numbered(0, 3));
    const run = start(job.script({ source: { 'properties.auto.commit.interval.ms': intervalMs } }));
    await run.until('it has copied all', async () => (await job.outputIds()).length === 3);
    return run;
  }
  const slow = await copyAll(seldom, 3_600_000);
  // With its default, the other has by then waited longer than the first would have.
  const usual = await copyAll(often, undefined);
  await usual.until('it has committed', async () => (await often.committed())[0] === 3);
  assert.equal(await seldom.committed(), [null]);
  await Promise.all([slow.signal('SIGINT'), usual.signal('SIGINT')]);
  assert.equal(await seldom.committed(), [3]);
});

test('a bounded job ends on empty partitions and on a transaction marker, and commits past the marker', async () => {
  const job = await copyJob({ partitions: 2 });
  await job.cluster.write(job.input, numbered(0, 3), { transaction: 'commit' });
  await job.cluster.write(job.input, numbered(3, 5), { transaction: 'abort' });
  await start(job.script({ source: BOUNDED })).ended;
  const run = await start(job.script({ source: { ...BOUNDED, 'properties.isolation.level': 'read_committed' } })).ended;
  assert.is(run.status, 0, run.stderr);
  assert.equal(await job.outputIds(), [0, 1, 2, 3, 4, 0, 1, 2]);
  assert.equal(await job.committed(), [7, 0]);
});

test('a bounded job leaves out what is written after its start', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 100_000));
  // It writes to its own input, so an end that moved would never be reached.
  const run = await start(job.script({ source: BOUNDED, sink: { topic: job.input } })).ended;
  assert.is(run.status, 0, run.stderr);
  assert.equal([await job.cluster.size(job.input), await job.committed()], [200_000, [100_000]]);
});

test('a commit that lies outside the log fails the job, or is passed with a warning if the script says where to go on', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 4));
  await job.cluster.commit(job.group, job.input, [900]);
  const strict = await start(job.script({ source: { 'scan.startup.mode': 'group-offsets' } })).ended;
  assert.is(strict.status, 1);
  assert.match(strict.stderr, `offset 900 of topic '${job.input}', partition 0 is not in the log`);

  const run = start(job.script({ source: FROM_GROUP }));
  await run.until('it has read the log', async () => (await job.committed())[0] === 4);
  assert.match((await run.signal('SIGTERM')).stderr, /warning: offset 900 .* going on from the earliest offset, 0/);
  assert.equal(await job.outputIds(), range(0, 4));
});

test('the metrics count records and bytes, ignored errors, and the lag of each partition', async () => {
  const job = await copyJob({ partitions: 2 });
  await job.cluster.write(job.input, ['{"id":1, "other":2}', 'junk', '{"id":"x"}']);
  const run = start(job.script({ source: { 'json.ignore-parse-errors': 'true' } }), [
    ...WITH_METRICS,
    '--name',
    'my "job"',
  ]);
  await run.until('both rows are delivered', async () => (await run.metric('millrace_sink_records_total')) === 2);

  const pipeline = 'pipeline="my \\"job\\""';
  const samples = await run.metrics();
  const counts = {
    [`millrace_source_records_total{table="src",${pipeline}}`]: 3,
    [`millrace_source_bytes_total{table="src",${pipeline}}`]: 33,
    [`millrace_source_dropped_records_total{table="src",${pipeline}}`]: 1,
    [`millrace_source_nulled_fields_total{table="src",${pipeline}}`]: 1,
    [`millrace_source_keyless_records_total{table="src",${pipeline}}`]: 0,
    [`millrace_source_cut_records_total{table="src",${pipeline}}`]: 0,
    [`millrace_source_dead_letters_total{table="src",${pipeline}}`]: 0,
    [`millrace_source_lost_offsets_total{table="src",${pipeline}}`]: 0,
    [`millrace_source_lag_records{table="src",topic="${job.input}",partition="0",${pipeline}}`]: 0,
    [`millrace_source_lag_records{table="src",topic="${job.input}",partition="1",${pipeline}}`]: 0,
    [`millrace_sink_records_total{table="dst",${pipeline}}`]: 2,
    [`millrace_sink_bytes_total{table="dst",${pipeline}}`]: 19,
    [`millrace_sink_dropped_rows_total{table="dst",${pipeline}}`]: 0,
    [`millrace_in_flight_bytes{${pipeline}}`]: 0,
  };
  assert.equal(Object.fromEntries(Object.keys(counts).map((series) => [series, samples.get(series)])), counts);

  const { stderr } = await run.signal('SIGTERM');
  assert.match(
    stderr,
    `drops records with parse errors; the first is in topic '${job.input}', partition 0, offset 1: invalid JSON`,
  );
  assert.match(stderr, 'records dropped: 1, fields nulled: 1');
});

test.run();
