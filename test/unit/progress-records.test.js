// The records of the progress topic: their bytes, and what a reader makes of torn, damaged and later ones.
import { Packr } from 'msgpackr';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { slotOf } from '#dist/io/checkpoint/head.js';
import { ProgressTable, headRecords, resetRecord, skipRecord } from '#dist/io/checkpoint/progress-records.js';
import { readWholeHeads } from '#dist/io/checkpoint/read-progress.js';

const packr = new Packr({ useRecords: false, variableMapSize: true });

const STAGE = {
  keyCount: 2,
  watermarkMs: 1500,
  firedUntilMs: Infinity,
  operator: {
    id: 7,
    label: 'the aggregate at job.sql:3',
    kind: 'aggregate',
    traits: { input: ['table t'], key: ['t.k::INT'] },
    aggregates: [null, 'COUNT(*)::BIGINT'],
    timeZone: null,
    filters: [['(t.k::INT > 0)']],
    sinks: ['out'],
    slots: [-1, 0],
  },
};
const headOf = (positions, number = 9) => ({
  number,
  takenAtMs: 1_900_000_000_000,
  tables: [
    { name: 't', watermarkMs: 1500, isRead: false, isRetired: false, positions },
    { name: 'gone', watermarkMs: -Infinity, isRead: true, isRetired: true, positions: [] },
  ],
  stages: [STAGE],
  cutOverMs: 1000,
});
const POSITIONS = [
  { topic: 'in', partition: 0, offset: 2 ** 40, watermarkMs: 1500 },
  { topic: 'in', partition: 1, offset: 0, watermarkMs: -Infinity },
];
const HEAD = headOf(POSITIONS);
const WRITTEN = headOf([
  [
    'in',
    [
      [0, 2 ** 40, 1500],
      [1, 0, -Infinity],
    ],
  ],
]);
const SKIP = { topic: 'in', partition: 1, offset: 300 };

const recordOf = (written) => ({
  slot: 0,
  key: Buffer.from('01009100', 'hex'),
  value: Buffer.from(packr.pack([written.number, 1, Buffer.from(packr.pack(written))])),
});

function progressOf(records) {
  const table = new ProgressTable('p');
  for (const record of records) table.add(record);
  return table.progressOf(0);
}

test('a head is written and read under the names that the manual gives', () => {
  assert.equal(headRecords(0, HEAD, 1 << 19), [recordOf(WRITTEN)]);
  assert.equal(progressOf([recordOf(WRITTEN), skipRecord(0, SKIP)]), { head: HEAD, skips: [SKIP] });
});

test('a skip and a reset are the bytes that the manual gives', () => {
  const hexOf = ({ key, value }) => `${key.toString('hex')} ${value.toString('hex')}`;
  assert.equal([skipRecord(0, SKIP), resetRecord(0)].map(hexOf), ['010193a2696e01cd012c 80', '010290 80']);
});

test("a partition's slot follows from FNV-1a of its topic", () => {
  assert.is(slotOf({ topic: 'foobar', partition: 3 }, 1000), (0xbf9cf968 + 3) % 1000);
});

test('a field that only memory has is not written, and one that a later release has added is passed over', () => {
  assert.equal(headRecords(0, { ...HEAD, stages: [{ ...STAGE, extra: 1 }] }, 1 << 19), [recordOf(WRITTEN)]);
  assert.equal(progressOf([recordOf({ ...WRITTEN, extra: 1 })]).head, HEAD);
});

const chunksOf = (number) => headRecords(0, headOf(POSITIONS, number), 256);

test('a short head replaces a longer one, whose last chunks stay behind', () => {
  const short = { number: 10, takenAtMs: 1, tables: [], stages: [] };
  assert.equal(progressOf([...chunksOf(9), ...headRecords(0, short, 256)]).head, short);
});

const LATER = 'it is of format version 2, which a later release wrote; this one reads version 1';
const keyed = (hex) => [{ slot: 0, key: Buffer.from(hex, 'hex'), value: Buffer.of(0) }];
const unreadable = [
  ['a head of a later version', keyed('02009100'), LATER],
  ['a new kind of record of a later version', keyed('0209'), LATER],
  ["someone else's record", keyed('6b6579'), 'it holds a record that Millrace did not write'],
  ['a head without its first chunk', chunksOf(9).slice(1), 'the first part of its head is missing'],
  ['a head without its second chunk', chunksOf(9).toSpliced(1, 1), 'part 2 of checkpoint 9 is missing'],
  ['a head without its tables', [recordOf({ ...WRITTEN, tables: null })], 'a list was expected'],
];
for (const [what, records, cause] of unreadable) {
  test(`${what} is refused`, () => {
    const message = `cannot read the checkpoint in topic 'p', partition 0: ${cause}`;
    assert.throws(
      () => progressOf(records),
      (error) => error.message === message,
    );
  });
}

/** Reads a log that ends at `firstEnd` when it is first asked. Each read goes one record too far, as a fetch may. */
async function readGrowing(log, firstEnd) {
  const table = new ProgressTable('p');
  const readUntil = async ([end]) => log.slice(0, end + 1).forEach((record) => table.add(record));
  await readWholeHeads({ askEnds: async () => [log.length], readUntil }, table, [0], [firstEnd]);
  return table;
}

test('a read that stops inside a later head goes on to its end', async () => {
  const table = await readGrowing([...chunksOf(9), ...chunksOf(10)], chunksOf(9).length);
  assert.equal(table.progressOf(0).head, headOf(POSITIONS, 10));
});

test('a head that is still torn where the log ends is damaged', async () => {
  const table = await readGrowing([...chunksOf(9), chunksOf(10)[0]], chunksOf(9).length);
  assert.throws(() => table.progressOf(0), /part 2 of checkpoint 10 is missing/);
});

test.run();
