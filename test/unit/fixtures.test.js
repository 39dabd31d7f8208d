// The cases of `millrace test`, in this thread. test/integration/test-command.test.js runs the command itself.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planForTest } from '#dist/cli/test/plan-for-test.js';
import { runCase } from '#dist/cli/test/run-case.js';
import { UsageError } from '#dist/cli/usage-error.js';
import { framed, long, record } from '../support/avro.js';
import { folderWith } from '../support/local-tables.js';
import { kafkaTable } from '../support/offline.js';

const NOW_MS = Date.UTC(2025, 0, 1);

const lines = (...items) => items.map((item) => `${typeof item === 'string' ? item : JSON.stringify(item)}\n`).join('');

/** `files` are those of the case, and `beside` those next to the script. */
async function run(text, files, { updates = false, beside = {} } = {}) {
  const folder = folderWith(files);
  const script = planForTest([{ name: join(folderWith(beside), 'job.sql'), text }]);
  const result = await runCase(script, folder, { nowMs: NOW_MS, updates }).catch((error) => {
    if (!(error instanceof UsageError)) throw error;
    return { status: 'refused', lines: [error.message, error.hint] };
  });
  const report = result.lines.join('\n').replaceAll(`${folder}/`, '');
  return { status: result.status, report, read: (name) => readFileSync(join(folder, name), 'utf8') };
}

async function passes(text, files, options) {
  const { status, report } = await run(text, files, options);
  assert.is(status, 'ok', report);
  return report;
}

const upserts = (topic, more) =>
  kafkaTable(topic, {
    connector: 'upsert-kafka',
    format: undefined,
    'scan.startup.mode': undefined,
    'key.format': 'json',
    'value.format': 'json',
    ...more,
  });

const SALES = `CREATE TABLE sales (shop STRING, amount DECIMAL(20, 2), ts TIMESTAMP(3), WATERMARK FOR ts AS ts) ${kafkaTable('in')};`;
const TOTALS = `${SALES} CREATE TABLE totals (shop STRING PRIMARY KEY NOT ENFORCED, total DECIMAL(30, 2)) ${upserts('out')};
  INSERT INTO totals SELECT shop, SUM(amount) FROM sales GROUP BY shop;`;
const sale = (shop, amount, time = '10:00:00') => ({ shop, amount, ts: `2024-05-01 ${time}` });
const THREE_SALES = { 'sales.jsonl': lines(sale('a', 1), sale('b', 2), sale('a', 3)) };

test('a sink is seen as its final rows, as its changes, or as its records', async () => {
  await passes(TOTALS, {
    ...THREE_SALES,
    'totals.expected.jsonl': lines({ total: 2, shop: 'b' }, '{"shop": "a", "total": 4.000}'),
    'totals.expected.changes.jsonl': lines(
      { shop: 'a', total: 1 },
      { shop: 'b', total: 2 },
      { $op: '+U', shop: 'a', total: 4 },
    ),
    'totals.expected.records.jsonl': lines(
      ...[
        ['a', 1],
        ['b', 2],
        ['a', 4],
      ].map(([shop, total]) => ({ key: { shop }, value: { shop, total } })),
    ),
  });
});

test('the difference names the line, the column and both values', async () => {
  const { status, report } = await run(TOTALS, {
    ...THREE_SALES,
    'totals.expected.jsonl': lines({ shop: 'a', total: 5 }, '', { shop: 'c', total: 7 }),
  });
  assert.is(status, 'failed');
  const golden = [
    'totals.expected.jsonl: rows expected: 2, written: 2',
    'totals.expected.jsonl:1:',
    '- {"shop":"a","total":5}',
    '+ {"shop":"a","total":4.00}',
    '  total: expected 5, got 4.00',
    'totals.expected.jsonl:3:',
    '- {"shop":"c","total":7}',
    'not expected:',
    '+ {"shop":"b","total":2.00}',
  ];
  assert.fixture(report, golden.join('\n'));
});

const COPY = `${SALES} SELECT * FROM sales`;
const comparisons = [
  {
    rule: 'a timestamp may have zeros at its end',
    given: [sale('a', 1)],
    expected: [sale('a', 1, '10:00:00.000')],
    status: 'ok',
  },
  { rule: 'a column that is left out is NULL', given: [sale(null, 1)], expected: [sale(undefined, 1)], status: 'ok' },
  {
    rule: 'a column that is left out is not just anything',
    given: [sale('a', 1)],
    expected: [sale(undefined, 1)],
    status: 'failed',
  },
  {
    rule: 'a millisecond counts',
    given: [sale('a', 1, '10:00:00.001')],
    expected: [sale('a', 1, '10:00:00.010')],
    status: 'failed',
  },
  { rule: 'text is not a number', given: [sale('1', 1)], expected: [sale(1, 1)], status: 'failed' },
  { rule: 'a repeated row counts', given: [sale('a', 1), sale('a', 1)], expected: [sale('a', 1)], status: 'failed' },
  {
    rule: 'digits beyond a double count',
    given: ['{"amount":9007199254740993}'],
    expected: ['{"amount":9007199254740992}'],
    status: 'failed',
  },
  { rule: 'an empty file expects no row', given: [sale('a', 1)], expected: [], status: 'failed' },
  { rule: 'an empty input gives none', given: [], expected: [], status: 'ok' },
];
for (const { rule, given, expected, status } of comparisons) {
  test(`in a comparison, ${rule}`, async () => {
    const result = await run(COPY, { 'sales.jsonl': lines(...given), 'result.expected.jsonl': lines(...expected) });
    assert.is(result.status, status, result.report);
  });
}

test('the order of changes counts', async () => {
  const { report } = await run(`${SALES} SELECT shop FROM sales`, {
    ...THREE_SALES,
    'result.expected.changes.jsonl': lines({ shop: 'a' }, { shop: 'a' }, { shop: 'b' }),
  });
  assert.match(report, 'result.expected.changes.jsonl:2: from here on, the order differs');
});

test('--update writes what then passes, and leaves a file alone that is right', async () => {
  const handWritten = lines('{"total": 4, "shop": "a"}', '{"total": 2, "shop": "b"}');
  const files = {
    ...THREE_SALES,
    'totals.expected.jsonl': handWritten,
    'totals.expected.changes.jsonl': lines({ gone: 1 }),
    'totals.expected.records.jsonl': '',
  };
  const { status, read } = await run(TOTALS, files, { updates: true });
  assert.is(status, 'updated');
  assert.is(read('totals.expected.jsonl'), handWritten);
  assert.match(read('totals.expected.changes.jsonl'), '{"$op":"+U","shop":"a","total":4.00}\n');
  await passes(TOTALS, Object.fromEntries(Object.keys(files).map((name) => [name, read(name)])));
});

test('a sink without an expected file fails, even if it is given nothing', async () => {
  assert.is((await run(TOTALS, { 'sales.jsonl': '' })).status, 'failed');
});

const WINDOWS = `${SALES} SELECT COUNT(*) AS n FROM TUMBLE(TABLE sales, DESCRIPTOR(ts), INTERVAL '1' MINUTE) GROUP BY window_start, window_end`;

test('a record is late by the watermark of the one before it, but not if its partition is behind', async () => {
  const sales = [sale('a', 1, '10:00:01'), sale('a', 1, '10:05:00'), sale('a', 1, '10:00:02')];
  const report = await passes(WINDOWS, {
    'sales.jsonl': lines(...sales),
    'result.expected.jsonl': lines({ n: 1 }, { n: 1 }),
  });
  assert.match(report, /drops rows that come too late.*moved there by sales.jsonl:2/);
  const records = sales.map((value, index) => ({ value, partition: index % 2 }));
  await passes(WINDOWS, {
    'sales.records.jsonl': lines(...records),
    'result.expected.jsonl': lines({ n: 2 }, { n: 1 }),
  });
});

test('the clock stands still, and then runs on to close windows of processing time', async () => {
  const script = `SET 'table.local-time-zone' = 'UTC'; CREATE TABLE t (a INT, pt AS PROCTIME()) ${kafkaTable('in')};
    SELECT window_end, COUNT(*) AS n, MAX(CURRENT_ROW_TIMESTAMP()) AS seen
    FROM TUMBLE(TABLE t, DESCRIPTOR(pt), INTERVAL '1' HOUR) GROUP BY window_start, window_end`;
  const expected = { window_end: '2025-01-01 01:00:00', n: 2, seen: '2025-01-01 00:00:00Z' };
  await passes(script, { 't.jsonl': lines({ a: 1 }, { a: 2 }), 'result.expected.jsonl': lines(expected) });
});

test("chance repeats, in SQL and in a user's module, and is real again afterwards", async () => {
  const script = `CREATE FUNCTION next(n INT) RETURNS STRING AS './next.mjs' LANGUAGE JAVASCRIPT;
    CREATE TABLE t (n INT) WITH ('connector' = 'datagen', 'number-of-rows' = '3');
    SELECT n, RAND() AS r, UUID() AS u, next(n) AS own FROM t`;
  const beside = { 'next.mjs': 'let count = 0; export default () => `${count++} ${Date.now()} ${Math.random()}`;' };
  const written = (await run(script, {}, { updates: true, beside })).read('result.expected.jsonl');
  assert.match(written, `"own":"0 ${NOW_MS} 0.`);
  assert.is(new Set(written.match(/"u":"[\w-]{36}"/g)).size, 3);
  await passes(script, { 'result.expected.jsonl': written }, { beside });
  assert.is.not(Date.now(), NOW_MS);
});

test('a production script needs no secret, name, registry or store', async () => {
  const secured = {
    'properties.bootstrap.servers': '${UNSET_SERVERS}',
    'properties.security.protocol': 'SASL_SSL',
    'properties.sasl.mechanism': 'PLAIN',
    'properties.sasl.jaas.config': '${file:/no/such/file}',
    'properties.ssl.truststore.location': '/no/such/store.jks',
    format: 'avro-confluent',
    'avro-confluent.url': '${UNSET_REGISTRY}',
  };
  const script = `CREATE TABLE t (id BIGINT, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp') ${kafkaTable('in', secured)};
    CREATE TABLE u (id BIGINT, at TIMESTAMP_LTZ(3) METADATA FROM 'timestamp') ${kafkaTable('out', { ...secured, 'sink.delivery-guarantee': 'exactly-once' })};
    INSERT INTO u SELECT id + 1, sent FROM t`;
  const expected = {
    'u.expected.jsonl': lines({ id: 8, at: '2024-05-01 10:00:00Z' }),
    'u.expected.records.jsonl': lines({
      timestamp: Date.UTC(2024, 4, 1, 10),
      value_base64: framed(1, long(1), long(8)).toString('base64'),
    }),
  };
  await passes(script, { 't.rows.jsonl': lines({ id: 7, sent: '2024-05-01 10:00:00Z' }), ...expected });
  await passes(script, {
    't.records.jsonl': lines({
      timestamp: '2024-05-01T12:00:00+02:00',
      value_base64: framed(5, long(7)).toString('base64'),
    }),
    'schemas/5.avsc': JSON.stringify(record('r', { id: 'long' })),
    ...expected,
  });
});

test('rows of an upsert table replace and delete, and change events are read as they are', async () => {
  const rows = [
    { k: 1, v: 'a' },
    { k: 2, v: 'b' },
    { k: 1, v: 'c' },
    { $op: '-D', k: 2 },
  ];
  const expected = { 'result.expected.jsonl': lines({ k: 1, v: 'c' }) };
  await passes(`CREATE TABLE t (k INT PRIMARY KEY NOT ENFORCED, v STRING) ${upserts('in')}; SELECT * FROM t`, {
    't.rows.jsonl': lines(...rows),
    ...expected,
  });

  const ofChanges = `CREATE TABLE t (k INT, v STRING) ${kafkaTable('in', { format: 'debezium-json' })}; SELECT * FROM t`;
  await passes(ofChanges, {
    't.jsonl': lines({ op: 'c', after: rows[0] }, { op: 'u', before: rows[0], after: rows[2] }),
    ...expected,
  });
  await passes(ofChanges, {
    't.rows.jsonl': lines(rows[0], { $op: '-U', ...rows[0] }, { $op: '+U', ...rows[2] }),
    ...expected,
  });
});

test('dead letters must be expected', async () => {
  const script = `CREATE TABLE t (a INT) ${kafkaTable('in', { 'scan.dead-letter.topic': 'bad' })};
    CREATE TABLE u (a INT) WITH ('connector' = 'blackhole'); INSERT INTO u SELECT * FROM t`;
  const files = { 't.jsonl': lines({ a: 1 }, 'oops'), 'u.expected.jsonl': lines({ a: 1 }) };
  assert.match((await run(script, files)).report, 'not expected:\n+ {"value":"oops"}');
  await passes(script, { ...files, 't.expected.dead-letters.jsonl': lines({ value: 'oops' }) });
});

test("a job fails its test with the fixture's line, unless that is expected", async () => {
  const files = { 'sales.jsonl': lines(sale('a', 1), sale('a', 'much')) };
  assert.match((await run(COPY, files, { updates: true })).report, /^the job fails: sales.jsonl:2: field 'amount'/);
  await passes(COPY, { ...files, 'expected-error.txt': "field 'amount'\n" });
  assert.is((await run(COPY, { ...files, 'expected-error.txt': "field 'shop'" })).status, 'failed');
  assert.match((await run(COPY, { ...THREE_SALES, 'expected-error.txt': 'amount' })).report, 'the job does not fail');
});

test("what the sink's own format refuses fails a test of rows", async () => {
  const script = `${SALES} CREATE TABLE u (m MAP<STRING, INT>) ${kafkaTable('out')}; INSERT INTO u SELECT MAP[shop, 1] FROM sales`;
  const { report } = await run(script, {
    'sales.jsonl': lines(sale(null, 1)),
    'u.expected.jsonl': lines({ m: { null: 1 } }),
  });
  assert.match(report, /^the job fails: .*NULL/);
});

const refusals = [
  { files: {}, says: "table 'sales' has no input\nwrite it to 'sales.jsonl'" },
  { files: { 'sale.jsonl': '' }, says: "'sale.jsonl' is no fixture of this script\ndid you mean 'sales.jsonl'?" },
  { files: { 'sales.jsonl': '', 'sales.rows.jsonl': '' }, says: 'has several inputs' },
  {
    files: { 'sales.rows.jsonl': lines({ shp: 'a' }) },
    says: "sales.rows.jsonl:1: unknown member 'shp'\ndid you mean 'shop'?",
  },
  { files: { 'sales.rows.jsonl': lines({ $op: '-D' }) }, says: "for this table, '$op' takes +I" },
  { files: { 'sales.records.jsonl': lines('', '[]') }, says: 'sales.records.jsonl:2: this line is not a JSON object' },
  { files: { 'sales.records.jsonl': lines({ value_base64: '?' }) }, says: 'expected text in base64' },
  { files: { 'sales.records.jsonl': lines({ timestamp: '2024-05-01 10:00:00' }) }, says: "'timestamp' takes" },
  { files: { 'sales.records.jsonl': lines({ partition: -1 }) }, says: "'partition' takes" },
  { files: { 'sales.jsonl': '', 'result.expected.jsonl': lines({ amont: 1 }) }, says: "unknown member 'amont'" },
  { files: { 'sales.jsonl': '', 'result.expected.records.jsonl': '' }, says: 'writes no records' },
  { files: { 'sales.jsonl': '', 'expected-error.txt': '\n' }, says: 'is empty' },
  {
    script: `CREATE TABLE t (k INT PRIMARY KEY NOT ENFORCED) ${upserts('in')}; SELECT * FROM t`,
    files: { 't.jsonl': '' },
    says: "table 't' reads keys",
  },
  {
    script: "CREATE TABLE t (k INT) WITH ('connector' = 'datagen'); SELECT * FROM t",
    files: {},
    says: "write it to 't.rows.jsonl'",
  },
];
for (const { script = COPY, files, says } of refusals) {
  test(`a fixture is refused: ${says}`, async () => {
    const { status, report } = await run(script, files);
    assert.is(status, 'refused');
    assert.match(report, says);
  });
}

test('the lines of a fixture may end in any way, and it may have a byte-order mark', async () => {
  const script = `CREATE TABLE t (id INT) ${kafkaTable('t', { format: 'csv' })}; SELECT * FROM t`;
  for (const end of ['\r\n', '\r'])
    await passes(script, { 't.csv': `\uFEFF1${end}2${end}`, 'result.expected.jsonl': `{"id":1}${end}{"id":2}` });
});

test.run();
