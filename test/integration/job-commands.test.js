// `status`, `skip` and `reset` on real jobs.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { resetRecord } from '#dist/io/checkpoint/progress-records.js';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { BOUNDED, numbered, range } from '../support/copy-job.js';
import { BIN, Run, millrace, scratchFile } from '../support/millrace.js';
import { namedJob, stopCleanly } from '../support/named-jobs.js';

const command = (...args) => millrace(args).ended;

async function succeeds(...args) {
  const run = await command(...args);
  assert.is(run.status, 0, run.stderr);
  return run;
}

async function fails(status, reason, ...args) {
  const run = await command(...args);
  assert.is(run.status, status, run.stderr);
  assert.match(run.stderr, reason);
}

const onCluster = ({ cluster }) => ['--bootstrap-server', cluster.bootstrap];
const statusOf = async (job, where = onCluster(job)) =>
  JSON.parse((await succeeds('status', job.name, '--json', ...where)).stdout);

/** Writes each id once, so its output shows whether it has kept its state. */
const deduplicating = (job) => `
  CREATE TABLE src (id INT, pt AS PROCTIME()) ${job.sourceWith(BOUNDED)};
  CREATE TABLE dst (id INT) ${job.sinkWith()};
  INSERT INTO dst SELECT id FROM (SELECT id, ROW_NUMBER() OVER (PARTITION BY id ORDER BY pt) AS n FROM src) WHERE n = 1;`;

const sortedIds = async (job) => (await job.ids()).sort((one, other) => one - other);

test("status shows a running job's members, and a stopped one's lag; only that one can be reset", async () => {
  const job = await namedJob({ partitions: 2 });
  await job.cluster.write(job.input, numbered(0, 10, { partitions: 2 }));
  const run = job.start(job.script());
  await run.until('it has a checkpoint of all', async () => String(await job.committed()) === '5,5');
  const running = await statusOf(job);
  assert.equal([running.state, running.slots, running.members.length], ['running', 2, 1]);
  assert.equal([running.members[0].host, running.members[0].slots], ['127.0.0.1', [0, 1]]);
  assert.ok(running.members[0].clientId.endsWith(`:${run.process.pid}`));
  await fails(1, 'still runs, in 1 process;', 'reset', job.name, '--yes', ...onCluster(job));

  await stopCleanly(run);
  await job.cluster.write(job.input, numbered(10, 13, { partitions: 2 }));
  const script = scratchFile(job.script());
  const { state, members, checkpoint, partitions } = await statusOf(job, [script]);
  assert.equal([state, members, checkpoint.number > 0], ['stopped', [], true]);
  assert.equal(partitions, [
    { table: 'src', topic: job.input, partition: 0, offset: 5, end: 7, lag: 2, watermark: null },
    { table: 'src', topic: job.input, partition: 1, offset: 5, end: 6, lag: 1, watermark: null },
  ]);
  const { stdout } = await succeeds('status', job.name, script);
  assert.match(stdout, /^state +stopped\n(.*\n){2}lag +3$/m);
  assert.match(stdout, new RegExp(`^src +${job.input} +1 +5 +6 +1 +-$`, 'm'));
});

test('the command that a data error prints steps over that record, and the state stays', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, [...numbered(0, 3), 'poison', ...numbered(0, 5)]);
  const failed = await job.start(deduplicating(job)).ended;
  assert.is(failed.status, 1, failed.stderr);
  await succeeds(.../millrace (skip .*)/.exec(failed.stderr)[1].split(' '));
  const mistaken = ['skip', job.name, `${job.input}:0:8`, ...onCluster(job)];
  await succeeds(...mistaken);
  await succeeds(...mistaken, '--cancel');
  assert.equal((await statusOf(job)).skips, [{ topic: job.input, partition: 0, offset: 3 }]);

  await job.runToEnd(deduplicating(job));
  assert.equal(await sortedIds(job), range(0, 5));
  const { skips, operators } = await statusOf(job);
  assert.equal([skips, operators[0].keys], [[], 5]);
  await fails(1, 'goes on at offset 9', ...mistaken);
  await fails(1, 'is not about to skip', ...mistaken, '--cancel');
});

const ownTopicsOf = async (job) => (await job.cluster.topics()).filter((topic) => topic.includes(`.${job.name}.`));

const ON_TERMINAL = 'import pty, sys; sys.exit(pty.spawn(sys.argv[1:]) >> 8)';

async function answerReset(job, answer) {
  const run = new Run(['python3', '-c', ON_TERMINAL, process.execPath, BIN, 'reset', job.name, ...onCluster(job)]);
  await run.until('it asks', () => run.stdout.includes(`the offsets and the state of job '${job.name}'`));
  run.process.stdin.write(`${answer}\n`);
  return (await run.ended).status;
}

test('reset asks, deletes the topics that the job has made, and the job starts afresh', async () => {
  const job = await namedJob();
  await job.cluster.write(job.input, numbered(0, 2));
  await job.runToEnd(deduplicating(job));
  assert.is(await answerReset(job, ''), 1);
  assert.is((await ownTopicsOf(job)).length, 2);
  assert.is(await answerReset(job, 'y'), 0);
  assert.equal(await ownTopicsOf(job), []);
  await job.runToEnd(deduplicating(job));
  assert.equal(await sortedIds(job), [0, 0, 1, 1]);
});

test('no job starts after a reset that was cut short; a whole one empties the topics made beforehand', async () => {
  const job = await namedJob();
  const [progressTopic, stateTopic] = ['progress', 'state'].map((part) => `millrace.${job.name}.${part}`);
  const premade = { partitions: 2, config: { 'cleanup.policy': 'compact' } };
  for (const topic of [progressTopic, stateTopic]) await job.cluster.createTopic(topic, premade);
  await job.cluster.write(job.input, numbered(0, 2));
  await job.runToEnd(deduplicating(job));

  await job.cluster.write(progressTopic, [resetRecord(0)]);
  const refused = await job.start(deduplicating(job)).ended;
  assert.is(refused.status, 1, refused.stderr);
  assert.match(refused.stderr, "'millrace reset' has not finished");

  await succeeds('reset', job.name, '--yes', scratchFile(deduplicating(job)));
  const { checkpoint, slots } = await statusOf(job);
  assert.equal([checkpoint, slots], [null, 2]);
  await job.runToEnd(deduplicating(job));
  assert.equal(await sortedIds(job), [0, 0, 1, 1]);
});

test('a job that does not exist is not made by asking for it', async () => {
  const job = { cluster: (await sharedBroker()).cluster, name: uniqueName('unknown') };
  const lines = [['status', job.name], ['reset', job.name, '--yes'], ['skip', job.name, 'in:0:0']]; // prettier-ignore
  await Promise.all(lines.map((line) => fails(1, `has no job '${job.name}'`, ...line, ...onCluster(job))));
  assert.equal(await ownTopicsOf(job), []);
});

test('wrong arguments are refused before anything is reached', async () => {
  const job = await namedJob();
  const script = scratchFile(job.script());
  await Promise.all([
    fails(2, "needs a job's name", 'status'),
    fails(2, 'no cluster is named', 'status', script),
    fails(2, 'named twice', 'status', 'n', script, ...onCluster(job)),
    fails(2, 'keeps no checkpoints', 'status', 'n', scratchFile('SELECT 1')),
    fails(2, 'add --yes', 'reset', 'n', script),
    fails(2, 'TOPIC:PARTITION:OFFSET', 'skip', 'n', 'in:7', script),
    fails(2, "does not read topic 'other'", 'skip', 'n', 'other:0:7', script),
  ]);
});

test.run();
