import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { classPathOf, javaProject } from '../../tools/jars.js';
import { BOUNDED, copyJob, numbered, range } from '../support/copy-job.js';
import { WITH_METRICS, runToEnd, scratchFile, start } from '../support/millrace.js';

/** The ids in each partition of the output. */
async function idsByPartition(job, partitions) {
  const records = await job.cluster.read(job.output);
  return range(0, partitions).map((id) =>
    records.filter(({ partition }) => partition === id).map(({ value }) => JSON.parse(value).id),
  );
}

function javaPartitionsOf(keys, partitions) {
  const source = join(javaProject('kafka'), 'PartitionsOfKeys.java');
  const input = keys.map((key) => `${key.toString('hex')}\n`).join('');
  return execFileSync('java', ['-cp', classPathOf('kafka'), source, String(partitions)], { input, encoding: 'utf8' });
}

test('100,000 random keys, the empty one among them, land in the partitions that the Java producer picks', async () => {
  const keys = range(0, 100_000).map((seed) =>
    createHash('sha256')
      .update(String(seed))
      .digest()
      .subarray(0, seed % 33),
  );
  const job = await copyJob({ outputPartitions: 13 });
  await job.cluster.write(
    job.input,
    keys.map((value) => ({ value })),
  );
  const sink = { format: 'raw', 'key.format': 'raw', 'key.fields': 'k' };
  for (const partitioner of ['default', 'round-robin']) {
    await runToEnd(
      job.script({
        source: { ...BOUNDED, format: 'raw' },
        sink: { ...sink, 'sink.partitioner': partitioner },
        columns: 'k BYTES',
      }),
    );
  }
  const records = await job.cluster.read(job.output);
  assert.is(records.length, 2 * keys.length);
  // The value is the key again, and unlike the key it reads back as empty rather than as null.
  const expected = javaPartitionsOf(
    records.map(({ value }) => value),
    13,
  );
  assert.ok(records.map(({ partition }) => partition).join() === expected);
});

test('records without a key fill a batch in each partition in turn, and keep their order there', async () => {
  const job = await copyJob({ outputPartitions: 3 });
  await job.cluster.write(job.input, numbered(10_000, 16_000));
  await runToEnd(job.script({ source: BOUNDED, sink: { 'properties.batch.size': 1200 } }));
  const partitions = await idsByPartition(job, 3);
  assert.equal(partitions.flat().sort(), range(10_000, 16_000));
  for (const ids of partitions) {
    assert.equal(ids, ids.toSorted());
    // A record has 12 bytes, so a turn has 100, unless its time runs out.
    const turns = ids.filter((id, place) => id !== ids[place - 1] + 1).length;
    assert.ok(turns >= 20 && turns < 200, `${turns} turns`);
  }
});

test("a key's records keep their order among those of other partitions", async () => {
  const job = await copyJob({ outputPartitions: 5 });
  await job.cluster.write(
    job.input,
    range(10_000, 16_000).map((id) => JSON.stringify({ id, k: id % 40 })),
  );
  const sink = { 'key.format': 'json', 'key.fields': 'k' };
  await runToEnd(job.script({ source: BOUNDED, sink, columns: 'id INT, k INT' }));
  const partitions = await idsByPartition(job, 5);
  assert.equal(partitions.flat().sort(), range(10_000, 16_000));
  for (const ids of partitions) assert.equal(ids, ids.toSorted());
  assert.is(partitions.flatMap((ids) => [...new Set(ids.map((id) => id % 40))]).length, 40);
});

test('round-robin gives each partition a record in turn', async () => {
  const job = await copyJob({ outputPartitions: 3 });
  await job.cluster.write(job.input, numbered(0, 7));
  await runToEnd(job.script({ source: BOUNDED, sink: { 'sink.partitioner': 'round-robin' } }));
  assert.equal(await idsByPartition(job, 3), [
    [0, 3, 6],
    [1, 4],
    [2, 5],
  ]);
});

test("fixed keeps a source partition to one writer's partition, whatever the workers", async () => {
  const job = await copyJob({ partitions: 4, outputPartitions: 3 });
  await job.cluster.write(job.input, numbered(0, 8, { partitions: 4 }));
  const script = job.script({ source: BOUNDED, sink: { 'sink.partitioner': 'fixed', 'sink.parallelism': 2 } });
  for (const workers of ['1', '3']) await runToEnd(script, ['--workers', workers]);
  const groups = (await idsByPartition(job, 3)).map((ids) => [...new Set(ids)].sort().join());
  assert.equal([groups.slice(0, 2).sort(), groups[2]], [['0,2,4,6', '1,3,5,7'], '']);
});

const moduleNamed = (code) => `./${basename(scratchFile(code, 'mjs'))}`;

test('a custom partitioner sees the row and the record', async () => {
  const job = await copyJob({ outputPartitions: 3 });
  await job.cluster.write(
    job.input,
    range(0, 5).map((id) => `{"id":${id},"price":1.5}`),
  );
  const partitioner = moduleNamed(`export default ({ row, key, value, topic, partitions }) => {
    const isAsDocumented = row.price === '1.50' && key === null && value.includes('1.5') && topic === '${job.output}';
    return isAsDocumented && partitions[Number(row.id / 2n)];
  };`);
  await runToEnd(
    job.script({
      source: BOUNDED,
      sink: { 'sink.partitioner': partitioner },
      columns: 'id BIGINT, price DECIMAL(4, 2)',
    }),
  );
  assert.equal(await idsByPartition(job, 3), [[0, 1], [2, 3], [4]]);
});

const badPartitioners = [
  ['export default () => 7;', "offset 0: table 'dst': the partitioner gave 7, but the partitions are 0 to 0"],
  ['export default ({ row }) => row.absent.field;', 'the partitioner threw TypeError'],
  ['export const other = 1;', 'its default export is not a function'],
  ['export default (', 'SyntaxError'],
];
for (const [code, cause] of badPartitioners) {
  test(`a bad partitioner fails the job in one line: ${cause}`, async () => {
    const job = await copyJob();
    await job.cluster.write(job.input, numbered(0, 1));
    const script = job.script({ source: BOUNDED, sink: { 'sink.partitioner': moduleNamed(code) } });
    const { status, stderr } = await start(script).ended;
    assert.equal([status, stderr.trim().split('\n').length], [1, 1]);
    assert.match(stderr, cause);
  });
}

const followers = {
  default: () => 'default',
  'round-robin': () => 'round-robin',
  custom: () => moduleNamed('export default ({ partitions }) => partitions.at(-1);'),
};
for (const [name, partitioner] of Object.entries(followers)) {
  test(`the ${name} partitioner follows a topic that gains partitions`, async () => {
    const job = await copyJob();
    const run = start(
      job.script({ sink: { 'sink.partitioner': partitioner(), 'properties.metadata.max.age.ms': 200 } }),
    );
    await job.cluster.write(job.input, numbered(0, 1));
    await run.until('it writes', () => job.cluster.size(job.output));
    await job.cluster.growTopic(job.output, 2);
    await run.until('it writes to the new partition', async () => {
      await job.cluster.write(job.input, numbered(1, 3));
      return (await idsByPartition(job, 2))[1].length > 0;
    });
    assert.is((await run.signal('SIGTERM')).status, 0);
  });
}

for (const choice of ['topic', 'topic-pattern']) {
  test(`the topic column routes within '${choice}', and a row for another topic fails the job there`, async () => {
    const [job, other] = [await copyJob(), await copyJob()];
    await job.cluster.write(
      job.input,
      [other.output, job.output, other.output, 'elsewhere'].map((topic, id) => JSON.stringify({ id, topic })),
    );
    const topics = { topic: undefined, [choice]: [job.output, other.output].join(choice === 'topic' ? ';' : '|') };
    const { status, stderr } = await start(`
      CREATE TABLE src (id INT, topic STRING) ${job.sourceWith(BOUNDED)};
      CREATE TABLE dst (id INT, topic STRING METADATA) ${job.sinkWith(topics)};
      INSERT INTO dst SELECT * FROM src`).ended;
    assert.equal([status, await job.outputIds(), await other.outputIds()], [1, [1], [0, 2]]);
    assert.match(stderr, "offset 3: table 'dst': its topic 'elsewhere'");
  });
}

const UPSERT = {
  connector: 'upsert-kafka',
  format: undefined,
  'scan.startup.mode': undefined,
  'key.format': 'raw',
  'value.format': 'json',
};
const KEYED = 'k STRING, id INT, PRIMARY KEY (k) NOT ENFORCED';
const upsert = (k, id) => ({ key: k, value: id === undefined ? null : JSON.stringify({ k, id }) });
const upsertsOf = async (job) =>
  (await job.cluster.read(job.output)).map(({ key, value }) =>
    upsert(key.toString(), value ? JSON.parse(value).id : undefined),
  );
const buffered = (maxRows, interval) => ({
  ...UPSERT,
  'sink.buffer-flush.max-rows': maxRows,
  'sink.buffer-flush.interval': interval,
});

test('upserts and tombstones go from topic to topic', async () => {
  const job = await copyJob();
  const records = [upsert('a', 1), upsert('b', 2), upsert('a'), upsert('b', 3)];
  await job.cluster.write(job.input, records);
  await runToEnd(job.script({ source: { ...UPSERT, ...BOUNDED }, sink: UPSERT, columns: KEYED }));
  assert.equal(await upsertsOf(job), records);
});

test('the buffer keeps the last of each key across batches, commits nothing meanwhile, and is written by size and at a stop', async () => {
  const job = await copyJob();
  const run = start(
    job.script({ source: { ...UPSERT, 'properties.group.id': job.group }, sink: buffered(3, '1 h'), columns: KEYED }),
    WITH_METRICS,
  );
  const feed = async (records) => {
    await job.cluster.write(job.input, records);
    await run.until(
      'it has read them',
      async () => (await run.metric('millrace_source_records_total')) === (await job.cluster.size(job.input)),
    );
  };
  await feed([upsert('a', 1), upsert('b', 2)]);
  await feed([upsert('a', 3), upsert('b')]);
  await sleep(1200);
  assert.equal([await upsertsOf(job), await job.committed()], [[], [0]]);

  await feed([upsert('c', 4), upsert('c', 5)]);
  await run.until('three keys are written', async () => (await job.cluster.size(job.output)) === 3);
  assert.is((await run.signal('SIGTERM')).status, 0);
  assert.equal(
    [await upsertsOf(job), await job.committed()],
    [[upsert('a', 3), upsert('b'), upsert('c', 4), upsert('c', 5)], [6]],
  );
});

test('the buffer is written after its interval', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, [upsert('a', 1), upsert('a', 2)]);
  const run = start(job.script({ source: UPSERT, sink: buffered(100, '300 ms'), columns: KEYED }));
  await run.until('it has committed', async () => (await job.committed())[0] === 2);
  assert.equal(await upsertsOf(job), [upsert('a', 2)]);
  await run.signal('SIGTERM');
});

test('a buffer that holds the whole budget is written, so the job goes on', async () => {
  const job = await copyJob();
  await job.cluster.write(
    job.input,
    range(0, 50_000).map((id) => upsert('a', id)),
  );
  const sink = { ...buffered(100, '1 h'), 'properties.buffer.memory': 1000 };
  await runToEnd(job.script({ source: { ...UPSERT, ...BOUNDED }, sink, columns: KEYED }));
  const written = await upsertsOf(job);
  assert.equal(written.at(-1), upsert('a', 49_999));
  assert.ok(written.length < 100);
});

test("a backlog beyond librdkafka's own queue is neither dropped nor reordered, whatever the sink's guarantee", async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 150_000));
  const accepted = {
    'sink.semantic': 'none',
    'sink.transactional-id-prefix': 'unused',
    'sink.transaction-naming-strategy': 'POOLING',
  };
  const watermarks = {
    'scan.watermark.idle-timeout': '1 min',
    'scan.watermark.emit.strategy': 'on-event',
    'scan.parallelism': 2,
  };
  await runToEnd(
    job.script({
      source: { ...BOUNDED, ...watermarks },
      sink: { ...accepted, 'properties.linger.ms': 1000, 'properties.batch.size': 1e8 },
    }),
  );
  assert.is((await job.outputIds()).join(), range(0, 150_000).join());
});

test.run();
