// What holds for every command: it prints no secret, and lets no record drive the terminal.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyJob } from '../support/copy-job.js';
import { folderWith } from '../support/local-tables.js';
import { millrace, scratchFile } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';
import { PLAIN_MODULE } from '../support/secure-broker.js';
import { TerminalRun } from '../support/terminal.js';

const SECRETS = {
  'properties.security.protocol': 'SASL_SSL',
  'properties.sasl.mechanism': 'PLAIN',
  'properties.sasl.jaas.config': `${PLAIN_MODULE} required username="ann" password="hunter2-login";`,
  'properties.ssl.truststore.location': 'no-such-store.jks',
  'properties.ssl.truststore.password': '${STORE_PASSWORD}',
};
const REGISTRY = {
  format: 'avro-confluent',
  'avro-confluent.url': 'http://localhost:8081',
  'avro-confluent.basic-auth.credentials-source': 'USER_INFO',
  'avro-confluent.basic-auth.user-info': 'ann:hunter2-registry',
};
const ENV = { STORE_PASSWORD: 'hunter2-store' };

const secretTable = (options) => `CREATE TABLE t (id INT) ${kafkaTable('t', { ...SECRETS, ...options })};`;
const QUERY = 'SELECT id FROM t;';
const accepted = scratchFile(secretTable(REGISTRY) + QUERY);
const refused = scratchFile(secretTable().replace(`;', `, `;' oops, `) + QUERY);
const failing = scratchFile(secretTable() + QUERY);
const questions = scratchFile(`${secretTable(REGISTRY)} SHOW CREATE TABLE t; DESCRIBE t; EXPLAIN ${QUERY}`);

const withSecrets = [
  { args: ['explain', '--code', accepted], status: 0, shows: "Kafka topic 't'" },
  { args: ['shell', '-f', questions], status: 0, shows: 'password="******"' },
  { args: ['check', refused], shows: 'oops' },
  { args: ['check', '--json', refused], shows: '"line"' },
  { args: ['run', refused], status: 2, shows: 'oops' },
  { args: ['run', '--log-format', 'json', failing], shows: 'no-such-store.jks' },
];
for (const { args, status, shows } of withSecrets) {
  test(`${args.slice(0, -1).join(' ')} prints no secret`, async () => {
    const run = await millrace(args, ENV).ended;
    const printed = run.stdout + run.stderr;
    assert.match(printed, shows, printed);
    assert.not.match(printed, 'hunter2', printed);
    if (status !== undefined) assert.is(run.status, status);
  });
}

/** It would set the window's title in two ways, clear the screen, and reverse what follows. */
const HOSTILE = '\x1b]0;taken\x07\x9d0;taken\x9c\x1b[2J\u202e';
const RECORD = JSON.stringify({ text: HOSTILE, [HOSTILE]: 1 });

async function assertHarmless(args) {
  const run = await new TerminalRun(args, { columns: 400 }).ended;
  await run.shows('taken');
  assert.equal(run.titles, []);
  for (const part of ['\x1b]', '\x07', '\x9d', '\x1b[2J', '\u202e']) assert.not.ok(run.stdout.includes(part), run.text);
}

let starting;
async function hostileTopic() {
  const job = await copyJob();
  await job.cluster.write(job.input, [{ value: RECORD, key: HOSTILE }]);
  return job;
}

function scriptOf(job, rest, type = 'STRING') {
  const source = job.sourceWith({ 'scan.bounded.mode': 'latest-offset' });
  return scratchFile(`CREATE TABLE t (text ${type}) ${source}; ${rest}`);
}
const copyTo = (sink) => `CREATE TABLE copy (text STRING) ${sink}; INSERT INTO copy SELECT text FROM t;`;

const withRecords = {
  "a query's table": (job) => ['run', scriptOf(job, 'SELECT * FROM t;')],
  'a print table': (job) => ['run', scriptOf(job, copyTo("WITH ('connector' = 'print')"))],
  'a shadow run': (job) => ['run', '--shadow', scriptOf(job, copyTo(job.sinkWith({ format: 'raw' })))],
  "a bad record's error": (job) => ['run', scriptOf(job, 'SELECT * FROM t;', 'INT')],
  "an expression's error": (job) => ['run', scriptOf(job, 'SELECT CAST(text AS INT) FROM t;')],
  'the shell': (job) => ['shell', '-f', scriptOf(job, 'SELECT * FROM t;')],
  infer: (job) => ['infer', job.input, '--bootstrap-server', job.cluster.bootstrap],
  "a test's difference": (job) => {
    const folder = folderWith({
      'job.sql': `CREATE TABLE t (text STRING) ${job.sourceWith({})}; SELECT * FROM t;`,
      'job.test/t.jsonl': RECORD,
      'job.test/result.expected.jsonl': '{"text":"other"}',
    });
    return ['test', join(folder, 'job.sql')];
  },
};
for (const [output, argsFor] of Object.entries(withRecords)) {
  test(`a record cannot drive the terminal through ${output}`, async () =>
    assertHarmless(argsFor(await (starting ??= hostileTopic()))));
}

test.run();
