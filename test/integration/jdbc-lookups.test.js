// The lookup join, on real PostgreSQL and MariaDB.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { DATABASES, MYSQL, POSTGRES, createTable, fileTable, jdbcTable, selected } from '../support/databases.js';
import { WITH_METRICS, runToEnd, start } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

const test = suite('jdbc lookups');

const upTo = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const ordersOf = (orders, format) =>
  `CREATE TABLE orders (id INT, buyer INT, now AS PROCTIME(), PRIMARY KEY (id) NOT ENFORCED) ${fileTable(orders, format)};`;

const ORDERS = ordersOf([1, 9, null, 2, 3, 1].map((buyer, id) => ({ id, buyer })));

async function shop(server, options) {
  const people = "(1, 'Ann', 10), (2, 'Bo', 20), (3, NULL, NULL)";
  const users = await createTable(server, 'id int PRIMARY KEY, name text, city int', people);
  const streets = await createTable(server, 'city int, street varchar(9)', "(10, 'High'), (10, 'Low'), (30, 'Far')");
  const declared = `
    CREATE TABLE users (id INT, name STRING, city INT, label AS COALESCE(name, '?'), PRIMARY KEY (id) NOT ENFORCED)
      ${jdbcTable(server, users, options)};
    CREATE TABLE streets (city BIGINT, street STRING) ${jdbcTable(server, streets)};`;
  return { users, declared };
}

const USERS = 'users FOR SYSTEM_TIME AS OF o.now u';

const QUERIES = [
  {
    rule: 'an inner join keeps the order, and drops a row without a match or a key',
    query: `SELECT o.id, name FROM orders o JOIN ${USERS} ON u.id = buyer`,
    rows: [
      [0, 'Ann'],
      [3, 'Bo'],
      [4, null],
      [5, 'Ann'],
    ],
  },
  {
    rule: 'a left join pads a row that fails the rest of its condition, and its computed columns',
    query: `SELECT o.id, u.id, label FROM orders o LEFT JOIN ${USERS} ON u.id = buyer AND o.id < 5 AND label <> 'Bo'`,
    rows: [
      [0, 1, 'Ann'],
      [1, null, null],
      [2, null, null],
      [3, null, null],
      [4, 3, '?'],
      [5, null, null],
    ],
  },
  {
    rule: 'WHERE finds the rows without a match',
    query: `SELECT o.id FROM orders o LEFT JOIN ${USERS} ON u.id = buyer WHERE u.id IS NULL`,
    rows: [[1], [2]],
  },
  {
    rule: 'a key may be computed, constant, or in WHERE, and no column need be read',
    query: `SELECT o.id FROM orders o, ${USERS} WHERE u.id = buyer + 1 AND u.name = 'Bo'`,
    rows: [[0], [5]],
  },
  {
    rule: 'a second join takes its key from the first, and gives a row for each match',
    query: `SELECT o.id, street FROM orders o JOIN ${USERS} ON u.id = buyer
      LEFT JOIN streets FOR SYSTEM_TIME AS OF o.now s ON s.city = u.city WHERE o.id < 4`,
    rows: [
      [0, 'High'],
      [0, 'Low'],
      [3, null],
    ],
  },
  {
    rule: 'the table may be a view that selects and filters',
    query: `CREATE VIEW known AS SELECT id AS who, UPPER(name) AS loud FROM users WHERE city > 10;
      SELECT o.id, loud FROM orders o JOIN known FOR SYSTEM_TIME AS OF o.now ON who = buyer`,
    rows: [[3, 'BO']],
  },
  {
    rule: 'it follows an aggregate, and feeds another',
    query: `SELECT name, MAX(n) FROM (SELECT buyer, COUNT(*) AS n, PROCTIME() AS now FROM orders GROUP BY buyer) o
      JOIN ${USERS} ON u.id = buyer WHERE name = 'Ann' GROUP BY name`,
    rows: [
      ['+I', 'Ann', 1],
      ['-D', 'Ann', 1],
      ['+I', 'Ann', 2],
    ],
  },
  {
    rule: 'each change of a changelog is looked up, and keeps its kind',
    orders: () => {
      const [first, second, third] = [1, 2, 9].map((buyer) => ({ id: 7, buyer }));
      const updates = [
        { op: 'u', before: first, after: second },
        { op: 'u', before: second, after: third },
      ];
      return ordersOf([{ op: 'c', after: first }, ...updates, { op: 'd', before: third }], 'debezium-json');
    },
    query: `SELECT o.id, name FROM orders o JOIN ${USERS} ON u.id = buyer`,
    rows: [
      ['+I', 7, 'Ann'],
      ['-U', 7, 'Ann'],
      ['+U', 7, 'Bo'],
      ['-U', 7, 'Bo'],
    ],
  },
];

for (const database of DATABASES) {
  for (const { rule, orders = () => ORDERS, query, rows } of QUERIES) {
    test(`${database.name}: ${rule}`, async () => {
      const { declared } = await shop(await database.server());
      assert.equal(await selected(declared + orders() + query), rows);
    });
  }

  test(`${database.name}: many batches keep their order, by a number and by a text`, async () => {
    const server = await database.server();
    const table = await createTable(
      server,
      'id int PRIMARY KEY, code varchar(9) UNIQUE',
      upTo(3000, (id) => `(${2 * id}, 'c${id}')`),
    );
    const orders = upTo(60_000, (id) => ({ id, buyer: (id * 7919) % 6007 }));
    const rows = await selected(`${ordersOf(orders)} CREATE TABLE t (id INT, code STRING) ${jdbcTable(server, table)};
      SELECT o.id, a.code, b.id FROM orders o LEFT JOIN t FOR SYSTEM_TIME AS OF o.now a ON a.id = buyer
      LEFT JOIN t FOR SYSTEM_TIME AS OF o.now b ON b.code = a.code`);
    const expected = orders.map(({ id, buyer }) =>
      buyer % 2 === 0 && buyer < 6000 ? [id, `c${buyer / 2}`, buyer] : [id, null, null],
    );
    assert.is(rows.length, expected.length);
    assert.is(
      rows.findIndex((row, index) => `${row}` !== `${expected[index]}`),
      -1,
    );
  });

  test(`${database.name}: keys are equal as the database says`, async () => {
    const server = await database.server();
    if (database === POSTGRES) await server.query('CREATE EXTENSION IF NOT EXISTS citext');
    const lax = database === MYSQL ? 'varchar(9) COLLATE utf8mb4_general_ci' : 'citext';
    const strict = database === MYSQL ? 'varchar(9) COLLATE utf8mb4_bin' : 'text';
    const table = await createTable(server, `lax ${lax}, exact ${strict}`, "('Ann', 'Ann')");
    const asked = fileTable(['ann', 'Ann', 'Bo', 'ANN'].map((name) => ({ name })));
    const rows = await selected(`CREATE TABLE o (name STRING, now AS PROCTIME()) ${asked};
      CREATE TABLE t (lax STRING, exact STRING) ${jdbcTable(server, table)};
      SELECT a.lax, b.exact FROM o LEFT JOIN t FOR SYSTEM_TIME AS OF o.now a ON a.lax = name
      LEFT JOIN t FOR SYSTEM_TIME AS OF o.now b ON b.exact = name`);
    assert.equal(rows, [
      ['Ann', null],
      ['Ann', 'Ann'],
      [null, null],
      ['Ann', null],
    ]);
  });
}

test('an upsert sink loses the row of an update that no longer finds a match', async () => {
  const server = await POSTGRES.server();
  const [{ declared }, named] = [await shop(server), await createTable(server, 'id int PRIMARY KEY, name text')];
  const events = [7, 8].flatMap((id) => [
    { op: 'c', after: { id, buyer: 1 } },
    { op: 'u', before: { id, buyer: 1 }, after: { id, buyer: id === 7 ? 9 : 2 } },
  ]);
  await runToEnd(`${declared} ${ordersOf(events, 'debezium-json')}
    CREATE TABLE named (id INT, name STRING, PRIMARY KEY (id) NOT ENFORCED) ${jdbcTable(server, named)};
    INSERT INTO named SELECT o.id, name FROM orders o JOIN ${USERS} ON u.id = buyer`);
  assert.equal(await server.query(`SELECT * FROM ${named}`), [['8', 'Bo']]);
});

test('a window after a lookup closes only when its rows have been looked up', async () => {
  const { declared } = await shop(await POSTGRES.server());
  const clicks = upTo(40_000, (index) => ({ buyer: 1 + (index % 2), ms: index }));
  const rows = await selected(`${declared}
    CREATE TABLE clicks (buyer INT, ms BIGINT, ts AS TO_TIMESTAMP_LTZ(ms, 3), now AS PROCTIME(), WATERMARK FOR ts AS ts)
      ${fileTable(clicks)};
    CREATE VIEW named AS SELECT name, ts FROM clicks o JOIN ${USERS} ON u.id = buyer;
    SELECT COUNT(*) FROM TUMBLE(TABLE named, DESCRIPTOR(ts), INTERVAL '1' SECOND) GROUP BY window_start, window_end, name`);
  assert.equal(rows.flat(), Array(80).fill(500));
});

test('a key with very many rows is joined in parts, and in order', async () => {
  const server = await POSTGRES.server();
  const table = await createTable(
    server,
    'id int, pad text',
    upTo(100, () => "(1, repeat('x', 300))"),
  );
  const { stdout } = await runToEnd(`${ordersOf(upTo(700, (id) => ({ id, buyer: 1 })))}
    CREATE TABLE t (id INT, pad STRING) ${jdbcTable(server, table)};
    SELECT o.id, pad FROM orders o JOIN t FOR SYSTEM_TIME AS OF o.now ON t.id = buyer`);
  const ids = stdout.match(/\d+/g).map(Number);
  assert.is(ids.length, 70_000);
  assert.is(
    ids.findIndex((id, index) => id !== Math.floor(index / 100)),
    -1,
  );
});

/** The second and the fourth record fail: one in the database, and one after it. */
async function failingJob(optionsOfSource) {
  const [server, { cluster }] = await Promise.all([POSTGRES.server(), sharedBroker()]);
  const uuid = (digit) => `${digit}0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11`;
  const table = await createTable(server, 'id uuid, age text', `('${uuid(1)}', '30'), ('${uuid(2)}', 'old')`);
  const [input, joined, copied] = ['in', 'joined', 'copied'].map(uniqueName);
  for (const topic of [input, joined, copied]) await cluster.createTopic(topic);
  const records = [uuid(1), 'no uuid', uuid(1), uuid(2), uuid(1)].map((who, n) => JSON.stringify({ n, who }));
  await cluster.write(input, records);
  const onKafka = (topic, options) =>
    kafkaTable(topic, { 'properties.bootstrap.servers': cluster.bootstrap, ...options });
  const run = await start(`
    CREATE TABLE o (n INT, who STRING, now AS PROCTIME()) ${onKafka(input, { 'scan.bounded.mode': 'latest-offset', ...optionsOfSource })};
    CREATE TABLE t (id STRING, age STRING) ${jdbcTable(server, table)};
    CREATE TABLE joined (n INT, age INT) ${onKafka(joined)};
    CREATE TABLE copied (n INT) ${onKafka(copied)};
    INSERT INTO copied SELECT n FROM o;
    INSERT INTO joined SELECT n, CAST(age AS INT) FROM o JOIN t FOR SYSTEM_TIME AS OF o.now ON t.id = who`).ended;
  const numbersIn = async (topic) => (await cluster.readValues(topic)).map((value) => JSON.parse(value).n);
  return { run, cluster, records, written: [await numbersIn(joined), await numbersIn(copied)] };
}

test('a job stops exactly at the record whose key the database refuses, in all its sinks', async () => {
  const { run, written } = await failingJob({});
  assert.is(run.status, 1);
  assert.match(
    run.stderr,
    /offset 1: the lookup in table 't': for \(id = 'no uuid'\), PostgreSQL refuses it: invalid input/,
  );
  assert.equal(written, [[0], [0]]);
});

test('a record that fails in or after a lookup gives a dead letter, and no row in any sink', async () => {
  const dead = uniqueName('dead');
  await (await sharedBroker()).cluster.createTopic(dead);
  const { run, cluster, records, written } = await failingJob({ 'scan.dead-letter.topic': dead });
  assert.is(run.status, 0, run.stderr);
  assert.equal(written, [
    [0, 2, 4],
    [0, 2, 4],
  ]);
  assert.equal(await cluster.readValues(dead), [records[1], records[3]]);
});

test('a row that fails in a lookup after a keyed operator fails the job by name', async () => {
  const { declared } = await shop(await POSTGRES.server());
  const { status, stderr } = await start(`${declared} ${ORDERS}
    SELECT name FROM (SELECT buyer, PROCTIME() AS now FROM orders GROUP BY buyer) o
    JOIN ${USERS} ON u.id = buyer AND CAST(name AS INT) > 0`).ended;
  assert.is(status, 1);
  assert.match(stderr, /in a row of the aggregate at .*: the lookup in table 'users': cannot cast '(Ann|Bo)' to INT/);
});

/** A running job. `ask` sends it one batch of buyers, and gives the names that it finds. */
async function askingJob(server, options) {
  const [{ cluster }, { users, declared }] = await Promise.all([sharedBroker(), shop(server, options)]);
  const topic = uniqueName('asked');
  await cluster.createTopic(topic);
  const run = start(
    `${declared}
    CREATE TABLE o (buyers ARRAY<INT>, now AS PROCTIME()) ${kafkaTable(topic, { 'properties.bootstrap.servers': cluster.bootstrap })};
    SELECT name FROM o CROSS JOIN UNNEST(buyers) AS b (buyer) LEFT JOIN ${USERS} ON u.id = buyer`,
    WITH_METRICS,
  );
  const names = () =>
    run.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line).name);
  async function ask(...buyers) {
    const before = names().length;
    await cluster.write(topic, [JSON.stringify({ buyers })]);
    await run.until('it has looked them up', () => names().length === before + buyers.length);
    return names().slice(before);
  }
  return { run, users, ask };
}

test("without a cache, a batch's distinct keys are one query, which sees the table as it is", async () => {
  const server = await MYSQL.server();
  const { run, users, ask } = await askingJob(server);
  assert.equal(await ask(1, 2, 1, 9, 1), ['Ann', 'Bo', 'Ann', null, 'Ann']);
  await server.query(`UPDATE ${users} SET name = 'Al' WHERE id = 1`);
  assert.equal(await ask(1), ['Al']);
  assert.is(await run.metric('millrace_database_query_seconds_count'), 2);
  assert.is(await run.metric('millrace_lookup_cache_misses_total'), 4);
  assert.is((await run.signal('SIGTERM')).status, 0);
});

test('a cache answers for the keys that it holds, found or not, up to its size', async () => {
  const server = await POSTGRES.server();
  const { run, users, ask } = await askingJob(server, { 'lookup.cache.max-rows': 2, 'lookup.cache.ttl': '1 h' });
  assert.equal(await ask(1, 9), ['Ann', null]);
  await server.query(`UPDATE ${users} SET name = 'Al' WHERE id = 1; INSERT INTO ${users} VALUES (9, 'Di', 0)`);
  assert.equal(await ask(9, 1), [null, 'Ann']);
  assert.equal(await ask(2), ['Bo']);
  assert.equal(await ask(1, 9), ['Ann', 'Di']);
  const counts = ['hits_total', 'misses_total', 'keys'].map((name) => run.metric(`millrace_lookup_cache_${name}`));
  assert.equal(await Promise.all(counts), [3, 4, 2]);
  assert.is((await run.signal('SIGTERM')).status, 0);
});

test("a query that is cut off is repeated, up to 'lookup.max-retries' times", async () => {
  const server = await POSTGRES.server();
  const [table, sequence] = [await createTable(server, 'id int', '(1)'), uniqueName('calls').replace('-', '_')];
  // Its first two calls end their own connection.
  await server.query(`CREATE SEQUENCE ${sequence}; CREATE VIEW ${table}_shaky AS SELECT id FROM ${table}
    WHERE CASE WHEN nextval('${sequence}') <= 2 THEN pg_terminate_backend(pg_backend_pid()) AND pg_sleep(9) IS NULL ELSE true END`);
  const script = (retries) => `${ordersOf([{ id: 5, buyer: 1 }])}
    CREATE TABLE t (id INT) ${jdbcTable(server, `${table}_shaky`, { 'lookup.max-retries': retries })};
    SELECT o.id FROM orders o JOIN t FOR SYSTEM_TIME AS OF o.now ON t.id = buyer`;
  const failed = await start(script(0)).ended;
  assert.is(failed.status, 1);
  assert.match(failed.stderr, 'terminating connection due to administrator command (after 0 retries)');
  const { stdout, stderr } = await runToEnd(script(1));
  assert.is(stdout, '{"id":5}\n');
  assert.match(stderr, 'administrator command; trying again');
});

test('while one batch waits for the database, a single worker goes on with the next', async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'id int', '(1)');
  // No query ends before two have begun.
  await server.query(`CREATE SEQUENCE ${table}_begun;
    CREATE FUNCTION ${table}_meet() RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN PERFORM nextval('${table}_begun');
      WHILE (SELECT last_value FROM ${table}_begun) < 2 LOOP PERFORM pg_sleep(0.01); END LOOP; RETURN true; END $$;
    CREATE VIEW ${table}_slow AS SELECT id FROM ${table} WHERE (SELECT ${table}_meet())`);
  const script = `${ordersOf(upTo(60_000, (id) => ({ id, buyer: id === 59_999 ? 1 : 2 })))}
    CREATE TABLE t (id INT) ${jdbcTable(server, `${table}_slow`)};
    SELECT o.id FROM orders o JOIN t FOR SYSTEM_TIME AS OF o.now ON t.id = buyer`;
  assert.equal(await selected(script, ['--workers', '1']), [[59_999]]);
});

test.run();
