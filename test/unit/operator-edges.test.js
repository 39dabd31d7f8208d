// Rules of single operators that random streams meet too seldom, or that no batch evaluation shows.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { kafkaTable, plan } from '../support/offline.js';
import { simulate } from '../support/simulation.js';
import { changesOf, intoUpserts, tables } from '../support/streams.js';

const EVENTS = `CREATE TABLE e (id INT, ms INT, ts AS TO_TIMESTAMP_LTZ(ms, 3), WATERMARK FOR ts AS ts) ${kafkaTable('e')};`;
const INTERVAL_JOIN = `SELECT l.ms, r.ms FROM (SELECT * FROM e WHERE id = 0) l LEFT JOIN (SELECT * FROM e WHERE id = 1) r
  ON r.ts BETWEEN l.ts AND l.ts + INTERVAL '1' SECOND AND l.id + 1 = r.id`;
const INNER_INTERVAL_JOIN = INTERVAL_JOIN.replace('LEFT JOIN', 'JOIN');
const SESSIONS = "SELECT MIN(ms), COUNT(*) FROM e GROUP BY SESSION(ts, INTERVAL '1' SECOND)";
const over = (frame) => `SELECT ms, COUNT(*) OVER (PARTITION BY id ORDER BY ts ROWS ${frame} PRECEDING) FROM e`;

/** Rows are `id@ms`, and the watermark moves to the highest time after each. */
const rules = [
  {
    rule: 'a window closes at its last millisecond',
    query: "SELECT MIN(ms), COUNT(*) FROM e GROUP BY TUMBLE(ts, INTERVAL '1' SECOND)",
    rows: '0@998 0@1 0@999 0@2',
    gives: '1,3',
    late: 1,
  },
  {
    rule: 'an interval join waits for a match at the very time of the watermark',
    query: INTERVAL_JOIN,
    rows: '0@0 2@1000 1@1000',
    gives: '0,1000',
  },
  {
    rule: 'an interval join waits no longer',
    query: INTERVAL_JOIN,
    rows: '0@0 2@1001 1@1000',
    gives: '0,null',
    late: 1,
  },
  {
    rule: 'an interval join drops a row whose whole interval has passed',
    query: INNER_INTERVAL_JOIN,
    rows: '1@500 2@5000 0@0',
    gives: '',
    late: 1,
  },
  { rule: 'an outer interval join pads such a row', query: INTERVAL_JOIN, rows: '1@500 2@5000 0@0', gives: '0,null' },
  {
    rule: 'a row behind the watermark that finds its match is not dropped',
    query: INNER_INTERVAL_JOIN,
    rows: '0@0 2@900 1@500',
    gives: '0,500',
  },
  {
    rule: 'a row on time that can have no match is not late',
    query: INNER_INTERVAL_JOIN.replace('BETWEEN l.ts', "BETWEEN l.ts + INTERVAL '0.5' SECOND"),
    rows: '2@1000 1@1100',
    gives: '',
  },
  { rule: 'a row behind the watermark joins an open session', query: SESSIONS, rows: '0@5000 0@4000', gives: '4000,2' },
  { rule: 'a row before any open session is late', query: SESSIONS, rows: '0@5000 0@3999', gives: '5000,1', late: 1 },
  {
    rule: 'an unbounded frame takes no row behind the watermark',
    query: over('UNBOUNDED'),
    rows: '0@10 1@20 0@15',
    gives: '10,1 20,1',
    late: 1,
  },
  {
    rule: 'a bounded frame takes any row after the last of its own partition',
    query: over(5),
    rows: '0@10 1@20 0@15 0@15',
    gives: '10,1 20,1 15,2',
    late: 1,
  },
  {
    rule: 'ORDER BY takes no row before the last that it gave',
    query: 'SELECT ms FROM e ORDER BY ts',
    rows: '0@10 0@5 0@11',
    gives: '10 11',
    late: 1,
  },
];
for (const { rule, query, rows, gives, late = 0 } of rules) {
  test(rule, async () => {
    const e = rows.split(' ').map((row) => row.replace(/(.+)@(.+)/, '{"id":$1,"ms":$2}'));
    const job = await simulate(plan(EVENTS + query), { e }, { maxBatch: 1 });
    const given = changesOf(job).map(([, ...values]) => values.map(String).join());
    assert.equal([given.join(' '), job.stats.stages[0].lateRows], [gives, late]);
  });
}

test('an upsert table holds the latest of the rows that are left of a key', async () => {
  const row = (id) => ({ id, k: 0 });
  const d = [1, 2, 3, -2, -3, -1].map((id) =>
    JSON.stringify(id > 0 ? { op: 'c', after: row(id) } : { op: 'd', before: row(-id) }),
  );
  const { outputs } = await simulate(plan(tables() + intoUpserts('SELECT k, id FROM d', 2, [0])), { d });
  assert.equal(
    outputs.sink.map(({ value }) => value && JSON.parse(value).c1),
    [1, 2, 3, 1, null],
  );
});

test("a temporal join keeps the order of a row's changes, though they change its key", async () => {
  const keys = [0, 1, 2, 3, 4, 5];
  const u = keys.map((id) => ({ key: JSON.stringify({ id }), value: JSON.stringify({ id, v: id, t: 0 }) }));
  const row = (k) => ({ id: 1, k, t: 10 + k });
  const c = keys.map((k) => JSON.stringify({ op: k === 0 ? 'c' : 'u', before: row(k - 1), after: row(k) }));
  const job = plan(`${tables()} SELECT u.v FROM c JOIN u FOR SYSTEM_TIME AS OF c.ts ON c.k = u.id`);
  for (const workers of [1, 3]) {
    const changes = changesOf(await simulate(job, { c, u }, { workers })).map((change) => change.join(''));
    assert.is(changes.join(' '), '+I0 -U0 +U1 -U1 +U2 -U2 +U3 -U3 +U4 -U4 +U5');
  }
});

for (const [join, gives, late] of [
  ['JOIN', '30,2 25,2', 1],
  ['LEFT JOIN', '5,null 30,2 15,null 25,2', 0],
]) {
  test(`a temporal ${join} ${late ? 'counts' : 'pads'} a late row whose version is gone`, async () => {
    const u = [10, 20, 99].map((t, index) => ({ key: '{"id":1}', value: JSON.stringify({ id: 1, v: index + 1, t }) }));
    // The first row is on time and has no version, and the last is late and finds its own.
    const a = [5, 30, 40, 15, 25].map((t) => JSON.stringify({ id: t === 40 ? 2 : 1, t }));
    const query = `SELECT a.t, u.v FROM a ${join} u FOR SYSTEM_TIME AS OF a.ts ON a.id = u.id`;
    const job = await simulate(plan(tables() + query), { a, u }, { maxBatch: 1 });
    const given = changesOf(job).map(([, ...values]) => values.map(String).join());
    const lateRows = job.stats.stages.reduce((sum, stage) => sum + stage.lateRows, 0);
    assert.equal([given.filter((row) => row !== '40,null').join(' '), lateRows], [gives, late]);
  });
}

test.run();
