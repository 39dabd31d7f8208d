// Jobs for the fault schedules. Each says what is wrong with its output, from its input alone.
import { kafkaTable, plan } from '../offline.js';

const WINDOW_MS = 2000;
const UPSERTS = { connector: 'upsert-kafka', format: undefined, 'key.format': 'json', 'value.format': 'json' };

const BUFFER = { 'sink.buffer-flush.max-rows': 3, 'sink.buffer-flush.interval': '1 h' };

const TABLES = `
  SET 'pipeline.name' = 'job';
  SET 'execution.checkpointing.interval' = '700 ms';
  SET 'table.local-time-zone' = 'UTC';
  CREATE TABLE events (id INT, k INT, ms BIGINT, pad STRING, ts AS TO_TIMESTAMP_LTZ(ms, 3), WATERMARK FOR ts AS ts)
    ${kafkaTable('events')};`;

function jobOf(guarantee, columns, query, options = {}) {
  const delivery = { 'sink.delivery-guarantee': guarantee, 'scan.startup.mode': undefined };
  return plan(`${TABLES} CREATE TABLE results (${columns}) ${kafkaTable('results', { ...delivery, ...options })};
    INSERT INTO results ${query}`);
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}

const sum = (events) => events.reduce((total, { id }) => total + id, 0);
const windowOf = ({ ms }) => Math.floor(ms / WINDOW_MS);

const copy = (guarantee) => ({
  job: jobOf(guarantee, 'id INT, k INT', 'SELECT id, k FROM events'),
  isShared: true,
  mayGrow: true,
  mayRepeat: guarantee !== 'exactly-once',
  expected: (events) => events.map(({ id, k }) => ({ id, k })),
});

const runningTotals = (guarantee, options) => ({
  job: jobOf(
    guarantee,
    'k INT, n BIGINT, id INT, pads BIGINT, PRIMARY KEY (k) NOT ENFORCED',
    'SELECT k, COUNT(*), MAX(id), COUNT(DISTINCT pad) FROM events GROUP BY k',
    { ...UPSERTS, ...options },
  ),
  mayGrow: true,
  mayRepeat: guarantee !== 'exactly-once',
  expected: (events) =>
    groupBy(events, ({ k }) => k).flatMap((own) =>
      own.map(({ k, id }, place) => ({ k, n: place + 1, id, pads: place + 1 })),
    ),
});

/** Two stages, whose keys come and go. */
const windows = () => ({
  job: jobOf(
    'exactly-once',
    'k INT, w BIGINT, total INT',
    `SELECT k, w, total FROM (
       SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY total DESC, k) AS place FROM (
         SELECT window_start, window_end, k, MIN(ms) / ${WINDOW_MS} AS w, SUM(id) AS total
         FROM TUMBLE(TABLE events, DESCRIPTOR(ts), INTERVAL '2' SECOND) GROUP BY k, window_start, window_end))
     WHERE place <= 2`,
  ),
  expected: (events) =>
    groupBy(events, windowOf).flatMap((inWindow) =>
      groupBy(inWindow, ({ k }) => k)
        .map((own) => ({ k: own[0].k, w: windowOf(own[0]), total: sum(own) }))
        .sort((left, right) => right.total - left.total || left.k - right.k)
        .slice(0, 2),
    ),
});

/** Each event meets the latest one of the next key, so rows wait for the watermark of other partitions. */
const temporalJoin = () => ({
  job: jobOf(
    'exactly-once',
    'k INT, id INT, other INT',
    `WITH latest AS (
       SELECT id, k, ts FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY ts DESC) AS place FROM events)
       WHERE place = 1)
     SELECT e.k, e.id, l.id FROM events AS e LEFT JOIN latest FOR SYSTEM_TIME AS OF e.ts AS l ON l.k = e.k + 1`,
  ),
  expected: (events) =>
    events.map(({ k, id, ms }) => ({
      k,
      id,
      other: events.findLast((one) => one.k === k + 1 && one.ms <= ms)?.id ?? null,
    })),
});

const DECLARED = {
  'a copy, exactly once': copy('exactly-once'),
  'a copy, at least once': copy('at-least-once'),
  'running totals, exactly once': runningTotals('exactly-once'),
  'running totals, at least once': runningTotals('at-least-once'),
  'a copy with bad records': { ...copy('exactly-once'), hasBadRecords: true },
  'running totals with bad records': { ...runningTotals('exactly-once'), hasBadRecords: true },
  'running totals through a buffer': { ...runningTotals('exactly-once', BUFFER), mayOmit: true },
  'the best of each window': windows(),
  'a temporal join': temporalJoin(),
};

export const WORKLOADS = Object.fromEntries(
  Object.entries(DECLARED).map(([name, workload]) => [name, { ...workload, sparePrograms: [] }]),
);

/**
 * What is wrong with the rows, if anything. Those of one key must be in order, unless they may be repeated. A buffer may
 * omit all but the last of a key.
 */
export function faultIn(rows, expected, { mayRepeat, mayOmit }) {
  const [texts, wanted] = [rows, expected].map((some) => some.map((row) => JSON.stringify(row)));
  const wrong = texts.find((text) => !wanted.includes(text));
  if (wrong !== undefined) return `${wrong} is wrong`;
  const isLastOfKey = (place) => expected.findLastIndex(({ k }) => k === expected[place].k) === place;
  const lost = wanted.find((text, place) => !texts.includes(text) && (!mayOmit || isLastOfKey(place)));
  if (lost !== undefined) return `${lost} is lost`;
  if (mayRepeat) return undefined;
  const doubled = texts.find((text, place) => texts.indexOf(text) < place);
  if (doubled !== undefined) return `${doubled} is doubled`;
  const byKey = (some) => JSON.stringify(some.toSorted((left, right) => left.k - right.k));
  return byKey(rows) === byKey(expected.filter((_, place) => texts.includes(wanted[place])))
    ? undefined
    : 'the rows of a key are out of order';
}
