import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { KEY_PASSWORD, STORE_PASSWORD, certificates } from '../support/certificates.js';
import { Cluster } from '../support/kafka.js';
import { WITH_METRICS, millrace, scratchFile, start } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';
import {
  AWKWARD_PASSWORD,
  OAUTH_MODULE,
  PASSWORD,
  PLAIN_MODULE,
  SCRAM_MODULE,
  startSecureBroker,
  startTokenEndpoint,
} from '../support/secure-broker.js';

const RECORDS = ['{"id":1}', '{"id":2}'];
const { path, text } = certificates();
let broker, cluster, tokenEndpoint;
let jobCount = 0;

test.before(async () => {
  [broker, tokenEndpoint] = await Promise.all([startSecureBroker(), startTokenEndpoint()]);
  cluster = new Cluster(broker.bootstrap);
  await cluster.createTopic('in');
  await cluster.write('in', RECORDS);
});

test.after(() => {
  broker?.stop();
  tokenEndpoint?.stop();
});

/** Copies the records to a new topic, with both tables on one listener. */
async function copy({ listener, host = '127.0.0.1', properties = {}, env }) {
  const output = `out-${jobCount++}`;
  const client = { 'bootstrap.servers': broker.addresses[listener].replace('127.0.0.1', host), ...properties };
  const options = Object.fromEntries(Object.entries(client).map(([name, value]) => [`properties.${name}`, value]));
  const script = `
    CREATE TABLE src (id INT) ${kafkaTable('in', { ...options, 'scan.bounded.mode': 'latest-offset' })};
    CREATE TABLE dst (id INT) ${kafkaTable(output, options)};
    INSERT INTO dst SELECT * FROM src`;
  const { status, stderr } = await start(script, ['--workers', '1'], { TOKEN_URL: tokenEndpoint.url, ...env }).ended;
  return { status, stderr, output };
}

const store = (kind, file, password) => ({
  [`ssl.${kind}.location`]: path(file),
  [`ssl.${kind}.password`]: password,
});
const TLS = { 'security.protocol': 'SSL', 'ssl.truststore.type': 'PEM', ...store('truststore', 'trust.pem') };

const login = (mechanism, jaas) => ({
  'security.protocol': 'SASL_PLAINTEXT',
  'sasl.mechanism': mechanism,
  'sasl.jaas.config': jaas,
});
const withTls = (properties) => ({ ...TLS, ...properties, 'security.protocol': 'SASL_SSL' });
const plain = (user, password) => login('PLAIN', `${PLAIN_MODULE} required username="${user}" password="${password}";`);
const scram = (bits, password) =>
  login(`SCRAM-SHA-${bits}`, `${SCRAM_MODULE} required username="alice" password="${password}";`);
const unsecured = (scopes) =>
  login(
    'OAUTHBEARER',
    `${OAUTH_MODULE} required unsecuredLoginStringClaim_sub="alice" unsecuredLoginListClaim_scope="${scopes}";`,
  );
const oidc = (secret) => ({
  ...login('OAUTHBEARER', `${OAUTH_MODULE} required clientId="job" clientSecret="${secret}" scope="kafka";`),
  'sasl.login.callback.handler.class': 'org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginCallbackHandler',
  'sasl.oauthbearer.token.endpoint.url': '${TOKEN_URL}',
});

const admitted = {
  'TLS with a PEM trust store': { listener: 'TLS', properties: TLS },
  "TLS with the system's certificates": {
    listener: 'TLS',
    properties: { 'security.protocol': 'ssl' },
    env: { SSL_CERT_FILE: path('root.crt') },
  },
  'TLS to another host name, with the check turned off': {
    listener: 'TLS',
    host: 'localhost',
    properties: { ...TLS, 'ssl.endpoint.identification.algorithm': '' },
  },
  'mutual TLS from JKS, with a password for the key': {
    listener: 'MUTUAL',
    properties: {
      'security.protocol': 'SSL',
      ...store('truststore', 'trust.jks', STORE_PASSWORD),
      ...store('keystore', 'ec.jks', STORE_PASSWORD),
      'ssl.key.password': KEY_PASSWORD,
    },
  },
  'mutual TLS from PKCS12, under the default type': {
    listener: 'MUTUAL',
    properties: {
      'security.protocol': 'SSL',
      ...store('truststore', 'trust.p12', STORE_PASSWORD),
      ...store('keystore', 'old.p12', STORE_PASSWORD),
    },
  },
  'mutual TLS from a PEM file with an encrypted key': {
    listener: 'MUTUAL',
    properties: {
      ...TLS,
      'ssl.keystore.type': 'PEM',
      ...store('keystore', 'ec.pem'),
      'ssl.key.password': KEY_PASSWORD,
    },
  },
  'mutual TLS from PEM text': {
    listener: 'MUTUAL',
    properties: {
      'security.protocol': 'SSL',
      'ssl.truststore.certificates': text('root.crt').replaceAll('\n', ' '),
      'ssl.keystore.certificate.chain': text('ec-chain.pem'),
      'ssl.keystore.key': `\${file:${path('ec-locked.key')}}`,
      'ssl.key.password': KEY_PASSWORD,
    },
  },
  "PLAIN, with a shaded class and the manual's escaped quotes": {
    listener: 'SASL',
    properties: login(
      'PLAIN',
      `org.apache.flink.kafka.shaded.${PLAIN_MODULE} required username=\\"alice\\" password=\\"${PASSWORD}\\";`,
    ),
  },
  'PLAIN over TLS, with an awkward password from the environment': {
    listener: 'BOTH',
    properties: withTls(plain('bob', '${env:KAFKA_PASSWORD}')),
    env: { KAFKA_PASSWORD: AWKWARD_PASSWORD },
  },
  'SCRAM-SHA-256, with a password from a file': {
    listener: 'SASL',
    properties: scram(256, `\${file:${scratchFile(`${PASSWORD}\n`, 'txt')}}`),
  },
  'SCRAM-SHA-512 over TLS': { listener: 'BOTH', properties: withTls(scram(512, PASSWORD)) },
  'OAUTHBEARER with an unsecured token': { listener: 'SASL', properties: unsecured('|other|kafka') },
  'OAUTHBEARER over TLS, with a token for client credentials': {
    listener: 'BOTH',
    properties: withTls(oidc(PASSWORD)),
  },
};
for (const [way, job] of Object.entries(admitted)) {
  test(`a job reads and writes through ${way}`, async () => {
    const { status, stderr, output } = await copy(job);
    assert.is(status, 0, stderr);
    assert.not.match(stderr, /notice|warning|hunter2/, stderr);
    assert.equal(await cluster.readValues(output), RECORDS);
  });
}

const WRONG = 'wrong-hunter2';
const UNTRUSTED = /the broker's certificate is not trusted, has expired, or does not name this host/;

const turnedAway = {
  'a wrong PLAIN password': { listener: 'SASL', properties: plain('alice', WRONG), says: /refused the login/ },
  'a wrong SCRAM password': { listener: 'BOTH', properties: withTls(scram(512, WRONG)), says: /refused the login/ },
  'a mechanism that is not offered': { listener: 'SASL', properties: scram(512, PASSWORD), says: /offers: .*PLAIN/ },
  'a token without the scope': { listener: 'SASL', properties: unsecured('|other'), says: /refused the login/ },
  'a wrong client secret': { listener: 'SASL', properties: oidc(WRONG), says: /gave no token: HTTP status 401/ },
  'a wrong store password': {
    listener: 'TLS',
    properties: { 'security.protocol': 'SSL', ...store('truststore', 'trust.jks', WRONG) },
    says: /cannot use the trust store '.*trust\.jks' of table '\w+': its password is wrong/,
  },
  'an untrusted certificate': {
    listener: 'TLS',
    properties: { ...TLS, ...store('truststore', 'stranger.crt') },
    says: UNTRUSTED,
  },
  'a private authority and no trust store': {
    listener: 'TLS',
    properties: { 'security.protocol': 'SSL' },
    says: UNTRUSTED,
  },
  'a wrong host name': { listener: 'TLS', host: 'localhost', properties: TLS, says: UNTRUSTED },
  'no client certificate': { listener: 'MUTUAL', properties: TLS, says: /wants a client certificate/ },
  "a stranger's client certificate": {
    listener: 'MUTUAL',
    properties: { ...TLS, ...store('keystore', 'stranger.pem') },
    says: /wants a client certificate/,
  },
  'plain text to a TLS port': { listener: 'TLS', says: /may need TLS/ },
  'TLS to a plain port': { listener: 'SASL', properties: TLS, says: /may not speak TLS/ },
  'no login on a SASL port': { listener: 'SASL', says: /may need SASL/ },
  'a login on a port without SASL': {
    listener: 'TLS',
    properties: withTls(plain('alice', PASSWORD)),
    says: /does not expect SASL/,
  },
  'an address from a placeholder': {
    listener: 'TLS',
    host: '${KAFKA_HOST}',
    env: { KAFKA_HOST: '127.0.0.1' },
    says: /^error: cannot connect to Kafka at \$\{KAFKA_HOST\}:\d+ for table/,
  },
};

// Each of these jobs mostly waits, so they all run at once.
let outcomes;
const startAll = () => new Map(Object.values(turnedAway).map((job) => [job, copy(job)]));

for (const [mistake, job] of Object.entries(turnedAway)) {
  test(`${mistake} ends the job with one line`, async () => {
    const { status, stderr } = await (outcomes ??= startAll()).get(job);
    assert.is(status, 1, stderr);
    assert.match(stderr, /^error: .*\n$/, stderr);
    assert.match(stderr, job.says, stderr);
    assert.not.match(stderr, 'hunter2');
  });
}

test('a placeholder that is not set refuses the script', async () => {
  const { status, stderr } = await copy({ listener: 'SASL', properties: plain('alice', '${MILLRACE_UNSET}') });
  assert.is(status, 2);
  assert.match(stderr, /error: the environment variable MILLRACE_UNSET is not set\n.*\n +\^\n/);
});

test('the metrics of a job that has logged in hold no password, user or address', async () => {
  const address = broker.addresses.SASL;
  const client = Object.entries({ 'bootstrap.servers': address, ...scram(256, PASSWORD) });
  const options = Object.fromEntries(client.map(([name, value]) => [`properties.${name}`, value]));
  const script = `
    CREATE TABLE src (id INT) ${kafkaTable('in', options)};
    CREATE TABLE dst (id INT) ${kafkaTable('observed', options)};
    INSERT INTO dst SELECT * FROM src`;
  const run = start(script, WITH_METRICS);
  await run.until('its producer has reported', () => run.metric('millrace_broker_requests_total'));
  const series = [...(await run.metrics()).keys()].join('\n');
  await run.signal('SIGKILL');
  for (const secret of [PASSWORD, 'alice', address]) assert.not.match(series, secret);
});

test('infer logs in as a file says, and its table has a placeholder for the password', async () => {
  const properties = { 'bootstrap.servers': broker.addresses.BOTH, ...withTls(scram(512, PASSWORD)) };
  const lines = Object.entries(properties).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${value}\n`,
  );
  const inferred = await millrace(['infer', 'in', '--command-config', scratchFile(lines.join(''), 'properties')]).ended;
  assert.is(inferred.status, 0, inferred.stderr);
  assert.not.match(inferred.stdout + inferred.stderr, PASSWORD);
  const run = start(`${inferred.stdout} SELECT * FROM \`in\` LIMIT 2`, [], { KAFKA_PASSWORD: PASSWORD });
  await run.until('it has read with that table', () => run.stdout === `${RECORDS.join('\n')}\n`);
  await run.signal('SIGKILL');
});

test.run();
