import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { freePort, startBroker } from '../../tools/kafka-broker.js';
import { whilePaused } from '../support/broker.js';
import { BOUNDED, FROM_GROUP, copyJob, numbered, range } from '../support/copy-job.js';
import { Cluster } from '../support/kafka.js';
import { WITH_METRICS, start } from '../support/millrace.js';

const COLUMNS = 'id INT, filler STRING';
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** A small budget and a long linger make a job slow, and keep most of its output waiting in the producer. */
const SLOW_SINK = { 'properties.linger.ms': 300, 'properties.buffer.memory': 600_000 };

async function loadedJob(records) {
  const job = await copyJob({ partitions: 4, outputPartitions: 2 });
  await job.cluster.write(job.input, numbered(0, records, { partitions: 4, filler: 'x'.repeat(50) }));
  return job;
}

test('kill -9 under load, again and again, and restarts from the group lose no record', async () => {
  const records = 200_000;
  const job = await loadedJob(records);
  for (const killAfterMs of [0, 130, 260]) {
    const before = sum(await job.committed());
    const run = start(job.script({ source: FROM_GROUP, sink: SLOW_SINK, columns: COLUMNS }), ['--workers', '2']);
    await run.until('it has committed more', async () => sum(await job.committed()) > before);
    await sleep(killAfterMs);
    await run.signal('SIGKILL');
  }
  assert.ok(sum(await job.committed()) < records, 'the kills came too late to show anything');

  const last = await start(job.script({ source: { ...FROM_GROUP, ...BOUNDED }, columns: COLUMNS })).ended;
  assert.is(last.status, 0, last.stderr);
  assert.is(new Set(await job.outputIds()).size, records);
});

test('SIGTERM under load drains, commits and exits 0, so a restart doubles nothing', async () => {
  const records = 100_000;
  const job = await loadedJob(records);
  const run = start(job.script({ source: FROM_GROUP, sink: SLOW_SINK, columns: COLUMNS }));
  await run.until('it writes', () => job.cluster.size(job.output));
  assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
  const written = await job.cluster.size(job.output);
  assert.ok(written < records, 'the signal came too late to show anything');
  assert.is(sum(await job.committed()), written);

  await start(job.script({ source: { ...FROM_GROUP, ...BOUNDED }, columns: COLUMNS })).ended;
  assert.is((await job.outputIds()).sort((a, b) => a - b).join(), range(0, records).join());
});

/** Runs `during` while a broker is frozen. */
test('with the broker paused the job waits, and it finishes when the broker returns', async () => {
  const records = 60_000;
  const job = await loadedJob(records);
  // Requests time out during the pause, and must be retried without a loss or a duplicate.
  const impatient = { 'properties.request.timeout.ms': 1500 };
  const run = start(
    job.script({ source: { ...BOUNDED, ...impatient }, sink: { ...SLOW_SINK, ...impatient }, columns: COLUMNS }),
  );
  await run.until('it writes', () => job.cluster.size(job.output));
  await whilePaused(job.broker, () => run.until('a request times out', () => /warning: .*timed out/i.test(run.stderr)));
  assert.is((await run.ended).status, 0, run.stderr);
  assert.is((await job.outputIds()).sort((a, b) => a - b).join(), range(0, records).join());
});

test("with only the sink's broker paused, reading stops at the budget, nothing more is committed, and the lag shows", async () => {
  const [records, budget] = [200_000, 2_000_000];
  const job = await copyJob();
  const other = await startBroker({ isFrugal: true });
  try {
    const sinkCluster = new Cluster(other.bootstrap);
    await sinkCluster.createTopic(job.output);
    await job.cluster.write(job.input, numbered(0, 10));
    const sink = { 'properties.bootstrap.servers': other.bootstrap, 'properties.buffer.memory': budget };
    const run = start(job.script({ sink, columns: COLUMNS }), WITH_METRICS);
    await run.until('it has committed', async () => (await job.committed())[0] === 10);

    await whilePaused(other, async () => {
      await job.cluster.write(job.input, numbered(10, records, { filler: 'x'.repeat(200) }));
      await run.until('the budget is spent', async () => (await run.metric('millrace_in_flight_bytes')) >= budget);
      await sleep(1500);
      assert.ok((await run.metric('millrace_source_bytes_total')) < 2 * budget);
      await run.until('the lag shows', async () => (await run.metric('millrace_source_lag_records')) === records - 10);
      assert.equal(await job.committed(), [10]);
      await run.until('the lag shows in seconds', async () => (await run.metric('millrace_source_lag_seconds')) > 1);
      const waitedFor = async (cause) =>
        [...(await run.metrics())].find(([series]) => series.includes(`cause="${cause}"`))[1];
      await run.until('the sink shows as the cause', async () => (await waitedFor('sinks')) > 1);
      assert.is(await run.probe('/healthz?stuck-after=1'), 200);
    });
    await run.until('it has caught up', async () => (await job.committed())[0] === records);
    assert.is(await sinkCluster.size(job.output), records);

    await whilePaused(other, async () => {
      await job.cluster.write(job.input, numbered(0, 1));
      await run.until('it has read more', async () => (await run.metric('millrace_source_records_total')) > records);
      run.process.kill('SIGTERM');
      await run.until('it drains', () => run.stderr.includes('SIGTERM'));
      assert.is((await run.signal('SIGTERM')).status, 1, 'a second signal stops a job that cannot drain');
    });
    assert.equal(await job.committed(), [records]);
  } finally {
    other.stop();
  }
});

test('a malformed record stops the job with its place and cause, and the commit stays just before it', async () => {
  const job = await copyJob({ partitions: 2 });
  const values = [...numbered(0, 30_000)].map(({ value }) => value).with(20_000, '{"id":"\x1b[2Jmany"}');
  await job.cluster.write(
    job.input,
    values.map((value) => ({ partition: 1, value })),
  );
  const { status, stderr } = await start(job.script({ source: FROM_GROUP }), ['--workers', '2']).ended;
  assert.is(status, 1);
  assert.is(
    stderr.replace(/^info: .*\n/, ''),
    `error: topic '${job.input}', partition 1, offset 20000: field 'id': '\\u001b[2Jmany' is not a whole number (to set such records aside and go on, name a topic in 'scan.dead-letter.topic')\n`,
  );
  assert.equal(await job.committed(), [0, 20_000]);
  assert.is((await job.outputIds()).join(), range(0, 20_000).join());
});

test('a delivery that the broker refuses fails the job, and is not committed', async () => {
  // A compacted topic takes no record without a key.
  const job = await copyJob({ outputConfig: { 'cleanup.policy': 'compact' } });
  await job.cluster.write(job.input, numbered(0, 5));
  const { status, stderr } = await start(job.script()).ended;
  assert.is(status, 1);
  assert.match(
    stderr,
    `error: cannot deliver to topic '${job.output}', partition 0 of table 'dst': Broker: Broker failed to validate record`,
  );
  assert.equal(await job.committed(), [0]);
});

test('a row over the size limit fails the job with its size, the limit and its source offset', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, ['{"id":0}', JSON.stringify({ id: 1, filler: 'x'.repeat(5000) })]);
  const { status, stderr } = await start(
    job.script({ sink: { 'properties.max.request.size': 2000 }, columns: COLUMNS }),
  ).ended;
  assert.is(status, 1);
  assert.match(stderr, /partition 0, offset 1: its output of 5020 bytes .* 'properties.max.request.size', 2000/);
  assert.ok((await job.committed())[0] <= 1);
});

test('a source topic that does not exist is named, and is not created', async () => {
  const job = await copyJob();
  for (const attempt of [1, 2]) {
    const { status, stderr } = await start(job.script({ source: { topic: 'no-such-topic' } })).ended;
    assert.is(status, 1, `attempt ${attempt}`);
    assert.match(stderr, "topic 'no-such-topic' of table 'src' does not exist");
  }
});

test('a broker that refuses the connection, or never answers, is named', async () => {
  const job = await copyJob();
  const silent = createServer((socket) => socket.on('error', () => {}).unref()).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const [closed, mute] = [await freePort(), silent.address().port].map((port) => `127.0.0.1:${port}`);
  const [refused, ignored] = await Promise.all([
    start(job.script({ source: { 'properties.bootstrap.servers': closed } })).ended,
    start(job.script({ sink: { 'properties.bootstrap.servers': mute } })).ended,
  ]);
  silent.close();
  assert.equal([refused.status, ignored.status], [1, 1]);
  assert.match(
    refused.stderr,
    new RegExp(`^error: cannot reach Kafka at ${closed} for table 'src': .*Connection refused\n$`),
  );
  assert.match(ignored.stderr, `error: cannot reach Kafka at ${mute} for table 'dst': no answer within 5 s`);
});

test.run();
