import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { folderWith } from '../support/local-tables.js';
import { millrace } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

const TABLE = `CREATE TABLE t (n INT) ${kafkaTable('in')};`;
const QUERY = 'SELECT n * 2 AS twice, LOCALTIMESTAMP AS now FROM t;';

async function run(folder, ...args) {
  const { status, stdout, stderr } = await millrace(['test', ...args], { TZ: 'Asia/Tokyo' }).ended;
  return { status, output: (stdout + stderr).replaceAll(`${folder}/`, '') };
}

test('a folder is searched, each case is reported, and the exit status says the worst', async () => {
  const folder = folderWith({
    'a.sql': TABLE + QUERY,
    'a.test/README.md': '',
    'a.test/right/t.jsonl': '{"n":1}',
    'a.test/right/result.expected.jsonl': '{"twice":2,"now":"2025-01-01 00:00:00"}',
    'a.test/wrong/t.jsonl': '{"n":2}',
    'a.test/wrong/result.expected.jsonl': '{"twice":5,"now":"2025-01-01 00:00:00"}',
    'deeper/b.sql': 'SELECT * FROM nowhere;',
    'deeper/b.test/README.md': '',
    'untested.sql': 'not even SQL',
  });
  const all = await run(folder, folder);
  const golden = [
    'ok      a.test/right',
    'FAILED  a.test/wrong',
    '    a.test/wrong/result.expected.jsonl: rows expected: 1, written: 1',
    '    a.test/wrong/result.expected.jsonl:1:',
    '    - {"twice":5,"now":"2025-01-01 00:00:00"}',
    '    + {"twice":4,"now":"2025-01-01 00:00:00"}',
    '      twice: expected 5, got 4',
    'REFUSED deeper/b.test',
    "    deeper/b.sql:1:15: error: unknown table 'nowhere'",
    '    SELECT * FROM nowhere;',
    '                  ^',
    '',
    '1 passed, 1 failed, 1 refused\n',
  ];
  assert.fixture(all.output, golden.join('\n'));
  assert.is(all.status, 2);
  assert.is((await run(folder, join(folder, 'a.sql'))).status, 1);
  assert.is((await run(folder, join(folder, 'a.test', 'right'))).status, 0);
});

test('--update writes the expected rows, under -i and --now', async () => {
  const folder = folderWith({ 'tables.sql': TABLE, 'a.sql': QUERY, 'a.test/t.jsonl': '{"n":1}' });
  const flags = ['--update', '--now', '2030-06-01T12:00:00+02:00', '-i', join(folder, 'tables.sql')];
  assert.is((await run(folder, ...flags, join(folder, 'a.sql'))).status, 0);
  assert.is(
    readFileSync(join(folder, 'a.test', 'result.expected.jsonl'), 'utf8'),
    '{"twice":2,"now":"2030-06-01 10:00:00"}\n',
  );
});

test('finding no test is no success', async () => {
  const folder = folderWith({ 'a.sql': TABLE + QUERY });
  const { status, output } = await run(folder, folder);
  assert.is(status, 2);
  assert.match(output, 'there is no test');
});

test.run();
