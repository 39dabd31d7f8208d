import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BrokerStats } from '#dist/io/kafka/broker-stats.js';
import { JobStats } from '#dist/runtime/job-stats.js';
import { WorkerStats } from '#dist/runtime/measures.js';
import { serveMetrics } from '#dist/runtime/metrics-server.js';
import { createRegistry } from '#dist/runtime/metrics.js';
import { EndHistory } from '#dist/runtime/metrics/end-history.js';
import { kafkaTable, plan } from '../support/offline.js';

const TABLES = `CREATE TABLE t (id INT, ts TIMESTAMP(3), WATERMARK FOR ts AS ts) ${kafkaTable('t')};
  CREATE TABLE o (id INT) WITH ('connector' = 'blackhole');`;

function observed(statements = 'INSERT INTO o SELECT id FROM t') {
  const job = plan(TABLES + statements);
  return { name: 'j', plan: job, stats: new JobStats(job.work), sources: [] };
}

const linesOf = async (job, start) =>
  (await createRegistry(job).metrics()).split('\n').filter((line) => line.startsWith(start));

test('a histogram counts a value for each record that it stands for, and a negative one as none', async () => {
  const job = observed();
  const { deliveryTime } = job.stats.sinks[0];
  deliveryTime.add(-5);
  deliveryTime.add(1000, 10);
  deliveryTime.add(7_200_000, 2);
  const lines = await linesOf(job, 'millrace_sink_delivery_seconds');
  const valueOf = (part) => lines.find((line) => line.includes(part)).split(' ')[1];
  const parts = ['le="0.005"', 'le="0.5"', 'le="1"', 'le="3600"', 'le="+Inf"', '_count', '_sum'];
  assert.equal(parts.map(valueOf), ['1', '1', '11', '11', '13', '13', '14410']);
});

test('a table that is read twice has one series: the sum of its counts, and the lower watermark', async () => {
  const job = observed(`INSERT INTO o SELECT id FROM t UNION ALL
    SELECT id FROM t /*+ OPTIONS('scan.startup.mode' = 'latest-offset') */`);
  Object.assign(job.stats.sources[0], { records: 3, watermarkMs: 9000 });
  Object.assign(job.stats.sources[1], { records: 4, watermarkMs: 5000 });
  assert.equal(
    [...(await linesOf(job, 'millrace_source_records_total')), ...(await linesOf(job, 'millrace_source_watermark'))],
    [
      'millrace_source_records_total{table="t",pipeline="j"} 7',
      'millrace_source_watermark_seconds{table="t",pipeline="j"} 5',
    ],
  );
});

test('a process that has become a standby does not show the state that it had', async () => {
  const job = observed('INSERT INTO o SELECT MAX(id) FROM t');
  Object.assign(job.stats, { phase: 'running', heapBytes: 7 });
  assert.equal(await linesOf(job, 'millrace_state_heap'), ['millrace_state_heap_bytes{pipeline="j"} 7']);
  job.stats.phase = 'standby';
  assert.equal([...(await linesOf(job, 'millrace_state_heap')), ...(await linesOf(job, 'millrace_state_keys'))], []);
});

test("a producer's reports add up by broker, in seconds", () => {
  const broker = (nodeid) => ({ nodeid, rtt: { cnt: 4, sum: 250_000 }, throttle: { cnt: 4, sum: 500 } });
  const report = JSON.stringify({ brokers: { 'a:1/bootstrap': broker(-1), 'a:1/7': broker(7) } });
  const stats = new BrokerStats();
  stats.add('t', report);
  stats.add('t', report);
  assert.equal(stats.counts, [{ table: 't', broker: 7, requests: 8, roundTripSeconds: 0.5, throttledSeconds: 1 }]);
});

/** A scrape is `second: position..end`, then `@` and the last record's timestamp, or `!` and when the end was last seen. */
const lags = [
  { rule: 'is none at the end, however old the last record', scrapes: ['9000: 5..5 @1'], seconds: 0 },
  { rule: 'of a backlog from before the first scrape goes by its timestamps', scrapes: ['100: 5..9 @40'], seconds: 60 },
  { rule: 'without timestamps counts from the first scrape', scrapes: ['100: 5..9', '130: 5..20'], seconds: 30 },
  { rule: 'is not hidden by timestamps of the future', scrapes: ['100: 5..9 @900', '130: 5..9 @900'], seconds: 30 },
  { rule: 'goes by a timestamp that fits', scrapes: ['100: 5..5', '110: 6..15 @108', '120: 6..30 @108'], seconds: 12 },
  { rule: 'passes over timestamps of the past', scrapes: ['100: 0..0', '110: 89..100 @1'], seconds: 1 },
  {
    rule: 'of a new record on a quiet topic is not the pause before it',
    scrapes: ['100: 5..5 @1', '110: 5..6 @1'],
    seconds: 0,
  },
  {
    rule: 'behind a sink that stands is not that of the records read since',
    scrapes: ['100: 5..5', '110: 5..6 @105', '200: 5..50 @199'],
    seconds: 90,
  },
  {
    rule: 'covers an outage, in which the end was not seen',
    scrapes: ['100: 0..0', '190: 0..0 !100', '200: 9..100 @110'],
    seconds: 90,
  },
  { rule: 'begins anew when the log is cut back', scrapes: ['100: 50..90', '200: 0..0', '210: 0..9 @205'], seconds: 5 },
  { rule: 'goes by timestamps while no end is known', scrapes: ['100: 5..9 @40 !never'], seconds: 60 },
];
for (const { rule, scrapes, seconds } of lags) {
  test(`lag in seconds ${rule}`, () => {
    const history = new EndHistory();
    const results = scrapes.map((scrape) => {
      const [, now, offset, end, timestamp, seen = now] = /(\d+): (\d+)\.\.(\d+)(?: @(\d+))?(?: !(\w+))?/.exec(scrape);
      const endSeenAtMs = seen === 'never' ? -Infinity : seen * 1000;
      const lag = {
        offset: Number(offset),
        records: end - offset,
        endSeenAtMs,
        timestampMs: timestamp && timestamp * 1000,
      };
      return history.secondsBehind(lag, now * 1000);
    });
    assert.is(results.at(-1), seconds);
  });
}

test('lag in seconds stays right through a backlog of more scrapes than it remembers', () => {
  const history = new EndHistory();
  for (let second = 0; second < 5000; second++) {
    const offset = 100 * Math.floor(second / 4);
    const lag = { offset, records: 100 * second - offset, endSeenAtMs: second * 1000 };
    assert.ok(Math.abs(history.secondsBehind(lag, second * 1000) - 0.75 * second) < 1, `at ${second}`);
  }
  assert.is(history.sightings.length <= 128, true);
});

test('a worker that finishes tasks is not stuck, though it is never without one', () => {
  const worker = new WorkerStats();
  worker.noteSent();
  worker.noteSent();
  const beforeMs = performance.now();
  worker.noteReturned();
  assert.ok(worker.taskSeconds <= (performance.now() - beforeMs) / 1000);
  worker.noteReturned();
  const busySeconds = worker.busy.seconds;
  assert.is(worker.taskSeconds, 0);
  assert.is(worker.busy.seconds, busySeconds, 'its busy time stands still');
});

async function statusesOf(job, ...paths) {
  const server = await serveMetrics(job, { host: '127.0.0.1', port: 0 });
  try {
    return await Promise.all(paths.map(async (path) => (await fetch(new URL(path, server.url))).status));
  } finally {
    server.close();
  }
}

const probes = [
  { phase: 'starting', taskSeconds: 0, healthz: 200, readyz: 503 },
  { phase: 'restoring', taskSeconds: 3600, healthz: 200, readyz: 503 },
  { phase: 'standby', taskSeconds: 3600, healthz: 200, readyz: 200 },
  { phase: 'running', taskSeconds: 119, healthz: 200, readyz: 200 },
  { phase: 'running', taskSeconds: 121, healthz: 503, readyz: 200 },
  { phase: 'stopping', taskSeconds: 0, healthz: 200, readyz: 503 },
  { phase: 'stopping', taskSeconds: 121, healthz: 503, readyz: 503 },
];
for (const { phase, taskSeconds, healthz, readyz } of probes) {
  test(`${phase}, with a task of ${taskSeconds} s, /healthz gives ${healthz} and /readyz ${readyz}`, async () => {
    const job = observed();
    job.stats.phase = phase;
    job.stats.workers.push({ taskSeconds: 0 }, { taskSeconds });
    assert.equal(await statusesOf(job, '/healthz', '/readyz'), [healthz, readyz]);
  });
}

test('a wrong patience and an unknown path are refused', async () => {
  const paths = ['/healthz?stuck-after=soon', '/healthz?stuck-after=0', '/health'];
  assert.equal(await statusesOf(observed(), ...paths), [400, 400, 404]);
});

test.run();
