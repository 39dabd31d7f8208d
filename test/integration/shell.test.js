// `millrace shell` as a person uses it: on a pseudo-terminal, and judged by what is on the screen.
import { readFileSync, statSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { eventually, scratchFile } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';
import { Keys, Shell } from '../support/terminal.js';

const { ENTER, TAB, UP, DOWN, LEFT, RIGHT, BACKSPACE, ctrl, paste } = Keys;

const TABLES = `
  CREATE TABLE numbers (n INT) WITH ('connector' = 'datagen', 'fields.n.kind' = 'sequence',
    'fields.n.start' = '1', 'fields.n.end' = '100');
  CREATE TABLE ticks (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '50');
  CREATE TABLE flood (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '10000000');
  CREATE TABLE orders (order_id BIGINT, customer ROW<name STRING, country STRING>) WITH ('connector' = 'datagen');
  CREATE TABLE shown (n INT) WITH ('connector' = 'print', 'print-identifier' = 'tick');`;

const open = (options) => Shell.open({ args: ['-i', scratchFile(TABLES)], ...options });

/** The cells of each line of a table on the screen, with its header. */
const cellsIn = (text) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('| '))
    .map((line) =>
      line
        .slice(1, -1)
        .split('|')
        .map((cell) => cell.trim()),
    );

const showsRows = (shell, rows) => shell.shows(() => JSON.stringify(cellsIn(shell.text)) === JSON.stringify(rows));

test('a statement of several lines can be edited anywhere before it runs', async () => {
  const shell = await open();
  shell.press("SELECT '名字;' AS a,", ENTER, '2 AS b');
  await shell.hasCursorAt('        > 2 AS b|');
  shell.press(UP, ctrl('e'), LEFT.repeat(8));
  await shell.hasCursorAt("millrace> SELECT '名字|;' AS a,");
  shell.press(BACKSPACE, 'x', DOWN, ctrl('e'), ctrl('w'), 'c;', ENTER);
  await showsRows(shell, [
    ['a', 'c'],
    ['名x;', '2'],
  ]);
  await shell.isAtPrompt();

  // Up walks the lines of what it has recalled, before it goes further back.
  shell.press(UP, UP);
  await shell.hasCursorAt("millrace> SELECT |'名x;' AS a,");
  shell.press(ctrl('c'));
  await shell.isAtPrompt();
  shell.press(ctrl('d'));
  assert.is((await shell.ended).status, 0);
  assert.not.ok(shell.terminal.modes.bracketedPasteMode);
});

test('a paste waits for Enter, and may be taller and wider than the screen', async () => {
  const shell = await open({ columns: 40, rows: 10 });
  const terms = Array.from({ length: 30 }, (_, index) => `\t+ ${index + 1} /* ${'.'.repeat(40)} */`);
  shell.press(paste(`SELECT 0\n${terms.join('\n')} AS total;\n`), '-- more');
  await shell.hasCursorAt('        > -- more|');
  assert.equal(cellsIn(shell.text), []);
  shell.press(ENTER);
  await showsRows(shell, [['total'], ['465']]);
  assert.is(shell.text.match(/\+ \d+ \/\*/g).length, 30, 'each line stands once in the scrollback');

  // A terminal that marks no paste just sends the keys, and none is lost while a query runs.
  await shell.isAtPrompt();
  shell.press("SELECT\t'q' AS a;\r\nSELECT\r\n\t'Q' AS b;\r\n");
  await showsRows(shell, [['total'], ['465'], ['a'], ['q'], ['b'], ['Q']]);
  assert.is(await shell.quit(), 0);
});

test('Tab completes, and lists the choices when there are several', async () => {
  const shell = await open();
  const steps = [
    ['sel', 'millrace> select|'],
    [' * FROM ord', 'millrace> select * FROM orders|'],
    [' o WHERE o.cu', 'millrace> select * FROM orders o WHERE o.customer|'],
    ['.c', 'millrace> select * FROM orders o WHERE o.customer.country|'],
    [' = UPP', 'millrace> select * FROM orders o WHERE o.customer.country = UPPER|'],
  ];
  for (const [typed, line] of steps) {
    shell.press(typed, TAB);
    await shell.hasCursorAt(line);
  }
  shell.press(ctrl('u'), 'DESCRIBE ', TAB);
  await shell.shows(/^flood +numbers +orders +shown +ticks\nmillrace> DESCRIBE$/m);
  shell.press(ctrl('c'));
  assert.is(await shell.quit(), 0);
});

test('an error has a caret, and leaves the session as it was', async () => {
  const shell = await open();
  const refusal = [
    "<input 1>:2:6: error: unknown table 'numbrs'",
    'FROM numbrs; DROP TABLE numbers;',
    '     ^',
    "hint: did you mean 'numbers'?",
  ];
  assert.fixture(await shell.ask('SELECT n\nFROM numbrs; DROP TABLE numbers;'), refusal.join('\n'));
  assert.match(await shell.ask('CREATE TABLE numbers (x INT);'), "table 'numbers' already exists");
  assert.match(await shell.ask("SELECT CAST('x' || CAST(n AS STRING) AS INT) FROM numbers;"), /^error: .*'x1'/);
  assert.equal(cellsIn(await shell.ask('SELECT SUM(n) AS total FROM numbers;')), [['total'], ['5050']]);
  assert.is(await shell.quit(), 0);
});

test('a result that is larger than the screen can be paged, and a row opened', async () => {
  const shell = await open({ columns: 60, rows: 12 });
  await shell.start("SELECT n, REPEAT('a', 40) || 'z' AS a, REPEAT('b', 30) AS b FROM numbers;");
  await shell.shows('finished: 100 rows; columns 1 to 2 of 3');
  const firstCells = () =>
    cellsIn(shell.text)
      .map(([cell]) => cell)
      .join();
  assert.is(firstCells(), 'n,96,97,98,99,100');
  shell.press(Keys.HOME, Keys.PAGE_DOWN);
  await shell.shows(() => firstCells() === 'n,2,3,4,5,6');
  shell.press(RIGHT, RIGHT);
  await shell.shows('at row 6; columns 3 to 3 of 3');
  shell.press(ENTER);
  await shell.shows(`n\n  6\na\n  ${'a'.repeat(40)}z\n`);
  shell.press('q', 'q');
  assert.match(await shell.answer(), '100 rows in set; these are the last 5');
  assert.is(await shell.quit(), 0);
});

test('Ctrl-C stops a query in every mode, however fast its rows come', async () => {
  const shell = await open();
  for (const mode of ['table', 'changelog', 'tableau']) {
    assert.is(await shell.ask(`SET 'sql-client.execution.result-mode' = '${mode}';`), 'OK');
    await shell.start(`SELECT 'row' AS r FROM ${mode === 'tableau' ? 'ticks' : 'flood'};`);
    await shell.shows(mode === 'changelog' ? '| +I | row |' : '| row ');
    assert.is(shell.isOnOtherScreen, mode !== 'tableau');
    shell.press(ctrl('c'));
    assert.match(await shell.answer(), /^Stopped (?:with|after) [\d,]+ rows?/m);
  }
  assert.is(await shell.quit(), 0);
});

test('an INSERT without an end runs beside the prompt, and spoils no line that is being written', async () => {
  const shell = await open();
  shell.press('INSERT INTO shown SELECT 7 FROM ticks;\r', 'SHOW JO');
  await shell.shows(/(?:^tick> \+I\[7\]\n){5}millrace> SHOW JO$/m);
  shell.press('BS;\r');
  await shell.shows(/\| 1 +\| insert-into_shown \| RUNNING /);
  shell.press("STOP JOB '1';\r");
  await shell.shows(/job 1 has stopped, and wrote \d+ records/);
  await shell.isAtPrompt();
  assert.match(await shell.ask('SHOW JOBS;'), 'CANCELED');
  assert.is(await shell.quit(), 0);
});

test('a secret is neither shown nor remembered, and the next shell has the rest of the history', async () => {
  const history = `${scratchFile('')}.history`;
  const jaas = (password) =>
    `org.apache.kafka.common.security.plain.PlainLoginModule required username="ann" password="${password}";`;
  const declaration = (password) =>
    `CREATE TABLE t (a INT) WITH (\n'properties.sasl.jaas.config' = '${jaas(password)}',\n'properties.ssl.key.password' = '\${KEY}');`;
  const first = await open({ history, columns: 160 });
  first.press("SET 'x.password' = 'hunter2");
  await first.hasCursorAt("millrace> SET 'x.password' = '*******|");
  first.press("';", ENTER, 'SET;', ENTER);
  await first.shows("\n'x.password' = '******'\n");
  assert.is(await first.ask(declaration('hunter2')), 'OK');
  assert.match(await first.ask('SHOW CREATE TABLE t;'), jaas('******'));
  assert.match(await first.ask(declaration('hunter2').replace(";',", ";' oops")), 'error');
  assert.is(await first.quit(), 0);
  assert.not.match(first.stdout + readFileSync(history, 'utf8'), 'hunter');
  assert.is(statSync(history).mode & 0o777, 0o600);

  const second = await open({ history, columns: 160 });
  second.press(ctrl('r'), 'jaas', ctrl('r'), ctrl('e'));
  await second.shows(declaration('${SECRET}').replaceAll('\n', '\n        > '));
  second.press(ctrl('c'));
  assert.is(await second.quit(), 0);
});

test('a live table applies updates and deletions, and the shell leaves the group and the job of its script alone', async () => {
  const { cluster, bootstrap } = await sharedBroker();
  const [input, output, group, job] = ['prices', 'copies', 'group', 'job'].map(uniqueName);
  await Promise.all([input, output].map((topic) => cluster.createTopic(topic)));
  const options = {
    'properties.bootstrap.servers': bootstrap,
    'properties.group.id': group,
    'properties.fetch.max.wait.ms': 20,
  };
  const upserts = {
    connector: 'upsert-kafka',
    format: undefined,
    'scan.startup.mode': undefined,
    'key.format': 'raw',
    'value.format': 'json',
  };
  const exactlyOnce = { 'sink.delivery-guarantee': 'exactly-once', 'sink.transactional-id-prefix': job };
  const script = `
    SET 'pipeline.name' = '${job}';
    CREATE TABLE prices (item STRING PRIMARY KEY NOT ENFORCED, price INT) ${kafkaTable(input, { ...options, ...upserts })};
    CREATE TABLE events (item STRING, price INT) ${kafkaTable(input, options)};
    CREATE TABLE copies (item STRING, price INT) ${kafkaTable(output, { ...options, ...exactlyOnce })};`;
  const price = (item, amount) => ({
    key: item,
    value: amount === null ? null : JSON.stringify({ item, price: amount }),
  });
  const shell = await open({ args: ['-i', scratchFile(script)] });

  await shell.start('SELECT * FROM prices;');
  await cluster.write(input, [price('tea', 1), price('jam', 2), price('oil', 3)]);
  await showsRows(shell, [
    ['item', 'price'],
    ['tea', '1'],
    ['jam', '2'],
    ['oil', '3'],
  ]);
  await cluster.write(input, [price('tea', 9), price('jam', null)]);
  await showsRows(shell, [
    ['item', 'price'],
    ['tea', '9'],
    ['oil', '3'],
  ]);
  shell.press(ctrl('c'));
  assert.match(await shell.answer(), 'Stopped with 2 rows in set');

  assert.match(await shell.ask('INSERT INTO copies SELECT * FROM events;'), 'it writes this table at least once');
  await eventually('the rows are copied', async () => (await cluster.size(output)) >= 4);
  assert.is(await shell.quit(), 0);
  assert.match(shell.stdout, 'job 1 has stopped, and wrote 4 records');
  assert.is(await cluster.size(output), 4, 'a transaction would have added its marker');
  assert.equal(await cluster.committed(group, input), [null]);
  // This would fail if the shell had created it.
  await cluster.createTopic(`millrace.${job}.progress`);
});

test('an error in an init file is refused before the prompt', async () => {
  const shell = new Shell(['shell', '--history', scratchFile(''), '-i', scratchFile('CREATE TABLE t (a INTT);')]);
  assert.is((await shell.ended).status, 2);
  assert.match(shell.stdout, /:1:19: error/);
});

test.run();
