// `millrace test` on jobs with databases. Their tables name a port of this test's, which must see no connection.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { planForTest } from '#dist/cli/test/plan-for-test.js';
import { runCase } from '#dist/cli/test/run-case.js';
import { folderWith } from '../support/local-tables.js';
import { kafkaTable } from '../support/offline.js';

const test = suite('jdbc fixtures');
let connectionCount = 0;
const server = createServer((socket) => {
  connectionCount++;
  socket.destroy();
});

test.before(() => once(server.listen(0, '127.0.0.1'), 'listening'));
test.after(() => void server.close());

const lines = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

async function run(query, files) {
  const database = `WITH ('connector' = 'jdbc', 'url' = 'jdbc:mysql://127.0.0.1:${server.address().port}/shop',
    'table-name' = 't', 'connection.max-retry-timeout' = '1 ms')`;
  const text = `CREATE TABLE orders (buyer INT, now AS PROCTIME()) ${kafkaTable('in')};
    CREATE TABLE users (id DECIMAL(9, 2), name STRING) ${database};
    CREATE TABLE counts (name STRING PRIMARY KEY NOT ENFORCED, n BIGINT) ${database};
    INSERT INTO counts ${query}`;
  const script = planForTest([{ name: join(folderWith({}), 'job.sql'), text }]);
  const result = await runCase(script, folderWith(files), { nowMs: 0, updates: false });
  assert.is(connectionCount, 0);
  return result;
}

const LOOKUP = `SELECT COALESCE(name, '?'), COUNT(*) FROM orders o LEFT JOIN users FOR SYSTEM_TIME AS OF o.now ON id = buyer
  GROUP BY COALESCE(name, '?')`;
const ORDERS = { 'orders.jsonl': lines({ buyer: 10 }, { buyer: 1 }, { buyer: 10 }, { buyer: null }) };
const USERS = { 'users.rows.jsonl': lines({ id: 10, name: 'Ann' }, { id: 2, name: 'Bo' }) };

test('a lookup finds the rows of a file, and a sink is compared with one', async () => {
  const expecting = (n) => ({
    ...ORDERS,
    ...USERS,
    'counts.expected.jsonl': lines({ name: 'Ann', n }, { name: '?', n: 2 }),
  });
  const passed = await run(LOOKUP, expecting(2));
  assert.is(passed.status, 'ok', passed.lines.join('\n'));
  assert.is((await run(LOOKUP, expecting(3))).status, 'failed');
});

test('a scan reads the rows of a file', async () => {
  const files = { ...USERS, 'counts.expected.jsonl': lines({ name: 'Ann', n: 10 }, { name: 'Bo', n: 2 }) };
  const result = await run('SELECT name, CAST(id AS BIGINT) FROM users', files);
  assert.is(result.status, 'ok', result.lines.join('\n'));
});

test('a table that is looked up needs its file', async () => {
  const error = await run(LOOKUP, { ...ORDERS, 'counts.expected.jsonl': '' }).catch((caught) => caught);
  assert.is(error.message, "table 'users' has no rows to look up");
  assert.match(error.hint, 'users.rows.jsonl');
});

test.run();
