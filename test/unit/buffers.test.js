import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ByteWriter } from '#dist/batch/byte-writer.js';
import { BufferPool, batchBytesFor } from '#dist/io/buffer-pool.js';
import { countCharacters } from '#dist/types/utf8.js';
import { forAll } from '../support/property.js';

const MIB = 1 << 20;

test('batches shrink as more tasks share the budget, but stay between 1 and 4 MiB', () => {
  const mebibytesFor = (budget, tasks) => batchBytesFor(budget * MIB, tasks) / MIB;
  assert.equal(
    [2, 4, 6, 8, 64].map((tasks) => mebibytesFor(16, tasks)),
    [4, 2, 1, 1, 1],
  );
  assert.equal([mebibytesFor(0.001, 2), mebibytesFor(256, 32), mebibytesFor(Infinity, 2)], [1, 4, 4]);
});

test('a pool reuses what can hold a batch, and frees the rest at once', () => {
  const pool = new BufferPool(2 * MIB);
  const [small, large] = [new ArrayBuffer(MIB), new ArrayBuffer(2 * MIB)];
  pool.give(small);
  pool.give(large);
  assert.is(small.byteLength, 0);
  assert.is(pool.take(), large);
  assert.is(pool.take(10).byteLength, 2 * MIB);
});

test('a pool keeps no more than 32 MiB', () => {
  const pool = new BufferPool();
  const buffers = Array.from({ length: 10 }, () => new ArrayBuffer(8 * MIB));
  for (const buffer of buffers) pool.give(buffer);
  assert.is(buffers.filter(({ byteLength }) => byteLength > 0).length, 4);
});

test('a span of any length and place is copied whole, and its characters are counted', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', '~', 'é', '质', '🎉'), maxLength: 150, size: 'max' });
  forAll([fc.nat(9), texts], (start, text) => {
    const [source, copy] = [new ByteWriter(1), new ByteWriter(1)];
    source.writeText('#'.repeat(start) + text);
    copy.writeSpan(source, start, source.length);
    assert.is(copy.bytes.toString('utf8', 0, copy.length), text);
    assert.is(countCharacters(source.view, start, source.length), [...text].length);
  });
});

test.run();
