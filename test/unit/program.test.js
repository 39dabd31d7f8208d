import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { MAX_OUTPUT_BYTES } from '#dist/compile/outputs.js';
import { kafkaTable, plan, runPlan, select } from '../support/offline.js';

const range = (length) => Array.from({ length }, (_, index) => index);
const valuesOf = (records) => records.map(({ value }) => value.toString());

test('the first row that fails is reported, whichever column or sink fails, and all before it is written', () => {
  const job = plan(`
    CREATE TABLE src (a INT, b INT) ${kafkaTable('in')};
    CREATE TABLE one (x INT) ${kafkaTable('one')};
    CREATE TABLE two (y INT) ${kafkaTable('two')};
    INSERT INTO one SELECT 6 / a FROM src;
    INSERT INTO two SELECT 6 / b FROM src;`);
  const records = [
    { value: '{"a":1,"b":2}', partition: 0, offset: 10 },
    { value: '{"a":2,"b":3}', partition: 1, offset: 20 },
    { value: '[{"a":3,"b":6},{"a":3,"b":0}]', partition: 1, offset: 21 },
    { value: '{"a":0,"b":1}', partition: 0, offset: 11 },
    { value: 'junk', partition: 0, offset: 12 },
  ];
  const { outputs, failure } = runPlan(job, { in: records });
  assert.equal(valuesOf(outputs.one), ['{"x":6}', '{"x":3}']);
  assert.equal(valuesOf(outputs.two), ['{"y":3}', '{"y":2}']);
  assert.equal(failure, {
    origin: { topic: 0, partition: 1, offset: 21 },
    message: "column 'y': division by zero",
    positions: [
      { topic: 0, partition: 0, offset: 11 },
      { topic: 0, partition: 1, offset: 21 },
    ],
    isBegun: false,
  });
});

test('two INSERTs from one table read it once', () => {
  const job = plan(`
    CREATE TABLE src (a INT) ${kafkaTable('in')};
    CREATE TABLE dst (a INT) ${kafkaTable('out')};
    INSERT INTO dst SELECT a FROM src WHERE a < 2;
    INSERT INTO dst SELECT -a FROM src;`);
  assert.equal([job.sourceEndpoints.length, job.sinkEndpoints.length], [1, 1]);
  assert.equal(valuesOf(runPlan(job, { in: ['{"a":1}', '{"a":2}'] }).outputs.out).sort(), [
    '{"a":-1}',
    '{"a":-2}',
    '{"a":1}',
  ]);
});

test('a small record with a huge output is done in parts, and no row is lost or doubled', () => {
  const ids = range(30_000);
  const array = JSON.stringify(ids.map((id) => ({ id })));
  const { rows, results } = select('id INT', `SELECT id, '${'x'.repeat(300)}' AS filler FROM t`, [
    '{"id":-1}',
    array,
    '{"id":-2}',
  ]);
  assert.equal(
    rows.map((row) => JSON.parse(row).id),
    [-1, ...ids, -2],
  );
  assert.ok(results.length > 3);
  assert.ok(results.every(({ outputs }) => outputs[0].byteLength < 1.25 * MAX_OUTPUT_BYTES));
});

test('a large input may make somewhat more than it has in one task, but not three times as much', () => {
  const records = range(3000).map((id) => JSON.stringify({ text: String(id).padEnd(1000, '.') }));
  const taskCountOf = (columns) => select('text STRING', `SELECT ${columns} FROM t`, records).results.length;
  assert.equal([taskCountOf('text'), taskCountOf('text, text AS b, text AS c')], [1, 2]);
});

test('text that outgrows the arena in the middle of a record is kept whole', () => {
  const records = range(40).map((id) =>
    JSON.stringify({ a: `\n${id}`.repeat(id * 300), b: `plain ${id}`, c: `\t${id}` }),
  );
  const { rows } = select('a STRING, b STRING, c STRING', 'SELECT a || a AS a, b, c FROM t', records);
  assert.equal(
    rows.map(JSON.parse),
    records.map(JSON.parse).map((row) => ({ ...row, a: row.a + row.a })),
  );
});

test('a table of 2,000 columns is read in any order, and written', () => {
  const names = range(2000).map((index) => `c${index}`);
  const members = names.map((name, index) => [name, index % 7 === 0 ? null : index]);
  const records = [members, members.toReversed()].map((list) => JSON.stringify(Object.fromEntries(list)));
  const { rows } = select(names.map((name) => `${name} INT`).join(', '), 'SELECT * FROM t', records);
  assert.equal(rows, [records[0], records[0]]);
});

const largeExpressions = {
  'an IN list of 10,000 numbers': [`n IN (${range(10_000).map((item) => 2 * item + 1)})`, true, false],
  'an IN list of 10,000 strings': [`s IN (${range(10_000).map((item) => `'${2 * item + 1}'`)})`, true, false],
  'an OR of 3,000 terms': [
    range(3000)
      .map((item) => `n = ${2 * item + 1}`)
      .join(' OR '),
    true,
    false,
  ],
  'a CASE of 2,000 branches': [
    `CASE n ${range(2000)
      .map((item) => `WHEN ${item} THEN 'is ${item}'`)
      .join(' ')} END`,
    'is 1999',
    null,
  ],
  'a sum of 500 terms': [
    range(500)
      .map(() => 'n')
      .join(' + '),
    999_500,
    1_000_000,
  ],
  'a COALESCE of 1,000 values': [`COALESCE(${'NULLIF(n, n), '.repeat(999)} -n)`, -1999, -2000],
};
for (const [what, [expression, ...expected]] of Object.entries(largeExpressions)) {
  test(`${what} is computed`, () => {
    const { rows } = select('n INT, s STRING', `SELECT ${expression} AS x FROM t`, [
      '{"n":1999,"s":"1999"}',
      '{"n":2000,"s":"2000"}',
      '{}',
    ]);
    assert.equal(
      rows.map((row) => JSON.parse(row).x),
      [...expected, null],
    );
  });
}

test('a computed column is evaluated only for the rows and queries that need it', () => {
  const columns = 'n INT, inverse AS 10 / n';
  assert.equal(select(columns, 'SELECT n FROM t', ['{"n":0}']).rows, ['{"n":0}']);
  assert.equal(select(columns, 'SELECT inverse FROM t WHERE n <> 0', ['{"n":0}', '{"n":5}']).rows, ['{"inverse":2}']);
});

test('nested fields are reached through rows, arrays and maps, and are NULL below a NULL', () => {
  const columns = 'a STRUCT<b LIST<ROW(c MAP<STRING, ROW<d BIGINT>>)>, e STRING>';
  const query = "SELECT t.a.b[2].c['k'].d, a.e, t.a.* FROM t";
  const full = { b: [null, { c: { k: { d: 7 } } }], e: 'x' };
  const { rows } = select(columns, query, [JSON.stringify({ a: full }), '{"a":null}', '{"a":{"b":[]}}']);
  assert.equal(rows.map(JSON.parse), [
    { d: 7, e: 'x', b: full.b, e0: 'x' },
    { d: null, e: null, b: null, e0: null },
    { d: null, e: null, b: [], e0: null },
  ]);
});

test('a NULL for a NOT NULL column fails the job, or is dropped and counted', () => {
  const script = `
    CREATE TABLE src (a INT) ${kafkaTable('in')};
    CREATE TABLE dst (a INT NOT NULL) ${kafkaTable('out')};
    INSERT INTO dst SELECT a FROM src;`;
  const input = { in: ['{"a":1}', '{}', '{"a":3}'] };
  assert.match(runPlan(plan(script), input).failure.message, "table 'dst': column 'a' is NOT NULL");
  const { outputs, results } = runPlan(plan(`SET 'table.exec.sink.not-null-enforcer' = 'drop'; ${script}`), input);
  assert.equal(valuesOf(outputs.out), ['{"a":1}', '{"a":3}']);
  assert.is(results[0].outputs[0].droppedRows, 1);
});

test('on a terminal, a SELECT is a table whose cells keep their width and cannot drive the terminal', () => {
  const script = `SET 'table.display.max-column-width' = '10'; CREATE TABLE t (n TINYINT, s STRING) ${kafkaTable('in')}; SELECT * FROM t`;
  const job = plan(script, { display: 'table' });
  const { outputs } = runPlan(job, {
    in: ['{"n":1,"s":"名字"}', '{"s":"\\u001b[2J"}', '{"n":-5,"s":"東京都港区芝公園"}'],
  });
  const [{ header, footer }] = job.sinkEndpoints;
  const golden = [
    '+--------+------------+',
    '| n      | s          |',
    '+--------+------------+',
    '| 1      | 名字       |',
    '| <NULL> | \\u001b[2J  |',
    '| -5     | 東京都港…  |',
    '+--------+------------+',
  ];
  assert.fixture(`${header}${valuesOf(outputs.result).join('\n')}\n${footer}`, `${golden.join('\n')}\n`);
});

test('what a worker gets holds no address and none of the script', () => {
  const { work } = plan(`CREATE TABLE t (a INT) ${kafkaTable('in')}; SELECT * FROM t -- remark`);
  assert.not.match(JSON.stringify(work), /127\.0\.0\.1|remark/);
});

test.run();
