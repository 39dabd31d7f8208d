// The ACLs that docs/job-commands.md lists: they suffice, and each one that is missing is named.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startAuthorizer } from '../support/authorizer.js';
import { uniqueName } from '../support/broker.js';
import { BOUNDED, numbered } from '../support/copy-job.js';
import { millrace, scratchFile } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

let authorizer;
test.before(async () => void (authorizer = await startAuthorizer()));
test.after(() => authorizer.stop());

function leastAcls(name, idPrefix = '') {
  const own = { kind: 'topic', name: `millrace.${name}.`, pattern: 'prefixed' };
  const ids = { kind: 'transactional id', name: `${idPrefix}millrace.${name}`, pattern: 'prefixed' };
  return [
    ...['Read', 'Write', 'DescribeConfigs', 'Create'].map((operation) => ({ ...own, operation })),
    { kind: 'group', name: `millrace.${name}`, operation: 'Read' },
    { ...ids, operation: 'Write' },
    { kind: 'topic', name: `${name}-in`, operation: 'Read' },
    { kind: 'topic', name: `${name}-out`, operation: 'Write' },
  ];
}

const COPY = 'SELECT id FROM src';
const KEYED = 'SELECT id FROM (SELECT id, ROW_NUMBER() OVER (PARTITION BY id ORDER BY pt) AS n FROM src) WHERE n = 1';

/** A job of a user with only these ACLs. Gives a function that runs a command on it. */
async function jobWith(name, acls, { query = KEYED, sink = { 'sink.delivery-guarantee': 'exactly-once' } } = {}) {
  const { cluster } = authorizer;
  const login = await authorizer.userWith(acls);
  await cluster.createTopic(`${name}-out`);
  await cluster.createTopic(`${name}-in`, { partitions: 2 });
  await cluster.write(`${name}-in`, numbered(0, 4, { partitions: 2 }));
  const script = scratchFile(`
    SET 'pipeline.name' = '${name}';
    CREATE TABLE src (id INT, pt AS PROCTIME()) ${kafkaTable(`${name}-in`, { ...login, ...BOUNDED })};
    CREATE TABLE dst (id INT) ${kafkaTable(`${name}-out`, { ...login, 'scan.startup.mode': undefined, ...sink })};
    INSERT INTO dst ${query};`);
  return (...args) => millrace([...args, script]).ended;
}

async function succeeds(ending) {
  const run = await ending;
  assert.is(run.status, 0, run.stderr);
  // A busy broker brings warnings of its own, of timeouts and of transactions that are still ending.
  assert.not.match(run.stderr, /authoriz|permission|did not confirm|^error/im, run.stderr);
  return run;
}

const rowCountOf = async (name) => (await authorizer.cluster.read(`${name}-out`)).length;

test('the least ACLs suffice to run a job with state, and to look at it, skip for it and reset it', async () => {
  const name = uniqueName('least');
  const command = await jobWith(name, leastAcls(name));
  await succeeds(command('run'));
  assert.is(JSON.parse((await succeeds(command('status', '--json', name))).stdout).operators[0].keys, 4);
  await succeeds(command('skip', name, `${name}-in:0:2`));
  assert.match((await succeeds(command('reset', '--yes', name))).stderr, /state' is emptied/);
  await succeeds(command('run'));
  assert.is(await rowCountOf(name), 8);
});

test('a job without state, under an id prefix, needs no Create if its one topic is made beforehand', async () => {
  const name = uniqueName('premade');
  const progressTopic = `millrace.${name}.progress`;
  await authorizer.cluster.createTopic(progressTopic, { partitions: 3, config: { 'cleanup.policy': 'compact' } });
  const acls = leastAcls(name, 'flink.')
    .filter(({ operation }) => operation !== 'Create')
    .map((acl) => (acl.name === `millrace.${name}.` ? { ...acl, name: progressTopic, pattern: 'literal' } : acl));
  const sink = { 'sink.delivery-guarantee': 'exactly-once', 'sink.transactional-id-prefix': 'flink' };
  const command = await jobWith(name, acls, { query: COPY, sink });
  await succeeds(command('run'));
  await succeeds(command('reset', '--yes', name));
  await succeeds(command('run'));
  assert.is(await rowCountOf(name), 8);
});

/** With `maySee`, the user may still describe the resource, so that it fails later and in another way. */
async function assertNamed(index, { maySee, ...options } = {}) {
  const name = uniqueName('lacking');
  const acls = leastAcls(name);
  const [{ operation, kind, name: resource }] = acls.splice(index, 1);
  if (maySee) acls.push({ operation: 'Describe', kind, name: resource });
  const { status, stderr } = await (await jobWith(name, acls, options))('run');
  assert.is(status, 1, stderr);
  assert.match(stderr, `lacks the permission ${operation} on ${kind} '${resource}`);
}

leastAcls('NAME').forEach(({ operation, kind, name }, index) => {
  test(`a missing ${operation} on ${kind} ${name} is named`, () => assertNamed(index));
});

test('a source that may only be described is named', () => assertNamed(-2, { maySee: true }));
test('an exactly-once sink that may only be described is named', () => assertNamed(-1, { maySee: true }));
test('an at-least-once sink that may only be described is named', () => assertNamed(-1, { maySee: true, sink: {} }));

test.run();
