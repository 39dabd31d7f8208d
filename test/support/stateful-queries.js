// Queries that between them use every kind of operator and every aggregate, and input that is hard to store.
import { kafkaTable } from './offline.js';

const COLUMNS = `k INT, s STRING, i INT, n BIGINT, d DOUBLE, m DECIMAL(38, 2), b BYTES, f TIMESTAMP(9), a ARRAY<INT>,
  ts TIMESTAMP(3), WATERMARK FOR ts AS ts - INTERVAL '4' SECOND`;
const UPSERTS = {
  connector: 'upsert-kafka',
  'scan.startup.mode': undefined,
  format: undefined,
  'key.format': 'json',
  'value.format': 'json',
};

/** The types that COLUMNS lacks, each with a value as JSON. */
const OTHER_TYPES = [
  ['BOOLEAN', 'true'],
  ['TINYINT', '-7'],
  ['SMALLINT', '300'],
  ['FLOAT', '0.1'],
  ['CHAR(2)', '"ab"'],
  ['DECIMAL(5, 1)', '-12.5'],
  ['DATE', '"2025-03-04"'],
  ['TIME', '"05:06:07"'],
  ['TIMESTAMP_LTZ(6)', '"2025-03-04 05:06:07.000008Z"'],
  ['MAP<STRING, INT>', '{"one":1,"none":null}'],
  ['MULTISET<STRING>', '{"twice":2}'],
  ['ROW<x INT, y ARRAY<STRING>>', '{"x":null,"y":["z"]}'],
];
const eachType = (textOf) => OTHER_TYPES.map((typed, place) => textOf(`c${place}`, ...typed)).join(', ');

const DEFINITIONS = {
  others: `CREATE TABLE others (k INT, ${eachType((name, type) => `${name} ${type}`)}) ${kafkaTable('others')};`,
  events: `CREATE TABLE events (${COLUMNS}, pt AS PROCTIME()) ${kafkaTable('events')};`,
  changes: `CREATE TABLE changes (${COLUMNS}, PRIMARY KEY (k) NOT ENFORCED) ${kafkaTable('changes', UPSERTS)};`,
  result: `CREATE TABLE \`result\` (i INT, s STRING, PRIMARY KEY (i) NOT ENFORCED) ${kafkaTable('result', UPSERTS)};`,
};

export function scriptFor(query) {
  const used = Object.entries(DEFINITIONS).filter(([table]) => query.includes(table));
  return ["SET 'table.local-time-zone' = 'UTC';", ...used.map(([, definition]) => definition), query].join('\n');
}

const SUMS = 'COUNT(*), COUNT(s), SUM(n), SUM(m), SUM(d), AVG(m), AVG(i), MIN(s), MAX(f), MIN(d), MAX(n)';
const PICKS = 'FIRST_VALUE(s), LAST_VALUE(b), LAST_VALUE(d), FIRST_VALUE(a)';
const BAGS = `COUNT(DISTINCT s), COUNT(DISTINCT d), COUNT(DISTINCT b), COUNT(DISTINCT f, a), SUM(DISTINCT m),
  COLLECT(s), PERCENTILE(i, 0.5)`;
const LISTS = `LISTAGG(s), ARRAY_AGG(f), ARRAY_AGG(n IGNORE NULLS), JSON_ARRAYAGG(i), JSON_ARRAYAGG(i NULL ON NULL),
  JSON_OBJECTAGG(CAST(ts AS STRING) VALUE i), JSON_OBJECTAGG(CAST(ts AS STRING) VALUE i ABSENT ON NULL)`;
/** One of each kind of expression, since a checkpoint holds their descriptions. */
const EXPRESSIONS = `SUM(i * 2 - 1.5), MAX(CASE WHEN i IN (1, 2) OR s IS NULL THEN a[1] ELSE COALESCE(i, -1) END),
  MIN(CAST(n AS VARCHAR(3)) || 'x'), MAX(TRY_CAST(s AS INT)), MAX(EXTRACT(DAY FROM f + INTERVAL '1' DAY)), SUM(d / 2E0),
  COUNT(n) FILTER (WHERE i BETWEEN 1 AND 2 AND s NOT LIKE 'a%'), LISTAGG(TRIM(s), ';'), COUNT(s, i)`;
const TTL = "SET 'table.exec.state.ttl' = '1 d';";
const TEN = "DESCRIPTOR(ts), INTERVAL '10' SECOND";
const FIVE_AND_TEN = "DESCRIPTOR(ts), INTERVAL '5' SECOND, INTERVAL '10' SECOND";
const SESSIONS = "SESSION(TABLE events PARTITION BY k, DESCRIPTOR(ts), INTERVAL '3' SECOND)";
const BY_WINDOW = 'GROUP BY k, window_start, window_end';

const ranked = (from, over, last) =>
  `SELECT k, s, ts FROM (SELECT *, ROW_NUMBER() OVER (${over}) AS place FROM ${from}) WHERE place <= ${last}`;

export const QUERIES = {
  sums: `SELECT k, ${SUMS}, ${PICKS} FROM events GROUP BY k`,
  collections: `SELECT k, ${BAGS}, ${LISTS} FROM events GROUP BY k`,
  'sums with retractions': `SELECT i, ${SUMS}, ${PICKS} FROM changes GROUP BY i`,
  'collections with retractions': `SELECT i, ${BAGS}, ${LISTS} FROM changes GROUP BY i`,
  'long keys': 'SELECT s, COUNT(*) FROM changes GROUP BY s',
  'a scalar subquery': 'SELECT k, (SELECT s FROM changes WHERE k = 1) FROM events',
  'hopping windows': `SELECT k, window_end, ${SUMS}, ${PICKS}, COUNT(DISTINCT s)
    FROM HOP(TABLE events, ${FIVE_AND_TEN}) ${BY_WINDOW}`,
  'cumulating windows': `SELECT k, window_end, LISTAGG(s) FROM CUMULATE(TABLE events, ${FIVE_AND_TEN}) ${BY_WINDOW}`,
  'windows by the clock': `SELECT k, window_end, COUNT(*)
    FROM TUMBLE(TABLE events, DESCRIPTOR(pt), INTERVAL '1' HOUR) ${BY_WINDOW}`,
  sessions: `SELECT k, window_start, window_end, LAST_VALUE(s) FROM ${SESSIONS} ${BY_WINDOW}`,
  'the rows of sessions': `SELECT k, s, window_start, window_end FROM ${SESSIONS}`,
  'a window Top-N': ranked(`TUMBLE(TABLE events, ${TEN})`, 'PARTITION BY window_start, window_end ORDER BY d', 2),
  'a Top-N': ranked('events', 'PARTITION BY k ORDER BY s DESC, f', 2),
  'a Top-N with retractions': ranked('changes', 'ORDER BY m, k', 2),
  'the earliest row': ranked('events', 'PARTITION BY k, i ORDER BY ts', 1),
  'the latest row': ranked('events', 'PARTITION BY k ORDER BY ts DESC', 1),
  'the first to arrive': ranked('events', 'PARTITION BY s ORDER BY pt', 1),
  'the last to arrive': ranked('events', 'PARTITION BY s ORDER BY pt DESC', 1),
  'an unbounded frame': `SELECT k, LAG(s, 2) OVER w, ROW_NUMBER() OVER w, RANK() OVER w, DENSE_RANK() OVER w
    FROM events WINDOW w AS (PARTITION BY k ORDER BY ts)`,
  'a frame of rows': `SELECT k, SUM(i) OVER w, MAX(s) OVER w
    FROM events WINDOW w AS (PARTITION BY k ORDER BY ts ROWS BETWEEN 2 PRECEDING AND CURRENT ROW)`,
  'a frame of time': `SELECT k, COUNT(*) OVER w, MIN(f) OVER w FROM events
    WINDOW w AS (PARTITION BY k ORDER BY ts RANGE BETWEEN INTERVAL '5' SECOND PRECEDING AND CURRENT ROW)`,
  'a frame by value': 'SELECT k, SUM(n) OVER w, MAX(i) OVER w FROM changes WINDOW w AS (ORDER BY i)',
  'a sort': 'SELECT k, s FROM events ORDER BY ts, d',
  'a limit': 'SELECT k, s FROM events LIMIT 14',
  'an inner join': 'SELECT e.s, c.s FROM events AS e JOIN changes AS c ON e.k = c.k',
  'a full join': 'SELECT e.k, c.s FROM events AS e FULL JOIN changes AS c ON e.i = c.i AND e.k <> c.k',
  'an interval join': `SELECT x.s, y.ts FROM events AS x FULL JOIN events AS y
    ON x.k = y.i AND x.ts BETWEEN y.ts - INTERVAL '3' SECOND AND y.ts + INTERVAL '2' SECOND`,
  'a window join': `SELECT x.s, y.ts FROM TUMBLE(TABLE events, ${TEN}) AS x LEFT JOIN TUMBLE(TABLE events, ${TEN}) AS y
    ON x.k = y.i AND x.window_start = y.window_start AND x.window_end = y.window_end`,
  'a temporal join': `SELECT e.s, e.ts, c.n FROM events AS e
    LEFT JOIN changes FOR SYSTEM_TIME AS OF e.ts AS c ON e.k = c.k`,
  'a temporal join of changes': `SELECT x.k, c.n FROM changes AS x
    LEFT JOIN changes FOR SYSTEM_TIME AS OF x.ts AS c ON x.i = c.k`,
  'a semi and an anti join': `SELECT k, s FROM events AS e
    WHERE i IN (SELECT i FROM changes) AND NOT EXISTS (SELECT * FROM changes AS c WHERE c.n = e.n)`,
  'rows of the other types': 'SELECT x.*, y.k AS other FROM others AS x JOIN others AS y ON x.k = y.k AND x.c6 = y.c6',
  'values of the other types': `SELECT k, ${eachType((name) => `LAST_VALUE(${name})`)}, SUM(c1), SUM(c3), AVG(c3),
    MAX(c11.x), COUNT(*) FROM others GROUP BY k`,
  expressions: `SELECT MOD(k, 2), ${EXPRESSIONS} FROM events WHERE k <> 3 GROUP BY MOD(k, 2)`,
  'a union with UNNEST': `SELECT k, SUM(i) FROM (
    SELECT k, i FROM events UNION ALL SELECT k, item FROM events CROSS JOIN UNNEST(a) AS items (item)) GROUP BY k`,
  'a time to live': `${TTL} SELECT e.k, e.s, c.n FROM (${ranked('events', 'PARTITION BY s ORDER BY pt', 1)}) AS e
    JOIN changes AS c ON e.k = c.k`,
  "a sink's own key": 'INSERT INTO `result` SELECT i, s FROM changes WHERE i IS NOT NULL',
};

/** As JSON. */
const VALUES = {
  s: ['"a"', '"é€😀"', '"\\ud800 half"', `"\\ufeff${'marked '.repeat(10)}"`, '""', `"${'long '.repeat(60)}"`, 'null'],
  i: ['0', '1', '2', '2', 'null'],
  n: ['1', '-4294967297', '9223372036854775807', '-9007199254740993', 'null'],
  d: ['-0.0', '0.0', '"NaN"', '"-Infinity"', '0.1', 'null'],
  m: ['1.25', '-123456789012345678901234567890.12', '90071992547409.93', 'null'],
  b: ['""', '"AQ=="', '"AAH/"', 'null'],
  f: ['"2025-01-01 00:00:00.000000001"', '"2025-01-01 00:00:00.5"', '"1901-01-01 00:00:00.999999999"', 'null'],
  a: ['[]', '[1,null]', '[2]', 'null'],
};

/** The next record of a topic. `below` gives random numbers, and times rise with `place`, though not in order. */
export function recordAt(topic, place, below) {
  const k = below(4);
  if (topic === 'others') {
    const fields = eachType((name, _type, value) => `"${name}":${below(4) === 0 ? 'null' : value}`);
    return { key: null, value: `{"k":${k},${fields}}` };
  }
  const key = topic === 'changes' ? `{"k":${k}}` : null;
  if (topic === 'changes' && below(8) === 0) return { key, value: null };
  const time = new Date(Date.UTC(2025, 0, 1, 0, 0, place + below(6), place)).toISOString();
  const fields = Object.entries(VALUES).map(([name, values]) => `"${name}":${values[below(values.length)]}`);
  return { key, value: `{"k":${k},${fields.join(',')},"ts":"${time.replace('T', ' ').replace('Z', '')}"}` };
}
