import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ProgressMeter } from '#dist/cli/progress/meter.js';
import { durationText, progressText } from '#dist/cli/progress/text.js';

/** Each step is a second, the records read by then, and each source's share. Gives the last reading. */
function readingAfter(steps, { isBounded = true, reopensAt } = {}) {
  const job = { stats: { recordsWritten: 0 }, sources: steps[0][2].map(() => ({})) };
  const meter = new ProgressMeter(job, isBounded);
  const readings = steps.map(([second, records, shares]) => {
    if (second === reopensAt) job.sources = shares.map(() => ({}));
    job.stats.recordsRead = records;
    shares.forEach((shareRead, source) => (job.sources[source].shareRead = shareRead));
    return meter.read(second * 1000);
  });
  const { percent, secondsLeft, recordsPerSecond } = readings.at(-1);
  return [percent, secondsLeft, recordsPerSecond];
}

// prettier-ignore
const readings = [
  { rule: 'has no estimate at first', steps: [[0, 0, [0]]], gives: [0, undefined, 0] },
  { rule: 'goes on at the pace so far', steps: [[0, 0, [0]], [2, 100, [0.25]]], gives: [25, 6, 50] },
  { rule: 'forgets a slow start', steps: [[0, 0, [0]], [60, 0, [0]], [70, 500, [0.5]]], gives: [50, 10, 50] },
  { rule: 'does not count what an earlier run read', steps: [[0, 0, [0.5]], [1, 10, [0.75]]], gives: [75, 1, 10] },
  { rule: 'waits for the last source', steps: [[0, 0, [0, 0]], [1, 9, [1, 0.125]]], gives: [12, 7, 9] },
  { rule: 'has no estimate while a source stands', steps: [[0, 0, [0.5]], [5, 0, [0.5]]], gives: [50, undefined, 0] },
  { rule: 'has no share if a source cannot tell', steps: [[0, 0, [0, undefined]], [1, 5, [0.5, undefined]]], gives: [undefined, undefined, 5] },
  { rule: 'has no share without an end', steps: [[0, 0, [0]], [1, 5, [0.5]]], isBounded: false, gives: [undefined, undefined, 5] },
  { rule: 'starts again after a restore', steps: [[0, 0, [0.75]], [1, 10, [0]], [2, 30, [0.5]]], reopensAt: 1, gives: [50, 1, 20] },
];
for (const { rule, steps, gives, ...options } of readings) {
  test(`progress ${rule}`, () => assert.equal(readingAfter(steps, options), gives));
}

test('a duration is as exact as an estimate can be', () => {
  const texts = ['59 s', '1 min 0 s', '9 min 59 s', '10 min', '1 h 0 min', '27 h 47 min'];
  assert.equal([59, 60, 599, 600, 3590, 100_000].map(durationText), texts);
});

test('the line has an estimate or a lag, and the counts', () => {
  const counts = { recordsRead: 1_200_000, recordsWritten: 3000, recordsPerSecond: 98_000 };
  const rest = 'read 1,200,000 (98,000/s); written 3,000';
  assert.is(progressText({ ...counts, percent: 0, secondsLeft: 70 }), `0%; about 1 min 10 s left; ${rest}`);
  assert.is(progressText(counts, 0), `lag 0; ${rest}`);
});

test.run();
