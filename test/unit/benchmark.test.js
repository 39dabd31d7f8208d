import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { RecordsFingerprint, TableFingerprint, faultOf } from '../../bench/fingerprint.js';
import { latencyMs } from '../../bench/latency.js';
import { steadyRates } from '../../bench/measure.js';
import { chartOf } from '../../bench/report/chart.js';
import { doubtAbout, mergeResult } from '../../bench/report/results.js';
import { tablesOf } from '../../bench/report/tables.js';
import { judgeTargets } from '../../bench/report/targets.js';
import { geometricMean, quantile, ratioOf, summarise } from '../../bench/statistics.js';
import { RACES, scriptOf, workloadsNamed } from '../../bench/workloads.js';
import { eventRecords, events } from '../../bench/workloads/nexmark/events.js';
import { plan, runPlan } from '../support/offline.js';

const EVENTS = [...events(10_000)];
const bids = EVENTS.map(({ bid }) => bid).filter(Boolean);

test('Nexmark has a person, three auctions and 46 bids in each 50 events, the same on every run', () => {
  const counts = [0, 1, 2].map((type) => EVENTS.filter(({ event_type }) => event_type === type).length);
  assert.equal(counts, [200, 600, 9200]);
  assert.equal([...events(200)], EVENTS.slice(0, 200));
});

test("Nexmark's events are in order of time, and refer only to what came before", () => {
  const [people, auctions] = [new Set(), new Set()];
  let time = '';
  for (const { person, auction, bid } of EVENTS) {
    const { dateTime } = person ?? auction ?? bid;
    assert.ok(dateTime >= time);
    time = dateTime;
    if (person) people.add(person.id);
    if (auction) assert.ok(auctions.add(auction.id) && people.has(auction.seller) && auction.expires > dateTime);
    if (bid) assert.ok(auctions.has(bid.auction) && people.has(bid.bidder));
  }
  assert.is(time, '2025-01-01 00:00:00.999');
});

test('half of the bids go to hot auctions, which are spread over the partitions', () => {
  const hotShare = bids.filter(({ auction }) => auction % 100 === 0).length / bids.length;
  assert.ok(hotShare > 0.48 && hotShare < 0.54, String(hotShare));
  const sizes = [0, 0, 0, 0];
  for (const { spreadBy } of eventRecords(20_000)) sizes[spreadBy % 4]++;
  assert.ok(Math.max(...sizes) < 1.2 * Math.min(...sizes), String(sizes));
});

const scriptFor = (workload) => scriptOf(workload, { bootstrap: '127.0.0.1:1', output: 'out' });

const samples = new Map();

function firstRecordsOf(generate) {
  if (!samples.has(generate)) {
    const records = [];
    for (const record of generate(2000)) if (records.push(record) === 2000) break;
    samples.set(generate, records);
  }
  return samples.get(generate);
}

// Flink refuses q6 too, and q12 writes only as the wall clock passes.
for (const workload of RACES.filter(({ name }) => name !== 'q6' && name !== 'q12')) {
  test(`the workload ${workload.name} makes rows of its input`, () => {
    const inputs = Object.entries(workload.inputs).map(([topic, generate]) => [topic, firstRecordsOf(generate)]);
    const { outputs, failure } = runPlan(plan(scriptFor(workload)), Object.fromEntries(inputs));
    assert.is(failure, undefined);
    assert.ok(outputs.out.length > 0);
  });
}

test('workloads are chosen by their names and groups', () => {
  const names = workloadsNamed('csv,keyed,tumble').map(({ name }) => name);
  assert.equal(names, ['csv', 'tumble', 'temporal-join']);
  assert.throws(() => workloadsNamed('q23'), /no workload 'q23'/);
});

/** Of records written as `key=value`, or as a bare key for a tombstone. */
function written(Fingerprint, text) {
  const fingerprint = new Fingerprint();
  for (const [key, value] of text.match(/\S+/g)?.map((record) => record.split('=')) ?? []) {
    fingerprint.add({ key: Buffer.from(key), value: value === undefined ? null : Buffer.from(value) });
  }
  return { engine: 'one', fingerprint: String(fingerprint) };
}

const comparisons = [
  { rule: 'takes any order', of: RecordsFingerprint, outputs: ['a=1 b=2', 'b=2 a=1'], agree: true },
  { rule: 'sees one other byte', of: RecordsFingerprint, outputs: ['a=10 b=2', 'a=11 b=2'], agree: false },
  {
    rule: 'sees a duplicate for a loss',
    of: RecordsFingerprint,
    outputs: ['a=1 a=1 b=2', 'a=1 b=2 b=2'],
    agree: false,
  },
  { rule: 'sees values under other keys', of: RecordsFingerprint, outputs: ['a=1 b=2', 'a=2 b=1'], agree: false },
  { rule: 'tells a tombstone from an empty value', of: RecordsFingerprint, outputs: ['a', 'a='], agree: false },
  { rule: 'fails on two empty outputs', of: RecordsFingerprint, outputs: ['', ''], agree: false },
  { rule: 'passes over changes on the way', of: TableFingerprint, outputs: ['a=1 b=2 b a=3', 'a=3'], agree: true },
  { rule: 'sees updates out of order', of: TableFingerprint, outputs: ['a=1 a=3', 'a=3 a=1'], agree: false },
  { rule: 'sees a lost tombstone', of: TableFingerprint, outputs: ['a=1 b=2 b', 'a=1 b=2'], agree: false },
];
for (const { rule, of, outputs, agree } of comparisons) {
  test(`the check of outputs ${rule}`, () => {
    assert.is(faultOf(...outputs.map((text) => written(of, text))) === undefined, agree);
  });
}

test('medians, ranges and means', () => {
  assert.equal([quantile([100, 9, 20], 0.5), quantile([4, 1, 2, 3], 0.5), quantile([0, 100], 0.99)], [20, 2.5, 99]);
  assert.is(geometricMean([1, 4, 16]).toFixed(9), '4.000000000');
  const summaryOf = (...values) => summarise([...values.map((rate) => ({ rate })), {}], 'rate');
  assert.equal(ratioOf(summaryOf(6, 8, 12), summaryOf(1, 2, 3)), { median: 4, min: 2, max: 12, count: 3 });
  assert.is(summaryOf(), undefined);
});

test("rates leave out the warm-up, the end and Java's compilers", () => {
  const samples = [
    { done: 100, seconds: 1, cpuSeconds: 2, mainSeconds: 0, compilerSeconds: 1 },
    { done: 400, seconds: 10, cpuSeconds: 20, mainSeconds: 1, compilerSeconds: 8 },
    { done: 900, seconds: 12, cpuSeconds: 25, mainSeconds: 2, compilerSeconds: 9 },
    { done: 1000, seconds: 30, cpuSeconds: 40, mainSeconds: 9, compilerSeconds: 9 },
  ];
  const rates = { recordsPerCpuSecond: 125, recordsPerSecond: 250, mainThreadMicros: 2000, compilerShare: 0.2 };
  assert.equal(steadyRates(samples, 1000), rates);
  assert.throws(() => steadyRates(samples.slice(2), 1000), /too short/);
});

test('latency counts from when a record was due', () => assert.is(latencyMs(5000, 20_000, 6007), 7.5));

const runsAt = (...rates) => rates.map((recordsPerCpuSecond) => ({ recordsPerCpuSecond }));
const resultOf = (ours, more) => ({
  setting: { commit: 'a' },
  runs: { Millrace: runsAt(...ours), 'Flink at parallelism 1': runsAt(100), 'Flink at parallelism 2': runsAt(50) },
  refusals: {},
  ...more,
});

test('runs add up only in the same setting, and on an idle machine', () => {
  assert.equal(mergeResult(resultOf([1]), resultOf([2])).runs.Millrace, runsAt(1, 2));
  assert.equal(mergeResult(resultOf([1]), resultOf([2], { setting: { commit: 'b' } })).runs.Millrace, runsAt(2));
  const busy = resultOf([], { runs: { Millrace: [{ otherCores: 1.2 }] } });
  assert.equal(mergeResult(busy, resultOf([2])).runs.Millrace, runsAt(2));
  assert.match(doubtAbout(busy), /busy/);
  assert.is(doubtAbout(resultOf([1])), undefined);
});

test("targets are met or missed against Flink's best, and say how much was measured", () => {
  const verdicts = (results) => judgeTargets(results).map(({ figure, verdict }) => `${figure} ${verdict}`.trim());
  assert.equal(verdicts({ json: resultOf([1000]), csv: resultOf([160]) }).slice(0, 3), [
    '4.00× met on 2 of 15 workloads',
    '1.60× missed on 2 of 15 workloads',
    'not measured',
  ]);
  const refused = resultOf([], { runs: {}, refusals: { Millrace: 'no such join' } });
  assert.is(verdicts({ q3: resultOf([900]), q4: refused })[3], '0.00× missed on 2 of 16 workloads');
});

test('a query that does not run keeps its row, and the chart has a bar for each that does', () => {
  const results = { q0: resultOf([200, 300, 500]), q6: resultOf([], { runs: {}, refusals: { Millrace: 'no frame' } }) };
  const table = tablesOf(results)['benchmark speed'].replace(/ +/g, ' ').split('\n');
  assert.equal(table.slice(2), [
    '| `q0` | 300 (200–500) | 100 | 3.00× (2.00×–5.00×) | 3 and 1 | |',
    '| `q6` | | | | | Millrace refuses it: no frame |',
  ]);
  assert.equal(chartOf(results).match(/>q\d+<|>\d\.\d\d×</g), ['>q0<', '>3.00×<']);
});

test.run();
