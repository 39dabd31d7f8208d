// `make test-install`: installs the package outside the checkout in each way, and uses it there. Each way compiles
// librdkafka, so `make test` has only test/integration/package.test.js. The argument picks ways by a pattern.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NATIVE_BUILD, requireInstalled } from '../../tools/prerequisites.js';
import { projectRoot } from '../../tools/shell.js';
import { certificates } from '../support/certificates.js';
import { Cluster } from '../support/kafka.js';
import { kafkaTable } from '../support/offline.js';
import { avroOptions } from '../support/registry-tables.js';
import { startRegistry } from '../support/registry.js';
import { PASSWORD, SCRAM_MODULE, startSecureBroker } from '../support/secure-broker.js';
import { NEWEST_LTS, OLDEST_NODE, STRICT_NPM, environmentWith } from './toolchains.js';

const WAYS = [
  { node: OLDEST_NODE, from: 'tarball', isGlobal: true },
  { node: OLDEST_NODE, from: 'git' },
  { node: OLDEST_NODE, from: 'git', settings: { npm_config_ignore_scripts: 'true' }, skipsScripts: true },
  { node: NEWEST_LTS, from: 'git' },
  { node: NEWEST_LTS, from: 'tarball', npm: STRICT_NPM, isGlobal: true, skipsScripts: true },
];

const RECORDS = ['{"id":1}', '{"id":2}'];
const scratch = mkdtempSync(join(tmpdir(), 'millrace-install-'));
const packages = {};
let broker, cluster, registry;

async function shell(command, options) {
  const child = spawn(command, { shell: true, stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, stdout, stderr };
}

async function succeed(command, options) {
  const { status, stdout, stderr } = await shell(command, options);
  assert.is(status, 0, `${command}\n${stdout.slice(-3000)}${stderr.slice(-3000)}`);
  return stdout + stderr;
}

/** A repository of the checkout as it is now, committed or not. */
async function makeRepository(folder) {
  const listed = await succeed('git ls-files -z --cached --others --exclude-standard', { cwd: projectRoot });
  const paths = listed.split('\0').filter((path) => path !== '' && existsSync(join(projectRoot, path)));
  for (const path of paths) cpSync(join(projectRoot, path), join(folder, path));
  const commit = 'git -c user.name=test -c user.email=test@localhost commit -q -m Snapshot';
  await succeed(`git init -q && git add . && ${commit}`, { cwd: folder });
  return `git+file://${folder}`;
}

test.before(async () => {
  requireInstalled(NATIVE_BUILD);
  await succeed(`npm pack --pack-destination '${scratch}'`, { cwd: projectRoot });
  packages.tarball = join(scratch, readdirSync(scratch)[0]);
  packages.git = await makeRepository(join(scratch, 'repository'));
  [broker, registry] = await Promise.all([startSecureBroker(), startRegistry()]);
  cluster = new Cluster(broker.bootstrap);
  await cluster.createTopic('in');
  await cluster.write('in', RECORDS);
});

test.after(async () => {
  broker?.stop();
  await registry?.close();
  rmSync(scratch, { recursive: true, force: true });
});

/** It reads over TLS, and writes over TLS with SCRAM, as zstd, and also through a schema registry. */
function secureCopy(output) {
  const tls = (listener, protocol) => ({
    'properties.bootstrap.servers': broker.addresses[listener],
    'properties.security.protocol': protocol,
    'properties.ssl.truststore.type': 'PEM',
    'properties.ssl.truststore.location': certificates().path('trust.pem'),
  });
  const sink = {
    ...tls('BOTH', 'SASL_SSL'),
    'properties.sasl.mechanism': 'SCRAM-SHA-512',
    'properties.sasl.jaas.config': `${SCRAM_MODULE} required username="alice" password="${PASSWORD}";`,
    'properties.compression.type': 'zstd',
  };
  return `
    CREATE TABLE src (id INT) ${kafkaTable('in', { ...tls('TLS', 'SSL'), 'scan.bounded.mode': 'latest-offset' })};
    CREATE TABLE dst (id INT) ${kafkaTable(output, sink)};
    CREATE TABLE avro (id INT) ${kafkaTable(`${output}-avro`, { ...sink, ...avroOptions({ url: registry.url }) })};
    INSERT INTO dst SELECT * FROM src;
    INSERT INTO avro SELECT * FROM src;`;
}

async function mendAsTold(millrace, user) {
  const { status, stderr } = await shell(`${millrace} demo`, user);
  const told = /^error: .* npm skips install scripts; to build it, run: (.+)\n$/.exec(stderr);
  assert.ok(status === 1 && told, stderr);
  await succeed(told[1], user);
}

const LIBRARY_USE = `
  import { readFileSync } from 'node:fs';
  import { startJob } from 'millrace';
  console.log(String((await startJob(readFileSync('job.sql', 'utf8')).done).recordsWritten));`;

async function installAndUse(way, name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  writeFileSync(join(folder, 'job.sql'), secureCopy(name));
  writeFileSync(join(folder, 'program.mjs'), LIBRARY_USE);
  const user = { cwd: folder, env: { ...environmentWith(way, folder), ...way.settings } };
  const millrace = way.isGlobal ? 'global/bin/millrace' : 'node_modules/.bin/millrace';

  assert.match(await succeed('node --version', user), `v${way.node}.`);
  await succeed(`npm install ${way.isGlobal ? '--global' : ''} '${packages[way.from]}'`, user);
  if (way.skipsScripts) await mendAsTold(millrace, user);

  assert.match(await succeed(`${millrace} demo`, user), 'read 2,000,048 orders');
  await succeed(`${millrace} run job.sql`, user);
  assert.equal(await cluster.readValues(name), RECORDS);
  assert.is((await cluster.read(`${name}-avro`)).length, RECORDS.length);
  if (!way.isGlobal) assert.match(await succeed('node program.mjs', user), /^4\n/);
  rmSync(folder, { recursive: true });
}

for (const way of WAYS) {
  const { node, npm, from, isGlobal, skipsScripts } = way;
  const parts = [`node${node}`, npm && `npm${npm}`, from, isGlobal && 'global', skipsScripts && 'mended'];
  const name = parts.filter(Boolean).join('-');
  if (new RegExp(process.argv[2] ?? '').test(name)) test(name, () => installAndUse(way, name));
}

test.run();
