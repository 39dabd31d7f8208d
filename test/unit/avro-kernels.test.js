// The Avro kernels against the generated code: they give up, or they give the same.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import {
  NONE,
  branch,
  concat,
  double,
  float,
  framed,
  items,
  long,
  nullable,
  record,
  sized,
  sizedBlock,
  some,
} from '../support/avro.js';
import { RUNS, avroParts, checkKernels, comparingReader, comparingWriter, fieldsOf } from '../support/kernels.js';
import { kafkaTable, plan, runPlan, select } from '../support/offline.js';
import { forAll } from '../support/property.js';
import { ALL_KINDS, damaged, damages, plainNames, randomTables } from '../support/random-rows.js';

const AVRO = { format: 'avro' };

const readerOf = (columns, written) => comparingReader(fieldsOf(columns), AVRO, avroParts(written));

test('random rows and their damaged messages', () => {
  const kinds = ALL_KINDS.filter((kind) => kind !== 'TIMESTAMP_LTZ');
  checkKernels(randomTables({ kinds, maxTimePrecision: 3, maxColumns: 3, names: plainNames }), AVRO);
});

test('numbers of every length, beside each power of two', () => {
  const fields = fieldsOf('a BIGINT, b DECIMAL(20, 2), c INT NOT NULL');
  const [read, write] = [comparingReader(fields, AVRO), comparingWriter(fields, AVRO)];
  for (let bits = 0; bits <= 52; bits++) {
    for (const value of [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1]) {
      const { message, isWritten } = write([value, value, bits < 31 ? value : 0]);
      assert.ok(isWritten && read(message), String(value));
    }
  }
  assert.not.ok(read(concat(some(long(2n ** 53n)), NONE, long(0))));
  assert.not.ok(read(concat(NONE, NONE, long(2 ** 31))));
});

test('any span of any bytes is written alike, also one that ends inside a character', () => {
  const pieces = [...'a\0é质🎉'].map((character) => [...Buffer.from(character)]);
  const texts = fc.array(fc.constantFrom(...pieces, [0x80], [0xed, 0xa0, 0x80]), { maxLength: 24, size: 'max' });
  const write = comparingWriter(fieldsOf('a STRING'), AVRO);
  forAll([texts, fc.nat(2)], (text, cut) => write([Uint8Array.from(text.flat())], cut), 20 * RUNS);
});

const EVOLVED_COLUMNS = 'id BIGINT NOT NULL, added STRING, share DOUBLE, tags ARRAY<STRING>, place ROW<zip INT>';
const EVOLVED = record('event', {
  flag: 'boolean',
  place: record('place', { city: 'string', zip: ['int', 'null'] }),
  hash: 'long',
  kind: { type: 'enum', name: 'kind', symbols: ['a', 'b'] },
  digest: { type: 'fixed', name: 'digest', size: 3 },
  labels: { type: 'map', values: nullable({ type: 'array', items: 'double' }) },
  share: 'float',
  count: nullable('int'),
  tags: { type: 'array', items: 'string' },
  id: 'int',
});
const EVOLVED_MESSAGE = concat(
  1,
  concat(sized('Recife'), branch(0, long(50_030))),
  long(-(2n ** 63n)),
  long(1),
  'abc',
  items(concat(sized('x'), some(items(double(1.5)))), concat(sized('y'), NONE)),
  float(0.25),
  some(long(-70_000)),
  concat(long(1), sized('é'), long(2), sized(''), sized('z'), long(0)),
  long(12),
);

test("a writer's fields may be more, fewer, narrower and in another order, and no damage is overlooked", () => {
  const read = readerOf(EVOLVED_COLUMNS, EVOLVED);
  // The first finds no slots for the array.
  assert.ok([read(EVOLVED_MESSAGE), read(EVOLVED_MESSAGE)].at(-1));
  for (let length = 0; length < EVOLVED_MESSAGE.length; length++)
    assert.not.ok(read(EVOLVED_MESSAGE.subarray(0, length)));
  assert.not.ok(read(concat(EVOLVED_MESSAGE, 0)));
  forAll([damages], (change) => read(damaged(EVOLVED_MESSAGE, change)), 50 * RUNS);
});

const MICROS = { type: 'long', logicalType: 'timestamp-micros' };
const CENTS = { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 };
const LIST = record('list', { next: nullable('list') });

const leftAlone = {
  'a null in a NOT NULL column': ['a INT NOT NULL', nullable('int'), NONE],
  'a type that does not resolve': ['a INT', 'long', long(1)],
  'a number that wraps': ['a TINYINT', 'int', long(200)],
  'a timestamp in another unit': ['a TIMESTAMP(3)', MICROS, long(5)],
  'a timestamp beyond the year 9999': ['a TIMESTAMP(3)', 'long', long(253_402_300_800_000)],
  'a time beyond the day': ['a TIME', 'int', long(86_400_000)],
  'a decimal of another scale': ['a DECIMAL(9, 3)', CENTS, sized([1])],
  'a decimal with too many digits': ['a DECIMAL(2, 2)', CENTS, sized([100])],
  'an int of six bytes': ['a INT', 'int', concat(0x80, 0x80, 0x80, 0x80, 0x80, 0)],
  'a union of three': ['a INT', ['null', 'int', 'string'], some(long(1))],
  'a block that gives its size': ['a ARRAY<INT>', { type: 'array', items: 'int' }, concat(sizedBlock(long(1)), 0)],
  'a long chain of a record that holds itself': ['b INT', LIST, concat(Buffer.alloc(2000, 2), NONE)],
};
for (const [what, [columns, type, message]] of Object.entries(leftAlone)) {
  test(`the kernel gives up on ${what}`, () => assert.not.ok(readerOf(columns, record('r', { a: type }))(message)));
}

test('a run ends where the schema changes, even if the next message would fit it', () => {
  const schemas = { 1: record('r', { a: 'int', b: 'int' }), 2: record('r', { b: 'int', a: 'int' }) };
  const ids = Array.from({ length: 3000 }, (_, index) => (index % 100 < 70 || index % 3 === 0 ? 1 : 2));
  const messages = ids.map((id, index) => framed(id, long(index), long(-1)));
  const options = { format: 'avro-confluent', 'avro-confluent.url': 'http://127.0.0.1:1' };
  const { rows } = select('a INT, b INT', 'SELECT * FROM t', messages, options, { schemas });
  assert.equal(
    rows,
    ids.map((id, index) => JSON.stringify(id === 1 ? { a: index, b: -1 } : { a: -1, b: index })),
  );
});

test("each message of a run starts with the id of the sink's schema", () => {
  const sink = { format: 'avro-confluent', 'avro-confluent.url': 'http://127.0.0.1:1' };
  const job = plan(`
    CREATE TABLE src (a INT) ${kafkaTable('in', { format: 'csv' })};
    CREATE TABLE dst (a INT) ${kafkaTable('out', sink)};
    INSERT INTO dst SELECT * FROM src`);
  const { outputs, registered } = runPlan(job, { in: ['1', '2', '3'] });
  assert.equal(
    outputs.out.map(({ value }) => value),
    [1, 2, 3].map((a) => framed(registered[0].id, some(long(a)))),
  );
});

test.run();
