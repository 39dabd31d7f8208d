// What a script says of a database, and what is refused. Nothing here connects.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LookupCache } from '#dist/io/jdbc/thread/cache.js';
import { checkScript } from '#dist/plan/check-script.js';
import { kafkaTable, plan } from '../support/offline.js';
import { planWithNotices, refusalOf, testRefusals } from '../support/refusals.js';

const POSTGRES = 'jdbc:postgresql://db.invalid/shop';
const MYSQL = 'jdbc:mysql://db.invalid/shop';

function table(options, columns = 'id INT, name STRING') {
  const all = Object.entries({ connector: 'jdbc', url: POSTGRES, 'table-name': 'users', ...options });
  return `CREATE TABLE t (${columns}) WITH (${all.map(([key, value]) => `'${key}' = '${value}'`).join(', ')});`;
}

const ORDERS = `CREATE TABLE o (id INT, now AS PROCTIME()) ${kafkaTable('in')};`;
const joinOn = (condition) => `SELECT o.id FROM o JOIN t FOR SYSTEM_TIME AS OF o.now ON ${condition}`;
const scan = (options, columns) => `${table(options, columns)} SELECT * FROM t`;
const lookUp = (options) => `${table(options)} ${joinOn('t.id = o.id')}`;

const URLS = [
  ['jdbc:postgresql:shop', { host: 'localhost', port: 5432, name: 'shop' }],
  ['jdbc:postgresql://[::1]:6432/a%20b', { host: '::1', port: 6432, name: 'a b' }],
  [`${POSTGRES}?user=ann&password=a%26b=c`, { username: 'ann', password: 'a&b=c' }],
  [`${POSTGRES}?currentSchema=crm&socketTimeout=3`, { searchPath: 'crm', statementTimeoutMs: 3000 }],
  ['jdbc:mysql://ann:a:b@db.invalid', { port: 3306, name: undefined, username: 'ann', password: 'a:b' }],
  [`${MYSQL}?serverTimezone=Asia/Shanghai&socketTimeout=3`, { timeZone: 'Asia/Shanghai', statementTimeoutMs: 3 }],
  [`${MYSQL}?useUnicode=true&rewriteBatchedStatements=true&zeroDateTimeBehavior=convertToNull`, { zeroDates: 'null' }],
];
for (const [url, expected] of URLS) {
  test(`the URL ${url} is read as its driver reads it`, () => {
    const [{ database }] = plan(scan({ url })).sourceEndpoints;
    assert.equal(Object.fromEntries(Object.keys(expected).map((key) => [key, database[key]])), expected);
  });
}

test("the spellings of Flink 1.10 mean what today's do", () => {
  const old = `CREATE TABLE t (id INT, name STRING) WITH ('connector.type' = 'jdbc', 'connector.url' = '${MYSQL}',
    'connector.table' = 'users', 'connector.username' = 'u', 'connector.password' = 'p', 'update-mode' = 'append',
    'connector.lookup.cache.max-rows' = '5', 'connector.lookup.cache.ttl' = '10s', 'connector.lookup.max-retries' = '1',
    'connector.write.flush.max-rows' = '7', 'connector.write.flush.interval' = '2s', 'connector.write.max-retries' = '4');`;
  const current = table({
    ...{ url: MYSQL, username: 'u', password: 'p', 'lookup.cache': 'PARTIAL', 'lookup.max-retries': 1 },
    ...{ 'lookup.partial-cache.max-rows': 5, 'lookup.partial-cache.expire-after-write': '10 s' },
    ...{ 'sink.buffer-flush.max-rows': 7, 'sink.buffer-flush.interval': '2 s', 'sink.max-retries': 4 },
  });
  const [byOld, byCurrent] = [old, current].map((declared) => {
    const query = joinOn('t.id = o.id').replace('o.id', 'o.id, name');
    const { lookups, sinkEndpoints } = plan(`${ORDERS} ${declared} INSERT INTO t ${query}`);
    return { lookups, sinkEndpoints };
  });
  assert.equal(byOld, byCurrent);
  assert.equal(byOld.sinkEndpoints[0].flush, { maxRows: 7, intervalMs: 2000 });
  assert.equal(byOld.lookups[0].endpoint.cache, {
    maxKeys: 5,
    afterWriteMs: 10_000,
    afterAccessMs: Infinity,
    keepsMisses: true,
  });
});

testRefusals(test, ORDERS, [
  [scan({ url: 'jdbc:oracle:thin:@db:1521' }), "'jdbc:oracle", /the database 'jdbc:oracle:'/, /jdbc:postgresql:/],
  [
    scan({ url: 'jdbc:mariadb://db/shop' }),
    "'jdbc:mariadb",
    /the database 'jdbc:mariadb:'/,
    /starts with 'jdbc:mysql:'/,
  ],
  [scan({ url: 'postgres://db/shop' }), "'postgres:", 'this is no JDBC URL', /for example/],
  [scan({ url: 'jdbc:mysql://a,b/shop' }), "'jdbc:mysql", /a URL with several hosts/, /a proxy/],
  [scan({ url: `${POSTGRES}?sslmod=require` }), "'jdbc:", /the URL's parameter 'sslmod'/, "did you mean 'sslmode'?"],
  [scan({ url: `${MYSQL}?useSSL=maybe` }), "'jdbc:", "the URL's parameter 'useSSL' is not valid", /'true'/],
  [lookUp({ 'lookup.cache': 'FULL' }), "'FULL'", /a FULL cache/, /'PARTIAL'/],
  [lookUp({ 'lookup.cache': 'PARTIAL' }), "'PARTIAL'", 'this cache needs a limit', /max-rows/],
  [`${table()} ${joinOn('t.id > o.id')}`, 'JOIN', "a lookup join needs a key to look up in table 't'", /by =/],
]);

test('a column that the database has no type for, and an option without its partner, are named', () => {
  const messageOf = (script) => refusalOf(script).message;
  assert.is(
    messageOf(scan({}, 'm MAP<INT, INT>')),
    "column 'm' is MAP<INT, INT>, which cannot be read from PostgreSQL",
  );
  assert.match(messageOf(scan({ url: MYSQL }, 'at_ TIMESTAMP(9)')), 'TIMESTAMP(9), which cannot be read from MySQL');
  assert.match(messageOf(scan({ username: 'ann' })), /'password'.*since it has 'username'/);
  assert.match(messageOf(scan({ 'scan.partition.column': 'id' })), "'scan.partition.lower-bound'");
});

test('a query that updates needs a sink with a key', () => {
  const { hint } = refusalOf(
    `${ORDERS} ${table({}, 'id INT, n BIGINT')} INSERT INTO t SELECT id, COUNT(*) FROM o GROUP BY id`,
  );
  assert.is(hint, 'give it a PRIMARY KEY (…) NOT ENFORCED');
});

test("no message repeats a part of a URL's password", () => {
  for (const url of [
    `${POSTGRES}?password=a&hunter2`,
    `${POSTGRES}?password=hunter2%`,
    'jdbc:postgresql://u:hunter2@db/x',
  ]) {
    const { message, hint } = refusalOf(scan({ url }));
    assert.not.match(`${message} ${hint}`, 'hunter2');
  }
});

test("a cache's limit without a cache gets a notice", () => {
  const { job, notices } = planWithNotices(ORDERS + lookUp({ 'lookup.partial-cache.max-rows': 5 }));
  assert.equal(notices, ["'lookup.partial-cache.max-rows' has no effect unless 'lookup.cache' is 'PARTIAL'"]);
  assert.is(job.lookups[0].endpoint.cache, undefined);
});

test('a lookup fetches only the columns that are read, and keeps no state', () => {
  const { lookups, state } = plan(
    `${ORDERS} ${table({}, 'id INT, name STRING, photo BYTES')} ${joinOn("t.id = o.id AND name <> ''")}`,
  );
  assert.equal([lookups[0].endpoint.fields.map(({ name }) => name), state], [['name'], []]);
});

test('a script whose URL is a variable that is not set can be checked', () => {
  const { findings } = checkScript([{ name: 'job.sql', text: ORDERS + lookUp({ url: '${MILLRACE_UNSET_URL}' }) }]);
  assert.equal(
    findings.map(({ severity }) => severity),
    ['notice'],
  );
});

const UNLIMITED = { maxKeys: Infinity, afterWriteMs: Infinity, afterAccessMs: Infinity, keepsMisses: true };

// Each cache is given 'a' at 0 ms, and a key without rows at 1 ms. `reads` are a key, a time, and what is found.
const CACHES = [
  { rule: 'keeps a key without rows', policy: {}, reads: [['none', 9, '']] },
  { rule: 'may leave out a key without rows', policy: { keepsMisses: false }, reads: [['none', 9, undefined]] },
  {
    rule: 'drops the oldest key',
    policy: { maxKeys: 1 },
    reads: [
      ['a', 2, undefined],
      ['none', 2, ''],
    ],
  },
  {
    rule: 'expires a key that is in use',
    policy: { afterWriteMs: 10 },
    reads: [
      ['a', 9, 'A'],
      ['a', 10, undefined],
    ],
  },
  {
    rule: 'expires a key that rests',
    policy: { afterAccessMs: 10 },
    reads: [
      ['a', 9, 'A'],
      ['a', 18, 'A'],
      ['a', 28, undefined],
    ],
  },
];
for (const { rule, policy, reads } of CACHES) {
  test(`a cache ${rule}`, () => {
    const cache = new LookupCache({ ...UNLIMITED, ...policy });
    cache.set('a', 'A', 0);
    cache.set('none', '', 1);
    for (const [key, nowMs, expected] of reads) assert.is(cache.get(key, nowMs), expected);
  });
}

test('the answer of a slow query does not replace that of a later one', () => {
  const cache = new LookupCache(UNLIMITED);
  cache.set('a', 'new', 5);
  cache.set('a', 'old', 4);
  assert.is(cache.get('a', 6), 'new');
});

test.run();
