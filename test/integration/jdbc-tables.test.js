// Types, names, connections and scans, on real PostgreSQL and MariaDB.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { freePort } from '../../tools/kafka-broker.js';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { KEY_PASSWORD, STORE_PASSWORD, certificates } from '../support/certificates.js';
import { AWKWARD_TEXT, EDGE_ROWS, FLINK_COLUMNS, columnsIn } from '../support/database-types.js';
import { DATABASES, MYSQL, POSTGRES, createTable, fileTable, jdbcTable, selected } from '../support/databases.js';
import { runToEnd, start } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

const test = suite('jdbc tables');

const scanOf = (server, table, columns, options) =>
  `CREATE TABLE t (${columns}) ${jdbcTable(server, table, options)}; SELECT * FROM t`;

async function failureOf(script, env) {
  const { status, stderr } = await start(script, [], env).ended;
  assert.is(status, 1, stderr);
  return stderr;
}

const valuesUpTo = (count, more = () => '') => Array.from({ length: count }, (_, id) => `(${id}${more(id)})`).join();

for (const database of DATABASES) {
  const { name } = database;
  const quote = (text) =>
    database === MYSQL ? `\`${text.replaceAll('`', '``')}\`` : `"${text.replaceAll('"', '""')}"`;

  test(`${name}: every type is written, scanned and looked up exactly`, async () => {
    const server = await database.server();
    const table = await createTable(server, columnsIn(server));
    const tables = `CREATE TABLE edges (${FLINK_COLUMNS}, now AS PROCTIME()) ${fileTable(EDGE_ROWS)};
      CREATE TABLE t (${FLINK_COLUMNS}, PRIMARY KEY (id) NOT ENFORCED) ${jdbcTable(server, table)};`;
    const names = Object.keys(JSON.parse(EDGE_ROWS[0]));
    await runToEnd(`${tables} INSERT INTO t SELECT ${names} FROM edges`);
    const stored = await server.query(`SELECT id, price, name, seen FROM ${table} WHERE whole > 0`);
    assert.equal(stored, [
      ['9007199254740993', '1234567890123456789012345678.0123456789', AWKWARD_TEXT, '2024-02-29 10:15:30.123456'],
    ]);

    const linesOf = async (query) => (await runToEnd(tables + query)).stdout.trim().split('\n');
    const expected = await linesOf(`SELECT ${names} FROM edges`);
    assert.equal((await linesOf('SELECT * FROM t')).sort(), expected.toSorted());
    const lookUp = (on) => linesOf(`SELECT t.* FROM edges e JOIN t FOR SYSTEM_TIME AS OF e.now ON ${on}`);
    assert.equal(await lookUp('t.id = e.id'), expected);
    // MySQL compares a FLOAT as a double, and finds no 0.1 in it.
    const keys = names.filter((key) => key !== 'ratio').map((key) => `t.${key} = e.${key}`);
    assert.equal(await lookUp(keys.join(' AND ')), expected.toSpliced(1, 1));
  });

  test(`${name}: quotes, semicolons and backslashes in names and values stay text`, async () => {
    const server = await database.server();
    const witness = await createTable(server, 'id int', '(1)');
    const table = `a"b\`c'd\\; DROP TABLE ${witness}; --?$1`;
    const [key, value] = [`k"\`'; \\ ?`, `v) /* $2 :x \\`];
    await server.query(`CREATE TABLE ${quote(table)} (${quote(key)} varchar(100) PRIMARY KEY, ${quote(value)} text)`);
    const [k, v] = [key, value].map((column) => `\`${column.replaceAll('`', '``')}\``);
    const [kept, gone] = [AWKWARD_TEXT, `' OR '1' = '1`].map((text) => ({ k: text, v: `\\${text}` }));
    const events = (...list) => fileTable(list, 'debezium-json');
    const tables = (changes) => `
      CREATE TABLE t (${k} STRING, ${v} STRING, PRIMARY KEY (${k}) NOT ENFORCED) ${jdbcTable(server, table)};
      CREATE TABLE changes (k STRING, v STRING, PRIMARY KEY (k) NOT ENFORCED) ${changes};`;
    await runToEnd(
      `${tables(events({ op: 'c', after: kept }, { op: 'c', after: gone }))} INSERT INTO t SELECT * FROM changes`,
    );
    await runToEnd(`${tables(events({ op: 'd', before: gone }))} INSERT INTO t SELECT * FROM changes`);

    assert.equal(await server.query(`SELECT * FROM ${quote(table)}`), [[kept.k, kept.v]]);
    assert.equal(await selected(`${tables(events())} SELECT * FROM t`), [[kept.k, kept.v]]);
    const lookUp = `CREATE TABLE asked (k STRING, now AS PROCTIME()) ${fileTable([gone, kept])};
      SELECT t.${v} FROM asked LEFT JOIN t FOR SYSTEM_TIME AS OF asked.now ON t.${k} = asked.k`;
    assert.equal(await selected(tables(events()) + lookUp), [[null], [kept.v]]);
    assert.equal(await server.query(`SELECT * FROM ${witness}`), [['1']]);
  });

  test(`${name}: a scan reads every row once, in chunks, or those within its bounds`, async () => {
    const server = await database.server();
    const table = await createTable(
      server,
      'id int PRIMARY KEY, pad text',
      valuesUpTo(20_000, () => ", repeat('x', 200)"),
    );
    const idsOf = async (options) =>
      (await selected(scanOf(server, table, 'id INT, pad STRING', options).replace('*', 'id')))
        .flat()
        .sort((a, b) => a - b);
    assert.equal(await idsOf(), [...Array(20_000).keys()]);
    const bounds = { column: 'id', 'lower-bound': -2, 'upper-bound': 10, num: 5 };
    const options = Object.fromEntries(Object.entries(bounds).map(([key, value]) => [`scan.partition.${key}`, value]));
    assert.equal(await idsOf({ ...options, 'scan.fetch-size': 2 }), [...Array(11).keys()]);
  });

  test(`${name}: a scan is the side of a join`, async () => {
    const server = await database.server();
    const table = await createTable(server, 'id int, name text', "(1, 'Ann'), (2, 'Bo'), (2, 'Cy')");
    const rows = await selected(`CREATE TABLE users (id INT, name STRING) ${jdbcTable(server, table)};
      CREATE TABLE orders (id INT, buyer INT) ${fileTable([
        { id: 7, buyer: 2 },
        { id: 8, buyer: 3 },
      ])};
      SELECT o.id, name FROM orders o JOIN users u ON u.id = o.buyer`);
    assert.equal(rows.sort(), [
      [7, 'Bo'],
      [7, 'Cy'],
    ]);
  });

  test(`${name}: a value that its declared type cannot hold is named`, async () => {
    const server = await database.server();
    const table = await createTable(server, 'big bigint, price decimal(10, 2)', '(1, 1), (3000000000, 12345.5)');
    assert.match(
      await failureOf(scanOf(server, table, 'big INT')),
      "table 't', row 2 of its scan: column 'big': '3000000000' is out of range for INT",
    );
    assert.match(
      await failureOf(scanOf(server, table, 'price DECIMAL(5, 2)')),
      "column 'price': '12345.50' is no DECIMAL(5, 2)",
    );
  });

  test(`${name}: a wrong table, column or password fails the job at once, and shows no secret`, async () => {
    const server = await database.server();
    const table = await createTable(server, 'id int, name text');
    const where = `table 't': ${name} at 127.0.0.1:${server.port}: `;
    assert.match(await failureOf(scanOf(server, 'nowhere', 'id INT')), `${where}it has no table 'nowhere'`);
    assert.match(
      await failureOf(scanOf(server, table, 'id INT, nmae STRING')),
      `${where}its table '${table}' has no column 'nmae', but: id, name`,
    );
    const denied = await failureOf(scanOf(server, table, 'id INT', { password: 'swordfish' }));
    assert.match(denied, /password authentication failed|Access denied/);
    assert.not.match(denied, /swordfish|trying again/);
  });

  test(`${name}: a server that is not there is tried for a while, and a signal ends the wait`, async () => {
    const server = await database.server();
    const url = server.url.replace(server.port, await freePort());
    assert.match(
      await failureOf(scanOf(server, 't', 'id INT', { url, 'connection.max-retry-timeout': '300 ms' })),
      /ECONNREFUSED.*\(tried for 0.3 s, its 'connection.max-retry-timeout'\)/,
    );
    const run = start(scanOf(server, 't', 'id INT', { url, 'connection.max-retry-timeout': '1 h' }));
    await run.until('it waits', () => run.stderr.includes('trying again for 3600 s'));
    assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
  });
}

test('a named job scans the side of its join once, and has it after a restart', async () => {
  const [server, { cluster, bootstrap }] = await Promise.all([POSTGRES.server(), sharedBroker()]);
  const table = await createTable(server, 'id int, name text', "(1, 'Ann')");
  const [input, output, name] = ['in', 'out', 'scan'].map(uniqueName);
  for (const topic of [input, output]) await cluster.createTopic(topic);
  const broker = { 'properties.bootstrap.servers': bootstrap };
  const script = `CREATE TABLE users (id INT, name STRING) ${jdbcTable(server, table)};
    CREATE TABLE orders (id INT, buyer INT) ${kafkaTable(input, { ...broker, 'scan.bounded.mode': 'latest-offset' })};
    CREATE TABLE named (id INT, name STRING) ${kafkaTable(output, broker)};
    INSERT INTO named SELECT o.id, name FROM orders o JOIN users u ON u.id = o.buyer`;
  for (const id of [7, 8]) {
    await cluster.write(input, [JSON.stringify({ id, buyer: 1 })]);
    await runToEnd(script, ['--name', name, '--workers', '1']);
    await server.query(`UPDATE ${table} SET name = 'Al'`);
  }
  assert.equal(await cluster.readValues(output), ['{"id":7,"name":"Ann"}', '{"id":8,"name":"Ann"}']);
});

test('PostgreSQL: a name is read as the server reads it, or else as it is written', async () => {
  const server = await POSTGRES.server();
  await server.query(`CREATE SCHEMA "Sales"; CREATE SCHEMA crm;
    CREATE TABLE crm.people (userid int, "fullName" text); INSERT INTO crm.people VALUES (1, 'Ann');
    CREATE VIEW "Sales"."a.b" AS SELECT * FROM crm.people`);
  const columns = 'userId INT, fullName STRING';
  for (const [table, parameters] of [['CRM.People'], ['"Sales"."a.b"'], ['people', 'currentSchema=public,crm']])
    assert.equal(await selected(scanOf(server, table, columns, { parameters })), [[1, 'Ann']]);
});

test('PostgreSQL: a STRING serves for uuid, jsonb and enum, and arrays are read', async () => {
  const server = await POSTGRES.server();
  await server.query("CREATE TYPE mood AS ENUM ('sad', 'fine')");
  const table = await createTable(server, 'id uuid PRIMARY KEY, doc jsonb, mood mood, tags text[], grid numeric[][]');
  const id = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
  const texts = 'id STRING, doc STRING, mood STRING';
  await runToEnd(`CREATE TABLE t (${texts}, PRIMARY KEY (id) NOT ENFORCED) ${jdbcTable(server, table)};
    INSERT INTO t VALUES ('${id.toUpperCase()}', '{"a":1}', 'fine')`);
  await server.query(`UPDATE ${table} SET tags = ARRAY['a,"b', NULL, 'NULL'], grid = '{{1.5,2},{3,NULL}}'`);
  assert.equal(await selected(scanOf(server, table, `${texts}, tags ARRAY<STRING>, grid ARRAY<ARRAY<DOUBLE>>`)), [
    [
      id,
      '{"a": 1}',
      'fine',
      ['a,"b', null, 'NULL'],
      [
        [1.5, 2],
        [3, null],
      ],
    ],
  ]);
});

test("PostgreSQL: a timestamptz is an instant, or a time on the machine's clock", async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'a timestamptz, b timestamptz');
  const declared = `SET 'table.local-time-zone' = 'UTC';
    CREATE TABLE t (a TIMESTAMP_LTZ(6), b TIMESTAMP(6)) ${jdbcTable(server, table)};`;
  const inKolkata = (statement) => start(declared + statement, [], { TZ: 'Asia/Kolkata' }).ended;
  const noon = "TIMESTAMP '2024-07-01 12:00:00.000001'";
  await inKolkata(`INSERT INTO t VALUES (CAST(${noon} AS TIMESTAMP_LTZ(6)), ${noon})`);
  assert.equal(await server.query(`SELECT * FROM ${table}`), [
    ['2024-07-01 12:00:00.000001+00', '2024-07-01 06:30:00.000001+00'],
  ]);
  const { stdout } = await inKolkata('SELECT * FROM t');
  assert.is(stdout, '{"a":"2024-07-01 12:00:00.000001Z","b":"2024-07-01 12:00:00.000001"}\n');
});

test("MySQL: times are moved into the URL's zone, and only a TIMESTAMP is moved back", async () => {
  const server = await MYSQL.server();
  const table = await createTable(server, 'a timestamp(3) NULL, b datetime(3)');
  const options = { parameters: 'useUnicode=true&characterEncoding=utf8&serverTimezone=GMT%2B8' };
  const declared = `CREATE TABLE t (a TIMESTAMP(3), b TIMESTAMP(3)) ${jdbcTable(server, table, options)};`;
  await runToEnd(
    `${declared} INSERT INTO t VALUES (TIMESTAMP '2024-07-01 20:00:00.5', TIMESTAMP '2024-07-01 20:00:00.5')`,
  );
  assert.equal(await server.query(`SELECT * FROM ${table}`), [['2024-07-02 04:00:00.500', '2024-07-02 04:00:00.500']]);
  assert.equal(await selected(`${declared} SELECT * FROM t`), [['2024-07-01 20:00:00.5', '2024-07-02 04:00:00.5']]);
});

test('MySQL: unsigned numbers, bits, JSON and the zero date', async () => {
  const server = await MYSQL.server();
  const table = await createTable(server, 'big bigint unsigned, bits bit(9), flag bit(1), doc json, day date');
  await server.query(
    `SET sql_mode = ''; INSERT INTO ${table} VALUES (18446744073709551615, 257, 1, '[1]', '0000-00-00')`,
  );
  const columns = 'big DECIMAL(20, 0), bits INT, flag BOOLEAN, doc STRING, `day` DATE';
  assert.match(await failureOf(scanOf(server, table, columns)), "column 'day': it is the zero date");
  const options = { parameters: 'zeroDateTimeBehavior=CONVERT_TO_NULL' };
  const { stdout } = await runToEnd(scanOf(server, `shop.${table}`, columns, options));
  assert.is(stdout, '{"big":18446744073709551615,"bits":257,"flag":true,"doc":"[1]","day":null}\n');
});

test("MySQL: the URL sets the session's variables, and a lax server still cuts nothing short", async () => {
  const server = await MYSQL.server();
  const parent = await createTable(server, 'id int PRIMARY KEY');
  const table = await createTable(server, `id int, name varchar(2), FOREIGN KEY (id) REFERENCES ${parent} (id)`);
  const options = { parameters: "sessionVariables=foreign_key_checks=0,sql_mode=''" };
  const insert = `CREATE TABLE t (id INT, name STRING) ${jdbcTable(server, table, options)};
    INSERT INTO t SELECT * FROM (VALUES (1, 'ab'), (2, 'abc'))`;
  assert.match(await failureOf(insert), "Data too long for column 'name'");
  assert.equal(await server.query(`SELECT * FROM ${table}`), [['1', 'ab']]);
});

/** Each row is a host, the URL's parameters, and whether the session has TLS, or what the failure says. */
async function checkTls(server, view, rows) {
  for (const [host, parameters, expected, options] of rows) {
    const url = `${server.url.replace('127.0.0.1', host)}?${parameters}`;
    const script = scanOf(server, view, 'secured BOOLEAN', { url, ...options });
    if (expected instanceof RegExp) assert.match(await failureOf(script), expected);
    else assert.equal(await selected(script), [[expected]], parameters);
  }
}

const UNTRUSTED = /self-signed certificate|unable to verify|unable to get/;
const OTHER_HOST = /does not match certificate's altnames/;

test('PostgreSQL: TLS is as strict as the URL says', async () => {
  const [server, { path }] = [await POSTGRES.server(), certificates()];
  await server.query(`CREATE VIEW has_tls AS SELECT ssl AS secured FROM pg_stat_ssl WHERE pid = pg_backend_pid();
    CREATE VIEW has_key AS SELECT client_dn IS NOT NULL AS secured FROM pg_stat_ssl WHERE pid = pg_backend_pid()`);
  const root = `sslrootcert=${path('root.crt')}`;
  await checkTls(server, 'has_tls', [
    ['127.0.0.1', '', true],
    ['127.0.0.1', 'sslmode=disable', false],
    ['127.0.0.1', `ssl=true&${root}`, true],
    ['127.0.0.1', `sslmode=verify-ca&sslrootcert=${path('stranger.crt')}`, UNTRUSTED],
    ['localhost', `sslmode=verify-ca&${root}`, true],
    ['localhost', `sslmode=verify-full&${root}`, OTHER_HOST],
  ]);
  await checkTls(server, 'has_key', [
    ['127.0.0.1', `sslcert=${path('ec-chain.pem')}&sslkey=${path('ec-locked.key')}&sslpassword=${KEY_PASSWORD}`, true],
    ['127.0.0.1', `sslkey=${path('rsa.p12')}&sslpassword=${STORE_PASSWORD}`, true],
  ]);
});

test('MySQL: TLS is as strict as the URL says', async () => {
  const [server, { path }] = [await MYSQL.server(), certificates()];
  const table = await createTable(server, 'secured boolean', '(true)');
  const userWith = async (username, requirement) => {
    await server.query(`CREATE USER ${username}@'127.0.0.1' IDENTIFIED BY '${server.password}' REQUIRE ${requirement};
      GRANT SELECT ON shop.* TO ${username}@'127.0.0.1'`);
    return { username };
  };
  const [withTls, withKey] = [await userWith('tls', 'SSL'), await userWith('keyed', 'X509')];
  const store = (kind, name) =>
    `${kind}CertificateKeyStoreUrl=file:${path(name)}&${kind}CertificateKeyStorePassword=${STORE_PASSWORD}`;
  const trust = store('trust', 'trust.jks');
  await checkTls(server, table, [
    ['127.0.0.1', '', true, withTls],
    ['127.0.0.1', 'useSSL=false&allowPublicKeyRetrieval=true', /Access denied/, withTls],
    ['127.0.0.1', `sslMode=VERIFY_IDENTITY&${trust}`, true, withTls],
    ['127.0.0.1', 'useSSL=true&verifyServerCertificate=true', UNTRUSTED],
    ['localhost', `sslMode=VERIFY_CA&${trust}`, true],
    ['localhost', `sslMode=VERIFY_IDENTITY&${trust}`, OTHER_HOST],
    ['127.0.0.1', store('client', 'rsa.jks'), true, withKey],
    ['127.0.0.1', '', /Access denied/, withKey],
  ]);
});

test.run();
