// The native kernels, each against the generated code of its format: it gives up, or it gives the same.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ByteWriter } from '#dist/batch/byte-writer.js';
import { generateCsvDecoder } from '#dist/formats/csv/decoder.js';
import { generateCsvEncoder } from '#dist/formats/csv/encoder.js';
import { csvReadingKernel, csvWritingKernel } from '#dist/formats/csv/kernels.js';
import { generateJsonDecoder } from '#dist/formats/json/decoder.js';
import { generateJsonEncoder } from '#dist/formats/json/encoder.js';
import { jsonReadingKernel, jsonWritingKernel } from '#dist/formats/json/kernels.js';
import { batchOf, configure } from '../support/codec.js';
import { plan, select } from '../support/offline.js';
import { forAll } from '../support/property.js';
import { SCALAR_KINDS, damaged, damages, randomTables } from '../support/random-rows.js';

const JSON_PARTS = { generateJsonDecoder, generateJsonEncoder, jsonReadingKernel, jsonWritingKernel };
const CSV_PARTS = { generateCsvDecoder, generateCsvEncoder, csvReadingKernel, csvWritingKernel };
const PARTS = { json: Object.values(JSON_PARTS), csv: Object.values(CSV_PARTS) };

/** A kernel rests after this many misses in a row, so the tests make a new one before. */
const TRIES_OF_A_KERNEL = 15;

function renewing(create) {
  let [kernel, tries] = [undefined, 0];
  return () => (tries++ % TRIES_OF_A_KERNEL === 0 ? (kernel = create()) : kernel);
}

/** Makes what reads a message in both ways, compares them, and gives whether the kernel has read it. */
function comparingReader(fields, options) {
  const [generateDecoder, , readingKernel] = PARTS[options.format];
  const { settings } = configure(fields, options, 'source');
  const remarks = [];
  const ignored = new Proxy({}, { get: (_, name) => () => remarks.push(name) });
  const target = { ...batchOf(fields), metadata: [], ignored };
  const { heap, rows } = target;
  const decode = generateDecoder(settings, target);
  const kernel = renewing(() => readingKernel(settings, target));
  const valuesAt = (row) => fc.stringify(target.fields.map(({ vector }) => vector.getOrNull(row)));

  return (text) => {
    const message = Buffer.from(text);
    // What follows the message would close it, if it were read.
    const input = Buffer.concat([message, Buffer.from('1"}]},')]);
    const start = heap.loadInput(input);
    const end = start + message.length;
    for (const { vector } of target.fields) vector.reset();
    [rows.count, remarks.length] = [0, 0];
    let failure;
    try {
      decode(start, message.length, 0);
    } catch (error) {
      failure = error.message;
    }
    for (const { vector } of target.fields) vector.nulls[1] = 0;
    const expected = { rows: rows.count, remarks: [...remarks], failure, values: rows.count === 1 && valuesAt(0) };
    for (const { vector } of target.fields) vector.reset();

    // The first try may only learn the keys.
    const tried = kernel();
    const isRead = message.length > 0 && (tried.read(1, start, end) || kernel().read(1, start, end));
    assert.ok(heap.bytes.subarray(start, start + input.length).equals(input), 'the input is as it was');
    if (isRead) assert.equal({ rows: 1, remarks: [], failure: undefined, values: valuesAt(1) }, expected, String(text));
    return isRead;
  };
}

/** Makes what writes a row in both ways, compares them, and gives the message and whether the kernel has written it. */
function comparingWriter(fields, options, capacity = undefined) {
  const [, generateEncoder, , writingKernel] = PARTS[options.format];
  const { settings } = configure(fields, options, 'sink');
  const batch = batchOf(fields);
  const [generalOut, out] = [new ByteWriter(), new ByteWriter(capacity)];
  const encode = generateEncoder(settings, { ...batch, out: generalOut });
  const kernel = renewing(() => writingKernel(settings, { ...batch, out }));
  const textOf = ({ bytes, length }) => bytes.toString('latin1', 0, length);

  /** `cut` takes bytes off the end of the first value, which then follow it in the heap. */
  return (values, cut = 0) => {
    batch.heap.clearArena();
    batch.fields.forEach(({ vector }, position) => vector.setOrNull(3, values[position]));
    const { starts, ends } = batch.fields[0].vector;
    if (cut > 0) ends[3] = Math.max(ends[3] - cut, starts[3]);
    generalOut.length = out.length = 0;
    encode(3);
    const isWritten = kernel().write(3);
    assert.is(textOf(out), isWritten ? textOf(generalOut) : '');
    assert.ok(out.length <= (capacity ?? Infinity));
    return { message: Buffer.from(textOf(generalOut), 'latin1'), isWritten };
  };
}

const fieldsOf = (columns) =>
  plan(`CREATE TABLE t (${columns}) WITH ('connector' = 'datagen'); SELECT * FROM t`).work.sources[0].fields;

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

/** More are worth running under a sanitizer. */
const RUNS = Number(process.env.KERNEL_RUNS ?? 100);

for (const options of VARIANTS) {
  test(`random rows and their damaged messages: ${JSON.stringify(options)}`, () => {
    const counts = { rows: 0, written: 0, read: 0 };
    const check = ({ fields, rows }, changes, capacity) => {
      const [read, write] = [comparingReader(fields, options), comparingWriter(fields, options)];
      const writeTightly = comparingWriter(fields, options, capacity);
      for (const row of rows) {
        const { message, isWritten } = write(row);
        writeTightly(row);
        counts.rows++;
        counts.written += Number(isWritten);
        counts.read += Number(read(message));
        for (const change of changes) read(damaged(message, change));
      }
    };
    const tables = randomTables(TABLES[options.format]);
    forAll([tables, fc.array(damages, { minLength: 20, maxLength: 20 }), fc.nat(200)], check, RUNS);
    assert.ok(Math.min(counts.written, counts.read) > counts.rows / 10, `the kernels did ${JSON.stringify(counts)}`);
  });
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
