// The plans of --cut-over, --start-from and --shadow.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { moved } from '#dist/cli/move-flags.js';
import { UsageError } from '#dist/cli/usage-error.js';
import { withCutOver } from '#dist/plan/moving/cut-over.js';
import { kafkaTable, plan, runPlan } from '../support/offline.js';

const MINUTE_MS = 60_000;
const NOON_MS = Date.UTC(2026, 2, 1, 12);
const CUT_OVER = '2026-03-01 12:00:00';
const quiet = { info() {}, warn() {} };

const TABLES = (options = {}, zone = 'UTC') => `
  SET 'table.local-time-zone' = '${zone}';
  CREATE TABLE t (k INT, n INT, ms BIGINT, ts TIMESTAMP(3), pt AS PROCTIME(), WATERMARK FOR ts AS ts)
    ${kafkaTable('in', { 'properties.group.id': 'g', ...options })};
  CREATE TABLE z (k INT, n INT, ms BIGINT, ts AS TO_TIMESTAMP_LTZ(ms, 3), WATERMARK FOR ts AS ts) ${kafkaTable('in')};
  CREATE TABLE rates (k INT PRIMARY KEY NOT ENFORCED, rate INT, ts TIMESTAMP(3), WATERMARK FOR ts AS ts)
    ${kafkaTable('rates', { connector: 'upsert-kafka', format: undefined, 'scan.startup.mode': undefined, 'key.format': 'json', 'value.format': 'json' })};`;

/** Three hours of records around noon, in bursts with gaps between them. */
const RECORDS = Array.from({ length: 180 }, (_, minute) => minute)
  .filter((minute) => minute % 17 < 11)
  .map((minute) => {
    const timestamp = NOON_MS + (minute - 90) * MINUTE_MS;
    const ts = new Date(timestamp).toISOString().replace('T', ' ').slice(0, 19);
    return { timestamp, value: JSON.stringify({ k: minute % 2, n: minute, ms: timestamp, ts }) };
  });

const minutes = (count) => `INTERVAL '${count}' MINUTE`;
const over = (kind, table, ...lengths) =>
  `TABLE(${kind}(TABLE ${table}, DESCRIPTOR(ts), ${lengths.map(minutes).join(', ')}))`;
const TUMBLE = over('TUMBLE', 't', 7);
const sums = (from) => `SELECT window_end, k, SUM(n) AS n FROM ${from} GROUP BY window_start, window_end, k`;

const windowed = {
  'tumbling windows': sums(over('TUMBLE', 't', 10)),
  'tumbling windows that the cut-over lies within': sums(TUMBLE),
  'hopping windows': sums(over('HOP', 't', 5, 20)),
  'cumulating windows': sums(over('CUMULATE', 't', 10, 50)),
  sessions: sums(over('SESSION', 't PARTITION BY k', 3)),
  'the rows of sessions': `SELECT window_end, n FROM ${over('SESSION', 't PARTITION BY k', 3)}`,
  'windows in GROUP BY': `SELECT TUMBLE_END(ts, ${minutes(7)}) AS window_end, COUNT(*) AS n FROM t GROUP BY TUMBLE(ts, ${minutes(7)})`,
  'an aggregate that reads its window': `SELECT window_end, SUM(n + MINUTE(window_start)) AS n FROM ${over('TUMBLE', 't', 10)}
    GROUP BY window_start, window_end`,
  'a Top-N of windows': `SELECT window_end, n FROM (SELECT *, ROW_NUMBER() OVER
    (PARTITION BY window_start, window_end ORDER BY n DESC) AS place FROM ${over('TUMBLE', 't', 10)}) WHERE place <= 2`,
  'a join of windows': `SELECT a.window_end, a.n, b.n AS m FROM (SELECT * FROM ${TUMBLE}) a JOIN (SELECT * FROM ${TUMBLE}) b
    ON a.window_start = b.window_start AND a.window_end = b.window_end AND a.k = b.k`,
  'windows of windows': `WITH small AS (SELECT window_time AS ts, k, SUM(n) AS n FROM ${TUMBLE}
    GROUP BY window_start, window_end, window_time, k) ${sums(over('TUMBLE', 'small', 25))}`,
};

const rowsOf = (job, records) => runPlan(job, { in: records }).outputs.result.map(({ value }) => value.toString());

function refusalOf(job, flags) {
  try {
    moved(job, flags, quiet);
  } catch (error) {
    assert.instance(error, UsageError, error.stack);
    return `${error.message}; ${error.hint}`;
  }
  assert.unreachable('it should be refused');
}

/** Replays from the latest start that is accepted. */
function rowsAfterMove(job, cutOver) {
  const [, from] = /--start-from ([^\s,]+)/.exec(
    refusalOf(job, { 'start-from': 'latest-offset', 'cut-over': cutOver }),
  );
  const { plan: started, cutOverMs } = moved(job, { 'start-from': from, 'cut-over': cutOver }, quiet);
  const { millis = 0 } = started.sourceEndpoints[0].start;
  const replayed = RECORDS.filter(({ timestamp }) => timestamp >= millis);
  return rowsOf({ ...started, work: withCutOver(started.work, cutOverMs) }, replayed);
}

function assertMoves(job, cutOver) {
  const all = rowsOf(job, RECORDS);
  const later = all.filter((row) => JSON.parse(row).window_end > cutOver);
  assert.ok(later.length > 0 && later.length < all.length);
  assert.equal(rowsAfterMove(job, cutOver).sort(), later.sort());
}

for (const [what, query] of Object.entries(windowed)) {
  test(`a cut-over gives the whole later windows and no others, for ${what}`, () =>
    assertMoves(plan(TABLES() + query), CUT_OVER));
}

test("a cut-over is on the wall clock of the job's zone", () => {
  assertMoves(plan(TABLES({}, 'Asia/Tokyo') + sums(over('HOP', 'z', 5, 20))), '2026-03-01 21:00:00');
  assertMoves(plan(TABLES({}, 'America/New_York') + sums(over('HOP', 'z', 5, 20))), '2026-03-01 07:00:00');
  assertMoves(plan(TABLES({}, 'America/New_York') + sums(over('HOP', 't', 5, 20))), CUT_OVER);
});

test('a cut-over needs no window column in the output', () => {
  const counts = (where) => plan(`${TABLES()} SELECT n FROM (${sums(TUMBLE)}) ${where}`);
  assert.equal(
    rowsAfterMove(counts(''), CUT_OVER),
    rowsOf(counts(`WHERE window_end > TIMESTAMP '${CUT_OVER}'`), RECORDS),
  );
});

const CUT = { 'cut-over': CUT_OVER };
const refusals = [
  ['SELECT n FROM t', CUT, /closes no windows; .* --start-from group-offsets/],
  ['SELECT k, SUM(n) FROM t GROUP BY k', CUT, /closes no windows/],
  [`SELECT k, SUM(n) FROM (${sums(TUMBLE)}) GROUP BY k`, CUT, /last operator closes no windows/],
  [sums(TUMBLE.replace('(ts)', '(pt)')), CUT, /processing time/],
  [sums(TUMBLE), { ...CUT, 'start-from': 'group-offsets' }, /--start-from 2026-03-01T11:53:00.000Z, or earlier/],
  [sums(TUMBLE), { ...CUT, 'start-from': '2026-03-01 11:54' }, /could be partial/],
  [windowed.sessions, { ...CUT, 'start-from': '2026-01-01' }, /--start-from earliest-offset/],
  [sums(TUMBLE), { 'cut-over': '2026-03-01T12:00:00Z' }, /without a zone/],
  ['SELECT n FROM t', { 'start-from': 'group-offset' }, /did you mean 'group-offsets'/],
  ['SELECT n FROM t', { 'start-from': '2026-02-30' }, /or a time, not/],
  ['SELECT n FROM t', { 'start-from': '2026-13-01' }, /or a time, not/],
  ['SELECT n FROM t', { 'start-from': '1772366400' }, /milliseconds/],
  ['SELECT n FROM z', { 'start-from': 'group-offsets' }, /no group in table 'z'/],
  ['SELECT 1', { 'start-from': 'group-offsets' }, /reads no topic/],
];
for (const [query, flags, reason] of refusals) {
  test(`a move is refused: ${reason}`, () => assert.match(refusalOf(plan(TABLES() + query), flags), reason));
}

const startsOf = (script, from) => moved(plan(script), { 'start-from': from }, quiet).plan.sourceEndpoints;

test("a start time without a zone is in the job's", () => {
  const script = `${TABLES({}, 'Asia/Tokyo')} SELECT n FROM t`;
  for (const time of ['2026-03-01 21:00', '2026-03-01T12:00:00Z', '2026-03-01T13:00:00.000+01:00', String(NOON_MS)])
    assert.equal(startsOf(script, time)[0].start, { mode: 'timestamp', millis: NOON_MS }, time);
});

test('a group without offsets fails the start, unless the script says where to go on', () => {
  const resetOf = (options) => startsOf(`${TABLES(options)} SELECT n FROM t`, 'group-offsets')[0].reset;
  assert.equal([resetOf({}), resetOf({ 'properties.auto.offset.reset': 'earliest' })], ['none', 'earliest']);
});

test('a table of versions is still read from its start', () => {
  const script = `${TABLES()} SELECT n * rate FROM t JOIN rates FOR SYSTEM_TIME AS OF t.ts ON t.k = rates.k`;
  assert.equal(
    startsOf(script, 'group-offsets').map(({ start }) => start.mode),
    ['group-offsets', 'earliest-offset'],
  );
});

test('a start in the middle warns of the state that it misses', () => {
  const warnings = [];
  moved(plan(TABLES() + sums(TUMBLE)), { 'start-from': 'group-offsets' }, { warn: (text) => warnings.push(text) });
  assert.match(warnings.join(), /missing from the window aggregate/);
});

test.run();
