// The shortcuts of the JSON codec, each against the general way to the same answer.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Heap } from '#dist/batch/heap.js';
import { quickSkip } from '#dist/formats/json/quick-values.js';
import { Scanner } from '#dist/formats/json/scanner.js';
import { isSurrogate, codePointAt, sequenceLengthAt, usualSequenceLengthIn } from '#dist/types/utf8.js';
import { select } from '../support/offline.js';
import { forAll } from '../support/property.js';
import { damaged, damages } from '../support/random-rows.js';

const NOT = -1;
const scanner = new Scanner(new Heap());

/** Where each way says that the value ends. What follows the message would close it, if it were read. */
function endsOf(value) {
  const bytes = Buffer.from(value);
  const start = scanner.heap.loadInput(Buffer.concat([Buffer.from('  '), bytes, Buffer.from('"]}]}')])) + 2;
  scanner.open(start, start + bytes.length);
  const ends = { quick: quickSkip(scanner.bytes, scanner.view, start, 0) };
  try {
    scanner.skipValue();
    return { ...ends, general: scanner.at };
  } catch {
    return { ...ends, general: NOT };
  } finally {
    scanner.close();
  }
}

const USUAL = String.raw`{"a": [0,-12.50,true,false,null,{},[]], "é\n":{"b":"longer than sixteen bytes \u00e9\"质🎉"},"c":[[7]]}`;

test('usual values are skipped by the shortcut', () => {
  const { quick, general } = endsOf(USUAL);
  assert.equal([quick, general], Array(2).fill(2 + Buffer.byteLength(USUAL)));
});

function assertSound(value) {
  const { quick, general } = endsOf(value);
  assert.ok(quick === NOT || quick === general, String(value).slice(0, 200));
}

test('the shortcut neither skips what the scanner refuses, nor ends elsewhere', () => {
  const values = ['01', '-', '1.', '.5', '-0', '1e5', '1e', '+1', 'nul', 'falsy', '1,', ',1', '1}', '"a":1', '"\\x"'];
  for (const value of [...values, '{1:2}', '{"a"}', '{"a":1,}', '{"a":1]', '9'.repeat(2000)]) assertSound(`[${value}]`);
  for (const depth of [15, 17, 1001]) {
    for (const last of '}]') assertSound(`{"a":${'['.repeat(depth)}1${']'.repeat(depth)}${last}`);
  }
  for (let length = 1; length < USUAL.length; length++) assertSound(USUAL.slice(0, length));
  assertSound(`["${'x'.repeat(2 ** 21)}"]`);
  forAll(
    [damages],
    (change) => assertSound(Buffer.concat([Buffer.from('['), damaged(USUAL, change), Buffer.from(']')])),
    3000,
  );
});

test('a word tells the length of a character as its bytes do', () => {
  const bytes = Buffer.alloc(4);
  for (const third of [0x7f, 0x80, 0xbf, 0xc0]) {
    for (let pair = 0; pair < 2 ** 16; pair++) {
      bytes.writeUInt32LE(pair | (third << 16));
      const length = sequenceLengthAt(bytes, 0);
      const expected = length === 3 && isSurrogate(codePointAt(bytes, 0, 3)) ? 0 : length;
      if (usualSequenceLengthIn(bytes.readInt32LE()) !== expected) assert.unreachable(bytes.toString('hex'));
    }
  }
});

test('keys in a new order in each record go to their columns, also where their hashes collide', () => {
  const row = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`field_${index}`, index]));
  const members = Object.entries(row);
  const columns = members.map(([name]) => `${name} INT`).join(', ');
  const orders = fc.array(fc.shuffledSubarray(members, { minLength: members.length }), { minLength: 6, maxLength: 6 });
  forAll(
    [orders],
    (shuffled) => {
      const records = shuffled.map((entries) => JSON.stringify(Object.fromEntries(entries)));
      assert.equal(select(columns, 'SELECT * FROM t', records).rows, Array(6).fill(JSON.stringify(row)));
    },
    2,
  );
});

test('a gap that was learnt elsewhere in an object does not hide a missing or a stray comma', () => {
  for (const bad of ['{"a":1"b":2}', '{,"a":1}', '{"a":1,}']) {
    const { failure } = select('a INT, b INT', 'SELECT * FROM t', ['{"a":1,"b":2}', '{"b":2,"a":1}', bad]);
    assert.match(failure.message, /invalid JSON/);
  }
});

test('a null replaces the value of a key that came before it', () => {
  const record = '{"a":1,"r":{"b":2},"a":null,"r":null}';
  assert.equal(select('a INT, r ROW<b INT>', 'SELECT a, r.b FROM t', [record]).rows, ['{"a":null,"b":null}']);
});

test.run();
