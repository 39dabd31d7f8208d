// The kernels of the text formats, each against the generated code of its format: it gives up, or it gives the same.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { RUNS, checkKernels, comparingReader, comparingWriter, fieldsOf } from '../support/kernels.js';
import { select } from '../support/offline.js';
import { forAll } from '../support/property.js';
import { SCALAR_KINDS, damaged, damages, randomTables } from '../support/random-rows.js';

/** Also of the types that a kernel leaves alone unless they are NULL. */
const TABLES = {
  json: { maxColumns: 3 },
  csv: { maxColumns: 3, maxDepth: 1, kinds: [...SCALAR_KINDS, 'ARRAY', 'ROW'] },
};

const VARIANTS = [
  { format: 'json' },
  { format: 'json', 'json.timestamp-format.standard': 'ISO-8601', 'json.encode.decimal-as-plain-number': true },
  { format: 'json', 'json.encode.ignore-null-fields': true, 'json.decode.json-parser.enabled': false },
  { format: 'json', 'json.fail-on-missing-field': true, 'json.timestamp-format.standard': 'RFC-3339' },
  { format: 'csv' },
  { format: 'csv', 'csv.field-delimiter': '\t', 'csv.null-literal': '\\N', 'csv.quote-character': "'" },
  { format: 'csv', 'csv.field-delimiter': '|', 'csv.escape-character': '\\', 'csv.null-literal': '' },
  { format: 'csv', 'csv.write-bigdecimal-in-scientific-notation': true, 'csv.ignore-parse-errors': true },
];

for (const options of VARIANTS) {
  test(`random rows and their damaged messages: ${JSON.stringify(options)}`, () =>
    checkKernels(randomTables(TABLES[options.format]), options));
}

const USUAL_COLUMNS = `id BIGINT, ok BOOLEAN, price DECIMAL(10, 2), share DOUBLE, note STRING, born DATE, seen TIMESTAMP(9),
  place ROW<city STRING, zip INT>, tags ARRAY<ROW<n TINYINT>>, labels MAP<STRING, STRING>, photo BYTES`;
const USUAL = String.raw`{ "note":"longer than a block \u00e9\"质🎉\ud83c\udf89\/", "id": -1234567890123, "price":12.5,
  "other": [0,-12.50e+3,true,false,null,{},[ ], {"é\n": "\\"}], "share":0.12345678901234567, "ok":false,
  "seen":"2024-02-29 23:59:59.123456789", "born":"1999-12-31", "place":{"zip":7}, "tags":[{"n":-7}, null, {}],
  "labels":{"z":"1","a":null,"z":"2"}, "photo":null }`;

test('usual JSON is read by the kernel, and no damage to it is overlooked', () => {
  const read = comparingReader(fieldsOf(USUAL_COLUMNS), { format: 'json' });
  assert.ok(read(USUAL));
  const bytes = Buffer.from(USUAL);
  for (let length = 0; length < bytes.length; length++) assert.not.ok(read(bytes.subarray(0, length)));
  forAll([damages], (change) => read(damaged(bytes, change)), 50 * RUNS);
});

test('unread JSON is checked as the scanner checks it', () => {
  const read = comparingReader(fieldsOf('a INT'), { format: 'json' });
  const scalars = ['01', '-', '1.', '.5', '1e', '+1', 'nul', 'falsy', '"\\x"', '"\\u12g4"', '9'.repeat(2000)];
  for (const value of [...scalars, '[1,]', '[,1]', '[1}', '["a":1]', '{1:2}', '{"a"}', '{"a":1,}', '{"a":1]']) {
    assert.not.ok(read(`{"b":${value}}`), value);
  }
  for (const depth of [62, 63, 64, 65, 1001]) {
    const nested = (last) => `{"b":{"c":${'['.repeat(depth)}1${']'.repeat(depth)}${last}}`;
    assert.equal([read(nested('}')), read(nested(']'))], [depth < 63, false]);
  }
});

test('text is taken exactly where it is UTF-8 without surrogates', () => {
  const read = comparingReader(fieldsOf('a STRING'), { format: 'json' });
  const edges = [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0];
  for (let lead = 0x80; lead <= 0xff; lead++) {
    for (const rest of edges.flatMap((second) => [[second], [second, 0x80], [second, 0xbf, 0x80]])) {
      const text = Buffer.from([lead, ...rest]);
      const isUtf8 = Buffer.from(text.toString()).equals(text);
      // Also across the end of a block, and after an escape.
      for (const before of ['', 'é'.repeat(7), `${'é'.repeat(7)}a`, '\\né']) {
        const message = Buffer.concat([Buffer.from(`{"a":"${before}`), text, Buffer.from('"}')]);
        assert.is(read(message), isUtf8, message.toString('hex'));
      }
    }
  }
});

test('any span of any bytes is written alike, also one that ends inside a character', () => {
  const pieces = [...'a,"\\\n\0\x7fé质🎉\u0800\ud7ff'].map((character) => [...Buffer.from(character)]);
  const texts = fc.array(fc.constantFrom(...pieces, [0x80], [0xe8], [0xed, 0xa0, 0x80]), {
    maxLength: 24,
    size: 'max',
  });
  for (const format of ['json', 'csv']) {
    const write = comparingWriter(fieldsOf('a STRING'), { format });
    const check = (text, cut) => write([Uint8Array.from(text.flat())], cut);
    forAll([texts, fc.nat(2)], check, 20 * RUNS);
  }
});

test('the ends of months and years, and no day after them', () => {
  const fields = fieldsOf('a DATE');
  const [read, write] = [comparingReader(fields, { format: 'csv' }), comparingWriter(fields, { format: 'csv' })];
  for (const year of [1, 4, 100, 399, 400, 1582, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999]) {
    for (let month = 1; month <= 12; month++) {
      const last = new Date(new Date(0).setUTCFullYear(year, month, 0));
      const { message, isWritten } = write([last.getTime() / 86_400_000]);
      assert.ok(isWritten && read(message) && write([last.getTime() / 86_400_000 - last.getUTCDate() + 1]).isWritten);
      assert.not.ok(read(`${message.subarray(0, 8)}${last.getUTCDate() + 1}`));
    }
  }
});

test('numbers of every length, beside each power of ten', () => {
  const fields = fieldsOf('a BIGINT, b DECIMAL(20, 3), c DECIMAL(38, 18)');
  const [read, write] = [comparingReader(fields, { format: 'json' }), comparingWriter(fields, { format: 'json' })];
  for (let digits = 0; digits <= 15; digits++) {
    for (const value of [10 ** digits - 1, 10 ** digits, -(10 ** digits) - 1, -12 * 10 ** Math.min(digits, 14)]) {
      const { message, isWritten } = write([value, value, null]);
      read(message);
      assert.ok(isWritten && read(`{"a":${value}}`));
      read(write([null, null, value]).message);
    }
  }
  for (const wide of ['9007199254740992', '18446744073709551617', '1844674407370955161.7']) {
    assert.not.ok(read(`{"a":${wide}}`) || read(`{"b":${wide}}`));
  }
});

test('floats of any bits, and decimals that lie at or beside the middle between two', () => {
  const fields = fieldsOf('a FLOAT');
  for (const [format, spell] of Object.entries({ json: (text) => `{"a":${text}}`, csv: String })) {
    const [read, write] = [comparingReader(fields, { format }), comparingWriter(fields, { format })];
    const floats = fc.oneof(
      fc.float(),
      fc.integer({ min: -1e8, max: 1e8 }).map((cents) => Math.fround(cents / 100)),
    );
    forAll([floats], (value) => read(write([value]).message), 30 * RUNS);
    const { message, isWritten } = write([Math.fround(-19.99)]);
    assert.ok(isWritten && read(message));
    for (const text of ['16777217', '1.00000005960464477539062', '1.00000005960464477539063', '1e39', '1e-46']) {
      assert.not.ok(read(spell(text)), text);
    }
    // Both 0.2 and 0.3 after the point read as this one.
    assert.not.ok(write([2 ** 21 + 0.25]).isWritten);
  }
});

test('times of day, and none beyond them', () => {
  const fields = fieldsOf('a TIME');
  const [read, write] = [comparingReader(fields, { format: 'csv' }), comparingWriter(fields, { format: 'csv' })];
  for (const millis of [0, 45_296_000, 86_399_999]) {
    const { message, isWritten } = write([millis]);
    assert.ok(isWritten && read(message));
  }
  for (const text of ['24:00:00', '23:60:00', '23:59:60', '12:00', '12:00:00.5']) assert.not.ok(read(text), text);
});

test('a job goes on rightly while its vectors and its heap grow, and while usual and other records take turns', () => {
  const rows = Array.from({ length: 3000 }, (_, index) => ({
    id: index % 7 === 0 ? String(index) : index,
    items: Array.from({ length: index % 40 }, (_, item) => `"${index}\n${item}`),
  }));
  const written = select(
    'id INT, items ARRAY<STRING>',
    'SELECT * FROM t',
    rows.map((row) => JSON.stringify(row)),
  ).rows;
  assert.equal(
    written,
    rows.map((row) => JSON.stringify({ ...row, id: Number(row.id) })),
  );
});

test('runs of records end at tombstones, arrays of rows and bad records, and go on after them', () => {
  const odd = [null, '', '[{"a":-1},{"a":-2}]', '{"a":', '{"a":"-3"}'];
  const records = Array.from({ length: 2500 }, (_, a) => (a % 11 === 0 ? odd[a % odd.length] : `{"a":${a}}`));
  const expected = records.flatMap((value, offset) => {
    const rows = value && value !== '{"a":' ? [JSON.parse(value)].flat() : [];
    return rows.map(({ a }) => JSON.stringify({ a: Number(a), at: offset }));
  });
  const columns = "a INT, `at` BIGINT METADATA FROM 'offset' VIRTUAL";
  const given = records.map((value, offset) => ({ value, offset }));
  assert.equal(select(columns, 'SELECT * FROM t', given, { 'json.ignore-parse-errors': true }).rows, expected);
});

test('a key that looks misspelt is warned of, also when it first comes in the middle of a run', () => {
  const { results } = select('total INT', 'SELECT * FROM t', ['{"total":1}', '{"total":2}', '{"Total":3}', '{}']);
  assert.match(JSON.stringify(results.flatMap(({ warnings }) => warnings)), 'letter case matters');
});

test('ending a worker while it binds a kernel does not abort the process', () => {
  const program = fileURLToPath(new URL('../support/ending-workers.js', import.meta.url));
  const { status, stderr } = spawnSync(process.execPath, [program], { encoding: 'utf8' });
  assert.equal({ status, stderr }, { status: 0, stderr: '' });
});

test.run();
