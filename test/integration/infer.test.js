// `millrace infer` on a real broker. test/unit/infer.test.js has the formats and the types.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { UNUSED_GROUP } from '#dist/io/kafka/polling.js';
import { copyJob, numbered } from '../support/copy-job.js';
import { millrace, scratchFile } from '../support/millrace.js';

const infer = ({ cluster }, topic, ...flags) =>
  millrace(['infer', topic, '--bootstrap-server', cluster.bootstrap, ...flags]).ended;

test('the table has the fields of the oldest and the newest records, the shell reads it, and nothing is committed', async () => {
  const job = await copyJob({ partitions: 3 });
  await job.cluster.write(job.input, ['{"id":-1,"oldest":"2026-03-01"}']);
  await job.cluster.write(job.input, numbered(0, 3000, { partitions: 2 }));
  await job.cluster.write(job.input, [{ partition: 1, value: '{"id":-2,"newest":{"price":10.50}}' }]);

  const flags = ['--records', '40', '--table', 't', '--property', `group.id=${job.group}`];
  const { status, stdout, stderr } = await infer(job, job.input, ...flags);
  assert.is(status, 0, stderr);
  assert.match(stdout, /^-- records sampled: 4\d, from 2 of 3 partitions\n/);
  assert.match(stdout, /`id` BIGINT,\s+`oldest` DATE,\s+`newest` ROW<`price` DECIMAL\(18, 2\)>\n/);

  const bounded = "/*+ OPTIONS('scan.bounded.mode' = 'latest-offset') */";
  const query = scratchFile(`SELECT newest.price FROM t ${bounded} WHERE id = -2;`);
  const shell = await millrace(['shell', '-i', scratchFile(stdout), '-f', query]).ended;
  assert.is(shell.status, 0, shell.stderr);
  assert.match(shell.stdout, '10.50');
  for (const group of [job.group, UNUSED_GROUP])
    assert.equal(await job.cluster.committed(group, job.input), [null, null, null]);
});

test('an empty topic and a missing one are named, and the missing one is not created', async () => {
  const job = await copyJob();
  const missing = `${job.input}-missing`;
  const [ofEmpty, ofMissing] = await Promise.all([infer(job, job.input), infer(job, missing)]);
  assert.equal([ofEmpty.status, ofMissing.status], [1, 1]);
  assert.is(ofEmpty.stderr, `error: topic '${job.input}' has no records to infer a table from\n`);
  assert.match(ofMissing.stderr, new RegExp(`^error: topic '${missing}' .*does not exist`));
  // This would fail if it were there.
  await job.cluster.createTopic(missing);
});

test.run();
