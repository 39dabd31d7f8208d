import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { check, violationsOf } from './checker.js';
import { growthOf } from './flatness.js';

const event = (k, id, timeMs, partition = 0) => ({ partition, timeMs, row: { k, id, amount: 10 * id } });
const price = (key, amount, timeMs) => ({ partition: 0, timeMs, key, row: { k: key, price: amount } });
const written = (rows) => rows.map((row) => ({ partition: 0, key: row.k, row }));
const window = (second, id, n, total) => ({ k: 'a', id, closed: `1970-01-01 00:00:${second}`, n, total });
const joined = (id, price) => ({ k: 'a', id, amount: 10 * id, price });

/** Each right output is worked out from SQL's rules, and its first two rows have one key. */
const CASES = {
  copy: {
    events: [event('a', 1, 0), event('a', 2, 0), event('b', 3, 0)],
    right: [
      { k: 'a', id: 1, amount: 10 },
      { k: 'a', id: 2, amount: 20 },
      { k: 'b', id: 3, amount: 30 },
    ],
  },
  // The second partition holds the watermark at 14.5 s, so the windows that end at 15 s and later stay open.
  window: {
    events: [event('a', 1, 10_999), event('a', 2, 12_000, 1), event('z', 3, 60_000), event('z', 4, 15_500, 1)],
    right: [window(11, 1, 1, 10), window(12, 1, 1, 10), window(13, 2, 2, 30), window(14, 2, 2, 30)],
  },
  join: {
    events: [...[99, 100, 250, 300].map((timeMs, id) => event('a', id, timeMs)), event('z', 9, 60_000)],
    prices: [price('a', 5, 100), price('a', 6, 200), price('a', 7, 200), price('a', 8, 301), price('z', 1, 60_000)],
    right: [joined(0, null), joined(1, 5), joined(2, 7), joined(3, 7)],
  },
};

const SPOILS = [
  { flaw: 'nothing', spoil: written, exactlyOnce: [], atLeastOnce: [] },
  { flaw: 'a missing row', spoil: (rows) => written(rows.slice(1)), exactlyOnce: ['lost'], atLeastOnce: ['lost'] },
  { flaw: 'a repeated row', spoil: (rows) => written([...rows, rows[0]]), exactlyOnce: ['doubled'], atLeastOnce: [] },
  {
    flaw: 'two swapped rows',
    spoil: ([first, second, ...rest]) => written([second, first, ...rest]),
    exactlyOnce: ['disordered'],
    atLeastOnce: [],
  },
  {
    flaw: 'a key in two partitions',
    spoil: (rows) => written(rows).with(1, { partition: 1, key: 'a', row: rows[1] }),
    exactlyOnce: ['disordered'],
    atLeastOnce: [],
  },
  {
    flaw: 'a changed value',
    spoil: (rows) => written(rows.with(0, { ...rows[0], id: 77 })),
    exactlyOnce: ['lost', 'wrong'],
    atLeastOnce: ['lost', 'wrong'],
  },
  {
    flaw: 'a row under another key',
    spoil: (rows) => [...written(rows), { partition: 0, key: 'other', row: rows[0] }],
    exactlyOnce: ['wrong'],
    atLeastOnce: ['wrong'],
  },
];

for (const [workload, { right, ...inputs }] of Object.entries(CASES)) {
  for (const { flaw, spoil, exactlyOnce, atLeastOnce } of SPOILS) {
    test(`the checker finds ${flaw} in the output of a ${workload}`, () => {
      const result = check(workload, { ...inputs, output: spoil(right) });
      const found = (guarantee) => violationsOf(guarantee, result).map((text) => /^1 of \d rows (\w+)/.exec(text)[1]);
      assert.equal(found('exactly-once'), exactlyOnce);
      assert.equal(found('at-least-once'), atLeastOnce);
    });
  }
}

test('the checker does not pass a run without input', () => {
  const result = check('copy', { events: [], output: [] });
  assert.equal(violationsOf('at-least-once', result), ['no row was due, so nothing is shown']);
});

const SERIES = [
  { shape: 'a constant', at: () => 100, growth: 0 },
  { shape: 'a warm-up', at: (step) => Math.min(step, 30), growth: 0 },
  { shape: 'a sawtooth', at: (step) => 1 + (step % 13), growth: 0 },
  { shape: 'growth from nothing', at: (step) => step + 1, growth: 50 },
  { shape: 'a slow leak', at: (step) => 240 + step + 1, growth: 10 },
];
for (const { shape, at, growth } of SERIES) {
  test(`the soak takes ${shape} for a growth of ${growth}%`, () => {
    const samples = Array.from({ length: 90 }, (_, step) => at(step));
    assert.is(Math.round(100 * growthOf(samples).growth), growth);
  });
}

test.run();
