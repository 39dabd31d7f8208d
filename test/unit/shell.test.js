// The parts of the shell that need no terminal. test/integration/shell.test.js has one.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { complete } from '#dist/cli/shell/completion.js';
import { Interpreter } from '#dist/cli/shell/interpreter.js';
import { ResultTable } from '#dist/cli/shell/result-table.js';
import { isComplete } from '#dist/cli/shell/statement-end.js';
import { replaceSecrets } from '#dist/sql/secret-spans.js';

const ORDERS = `CREATE TABLE orders (
  id BIGINT, \`order\` ROW<\`from\` STRING NOT NULL, lines ARRAY<MAP<STRING, INT>>>, millis BIGINT,
  sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp' VIRTUAL,
  half AS (CAST(id AS DOUBLE) -- why not
    / 2) COMMENT 'no part of it',
  ts AS TO_TIMESTAMP_LTZ(millis, 3), pt AS PROCTIME(),
  WATERMARK FOR ts AS ts - INTERVAL '5' SECOND, PRIMARY KEY (id) NOT ENFORCED
) WITH ('connector' = 'kafka', 'topic' = 'a', 'topic' = 'it''s');
CREATE TEMPORARY VIEW large (n) AS SELECT id FROM orders WHERE id > 9 UNION ALL SELECT 1;`;

async function session(text = ORDERS) {
  let printed = '';
  const interpreter = new Interpreter({ print: async (part) => void (printed += part), tell: () => {} }, 1);
  async function ask(statements) {
    printed = '';
    await interpreter.run({ name: 'input', text: statements }, { confirms: false }).catch((error) => {
      if (error.at === undefined) throw error;
      printed += `error: ${error.message}`;
    });
    return printed;
  }
  assert.is(await ask(text), '');
  return { ask, interpreter };
}

test('DESCRIBE has the columns of Flink', async () => {
  const cells = (await (await session()).ask('DESCRIBE orders;')).replace(/ +\|/g, '|').replace(/^\+.*\n/gm, '');
  const golden = [
    '| name| type| null| key| extras| watermark|',
    '| id| BIGINT| FALSE| PRI(id)|||',
    '| order| ROW<`from` STRING NOT NULL, `lines` ARRAY<MAP<STRING, INT>>>| TRUE||||',
    '| millis| BIGINT| TRUE||||',
    "| sent| TIMESTAMP_LTZ(3)| TRUE|| METADATA FROM 'timestamp' VIRTUAL||",
    '| half| DOUBLE| FALSE|| AS (CAST(id AS DOUBLE) / 2)||',
    "| ts| TIMESTAMP_LTZ(3) *ROWTIME*| TRUE|| AS TO_TIMESTAMP_LTZ(millis, 3)| ts - INTERVAL '5' SECOND|",
    '| pt| TIMESTAMP_LTZ(3) *PROCTIME*| FALSE|| AS PROCTIME()||',
    '7 rows in set\n',
  ];
  assert.fixture(cells, golden.join('\n'));
});

test('SHOW CREATE gives what declares the same again, also after ALTER and LIKE', async () => {
  const { ask } = await session();
  await ask(
    "ALTER TABLE orders RENAME half TO part; ALTER TABLE orders ADD more AS id + 1 FIRST; CREATE TABLE copy WITH ('a' = U&'\\0001') LIKE orders;",
  );
  const questions = 'SHOW CREATE TABLE orders; SHOW CREATE TABLE copy; SHOW CREATE VIEW large;';
  const declarations = await ask(questions);
  for (const part of [
    '  `more` AS id + 1,\n',
    '  `part` AS (CAST(id AS DOUBLE) / 2),\n',
    "'topic' = 'it''s'",
    "U&'\\0001'",
    '(`n`) AS\nSELECT id FROM orders WHERE id > 9 UNION ALL SELECT 1;',
  ]) {
    assert.match(declarations, part);
  }
  const again = await session(declarations);
  assert.fixture(await again.ask(`${questions} DESC copy;`), await ask(`${questions} DESC copy;`));
});

const answers = {
  'SHOW TABLES;': 'large orders',
  'SHOW VIEWS;': 'large',
  "SHOW TABLES NOT ILIKE 'O_d%';": 'large',
  "SHOW TABLES LIKE '.*';": '',
  "SHOW COLUMNS FROM orders LIKE '_t';": 'pt',
  "SHOW FUNCTIONS LIKE '%PAD';": 'LPAD RPAD',
  'SHOW USER FUNCTIONS;': '',
  'CREATE DATABASE d; CREATE TABLE d.t (a INT); SHOW TABLES FROM d;': 't',
  'CREATE DATABASE d; USE d; SHOW DATABASES; SHOW CURRENT DATABASE; SHOW CATALOGS;':
    'd default_database d default_catalog',
};
for (const [statement, names] of Object.entries(answers)) {
  test(`${statement} lists ${names || 'nothing'}`, async () => {
    const firstCells = (await (await session()).ask(statement)).match(/(?<=^\| )\w+(?= +\|)/gm) ?? [];
    assert.is(firstCells.filter((cell) => cell !== 'name').join(' '), names);
  });
}

const replies = {
  "SET 'execution.result-mode' = 'tableau'; SET a = b; RESET a; SET;":
    /^'sql-client.execution.result-mode' = 'tableau'\n$/,
  "SET 'sql-client.execution.result-mode' = 'tabel';": /^error: /,
  "SET 'table.exec.state.ttl' = '1 s'; RESET; SET;": /^Empty set/,
  'EXPLAIN SELECT 1 AS one;': /one/,
  HELP: /SHOW CREATE TABLE/,
  'SHOW TABELS;': /^error: expected what to show/,
  'SHOW TABLES FROM nowhere;': /^error: unknown database/,
  'SHOW MODULES;': /^error: SHOW MODULES is not supported/,
  'SHOW CREATE TABLE large;': /^error: 'large' is a view/,
  "STOP JOB '7';": /^error: no job '7' is running/,
  'BEGIN STATEMENT SET; SELECT 1;': /^error: a statement set holds only INSERTs/,
  'END;': /^error: this END ends no statement set/,
  'QUIT; SHOW TABLES;': /^$/,
};
for (const [statement, reply] of Object.entries(replies)) {
  test(`${statement} is answered`, async () => assert.match(await (await session()).ask(statement), reply));
}

test('a CREATE TABLE AS that is refused leaves no table', async () => {
  const { ask } = await session();
  assert.match(await ask("CREATE TABLE made WITH ('connector' = 'nope') AS SELECT 1 AS a;"), 'error');
  assert.not.match(await ask('SHOW TABLES;'), 'made');
});

const ends = {
  'SELECT 1; -- done': true,
  'SELECT 1': false,
  "SELECT ';": false,
  'SELECT 1 -- ;': false,
  'SELECT 1; /* ;': false,
  'SELECT 1; SELECT': false,
  quit: true,
  'SET state.dir = file:///tmp;': true,
  'BEGIN STATEMENT SET;': true,
  'EXECUTE STATEMENT SET BEGIN INSERT INTO t SELECT CASE WHEN a THEN 1 END;': false,
  'EXECUTE STATEMENT SET BEGIN INSERT INTO t SELECT 1; END;': true,
};
for (const [text, isWhole] of Object.entries(ends)) {
  test(`${text} is ${isWhole ? 'run' : 'continued'}`, () => assert.is(isComplete(text), isWhole));
}

/** The bar is the cursor. */
const completions = {
  'SELECT 1; sh|': ['show'],
  'SHOW CR|': ['CREATE'],
  'INSERT INTO |': ['large', 'orders'],
  'SELECT mi| FROM orders': ['millis'],
  'SELECT | FROM large': ['n'],
  'SELECT o.ord| FROM orders AS o': ['`order`'],
  'SELECT `order`.| FROM orders': ['`from`', 'lines'],
  'SELECT `mi|': ['`millis`'],
  'SELECT regexp_re|': ['regexp_replace'],
  'SELECT * FROM orders WHE|': ['WHEN', 'WHERE'],
  "SELECT 'co|": [],
  "CREATE TABLE t (a INT) WITH ('connector' = 'ups|": ["'upsert-kafka'", "'upsert-kafka-inlong'", "'upsert-kafka-x'"],
  "CREATE TABLE t (a INT) WITH ('connector' = 'kafka', 'properties.boo|'": ["'properties.bootstrap.servers"],
  "CREATE TABLE t (a INT) WITH ('connector' = 'kafka', 'scan.startup.mode' = 'e|": ["'earliest-offset'"],
  "CREATE TABLE t (a INT) WITH ('value.format' = 'json', 'value.json.ign|": ["'value.json.ignore-parse-errors'"],
  "SET 'sql-client.execution.result-mode' = 'c|": ["'CHANGELOG'"],
};
for (const [marked, choices] of Object.entries(completions)) {
  test(`${marked} is completed`, async () => {
    const { interpreter } = await session();
    assert.equal(complete(marked.replace('|', ''), marked.indexOf('|'), interpreter.answers).choices, choices);
  });
}

const LOGIN = 'a.PlainLoginModule required';
const secrets = {
  "'x.password' = 'a''b', 'y' = 'c'": `'x.password' = '?', 'y' = 'c'`,
  "'x.password' = 'or'": "'x.password' = '?'",
  "'x.password' = 'a${B}'": "'x.password' = '?'",
  "'user-info' = '${A}:${B}'": "'user-info' = '${A}:${B}'",
  "'url' = 'jdbc:x://ann:pw@h/db?password=pw&a=b'": "'url' = 'jdbc:x://ann:?@h/db?password=?&a=b'",
  [`'jaas' = '${LOGIN}\n username=''ann''\n password=''pw'' extension_x=pw;'`]: `'jaas' = '${LOGIN}\n username=''ann''\n password=''?'' extension_x=?;'`,
  [`'jaas' = '${LOGIN} password="\${PW}";'`]: `'jaas' = '${LOGIN} password="\${PW}";'`,
  [`'jaas' = '${LOGIN} password=p w;'`]: `'jaas' = '${LOGIN} password=??'`,
  [`'jaas' = '${LOGIN} username="ann" password="unfinis`]: `'jaas' = '${LOGIN} username="ann"?`,
  "SELECT *, a * b FROM t WHERE kind = 'password_reset' AND c":
    "SELECT *, a * b FROM t WHERE kind = 'password_reset' AND c",
};
for (const [text, shown] of Object.entries(secrets)) {
  test(`the secrets of ${text} are found`, () =>
    assert.is(
      replaceSecrets(text, () => '?'),
      shown,
    ));
}

const change = (mark, n) => `${mark}{"n":"${n}"}`;
const valuesIn = (table) => table.page(0, Infinity).map(([n]) => Number(n));

test('an updated row keeps its place, and the oldest rows go at the limit', () => {
  const table = new ResultTable(['n'], false, 3);
  for (const line of [change('+I', 1), change('+I', 2), change('+I', 3), change('-U', 1), change('+U', 9)])
    table.apply(line);
  assert.equal(valuesIn(table), [9, 2, 3]);
  for (const line of [change('+I', 4), change('-D', 9), change('-D', 3)]) table.apply(line);
  assert.equal([valuesIn(table), table.count, table.dropped], [[2, 4], 2, 1]);
});

test('after any changes, a table holds the rows that were added and not taken back', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('insert', 'update', 'delete', 'delete'), fc.nat(20), fc.nat()), {
    minLength: 4000,
    maxLength: 6000,
  });
  const property = fc.property(steps, (list) => {
    const [table, model] = [new ResultTable(['n'], false, Infinity), []];
    for (const [kind, value, choice] of list) {
      const [old] = kind === 'insert' ? [] : model.splice(choice % (model.length || 1), 1);
      if (old !== undefined) table.apply(change(kind === 'update' ? '-U' : '-D', old));
      if (kind === 'delete' && old !== undefined) continue;
      table.apply(change(old === undefined ? '+I' : '+U', value));
      model.push(value);
    }
    assert.equal(valuesIn(table).sort(), model.sort());
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

test.run();
