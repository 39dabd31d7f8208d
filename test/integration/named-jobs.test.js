import { appendFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { uniqueName } from '../support/broker.js';
import { BOUNDED, numbered, range } from '../support/copy-job.js';
import { eventually, scratchFile, start } from '../support/millrace.js';
import { EXACTLY_ONCE, namedJob, stopCleanly, untilSaid } from '../support/named-jobs.js';

const ascending = (numbers) => numbers.toSorted((one, other) => one - other);

const counting = (job, { source = BOUNDED, columns = 'id INT', select = 'COUNT(*)', where = 'TRUE' } = {}) => `
  CREATE TABLE src (${columns}) ${job.sourceWith(source)};
  CREATE TABLE dst (k INT, n BIGINT) ${job.sinkWith({ ...EXACTLY_ONCE, format: 'debezium-json' })};
  INSERT INTO dst SELECT id % 3, ${select} FROM src WHERE ${where} GROUP BY id % 3;`;

const lastCounts = async (job) =>
  Object.fromEntries((await job.rows()).flatMap(({ after }) => (after ? [[after.k, after.n]] : [])));

test('a named job resumes from its checkpoint, whatever its startup mode says, and tells its group', async () => {
  const job = await namedJob({ partitions: 3 });
  await job.cluster.write(job.input, numbered(0, 30, { partitions: 3 }));
  const first = await job.runToEnd(job.script({ source: BOUNDED }));
  assert.match(first.stderr, 'has no checkpoint yet');

  await job.cluster.growTopic(job.input, 4);
  await job.cluster.write(job.input, numbered(30, 70, { partitions: 4 }));
  const second = await job.runToEnd(job.script({ source: { ...BOUNDED, 'scan.startup.mode': 'latest-offset' } }));
  assert.match(second.stderr, /resumes from checkpoint \d+ .* millrace reset job-\d+ /);
  assert.equal(ascending(await job.ids()), range(0, 70));
  assert.equal(await job.committed(), [20, 20, 20, 10]);
});

test("a first start at 'latest-offset' is checkpointed before any record comes, and an idle job writes no more", async () => {
  const job = await namedJob();
  const script = job.script({ source: { 'scan.startup.mode': 'latest-offset' } });
  await job.cluster.write(job.input, numbered(0, 5));
  const run = job.start(script);
  await untilSaid(run, /starts where its script says/);
  await stopCleanly(run);
  await stopCleanly(await untilSaid(job.start(script), /resumes/));
  assert.is((await job.reader.read(`millrace.${job.name}.progress`)).length, 1);

  await job.cluster.write(job.input, numbered(5, 8));
  await job.runToEnd(job.script({ source: { ...BOUNDED, 'scan.startup.mode': 'latest-offset' } }));
  assert.equal(await job.ids(), [5, 6, 7]);
});

test('offsets that retention has removed stop the job, unless the script says where to go on', async () => {
  const job = await namedJob({ inputConfig: { 'retention.ms': '3600000' } });
  await job.runToEnd(job.script({ source: BOUNDED }));
  await job.cluster.write(job.input, [{ value: '{"id":0}', timestamp: 1 }]);
  await eventually('the record is gone', async () => (await job.cluster.read(job.input)).length === 0);
  await job.cluster.write(job.input, numbered(1, 3));

  const { status, stderr } = await job.start(job.script({ source: BOUNDED })).ended;
  assert.is(status, 1);
  assert.match(stderr, /offset 0 of topic .* is not in the log.*properties\.auto\.offset\.reset/);
  await job.runToEnd(job.script({ source: { ...BOUNDED, 'properties.auto.offset.reset': 'earliest' } }));
  assert.equal(await job.ids(), [1, 2]);
});

test('state outlives a restart with other workers and an edit, and an edit that spoils it is refused', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, numbered(0, 30));
  await job.runToEnd(counting(job), ['--workers', '1']);
  await job.cluster.write(job.input, numbered(30, 60));
  await job.runToEnd(counting(job, { columns: 'note STRING, id INT', where: 'id < 45' }), ['--workers', '3']);
  assert.equal(await lastCounts(job), { 0: 15, 1: 15, 2: 15 });

  await job.cluster.write(job.input, numbered(60, 63));
  const summing = counting(job, { select: 'SUM(CAST(id AS BIGINT))' });
  const refused = await job.start(summing).ended;
  assert.is(refused.status, 2, refused.stderr);
  assert.match(refused.stderr, /state that this script cannot use, in the aggregate.*SUM.*--drop-state/);
  assert.match((await job.runToEnd(summing, ['--drop-state'])).stderr, 'dropping the state of the aggregate');
  assert.equal(await lastCounts(job), { 0: 60, 1: 61, 2: 62 });
});

test('a stateless job can gain state and lose it again, and what was dropped does not come back', async () => {
  const job = await namedJob({ partitions: 3 });
  const copying = `
    CREATE TABLE renamed (id INT) ${job.sourceWith(BOUNDED)};
    CREATE TABLE dst (id INT) WITH ('connector' = 'blackhole');
    INSERT INTO dst SELECT * FROM renamed;`;
  const steps = [[copying], [counting(job)], [copying, ['--drop-state']], [counting(job)]];
  for (const [step, [script, flags]] of steps.entries()) {
    await job.cluster.write(job.input, numbered(6 * step, 6 * step + 6, { partitions: 3 }));
    assert.match((await job.runToEnd(script, flags)).stderr, 'records read: 6,');
  }
  assert.equal(await lastCounts(job), { 0: 2, 1: 2, 2: 2 });
});

test('a value that is larger than a Kafka message is restored whole', async () => {
  const job = await namedJob();
  const script = `
    CREATE TABLE src (id INT) ${job.sourceWith(BOUNDED)};
    CREATE TABLE dst (k INT, n INT) ${job.sinkWith({ format: 'debezium-json' })};
    INSERT INTO dst SELECT id / 9, CHAR_LENGTH(LISTAGG(REPEAT(MD5(CAST(id AS STRING)), 50000), ''))
      FROM src GROUP BY id / 9;`;
  for (const id of [0, 1]) {
    await job.cluster.write(job.input, numbered(id, id + 1));
    await job.runToEnd(script);
  }
  assert.equal(await lastCounts(job), { 0: 3_200_000 });
});

test('a job whose state topic was deleted does not go on with wrong counts', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, numbered(0, 3));
  await job.runToEnd(counting(job));
  await job.cluster.deleteTopic(`millrace.${job.name}.state`);
  const { status, stderr } = await job.start(counting(job)).ended;
  assert.is(status, 1);
  assert.match(stderr, "its checkpoint has 3 keys, and the job's state topic holds 0");
});

test('windows that the end of the input has closed are not opened again', async () => {
  const job = await namedJob();
  const script = `
    CREATE TABLE src (id INT, ts AS TO_TIMESTAMP_LTZ(id, 3), WATERMARK FOR ts AS ts) ${job.sourceWith(BOUNDED)};
    CREATE TABLE dst (id BIGINT) ${job.sinkWith()};
    INSERT INTO dst SELECT COUNT(*) FROM TUMBLE(TABLE src, DESCRIPTOR(ts), INTERVAL '1' SECOND)
      GROUP BY window_start, window_end;`;
  await job.cluster.write(job.input, numbered(0, 4));
  await job.runToEnd(script);
  await job.runToEnd(script);
  await job.cluster.write(job.input, numbered(4, 6));
  const { status, stderr } = await job.start(script).ended;
  assert.is(status, 1);
  assert.match(stderr, "gave its final results when the job's input ended");
  assert.equal(await job.ids(), [4]);
});

test('files and generated rows go on where they stopped', async () => {
  const job = await namedJob();
  const file = scratchFile('0\n1\n2\n', 'csv');
  const script = (rows) => `
    CREATE TABLE lines (id INT) WITH ('connector' = 'filesystem', 'path' = '${file}', 'format' = 'csv');
    CREATE TABLE made (id INT) WITH ('connector' = 'datagen', 'fields.id.kind' = 'sequence',
      'fields.id.start' = '10', 'fields.id.end' = '${9 + rows}');
    CREATE TABLE dst (id INT) ${job.sinkWith(EXACTLY_ONCE)};
    INSERT INTO dst SELECT * FROM lines UNION ALL SELECT * FROM made;`;
  await job.runToEnd(script(2));
  appendFileSync(file, '3\n4');
  await job.runToEnd(script(4));
  assert.equal(ascending(await job.ids()), [0, 1, 2, 3, 4, 10, 11, 12, 13]);
});

test('a bad record ends an exactly-once job after all before it is committed, once', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, [...numbered(0, 3), 'broken', ...numbered(3, 5)]);
  for (let attempt = 0; attempt < 2; attempt++) {
    const { status, stderr } = await job.start(job.script({ sink: EXACTLY_ONCE })).ended;
    assert.is(status, 1);
    assert.match(stderr, `millrace skip ${job.name} ${job.input}:0:3 `);
    assert.equal(await job.ids(), [0, 1, 2]);
  }
});

test('a record that the broker refuses fails the job with that cause, and its transaction leaves nothing', async () => {
  const job = await namedJob({ outputConfig: { 'max.message.bytes': '20000' } });
  const deadLetters = uniqueName('dead');
  await job.cluster.createTopic(deadLetters);
  await job.cluster.write(job.input, ['broken', ...numbered(0, 1, { filler: 'x'.repeat(50_000) })]);
  const source = { 'scan.dead-letter.topic': deadLetters };
  const { status, stderr } = await job.start(job.script({ source, sink: EXACTLY_ONCE, columns: 'filler STRING' }))
    .ended;
  assert.is(status, 1, stderr);
  assert.match(stderr, /cannot deliver to topic .*too large/);
  assert.equal(await job.reader.read(deadLetters), []);
  assert.equal(await job.committed(), [0]);
});

test('an id prefix names a job, and an endless job without a name says what it lacks', async () => {
  const job = await namedJob();
  const sink = { ...EXACTLY_ONCE, 'sink.transactional-id-prefix': job.name };
  await stopCleanly(await untilSaid(start(job.script({ sink })), new RegExp(`job '${job.name}' has no checkpoint`)));
  await stopCleanly(await untilSaid(start(job.script()), /only a job with a name .* resumes/));
});

test.run();
