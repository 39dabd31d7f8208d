// Which edits of a script keep an operator's state, and what the user is told of the others.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { matchOperators } from '#dist/plan/operator-identity.js';
import { kafkaTable, plan } from '../support/offline.js';
import { RestartedJob } from '../support/simulated/restarts.js';

const COLUMNS = 'k STRING, v INT, w INT, r ROW<x INT>, ts TIMESTAMP(3), lt TIMESTAMP_LTZ(3)';
const UPSERTS = {
  connector: 'upsert-kafka',
  'scan.startup.mode': undefined,
  format: undefined,
  'key.format': 'json',
  'value.format': 'json',
};
const sink = (name) =>
  `CREATE TABLE ${name} (k STRING, n BIGINT, PRIMARY KEY (k) NOT ENFORCED) ${kafkaTable(name, UPSERTS)};`;

const TABLES = `SET 'table.local-time-zone' = 'UTC';
CREATE TABLE t (${COLUMNS}, WATERMARK FOR ts AS ts - INTERVAL '1' SECOND) ${kafkaTable('t')};
CREATE TABLE u (${COLUMNS}, WATERMARK FOR lt AS lt) ${kafkaTable('u')};
CREATE TABLE latest (k STRING, v INT, w INT, PRIMARY KEY (k) NOT ENFORCED) ${kafkaTable('latest', UPSERTS)};
CREATE TABLE cdc (k STRING, v INT) ${kafkaTable('cdc', { format: 'debezium-json' })};
${sink('a')} ${sink('b')}
`;

/** Replaces the first place of each text in turn. */
function edited(script, edits) {
  let text = script;
  for (let at = 0; at < edits.length; at += 2) {
    assert.ok(text.includes(edits[at]), `the script lacks ${edits[at]}`);
    text = text.replace(edits[at], () => edits[at + 1]);
  }
  return text;
}

const operatorsOf = (script, stored = []) =>
  JSON.parse(JSON.stringify(matchOperators(stored, plan(script).work).operators));

function match(query, edits) {
  const stored = operatorsOf(TABLES + query);
  return { stored, ...matchOperators(stored, plan(edited(TABLES + query, edits)).work) };
}

const TOTALS = 'SELECT k, COUNT(*) AS n, SUM(v) AS total FROM t GROUP BY k';
const windowed = (table, time) =>
  `SELECT k, COUNT(*) FROM TUMBLE(TABLE ${table}, DESCRIPTOR(${time}), INTERVAL '1' HOUR) GROUP BY k, window_start, window_end`;
const JOIN = 'SELECT t.v, u.w FROM t JOIN u ON t.k = u.k';
const TOP = 'SELECT k, v FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY v DESC) AS n FROM t) WHERE n <= 3';
const FIRST =
  'SELECT k FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY PROCTIME()) AS n FROM t) WHERE n = 1';
const MANY = Array.from({ length: 30 }, (_, index) => index);
const BY_DAY = "SELECT DATE_FORMAT(lt, 'yyyy-MM-dd'), COUNT(*) FROM t GROUP BY DATE_FORMAT(lt, 'yyyy-MM-dd')";
const counting = (table, filter) => `INSERT INTO ${table} SELECT k, COUNT(*) FROM t WHERE ${filter} GROUP BY k;`;
const both = (...inserts) => `EXECUTE STATEMENT SET BEGIN ${inserts.join('\n')} END;`;
const TWINS = both(counting('a', 'v = 1'), counting('b', 'v = 2'));

const keeping = [
  ['a new filter', TOTALS, ['FROM t', "FROM t WHERE w > 3 AND k LIKE 'a%'"]],
  ['a new HAVING', TOTALS, ['GROUP BY k', 'GROUP BY k HAVING COUNT(*) > 1']],
  [
    'a new filter on an upsert table',
    'SELECT v, COUNT(*) FROM latest GROUP BY v',
    ['FROM latest', 'FROM latest WHERE w > 1'],
  ],
  ['a new filter on a side of a join', JOIN, ['u.k', 'u.k WHERE t.w > 0']],
  ['a new condition of an inner join', JOIN, ['u.k', 'u.k AND t.v < u.w']],
  ['another broker', TOTALS, ['127.0.0.1:1', '127.0.0.1:2']],
  ['a password', TOTALS, ["'topic' = 't'", "'topic' = 't', 'properties.ssl.key.password' = 'hunter2'"]],
  ['another format', TOTALS, ["'format' = 'json'", "'format' = 'csv'"]],
  ['a comment and moved lines', TOTALS, ['SELECT', '-- Totals.\n\n\nSELECT']],
  ['aliases', TOTALS, ['AS total FROM t', 'AS other FROM t AS x']],
  [
    'a view',
    TOTALS,
    [
      'SELECT',
      'CREATE VIEW x AS SELECT v AS amount, k FROM t; SELECT',
      'SUM(v)',
      'SUM(amount)',
      'FROM t GROUP',
      'FROM x GROUP',
    ],
  ],
  ['a new output column', TOTALS, ['SELECT k,', 'SELECT SUM(v) / COUNT(*), UPPER(k), k,']],
  ['reordered aggregates', TOTALS, ['COUNT(*) AS n, SUM(v) AS total', 'SUM(v), COUNT(*)']],
  ['a dropped aggregate', TOTALS, ['COUNT(*) AS n, ', '']],
  ['a new column of the table', TOTALS, ['t (k STRING', 't (first DOUBLE, k STRING']],
  ['a new field of a ROW', 'SELECT r.x, COUNT(*) FROM t GROUP BY r.x', ['ROW<x INT>', 'ROW<first STRING, x INT>']],
  ['another length of a text', TOTALS, ['t (k STRING', 't (k VARCHAR(9) NOT NULL']],
  ['a time to live', JOIN, ['SET', "SET 'table.exec.state.ttl' = '1 d'; SET"]],
  ['a zone that it does not use', windowed('t', 'ts'), ["'UTC'", "'Asia/Tokyo'"]],
  ['another name of its zone', windowed('u', 'lt'), ["'UTC'", "'Etc/UTC'"]],
  ['another delay of the watermark', windowed('t', 'ts'), ["'1' SECOND", "'9' SECOND"]],
  ['a new column of a limit', 'SELECT k FROM t LIMIT 5', ['SELECT k', 'SELECT k, v']],
  ['a new column of the first row to arrive', FIRST, ['SELECT k FROM', 'SELECT k, v FROM']],
  [
    'a reordered condition',
    'SELECT SUM(IF(v > 0 AND (w > 0 AND v < w), 1, 0)) FROM t',
    ['v > 0 AND (w > 0 AND v < w)', '(v < w AND v > 0) AND w > 0'],
  ],
  [
    'a list that is spelled out',
    `SELECT SUM(v) FILTER (WHERE w IN (${MANY})) FROM t`,
    [`w IN (${MANY})`, MANY.map((one) => `w = ${one}`).join(' OR ')],
  ],
  ['a rank that is now shown', TOP, ['SELECT k, v', 'SELECT n, k, v']],
  [
    'reordered branches of a union',
    'SELECT k, SUM(v) FROM (SELECT k, v FROM t UNION ALL SELECT k, v FROM u) GROUP BY k',
    ['FROM t UNION', 'FROM u UNION', 'FROM u)', 'FROM t)'],
  ],
  ['another table to write', counting('a', 'v = 1'), ['INTO a', 'INTO b']],
];
for (const [edit, query, edits] of keeping) {
  test(`state is kept after ${edit}`, () => {
    const { stored, operators, lost } = match(query, edits);
    const idsOf = (some) => some.filter(({ kind }) => kind !== 'gather').map(({ id }) => id);
    assert.equal(lost, []);
    assert.equal(idsOf(operators), idsOf(stored));
  });
}

const losing = [
  [
    TOTALS,
    ['COUNT(*)', 'COUNT(DISTINCT v, w)'],
    'it now computes COUNT(DISTINCT t.v::INT, t.w::INT)::BIGINT, which the stored state lacks',
  ],
  [
    TOTALS,
    ['SUM(v)', 'COLLECT(k)'],
    'it now computes COLLECT(t.k::STRING)::MULTISET<STRING>, which the stored state lacks',
  ],
  [
    TOTALS,
    ['SELECT k,', 'SELECT k, w,', 'BY k', 'BY k, w'],
    'its key changed from t.k::STRING to t.k::STRING, t.w::INT',
  ],
  [TOTALS, ['SUM(v)', 'MAX(v)'], 'it now computes MAX(t.v::INT)::INT, which the stored state lacks'],
  [TOTALS, ['SUM(v)', 'SUM(v + 1)'], 'it now computes SUM((t.v::INT + 1))::INT, which the stored state lacks'],
  [TOTALS, ['SUM(v)', 'SUM(DISTINCT v)'], 'it now computes SUM(DISTINCT t.v::INT)::INT, which the stored state lacks'],
  [
    TOTALS,
    ['SUM(v)', 'SUM(v) FILTER (WHERE w > 0)'],
    'it now computes SUM(t.v::INT) FILTER (WHERE (t.w::INT > 0))::INT, which the stored state lacks',
  ],
  [TOTALS, ['COUNT(*)', 'COUNT(w)'], 'it now computes COUNT(t.w::INT)::BIGINT, which the stored state lacks'],
  ['SELECT LISTAGG(k) FROM t', ['LISTAGG(k)', "LISTAGG(k, ';')"], /^it now computes LISTAGG\(t.k::STRING, '#\w+'\)/],
  [TOTALS, ['v INT', 'v BIGINT'], 'it now computes SUM(t.v::BIGINT)::BIGINT, which the stored state lacks'],
  ['SELECT COUNT(*) FROM t', ['FROM t', 'FROM u'], 'its input changed from table t to table u'],
  [
    TOTALS,
    ["'format' = 'json'", "'format' = 'debezium-json'"],
    'its input changed from table t to table t (change events); its changelog mode changed from none to retractions',
  ],
  [
    'SELECT k, SUM(v) FROM cdc GROUP BY k',
    ['FROM cdc', 'FROM cdc WHERE v > 0'],
    'its filter on changing rows changed from none to (cdc.v::INT > 0)',
  ],
  [TOTALS, [TOTALS, 'SELECT k FROM t'], 'the script no longer has it'],
  [
    windowed('t', 'ts'),
    ["'1' HOUR", "'2' HOUR"],
    'its window changed from TUMBLE of 3600000 ms to TUMBLE of 7200000 ms',
  ],
  [windowed('u', 'lt'), ["'UTC'", "'Asia/Tokyo'"], 'its time zone changed from UTC to Asia/Tokyo'],
  [BY_DAY, ["'UTC'", "'GMT+08:00'"], 'its time zone changed from UTC to GMT+08:00'],
  [JOIN, ['t JOIN u', 't LEFT JOIN u'], 'its join type changed from INNER to LEFT'],
  [JOIN, ['t.v, u.w', 't.v, u.w, u.v'], 'its right columns now include u.v::INT, which the stored rows lack'],
  [JOIN, ['t.v, u.w', 't.v'], 'its right columns no longer include u.w::INT'],
  [JOIN, ['t JOIN u', 'u JOIN t'], /^its left input changed from table t to table u; /],
  [
    JOIN,
    ['t.k = u.k', 't.k IS NOT DISTINCT FROM u.k'],
    'its keys in which NULL matches changed from none to t.k::STRING',
  ],
  [
    'SELECT t.v, u.w FROM t LEFT JOIN u ON t.k = u.k',
    ['u.k', 'u.k AND t.v < u.w'],
    'its condition changed from none to (left(t.v)::INT < right(u.w)::INT)',
  ],
  [
    'SELECT x.v, y.v FROM t AS x JOIN t AS y ON x.k = y.k WHERE x.w = 1 AND y.w = 2',
    ['x.w = 1 AND y.w = 2', 'x.w = 2 AND y.w = 1'],
    'its two sides have changed places',
  ],
  [TOP, ['v DESC', 'v'], 'its order changed from t.v::INT DESC NULLS LAST to t.v::INT ASC NULLS FIRST'],
  [TOP, ['<= 3', '<= 5'], 'its ranks changed from 1-3 to 1-5'],
  [
    counting('a', 'v = 1'),
    ['INTO a', 'INTO b', 'v = 1', 'v = 2'],
    /^both its filter and the table that it writes have changed/,
  ],
];
for (const [query, edits, change] of losing) {
  test(`state is lost, and the user told: ${change}`, () => {
    const { stored, operators, lost } = match(query, edits);
    assert.equal(
      lost.map(({ operator }) => operator),
      [stored[0]],
    );
    if (typeof change === 'string') assert.is(lost[0].change, change);
    else assert.match(lost[0].change, change);
    assert.not(operators.some(({ id }) => id === stored[0].id));
  });
}

test('an operator loses its state with the one before it, whose retractions it would never get', () => {
  const { lost } = match('SELECT n, COUNT(*) FROM (SELECT COUNT(*) AS n FROM t GROUP BY v) GROUP BY n', [
    'BY v',
    'BY w',
  ]);
  assert.equal(
    lost.map(({ change }) => change),
    ['its key changed from t.v::INT to t.w::INT', 'its input comes from an operator that has lost its state'],
  );
});

const heirs = [
  ['reordered', both(counting('b', 'v = 2'), counting('a', 'v = 1')), [1, 0]],
  ['reordered, with new filters', both(counting('b', 'v = 4'), counting('a', 'v = 3')), [1, 0]],
  ['joined by a third', both(counting('b', 'v = 3'), counting('a', 'v = 1'), counting('b', 'v = 2')), [-1, 0, 1]],
  ['left alone by the first', both(counting('b', 'v = 2')), [1]],
  ['given the filter of the other', both(counting('a', 'v = 2'), counting('b', 'v = 3')), [-1, -1]],
  ['given the tables of each other', both(counting('b', 'v = 1'), counting('a', 'v = 2')), [-1, -1]],
];
for (const [edit, script, places] of heirs) {
  test(`two look-alikes never swap their state when they are ${edit}`, () => {
    const { stored, operators, lost } = match(TWINS, [TWINS, script]);
    assert.equal(
      operators.map(({ id }) => stored.findIndex((one) => one.id === id)),
      places,
    );
    assert.equal(
      lost.map(({ operator }) => operator),
      stored.filter((_, place) => !places.includes(place)),
    );
  });
}

test('a query that shared an operator does not silently get an empty one', () => {
  const script = `CREATE VIEW x AS SELECT k, COUNT(*) AS n, COUNT(v) AS m, MAX(v) AS most FROM t GROUP BY k;
    ${both('INSERT INTO a SELECT k, n + m FROM x;', 'INSERT INTO b SELECT k, n - m FROM x;')}`;
  const changesAfter = (selected) => match(script, ['n - m', selected]).lost.map(({ change }) => change);
  assert.equal(changesAfter('most'), [
    'it also served b, which now needs an operator of its own that would start empty',
  ]);
  assert.equal(changesAfter('n'), [
    'it cannot be told which of the operators like the aggregate at job.sql:7 it has become',
  ]);
});

test('an aggregate that was dropped cannot come back, since it has missed rows', () => {
  const { operators } = match(TOTALS, ['COUNT(*) AS n, ', '']);
  const { lost } = matchOperators(operators, plan(TABLES + TOTALS).work);
  assert.equal(
    lost.map(({ change }) => change),
    ['it now computes COUNT(*)::BIGINT, which the stored state lacks'],
  );
});

test('a description holds no text of the script, and still tells one constant from another', () => {
  const query = "SELECT COUNT(*) FROM t WHERE k IN ('hunter2', 'x') GROUP BY SHA256(CONCAT(k, 'hunter2'))";
  const { stored, lost } = match(query, ["k, 'hunter2'", "k, 'hunter3'"]);
  assert.is(lost.length, 1);
  assert.not.match(JSON.stringify([stored, lost]), 'hunter');
});

test('a description stays short where views double an expression at each level', () => {
  const views = Array.from(
    { length: 20 },
    (_, level) => `CREATE VIEW v${level + 1} AS SELECT v * v AS v FROM v${level};`,
  );
  const script = `${TABLES} CREATE VIEW v0 AS SELECT v FROM t; ${views.join('\n')} SELECT COUNT(*) FROM v20 GROUP BY v`;
  assert.ok(JSON.stringify(operatorsOf(script)).length < 1500);
});

const row = (k, v, w, second) => ({ value: JSON.stringify({ k, v, w, ts: `2025-01-01 00:00:0${second}` }) });

/** Runs each script in turn, on one more row, and gives the last row of the result. */
async function afterEdits(queries, settings) {
  const jobs = queries.map((query) => plan(TABLES + query));
  const running = new RestartedJob(jobs[0], { t: jobs.length });
  for (const [index, job] of jobs.entries()) {
    await running.restart({ job, ...settings });
    await running.feed('t', [row('a', 10 ** index, index + 1, 2 * index)]);
  }
  return { running, last: running.process.failure?.message ?? running.lines().at(-1) };
}

const PLAIN_LOGIN = 'org.apache.kafka.common.security.plain.PlainLoginModule';
const securedTable = (address, password) =>
  `CREATE TABLE s (${COLUMNS}) ${kafkaTable('t', {
    'properties.bootstrap.servers': address,
    'properties.security.protocol': 'SASL_PLAINTEXT',
    'properties.sasl.mechanism': 'PLAIN',
    'properties.sasl.jaas.config': `${PLAIN_LOGIN} required username="user" password="${password}";`,
  })};`;

const FRAME = 'FROM t WINDOW f AS (PARTITION BY k ORDER BY ts ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)';
const SORTED = 'FROM t WINDOW f AS (PARTITION BY k ORDER BY 0 - w)';
const reorderings = [
  ['GROUP BY', 'FROM t GROUP BY k', '', '{"op":"+U","w":6,"v":111}'],
  ['a frame', FRAME, ' OVER f', '{"w":5,"v":110}'],
  ['OVER by value', SORTED, ' OVER f', '{"op":"+U","w":6,"v":111}'],
];
for (const [kind, from, over, expected] of reorderings) {
  test(`the aggregates of ${kind} go on from their own state when they are reordered and dropped`, async () => {
    const [latest, v, w] = [`MAX(ts)${over} AS latest`, `SUM(v)${over} AS v`, `SUM(w)${over} AS w`];
    const selections = [
      [latest, v, w],
      [w, latest, v],
      [w, v],
    ];
    const { last } = await afterEdits(selections.map((selected) => `SELECT ${selected.join(', ')} ${from}`));
    assert.is(last, expected);
  });
}

test('a table that is renamed keeps the state of its operators, and can be renamed again', async () => {
  const over = (table) =>
    `DROP TABLE t; CREATE TABLE ${table} (${COLUMNS}) ${kafkaTable('t')}; SELECT SUM(v) AS v FROM ${table}`;
  assert.is((await afterEdits(['first', 'second_name', 'third'].map(over))).last, '{"op":"+U","v":111}');
});

test('operators over two topics that have one table for a name are told apart', async () => {
  const over = (topic) => `SELECT SUM(v) AS v FROM t /*+ OPTIONS('topic' = '${topic}') */`;
  const { last } = await afterEdits([`${over('t')} UNION ALL ${over('u')}`, `${over('u')} UNION ALL ${over('t')}`]);
  assert.is(last, '{"op":"+U","v":11}');
});

test('an aggregate goes on from its state under a new filter, broker, password and output column', async () => {
  const { last } = await afterEdits([
    `${securedTable('old.example:9092', 'hunter2')} SELECT k, SUM(v) AS v FROM s GROUP BY k`,
    `${securedTable('new.example:9092', 'hunter3')} SELECT UPPER(k) AS big, k, SUM(v) AS v FROM s WHERE w > 1 GROUP BY k`,
  ]);
  assert.is(last, '{"op":"+U","big":"A","k":"a","v":11}');
});

test('no secret or address is in a checkpoint, in the log or in a refusal', async () => {
  const query = (secret) => `${securedTable(`${secret}.example:9092`, secret)}
    SELECT SUM(v) FROM s WHERE k <> '${secret}' GROUP BY SHA256(CONCAT(k, '${secret}'))`;
  const { running, last } = await afterEdits([query('hunter2'), query('hunter3')]);
  assert.match(last, 'its key changed from SHA256(CONCAT(');
  const records = ['job.progress', 'job.state'].flatMap((topic) => running.cluster.committed(topic));
  const stored = records.map(({ key, value }) => `${key}${value}`).join();
  assert.match(stored, 'SHA256(CONCAT(');
  assert.not.match([stored, last, ...running.world.story].join(), 'hunter');
});

test('lost state is refused, and with --drop-state leaves nothing in the topic', async () => {
  const queries = ['SELECT k, SUM(v) AS v FROM t GROUP BY k', 'SELECT k, SUM(w) AS w FROM t GROUP BY k'];
  assert.match(
    (await afterEdits(queries)).last,
    /the aggregate at job\.sql:\d+: it now computes SUM\(t\.w::INT\).*--drop-state/,
  );

  const { running, last } = await afterEdits(queries, { dropsState: true });
  assert.is(last, '{"op":"+I","k":"a","w":2}');
  running.cluster.state.compact(Infinity, Infinity);
  assert.is(running.cluster.state.records.length, 1);
});

test.run();
