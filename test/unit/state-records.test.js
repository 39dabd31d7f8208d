// The records of the state topic: which are written, how large they are, and what a restore makes of bad ones.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { START } from '#dist/compile/scan.js';
import { matchOperators } from '#dist/plan/operator-identity.js';
import { runCheckpointTask } from '#dist/worker/checkpoint-task.js';
import { runStageTask } from '#dist/worker/keyed-task.js';
import { runTask } from '#dist/worker/task.js';
import { kafkaTable, pack, plan, unpack } from '../support/offline.js';
import { compacted, recordsOfBatches, restore, snapshot } from '../support/state-log.js';

const TABLES = `CREATE TABLE t (k STRING, v INT, ts TIMESTAMP(3), pt AS PROCTIME(), WATERMARK FOR ts AS ts) ${kafkaTable('in')};`;
const TOTALS = 'SELECT k, COUNT(*), SUM(v) FROM t GROUP BY k';
const DISTINCT = 'SELECT k, COUNT(DISTINCT v) FROM t GROUP BY k';
const windowed = (call) =>
  `SELECT k, ${call} FROM TUMBLE(TABLE t, DESCRIPTOR(ts), INTERVAL '1' SECOND) GROUP BY k, window_start, window_end`;
const HOUR_MS = 3_600_000;

/** One worker of a query, whose first stage is driven by hand. */
class Worker {
  constructor(query, records = [], ttl = '0') {
    this.work = plan(`SET 'table.exec.state.ttl' = '${ttl}'; ${TABLES} ${query}`).work;
    this.operators = matchOperators([], this.work).operators;
    const { programs, results, failure } = restore(this.work, this.operators, records, { batchRecords: 3 });
    Object.assign(this, { program: programs[0], restored: results[0], failure });
  }

  /** Takes the rows through all stages, and gives the values of each row that comes out. */
  step(rows, { untilMs = -Infinity, clockMs = Date.now() } = {}) {
    const { program, work } = this;
    const input = pack(rows.map((row) => JSON.stringify({ ts: '1970-01-01 00:00:00', ...row })));
    const made = [runTask(program, { source: 0, input, topics: ['in'], cursor: START })];
    for (const stage of work.stages.keys()) {
      const packets = made.flatMap((result) => result.packets).filter((packet) => packet.stage === stage);
      made.push(runStageTask(program, { stage, packets, fromMs: -Infinity, untilMs, clockMs }));
    }
    const { buffer, outputs } = made.at(-1);
    const records = outputs.flatMap(({ byteOffset, byteLength }) =>
      unpack(new Uint8Array(buffer, byteOffset, byteLength)),
    );
    return records.map(({ value }) => Object.values(JSON.parse(value)).join(' '));
  }

  snapshot(chunkBytes) {
    return snapshot([this.program], chunkBytes);
  }

  storeRows(rows, chunkBytes) {
    this.step(rows);
    return this.snapshot(chunkBytes);
  }
}

const numbered = (count, k = 'a', from = 0) => Array.from({ length: count }, (_, index) => ({ k, v: from + index }));
const bytesIn = (records) => records.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);

test('a key and its value are the bytes that the manual gives', () => {
  const worker = new Worker(TOTALS);
  const [{ key, value }] = worker.storeRows([
    { k: 'a', v: 7 },
    { k: 'a', v: 300 },
  ]);
  assert.is(key.readUInt32BE(1), worker.operators[0].id);
  assert.is(key.toString('hex'), '01' + '79bb856a' + '5c' + '00' + '02' + '0261');
  assert.is(value.toString('hex'), '00' + '91' + '93' + '02' + '02' + 'cd0133');
});

test('only what has changed is written, and what was restored has not', () => {
  const worker = new Worker(TOTALS);
  const log = worker.storeRows([{ k: 'a' }, { k: 'b' }, { k: 'a' }]);
  assert.is(log.length, 2);
  assert.equal(worker.snapshot(), []);
  assert.is(worker.storeRows([{ k: 'b' }]).length, 1);
  assert.equal(new Worker(TOTALS, log).snapshot(), []);
});

test('a repeat that changes nothing is not written', () => {
  const worker = new Worker(
    'SELECT k FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY pt) AS n FROM t) WHERE n = 1',
  );
  assert.is(worker.storeRows([{ k: 'a' }]).length, 1);
  assert.equal(worker.storeRows([{ k: 'a' }]), []);
});

test('a freed key gets a tombstone, unless no checkpoint has held it', () => {
  const worker = new Worker(windowed('COUNT(*)'));
  const [{ key }] = worker.storeRows([{ k: 'a' }]);
  const passing = Array.from({ length: 3000 }, (_, index) => ({ k: `b${index}` }));
  assert.is(worker.step(passing, { untilMs: 999 }).length, 3001);
  assert.equal(worker.snapshot(), [{ key, value: null }]);
});

test('timers of one time fire in the order in which they were set, also after compaction', () => {
  const worker = new Worker(windowed('COUNT(*)'));
  const keys = [...'qwertyuiop'];
  const log = [...worker.storeRows(keys.map((k) => ({ k }))), ...worker.storeRows([{ k: 'e' }, { k: 'q' }])];
  const successor = new Worker(windowed('COUNT(*)'), compacted(log));
  assert.equal(successor.restored.stages, [{ nextTimerMs: 999, nextSweepMs: Infinity, keyCount: 10 }]);
  assert.is(
    successor
      .step([{ k: 'a' }], { untilMs: 999 })
      .map(([k]) => k)
      .join(''),
    'qwertyuiopa',
  );
});

for (const chunkBytes of [256, 5000, 1 << 19]) {
  test(`no record exceeds ${chunkBytes} bytes, with a huge key and a huge value, and all go with their key`, () => {
    const query = windowed('COUNT(DISTINCT v)');
    const k = 'k'.repeat(600_000);
    const worker = new Worker(query);
    const log = [...worker.storeRows([{ k, v: 1 }], chunkBytes), ...worker.storeRows(numbered(5000), chunkBytes)];
    assert.ok(log.every((record) => bytesIn([record]) <= chunkBytes));

    const successor = new Worker(query, log);
    assert.equal(successor.step([{ k, v: 2 }], { untilMs: 999 }), [`${k} 2`, 'a 5000']);
    const whole = [...log, ...successor.snapshot(chunkBytes)];
    assert.equal(compacted(whole), []);
    assert.is(new Worker(query, whole).restored.stages[0].keyCount, 0);
  });
}

const growing = [
  ['a DISTINCT set', windowed('COUNT(DISTINCT v)')],
  ["a join's rows", 'SELECT x.v, y.v FROM t AS x JOIN t AS y ON x.k = y.k WHERE y.v < 0'],
];
for (const [what, query] of growing) {
  test(`a few more members of ${what} write a small part of it, also after a restore`, () => {
    const log = new Worker(query).storeRows(numbered(30_000, 'a', 1e6));
    const successor = new Worker(query, log);
    const added = successor.storeRows([...numbered(5, 'a', 2e6), ...numbered(5, 'a', 1e6 + 20_000)]);
    assert.ok(bytesIn(added) < bytesIn(log) / 4, `${bytesIn(added)} of ${bytesIn(log)} bytes`);
    assert.ok(
      bytesIn(compacted([...log, ...added])) < 1.01 * bytesIn(log),
      'the pieces that were replaced are deleted',
    );
  });
}

test('a batch holds about a mebibyte', () => {
  const worker = new Worker(windowed('COUNT(*)'));
  worker.step(Array.from({ length: 8000 }, (_, index) => ({ k: `${index}`.padEnd(100, '.') })));
  const { batches } = runCheckpointTask(worker.program, { checkpoint: 'snapshot', stage: 0, chunkBytes: 1 << 19 });
  assert.equal(
    batches.map(({ packed }) => packed.length <= 2 ** 20 + 16),
    [true, true],
  );
  assert.is(batches[0].records + batches[1].records, 8000);
  assert.is(batches[0].bytes + batches[1].bytes, bytesIn(recordsOfBatches(batches)));
});

test('a read that compaction overtakes sees pieces of several versions, and ends with the last', () => {
  const worker = new Worker(DISTINCT);
  const log = [0, 1, 2].flatMap((round) => worker.storeRows(numbered(200, 'a', 200 * round), 256));
  const live = new Set(compacted(log));
  // The reader misses every other record that is not final, but for the tombstones of those that it has seen.
  const seen = log.filter((record, place) => live.has(record) || record.value === null || place % 2 === 0);
  assert.is(new Worker(DISTINCT, seen).step([{ k: 'a', v: -1 }]).at(-1), '+U a 601');
});

test('the age of a key comes back, and counts from the restore if it had none', () => {
  const nowMs = Date.now();
  const countAfter = (ttlBefore, laterMs) => {
    const worker = new Worker(TOTALS, [], ttlBefore);
    worker.step([{ k: 'a', v: 1 }], { clockMs: nowMs - 9 * HOUR_MS });
    return new Worker(TOTALS, worker.snapshot(), '10 h').step([{ k: 'a', v: 1 }], { clockMs: nowMs + laterMs }).at(-1);
  };
  assert.equal([countAfter('10 h', HOUR_MS - 1), countAfter('10 h', HOUR_MS)], ['+U a 2 2', '+I a 1 1']);
  assert.equal([countAfter('0', 9 * HOUR_MS), countAfter('0', 11 * HOUR_MS)], ['+U a 2 2', '+I a 1 1']);
});

test("a join's row keeps its own age, under the time to live that the script has now", () => {
  const query = 'SELECT x.v, y.v FROM t AS x JOIN t AS y ON x.k = y.k WHERE x.v > 0 AND y.v < 0';
  const worker = new Worker(query, [], '10 h');
  worker.step([{ k: 'a', v: 1 }], { clockMs: 0 });
  worker.step([{ k: 'a', v: 2 }], { clockMs: 3 * HOUR_MS });
  const log = worker.snapshot();
  const pairsUnder = (ttl) => new Worker(query, log, ttl).step([{ k: 'a', v: -1 }], { clockMs: 5 * HOUR_MS });
  assert.equal([pairsUnder('4 h'), pairsUnder('0')], [['2 -1'], ['1 -1', '2 -1']]);
});

test('the live records of an operator that the plan lacks get tombstones, from the worker of their group', () => {
  const worker = new Worker(windowed('COUNT(*)'));
  const log = worker.storeRows([...'abcdefgh'].map((k, index) => ({ k, ts: `1970-01-01 00:00:0${index}` })));
  worker.step([], { untilMs: 2999 });
  log.push(...worker.snapshot());
  const { work, operators } = new Worker(TOTALS);
  const tombstones = restore(work, operators, log, { workers: 3 }).results.flatMap(({ orphans }) =>
    recordsOfBatches(orphans),
  );
  assert.is(tombstones.length, 5);
  assert.equal(compacted([...log, ...tombstones]), []);
});

const withByte = (bytes, place, change) => Buffer.from(bytes.map((byte, at) => (at === place ? change(byte) : byte)));
const DAMAGED = 'the stored state of the aggregate at job.sql:1 is damaged: ';
const STRANGE = 'its state topic holds a record that is no part of a checkpoint';

/** Each gets a log of a small entry, the pieces of a large one, and that one. */
const damages = [
  ['a missing piece', (log) => log.toSpliced(1, 1), `${DAMAGED}a piece of a large value is missing`],
  [
    'a changed piece',
    (log) => log.with(1, { ...log[1], value: withByte(log[1].value, 9, (byte) => ~byte) }),
    `${DAMAGED}a piece of a large value does not match its digest`,
  ],
  [
    'pieces without their entry',
    (log) => log.slice(0, -1),
    `${DAMAGED}there are pieces of a large value whose entry is missing`,
  ],
  [
    'a value of another shape',
    ([{ key }]) => [{ key, value: Buffer.from('00919101', 'hex') }],
    `${DAMAGED}a list of 2 was expected`,
  ],
  ['a value that is cut off', ([{ key, value }]) => [{ key, value: value.subarray(0, -1) }], DAMAGED],
  ['an empty value', ([{ key }]) => [{ key, value: '' }], DAMAGED],
  [
    'a key in the wrong group',
    ([{ key, value }]) => [{ key: withByte(key, 5, (group) => group ^ 1), value }],
    `${DAMAGED}a key lies in the wrong key group`,
  ],
  ['a key that is cut off', ([{ key, value }]) => [{ key: key.subarray(0, -1), value }], STRANGE],
  ["someone else's record", (log) => [...log, { key: 'some key of theirs', value: 'x' }], STRANGE],
  ['a record without a key', (log) => [...log, { value: 'x' }], STRANGE],
  [
    'a later format',
    ([{ key, value }]) => [{ key: withByte(key, 0, () => 2), value }],
    'its state is of format version 2, which a later release wrote; this one reads version 1',
  ],
];
for (const [what, damage, message] of damages) {
  test(`a restore fails on ${what}`, () => {
    const log = new Worker(DISTINCT).storeRows([{ k: 'b', v: 1 }, ...numbered(200)], 256);
    assert.match(new Worker(DISTINCT, damage(log)).failure ?? 'no failure', message);
  });
}

test('a bad record does no harm once a later one has replaced or deleted it', () => {
  const [good] = new Worker(TOTALS).storeRows([{ k: 'a', v: 1 }]);
  const log = [{ ...good, value: 'bad' }, { key: 'strange', value: 'x' }, good, { key: 'strange', value: null }];
  assert.is(new Worker(TOTALS, log).step([{ k: 'a', v: 1 }]).at(-1), '+U a 2 2');
});

test.run();
