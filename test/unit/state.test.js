import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ByteWriter } from '#dist/batch/byte-writer.js';
import { createColumn } from '#dist/batch/column-batch.js';
import { Heap } from '#dist/batch/heap.js';
import { loadRow, rowReader, rowWriter, storeRow } from '#dist/batch/row-bytes.js';
import { KeyedState } from '#dist/operators/state/keyed-state.js';
import { Timers, wakeTimeOf } from '#dist/operators/state/timers.js';
import { stateLimitOf } from '#dist/runtime/keyed/memory-guard.js';
import * as Type from '#dist/types/sql-type.js';
import { forAll } from '../support/property.js';

function storedFormOf(type) {
  const heap = new Heap();
  const vector = createColumn(type, heap);
  return {
    store(value) {
      const out = new ByteWriter(16);
      vector.setOrNull(0, value);
      rowWriter([vector])(out, 0);
      return storeRow(out, 0, out.length);
    },
    load(stored) {
      const start = loadRow(heap, stored);
      assert.is(rowReader([vector], heap)(start, 1), start + stored.length);
      return vector.getOrNull(1);
    },
  };
}

const NESTED = Type.rowOf([
  { name: 'a', type: Type.arrayOf(Type.INT) },
  { name: 'm', type: Type.mapOf(Type.STRING, Type.BOOLEAN) },
]);

// Keys are hashed in this form, so a change here moves keys between groups.
const storedForms = [
  [Type.INT, null, '00'],
  [Type.BOOLEAN, false, '01'],
  [Type.BOOLEAN, true, '02'],
  [Type.INT, -2, '01feffffff'],
  [Type.BIGINT, 5, '0105000000'],
  [Type.BIGINT, 2 ** 40, '020000000000007042'],
  [Type.BIGINT, -(2n ** 63n), '03140000002d39323233333732303336383534373735383038'],
  [Type.DOUBLE, -0, '010000000000000080'],
  [Type.DOUBLE, NaN, '01000000000000f87f'],
  [Type.timestamp(3), 1, '01000000000000f03f'],
  [Type.timestamp(9), { millis: 1, nanos: 2 }, '02000000000000f03f02000000'],
  [Type.STRING, '', '01'],
  [Type.STRING, 'é', '03c3a9'],
  [Type.STRING, 'a'.repeat(253), `fe${'61'.repeat(253)}`],
  [Type.STRING, 'a'.repeat(254), `fffe000000${'61'.repeat(254)}`],
  [Type.BYTES, Uint8Array.of(0, 255), '0300ff'],
  [NESTED, [[7, null], [['k', true]]], '01' + '0102000000' + '010700000000' + '0101000000' + '026b02'],
];
for (const [type, value, hex] of storedForms) {
  test(`${Type.describeType(type)} is stored as ${hex.slice(0, 24)}, and comes back the same`, () => {
    const { store, load } = storedFormOf(type);
    const stored = store(value);
    assert.is(Buffer.from(stored, 'latin1').toString('hex'), hex);
    assert.is(store(load(stored)), stored);
    assert.equal(load(stored), value);
  });
}

test('timers fire by time, each once, at the time to which it was last set', () => {
  const settings = fc.array(fc.tuple(fc.nat(9), fc.oneof(fc.nat(20), fc.constant(Infinity))), { maxLength: 60 });
  forAll([settings], (steps) => {
    const timers = new Timers();
    const items = Array.from({ length: 10 }, (_, id) => ({ id, moment: undefined }));
    for (const [id, timeMs] of steps) timers.set(items[id], timeMs);
    const expected = [...new Map(steps)].filter(([, timeMs]) => timeMs <= 15).map(([id, timeMs]) => [timeMs, id]);

    const fired = [];
    for (let item = timers.takeDue(15); item !== undefined; item = timers.takeDue(15)) {
      fired.push([timers.firedMs, item.id]);
    }
    const byTimeAndId = (left, right) => left[0] - right[0] || left[1] - right[1];
    assert.equal(fired.toSorted(byTimeAndId), expected.sort(byTimeAndId));
    assert.ok(fired.every(([timeMs], index) => index === 0 || timeMs >= fired[index - 1][0]));
  });
});

test('the changes since the last listing rebuild the state with its timers', () => {
  const write = fc.tuple(fc.nat(80), fc.option(fc.nat(), { nil: undefined, freq: 2 }), fc.nat(5));
  // Keys share groups, buckets and whole hashes.
  const hashOf = (number) => (number % 2) + 128 * (number % 30);
  forAll(
    [fc.array(fc.array(write, { maxLength: 200, size: 'max' }), { maxLength: 4 })],
    (rounds) => {
      const state = new KeyedState(0, 0);
      const changes = state.track();
      const [model, copy] = [new Map(), new Map()];
      const put = (map, key, value, wakeMs) => (value === undefined ? map.delete(key) : map.set(key, [value, wakeMs]));
      for (const round of rounds) {
        for (const [number, value, wakeMs] of round) {
          const [key, hash] = [`k${number}`, hashOf(number)];
          const entry = state.find({ hash, hasKey: (other) => other === key }, 0);
          assert.is(entry?.value, model.get(key)?.[0]);
          if (entry !== undefined) state.update(entry, value, wakeMs, 0);
          else if (value !== undefined) state.add(hash, key, value, wakeMs, 0);
          put(model, key, value, wakeMs);
        }
        changes.drain((entry) => {
          assert.ok(round.some(([number]) => `k${number}` === entry.key));
          assert.ok(entry.value !== undefined || copy.has(entry.key), 'a key that came and went leaves no trace');
          put(copy, entry.key, entry.value, wakeTimeOf(entry));
        });
        assert.equal([[...copy].sort(), state.size], [[...model].sort(), model.size]);
      }
    },
    100,
  );
});

test('state may take 70% of what is left beside the clients and batches', () => {
  assert.is(stateLimitOf(1160 * 2 ** 20), 700 * 2 ** 20);
  assert.is(stateLimitOf(2 ** 20), 32 * 2 ** 20);
});

test.run();
