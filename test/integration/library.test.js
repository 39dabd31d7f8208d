import { inspect } from 'node:util';
import { JobError, ScriptError, startJob } from 'millrace';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { FROM_GROUP, copyJob, numbered, range } from '../support/copy-job.js';
import { datagenTable, fileTable, sequence } from '../support/local-tables.js';
import { Run, eventually } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

const SILENT = { info() {}, warn() {} };
const ENDLESS = `${datagenTable('id INT', {})} SELECT id FROM t`;

const counting = (last) => datagenTable('id INT', { ...sequence('id', 1, last), 'rows-per-second': 1e9 });
const start = (script, options) => startJob(script, { logger: SILENT, workers: 1, ...options });
const failureOf = (job) =>
  job.done.then(
    () => assert.unreachable('the job ended well'),
    (error) => error,
  );

test('two jobs run at once, and each hands over its own lines, in order', async () => {
  const lines = [[], []];
  const jobs = ['id', '-id AS id'].map((column, index) => {
    const script = [counting(3000), { name: 'jobs/ids.sql', text: `SELECT ${column} FROM t` }];
    return start(script, { onLines: async (batch) => lines[index].push(...batch) });
  });
  const [status] = await Promise.all(jobs.map(({ done }) => done));
  assert.equal(
    lines,
    [1, -1].map((sign) => range(1, 3001).map((id) => `{"id":${sign * id}}`)),
  );
  assert.equal([jobs[0].name, status.phase, status.recordsRead, status.recordsWritten], ['ids', 'ended', 3000, 3000]);
  assert.equal(status.sources, [{ table: 't', records: 3000, bytes: 0 }]);
});

test('a program that stops a Kafka job keeps its signals, has committed, and ends by itself', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 100));
  const program = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { startJob } from ${JSON.stringify(import.meta.resolve('millrace'))};
    const job = startJob(process.env.SCRIPT, { metrics: { port: 0 } });
    while (job.status().recordsWritten < 100) await Promise.race([sleep(10), job.done]);
    const listeners = ['SIGINT', 'SIGTERM', 'uncaughtException'].map((event) => process.listenerCount(event));
    console.log([(await job.stop()).phase, ...listeners].join(' '));
    process.exitCode = 7;`;
  const env = { SCRIPT: job.script({ source: FROM_GROUP }) };
  const { status, stdout, stderr } = await new Run([process.execPath, '--input-type=module', '-e', program], env).ended;
  assert.equal([status, stdout], [7, 'ended 0 0 0\n'], stderr);
  assert.match(stderr, 'info: metrics are at http://127.0.0.1:');
  assert.equal([await job.outputIds(), await job.committed()], [range(0, 100), [100]]);
});

test('a signal stops a job, and one that is already aborted starts none', async () => {
  const stopping = new AbortController();
  const job = start(ENDLESS, { signal: stopping.signal, onLines() {} });
  await eventually('it has written', () => job.status().recordsWritten > 0);
  stopping.abort();
  const { recordsRead, recordsWritten } = await job.done;
  assert.is(recordsWritten, recordsRead);
  assert.is((await start(ENDLESS, { signal: stopping.signal }).done).recordsRead, 0);
});

test('a job can be stopped as soon as it is started', async () => {
  assert.is((await start(ENDLESS, { onLines() {} }).stop()).phase, 'ended');
});

test('a failing job rejects with a JobError, and one whose onLines throws with that', async () => {
  const job = start(`${fileTable('t', 'id INT', '/no/such/folder')} SELECT * FROM t`);
  const error = await failureOf(job);
  assert.instance(error, JobError);
  assert.match(error.message, '/no/such/folder');
  assert.is(job.status().phase, 'failed');

  const own = new RangeError('mine');
  assert.is(await failureOf(start(ENDLESS, { onLines: () => Promise.reject(own) })), own);
});

test('a refused script throws where its fault is; neither that nor a job shows a secret when it is logged', async () => {
  const login = { 'properties.sasl.password': 'hunter2', 'properties.sasl.username': 'alice' };
  const table = `CREATE TABLE t (id INT) ${kafkaTable('in', login)};\n`;
  assert.throws(
    () => start({ name: 'job.sql', text: `${table}SELECT idd FROM t` }),
    (error) => {
      assert.equal([error.file, error.line, error.column, error.hint], ['job.sql', 2, 8, "did you mean 'id'?"]);
      assert.not.match(inspect(error, { depth: Infinity }), 'hunter2');
      return error instanceof ScriptError;
    },
  );
  const job = start(`${table}SELECT id FROM t`, { signal: AbortSignal.abort() });
  await job.done;
  assert.not.match(inspect(job, { depth: Infinity }), 'hunter2');
});

const wrongCalls = [
  [[ENDLESS, { worker: 2 }], "unknown option 'worker'; did you mean 'workers'?"],
  [[ENDLESS, { workers: 0 }], "'workers' takes a number from 1 to 256"],
  [[ENDLESS, { metrics: 9464 }], "'metrics' takes a port"],
  [[ENDLESS, { logger: null }], "'logger' takes an object"],
  [[Buffer.from(ENDLESS)], 'a script is its text'],
  [[[]], 'a script is its text'],
  [[`${counting(1)} EXPLAIN SELECT id FROM t`], 'a script with EXPLAIN is no job'],
];
for (const [args, message] of wrongCalls) {
  test(`a wrong call throws: ${message}`, () => {
    assert.throws(
      () => startJob(...args),
      (error) => error instanceof TypeError && error.message.includes(message),
    );
  });
}

test.run();
