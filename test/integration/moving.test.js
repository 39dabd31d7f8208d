// --shadow, --start-from and --cut-over on real Kafka. `make parity` moves the same jobs from real Flink.
import { existsSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { BOUNDED, copyJob, numbered } from '../support/copy-job.js';
import { runToEnd, scratchFile, start } from '../support/millrace.js';
import {
  EVENT_COLUMNS,
  MOVE_KINDS,
  SUM_COLUMNS,
  events,
  expectedSums,
  prepareMove,
  sumsOf,
  timeAt,
} from '../support/moves.js';
import { EXACTLY_ONCE, namedJob, stopCleanly } from '../support/named-jobs.js';
import { kafkaTable } from '../support/offline.js';
import { startRegistry } from '../support/registry.js';
import { avroOptions } from '../support/registry-tables.js';

for (const kind of MOVE_KINDS) {
  test(`a ${kind} job takes over from another, and each row is written once`, async () => {
    const { cluster } = await sharedBroker();
    const move = await prepareMove(kind, { cluster, name: uniqueName(kind).replace('-', '_') });
    const old = start(move.script);
    await move.untilCaughtUp();
    await old.signal('SIGKILL');
    const { written, expected } = await move.takeOver();
    assert.equal(written, expected);
  });
}

test('a cut-over holds after a restart without the flag, or with another', async () => {
  const job = await namedJob({ inputConfig: { 'retention.ms': '-1' } });
  const script = `
    CREATE TABLE src (${EVENT_COLUMNS}) ${job.sourceWith()};
    CREATE TABLE dst (${SUM_COLUMNS}) ${job.sinkWith(EXACTLY_ONCE)};
    INSERT INTO dst ${sumsOf('src')};`;
  async function runOver(from, to, flags) {
    await job.cluster.write(job.input, events(from, to, 1));
    const run = job.start(script, flags);
    await run.until('it has a checkpoint of all', async () => (await job.committed())[0] === to);
    await stopCleanly(run);
    return run.stderr;
  }
  await runOver(0, 25, ['--cut-over', timeAt(60)]);
  assert.match(await runOver(25, 45), `the windows that end after ${timeAt(60)}`);
  assert.match(await runOver(45, 95, ['--cut-over', timeAt(10)]), 'counts on a first start only');
  assert.equal(await job.reader.readValues(job.output), expectedSums(70, 90));
});

test('--start-from counts on a first start only', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, numbered(0, 4));
  await job.cluster.commit(job.group, job.input, [2]);
  await job.runToEnd(job.script({ source: BOUNDED }), ['--start-from', 'group-offsets']);
  await job.cluster.write(job.input, numbered(4, 5));
  await job.runToEnd(job.script({ source: BOUNDED }), ['--start-from', 'earliest-offset']);
  assert.equal(await job.ids(), [2, 3, 4]);
});

test('--start-from group-offsets fails if the group has none, where the script would start afresh', async () => {
  const job = await copyJob();
  const run = await start(job.script({ source: BOUNDED }), ['--start-from', 'group-offsets']).ended;
  assert.is(run.status, 1);
  assert.match(run.stderr, `group '${job.group}' has no offset`);
});

test('a shadow run prints what each sink would write, and leaves no trace', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, [...numbered(7, 8), { value: Buffer.of(0xff) }]);
  const registry = await startRegistry();
  const [name, absent, dead] = ['shadow', 'absent', 'dead'].map(uniqueName);
  const folder = `${scratchFile('')}.parts`;
  const connection = { 'properties.bootstrap.servers': job.cluster.bootstrap, 'scan.startup.mode': undefined };
  const script = `
    SET 'pipeline.name' = '${name}';
    CREATE TABLE src (id INT) ${job.sourceWith({ ...BOUNDED, 'scan.dead-letter.topic': dead })};
    CREATE TABLE dst (id INT, note STRING)
      ${job.sinkWith({ 'sink.delivery-guarantee': 'exactly-once', 'key.format': 'csv', 'key.fields': 'id' })};
    CREATE TABLE avro (id INT) ${kafkaTable(absent, { ...connection, ...avroOptions({ url: registry.url }) })};
    CREATE TABLE files (id INT) WITH ('connector' = 'filesystem', 'path' = '${folder}', 'format' = 'csv');
    INSERT INTO dst SELECT id, CHR(155) FROM src;
    INSERT INTO avro SELECT id FROM src;
    INSERT INTO files SELECT id FROM src;`;
  try {
    const { stdout } = await runToEnd(script, ['--shadow']);
    assert.not.match(stdout, '\u009b');
    const printed = stdout.trimEnd().split('\n').map(JSON.parse);
    const byTable = Object.fromEntries(printed.map(({ table, ...record }) => [table, record]));
    const { headers, ...letter } = byTable['src (dead letters)'];
    assert.is(printed.length, 4);
    assert.equal(byTable.dst, { topic: job.output, key: '7', value: '{"id":7,"note":"\u009b"}' });
    assert.equal(byTable.avro, { topic: absent, value: '+I[7]' });
    assert.equal(byTable.files, { value: '7' });
    assert.equal(letter, { topic: dead, value: { base64: '/w==' } });
    assert.is(Object.fromEntries(headers)['millrace.dead-letter.offset'], '1');
    assert.equal(await registry.requests(), []);
  } finally {
    await registry.close();
  }
  assert.equal([await job.cluster.size(job.output), await job.committed(), existsSync(folder)], [0, [null], false]);
  const created = (await job.cluster.topics()).filter((topic) =>
    [name, absent, dead].some((own) => topic.includes(own)),
  );
  assert.equal(created, []);
});

test.run();
