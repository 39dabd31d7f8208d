// What the probes and the metrics say of a job that is in trouble.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { whilePaused } from '../support/broker.js';
import { copyJob, numbered } from '../support/copy-job.js';
import { WITH_METRICS, scratchFile, start } from '../support/millrace.js';

const MINUTE_MS = 60_000;
const IMPATIENT = '/healthz?stuck-after=1';

const datedBack = (ageMs, records) => [...records].map((record) => ({ ...record, timestamp: Date.now() - ageMs }));

/** The value of the one series of a metric that has these parts in its labels. */
async function sample(run, name, ...parts) {
  const isWanted = (series) => series.startsWith(`${name}{`) && parts.every((part) => series.includes(part));
  return [...(await run.metrics())].find(([series]) => isWanted(series))?.[1];
}

const untilAbove = (run, limit, ...series) =>
  run.until(`${series.join(' ')} is above ${limit}`, async () => (await sample(run, ...series)) > limit);

/** Whatever else the job waits for, its workers come to rest. */
async function assertHealthyAtRest(run) {
  await run.until('its workers rest', async () => (await run.metric('millrace_worker_task_age_seconds')) === 0);
  assert.is(await run.probe(IMPATIENT), 200);
}

test('a worker in an endless loop fails /healthz, and the metrics show the wait and the age of the backlog', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, datedBack(60 * MINUTE_MS, numbered(0, 20_000, { filler: 'x'.repeat(200) })));
  // It blocks its thread as a loop would, and leaves the cores to the other tests.
  const module = scratchFile(
    'export default () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
    'mjs',
  );
  const script = `CREATE FUNCTION hang(id INT) RETURNS INT AS '${module}' LANGUAGE JAVASCRIPT;
    ${job.script().replace('SELECT *', 'SELECT hang(id)')}`;
  const run = start(script, ['--workers', '1', '--metrics', '0']);

  assert.is((await run.metricsUrl()).hostname, '127.0.0.1');
  await untilAbove(run, 1, 'millrace_backpressure_seconds_total', 'workers');
  assert.equal([await run.probe(IMPATIENT), await run.probe('/healthz?stuck-after=600')], [503, 200]);
  assert.is(await sample(run, 'millrace_worker_queued_tasks'), 1);
  assert.ok((await sample(run, 'millrace_worker_busy_seconds_total')) > 1);
  assert.is(await sample(run, 'millrace_backpressure_seconds_total', 'sinks'), 0);
  const lagSeconds = await sample(run, 'millrace_source_lag_seconds');
  assert.ok(lagSeconds >= 3600 && lagSeconds < 3900, `${lagSeconds}`);
  await run.signal('SIGKILL');
});

test('latency goes by the timestamps of records, and an outage shows in the last contact but in no probe', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, datedBack(10 * MINUTE_MS, numbered(0, 50)));
  const run = start(job.script(), WITH_METRICS);
  await untilAbove(run, 49, 'millrace_end_to_end_latency_seconds_count');
  const upTo = (seconds) => sample(run, 'millrace_end_to_end_latency_seconds_bucket', `le="${seconds}"`);
  assert.equal([await upTo(300), await upTo(900), await sample(run, 'millrace_source_lag_seconds')], [0, 50, 0]);

  const contact = 'millrace_source_last_contact_timestamp_seconds';
  await whilePaused(job.broker, async () => {
    const pausedAtSeconds = Date.now() / 1000;
    await run.until('the outage has lasted', () => Date.now() / 1000 > pausedAtSeconds + 1);
    assert.ok((await sample(run, contact)) <= pausedAtSeconds);
    await assertHealthyAtRest(run);
    assert.is(await run.probe('/readyz'), 200);
  });
  await untilAbove(run, Date.now() / 1000, contact);
  await run.signal('SIGKILL');
});

async function windowsOfOnePartition(settings) {
  const job = await copyJob({ partitions: 2 });
  await job.cluster.write(job.input, ['{"id":7}']);
  const script = `${settings}
    CREATE TABLE src (id INT, ts AS TO_TIMESTAMP_LTZ(id, 0), WATERMARK FOR ts AS ts) ${job.sourceWith({})};
    SELECT COUNT(*) FROM src GROUP BY TUMBLE(ts, INTERVAL '1' SECOND);`;
  const run = start(script, WITH_METRICS);
  await untilAbove(run, 0, 'millrace_stage_input_bytes_total');
  return run;
}

test('a held watermark shows the partition that it waits for, and fails no probe', async () => {
  const run = await windowsOfOnePartition('');
  const stateOf = (...labels) => sample(run, 'millrace_source_partition_state', ...labels);
  assert.equal([await stateOf('partition="0"', 'active'), await stateOf('partition="1"', 'waiting')], [1, 1]);
  assert.is(await sample(run, 'millrace_source_partition_watermark_seconds', 'partition="0"'), 7);
  assert.is(await sample(run, 'millrace_stage_watermark_seconds'), 0);
  await assertHealthyAtRest(run);
  assert.is(await run.probe('/readyz'), 200);
  await run.signal('SIGKILL');
});

test("an idle partition shows as such, and the operator's watermark goes on without it", async () => {
  const run = await windowsOfOnePartition("SET 'table.exec.source.idle-timeout' = '100 ms';");
  await untilAbove(run, 0, 'millrace_source_partition_state', 'partition="1"', 'idle');
  await untilAbove(run, 6, 'millrace_stage_watermark_seconds');
  await run.signal('SIGKILL');
});

test('a named job that cannot restore is healthy and not ready, until its broker is back', async () => {
  const job = await copyJob();
  const script = `CREATE TABLE src (id INT) WITH ('connector' = 'datagen', 'rows-per-second' = '10');
    CREATE TABLE dst (id INT) ${job.sinkWith({ 'sink.delivery-guarantee': 'exactly-once', 'properties.transaction.timeout.ms': 2000 })};
    INSERT INTO dst SELECT * FROM src;`;
  const run = start(script, [...WITH_METRICS, '--name', job.group]);
  const untilReadiness = (status) =>
    run.until(`/readyz gives ${status}`, async () => (await run.probe('/readyz')) === status);
  await untilAbove(run, 0, 'millrace_checkpoints_total');
  await whilePaused(job.broker, async () => {
    await untilReadiness(503);
    assert.is(await sample(run, 'millrace_phase', 'restoring'), 1);
    assert.ok((await sample(run, 'millrace_recoveries_total')) > 0);
    assert.is(await run.probe(IMPATIENT), 200);
  });
  await untilReadiness(200);
  await run.signal('SIGKILL');
});

test.run();
