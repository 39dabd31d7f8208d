// `make test-deploy`: has a real Kubernetes API server and systemd's own checker judge the files of deploy/, and runs
// the commands that they hold against a real Kafka. No container and no service is started.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { freePort } from '../../tools/kafka-broker.js';
import { projectRoot } from '../../tools/shell.js';
import { sharedBroker } from '../support/broker.js';
import { folderWith, linesOf } from '../support/local-tables.js';
import { eventually, millrace, scratchFile } from '../support/millrace.js';
import { fromCondaForge } from './toolchains.js';

const MANIFEST = join(projectRoot, 'deploy', 'kubernetes.yaml');
const UNIT = join(projectRoot, 'deploy', 'millrace@.service');
const TOKEN = 'only-for-this-test';

const programs =
  process.env.KUBERNETES_BIN ??
  fromCondaForge(
    'kubernetes',
    ['kubernetes-server', 'kubernetes-client', 'etcd'],
    'set KUBERNETES_BIN to a folder with kube-apiserver, kubectl and etcd',
  );
const folder = folderWith({ 'tokens.csv': `${TOKEN},admin,1,system:masters\n`, kubeconfig: '' });
const servers = [];
let apiPort;

function serve(program, flags) {
  const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
  servers.push(spawn(join(programs, program), args, { cwd: folder, stdio: 'ignore' }));
}

/** With an empty configuration, so that it can reach no cluster but this one. */
function kubectl(...args) {
  const server = [`--server=https://127.0.0.1:${apiPort}`, '--certificate-authority=certificates/apiserver.crt'];
  const client = ['--kubeconfig=kubeconfig', '--cache-dir=cache', `--token=${TOKEN}`];
  return spawnSync(join(programs, 'kubectl'), [...server, ...client, ...args], { cwd: folder, encoding: 'utf8' });
}

const apply = (path) => kubectl('apply', '--validate=strict', '--warnings-as-errors', '--output=json', '-f', path);

test.before(async () => {
  const [store, peers] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
  apiPort = await freePort();
  execFileSync('openssl', ['genrsa', '-out', 'accounts.key', '2048'], { cwd: folder, stdio: 'ignore' });
  serve('etcd', {
    'listen-client-urls': store,
    'advertise-client-urls': store,
    'listen-peer-urls': peers,
    'initial-advertise-peer-urls': peers,
    'initial-cluster': `default=${peers}`,
  });
  serve('kube-apiserver', {
    'etcd-servers': store,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'secure-port': apiPort,
    'cert-dir': 'certificates',
    'token-auth-file': 'tokens.csv',
    'service-account-issuer': 'https://127.0.0.1',
    'service-account-key-file': 'accounts.key',
    'service-account-signing-key-file': 'accounts.key',
  });
  const restrict = ['label', 'namespace', 'default', 'pod-security.kubernetes.io/warn=restricted'];
  await eventually('the API server answers', () => kubectl(...restrict).status === 0);
});

test.after(() => servers.forEach((server) => server.kill('SIGKILL')));

test('Kubernetes refuses a misspelt field and a pod that is not restricted', () => {
  const changed = (old, wrong) => apply(scratchFile(readFileSync(MANIFEST, 'utf8').replace(old, wrong), 'yaml'));
  assert.match(changed('livenessProbe', 'livelinessProbe').stderr, 'unknown field');
  assert.match(changed('runAsNonRoot: true', 'runAsNonRoot: false').stderr, 'would violate PodSecurity');
});

test("Kubernetes accepts the manifest, and its container's command works, answers the probes and drains", async () => {
  const { status, stdout, stderr } = apply(MANIFEST);
  assert.equal([status, stderr], [0, '']);
  const [{ data }, { spec }] = JSON.parse(stdout).items;
  const [{ args, ports, volumeMounts, startupProbe, livenessProbe, readinessProbe }] = spec.template.spec.containers;

  const { cluster } = await sharedBroker();
  await Promise.all(['orders', 'paid-orders'].map((topic) => cluster.createTopic(topic)));
  await cluster.write('orders', ['{"order_id":1,"status":"open"}', '{"order_id":2,"status":"paid","total":1.25}']);
  const [address, jobs] = [`127.0.0.1:${await freePort()}`, folderWith(data)];
  const here = (arg) =>
    arg.replace(`0.0.0.0:${ports[0].containerPort}`, address).replace(volumeMounts[0].mountPath, jobs);
  const run = millrace(args.map(here), { KAFKA_BROKERS: cluster.bootstrap });

  for (const { httpGet } of [startupProbe, readinessProbe, livenessProbe]) {
    assert.is(httpGet.port, ports[0].name);
    const answers = () =>
      fetch(`http://${address}${httpGet.path}`).then(
        ({ ok }) => ok,
        () => false,
      );
    await run.until(`${httpGet.path} answers`, answers);
  }
  await run.until('it has written', async () => (await cluster.readValues('paid-orders')).length > 0);
  assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
  assert.equal(await cluster.readValues('paid-orders'), ['{"order_id":2,"total":1.25}']);
  for (const line of linesOf(run.stderr)) assert.is(JSON.parse(line).job, 'paid-orders');
});

test('systemd accepts the unit without a remark, and its command runs a job', async () => {
  const verified = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
  assert.equal([verified.status, verified.stderr], [0, '']);

  const [, command] = /^ExecStart=\S+ millrace (.*)$/m.exec(readFileSync(UNIT, 'utf8'));
  const filled = command.replaceAll('%i', 'ones').replace('$FLAGS', '--workers 1');
  const scripts = folderWith({ 'ones.sql': 'SELECT 1 AS one' });
  const { status, stdout, stderr } = await millrace(filled.replace('/etc/millrace', scripts).split(' ')).ended;
  assert.equal([status, stdout], [0, '{"one":1}\n'], stderr);
});

test.run();
