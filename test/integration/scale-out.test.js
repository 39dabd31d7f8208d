import { existsSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startBroker } from '../../tools/kafka-broker.js';
import { BOUNDED, numbered, range } from '../support/copy-job.js';
import { Cluster } from '../support/kafka.js';
import { scratchFile } from '../support/millrace.js';
import { EXACTLY_ONCE, namedJob, stopCleanly, untilSaid } from '../support/named-jobs.js';

const ascending = (numbers) => numbers.toSorted((one, other) => one - other);

const untilCopied = (run, job, count) =>
  run.until(`${count} are copied`, async () => (await job.ids()).length >= count);

/** Numbers each record among all that it has seen, so that any loss or repeat of state shows in the output. */
const numbering = (job, { source, filter = 'TRUE' } = {}) => `
  CREATE TABLE src (id INT, now AS PROCTIME()) ${job.sourceWith(source)};
  CREATE TABLE dst (id BIGINT) ${job.sinkWith(EXACTLY_ONCE)};
  INSERT INTO dst SELECT COUNT(*) OVER (ORDER BY now) - 1 FROM src WHERE ${filter};`;

test('processes share a stateless job, and join and leave with no gap and no duplicate', async () => {
  const job = await namedJob({ partitions: 4 });
  const script = job.script({ sink: EXACTLY_ONCE });
  const write = (round) => job.cluster.write(job.input, numbered(100 * round, 100 * round + 100, { partitions: 4 }));
  const first = job.start(script);
  await write(0);
  await untilCopied(first, job, 100);

  const second = job.start(script);
  await write(1);
  await Promise.all([first, second].map((run) => untilSaid(run, /with slots \d, \d of its 4/)));
  await write(2);
  await untilCopied(first, job, 300);
  await Promise.all([stopCleanly(first), write(3)]);
  await untilCopied(second, job, 400);
  await stopCleanly(second);

  assert.equal(ascending(await job.ids()), range(0, 400));
  const [one, other] = [first, second].map(({ stderr }) => Number(/records read: (\d+)/.exec(stderr)[1]));
  assert.ok(one >= 150 && other >= 50, `both did work: ${one} and ${other}`);
});

test('a standby takes a keyed job over in a rolling upgrade, and one that does not fit is refused first', async () => {
  const job = await namedJob();
  const old = job.start(numbering(job));
  await job.cluster.write(job.input, numbered(0, 10));
  await untilCopied(old, job, 10);

  const unfit = await job.start(job.script({ sink: EXACTLY_ONCE })).ended;
  assert.is(unfit.status, 2, unfit.stderr);
  const upgraded = await untilSaid(job.start(numbering(job, { filter: 'id >= 0' }), ['--workers', '2']), /stands by/);
  await job.cluster.write(job.input, numbered(10, 20));
  await untilCopied(old, job, 20);
  await stopCleanly(old);

  await job.cluster.write(job.input, numbered(-5, 10));
  await untilCopied(upgraded, job, 30);
  await stopCleanly(upgraded);
  assert.equal(await job.ids(), range(0, 30));
});

test('a frozen process that wakes up is fenced, and then stands by', async () => {
  const job = await namedJob();
  const frozen = job.start(numbering(job));
  await job.cluster.write(job.input, numbered(0, 10));
  await untilCopied(frozen, job, 10);
  const successor = await untilSaid(job.start(numbering(job)), /stands by/);

  frozen.process.kill('SIGSTOP');
  await job.cluster.write(job.input, numbered(10, 20));
  await untilCopied(successor, job, 20);
  frozen.process.kill('SIGCONT');
  await untilSaid(frozen, /going back to the last checkpoint[^]*stands by/);
  await stopCleanly(frozen);
  await stopCleanly(successor);
  assert.equal(await job.ids(), range(0, 20));
});

test('a worker that dies is replaced and its state restored, and one that always dies fails the job', async () => {
  const job = await namedJob();
  const mark = `${scratchFile('', 'txt')}.died`;
  const module = scratchFile(
    `import { existsSync, writeFileSync } from 'node:fs';
     export default (id) => {
       if (id === 99 || (id === 7 && !existsSync(${JSON.stringify(mark)}))) {
         writeFileSync(${JSON.stringify(mark)}, '');
         process.exit(1);
       }
       return true;
     };`,
    'mjs',
  );
  const script = `CREATE FUNCTION lives(id INT) RETURNS BOOLEAN AS '${module}' LANGUAGE JAVASCRIPT;
    ${numbering(job, { filter: 'lives(id)' })}`;
  const run = job.start(script);
  for (const start of [0, 5]) {
    await job.cluster.write(job.input, numbered(start, start + 5));
    await untilCopied(run, job, start + 5);
  }
  assert.ok(existsSync(mark));
  await job.cluster.write(job.input, numbered(99, 100));
  assert.is((await run.ended).status, 1);
  assert.match(run.stderr, 'a worker has ended, 5 times since the last checkpoint');
  assert.equal(await job.ids(), range(0, 10));
});

test("exactly-once holds when the source is another cluster, which gets none of the job's topics", async () => {
  const job = await namedJob();
  const broker = await startBroker({ isFrugal: true });
  try {
    const other = new Cluster(broker.bootstrap);
    await other.createTopic(job.input);
    const source = { ...BOUNDED, 'properties.bootstrap.servers': broker.bootstrap };
    for (const start of [0, 5]) {
      await other.write(job.input, numbered(start, start + 5));
      await job.runToEnd(numbering(job, { source }));
    }
    assert.equal(await job.ids(), range(0, 10));
    assert.equal(await other.committed(job.group, job.input), [10]);
    await other.createTopic(`millrace.${job.name}.progress`);
  } finally {
    broker.stop();
  }
});

test.run();
