// Rows that are decoded or encoded many at a time give what they would give one by one.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { kafkaTable, plan, runPlan, select } from '../support/offline.js';
import { forAll } from '../support/property.js';

const textOf = (bytes) => bytes?.toString() ?? null;
const pairsOf = (records) => records.map(({ key, value }) => [textOf(key), textOf(value)]);

/** Gives the records of the sink, once it is sure that they hold all the bytes that are counted, and no others. */
function run(script, records) {
  const { outputs, results, failure } = runPlan(plan(script), { in: records });
  const counted = results.flatMap((result) => result.outputs).reduce((sum, { bytes }) => sum + bytes, 0);
  const held = outputs.out.reduce((sum, { key, value }) => sum + (key?.length ?? 0) + (value?.length ?? 0), 0);
  assert.is(counted, held);
  return { written: outputs.out, failure };
}

/** No kernel writes a number from 2^53 on. */
const WIDE = 2n ** 60n;

const MIXTURES = {
  'now and then': (index) => index % 7 === 0,
  'in long stretches': (index) => index % 100 < 40,
  always: () => true,
};

for (const [often, isWide] of Object.entries(MIXTURES)) {
  const numbers = Array.from({ length: 5000 }, (_, index) => BigInt(index) + (isWide(index) ? WIDE : 0n));

  for (const [format, spell] of Object.entries({ json: (name, n) => `{"${name}":${n}}`, csv: (_, n) => `${n}` })) {
    test(`${format} keys and values keep their rows, with rare numbers ${often}`, () => {
      const keyed = { format, 'key.format': format, 'key.fields': 'k', 'value.fields-include': 'EXCEPT_KEY' };
      const script = `
        CREATE TABLE src (n BIGINT) ${kafkaTable('in', { format: 'csv' })};
        CREATE TABLE dst (k BIGINT, v BIGINT) ${kafkaTable('out', keyed)};
        INSERT INTO dst SELECT n, -n - 1 FROM src WHERE MOD(n, 3) <> 0`;
      const expected = numbers.filter((n) => n % 3n !== 0n).map((n) => [spell('k', n), spell('v', -n - 1n)]);
      assert.equal(pairsOf(run(script, numbers.map(String)).written), expected);
    });
  }
}

test('a removal among other rows becomes a tombstone, and no value is written for it', () => {
  const upsert = { connector: 'upsert-kafka', format: undefined, 'scan.startup.mode': undefined };
  const script = `
    CREATE TABLE src (id INT, PRIMARY KEY (id) NOT ENFORCED) ${kafkaTable('in', { format: 'debezium-json' })};
    CREATE TABLE dst (id INT, PRIMARY KEY (id) NOT ENFORCED)
      ${kafkaTable('out', { ...upsert, 'key.format': 'csv', 'value.format': 'json' })};
    INSERT INTO dst SELECT * FROM src`;
  const ids = Array.from({ length: 3000 }, (_, id) => id);
  const eventOf = (id) => (id % 5 === 0 ? { op: 'd', before: { id } } : { op: 'c', after: { id } });
  const events = ids.map((id) => JSON.stringify(eventOf(id)));
  assert.equal(
    pairsOf(run(script, events).written),
    ids.map((id) => [`${id}`, id % 5 === 0 ? null : `{"id":${id}}`]),
  );
});

test('when a row cannot be written, nothing of the rows after it stays', () => {
  const script = `
    CREATE TABLE src (id INT, name STRING) ${kafkaTable('in')};
    CREATE TABLE dst (id INT, labels MAP<STRING, INT>) ${kafkaTable('out')};
    INSERT INTO dst SELECT id, MAP[name, 1] FROM src`;
  const records = ['{"id":1,"name":"a"}', '{"id":2}', '{"id":3,"name":"c"}'];
  const { written, failure } = run(script, records);
  assert.equal([pairsOf(written), failure.origin.offset], [[[null, '{"id":1,"labels":{"a":1}}']], 1]);
});

for (const type of ['BYTES', 'STRING']) {
  test(`raw ${type} is copied whole, whatever lies between the values`, () => {
    const script = `
      CREATE TABLE src (v ${type}, place BIGINT METADATA FROM 'offset' VIRTUAL) ${kafkaTable('in', { format: 'raw' })};
      CREATE TABLE dst (v ${type}) ${kafkaTable('out', { format: 'raw' })};
      INSERT INTO dst SELECT v FROM src WHERE MOD(place, 5) <> 4`;
    // The longest outgrow the room that the output has at first.
    const values = fc.oneof(fc.constantFrom(null, '', 'é', 'long'.repeat(10_000)), fc.string({ maxLength: 200 }));
    const records = fc.record({ key: fc.constantFrom(null, null, 'key'), value: values });
    const check = (given) => {
      const expected = given.filter((_, place) => place % 5 !== 4).map(({ value }) => [null, value]);
      assert.equal(pairsOf(run(script, given).written), expected);
    };
    forAll([fc.array(records, { minLength: 1, maxLength: 60, size: 'max' })], check, 50);
  });
}

test('raw text that is not UTF-8 is warned of by its own offset', () => {
  const records = ['a', 'é', null, Buffer.of(0xe9), 'b'];
  const { rows, results } = select('v STRING', 'SELECT * FROM t', records, { format: 'raw' });
  const offsets = results.flatMap(({ warnings }) => warnings).map(({ origin }) => origin.offset);
  assert.equal([rows.length, offsets], [5, [3]]);
});

test.run();
