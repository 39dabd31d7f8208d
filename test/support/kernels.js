// Runs a native kernel beside the generated code of its format. It must give up, or give the same.
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { ByteWriter } from '#dist/batch/byte-writer.js';
import { asRow, columnOf } from '#dist/formats/avro/columns.js';
import { Cursor } from '#dist/formats/avro/cursor.js';
import { datumReader } from '#dist/formats/avro/generate-reader.js';
import { datumWriter } from '#dist/formats/avro/generate-writer.js';
import { avroReadingKernel, avroWritingKernel } from '#dist/formats/avro/kernels.js';
import { parseSchema } from '#dist/formats/avro/parse-schema.js';
import { generateCsvDecoder } from '#dist/formats/csv/decoder.js';
import { generateCsvEncoder } from '#dist/formats/csv/encoder.js';
import { csvReadingKernel, csvWritingKernel } from '#dist/formats/csv/kernels.js';
import { generateJsonDecoder } from '#dist/formats/json/decoder.js';
import { generateJsonEncoder } from '#dist/formats/json/encoder.js';
import { jsonReadingKernel, jsonWritingKernel } from '#dist/formats/json/kernels.js';
import { batchOf, configure } from './codec.js';
import { plan } from './offline.js';
import { forAll } from './property.js';
import { damaged, damages } from './random-rows.js';

/** More are worth running under a sanitizer. */
export const RUNS = Number(process.env.KERNEL_RUNS ?? 100);

/** Without `written`, messages have the table's own schema. */
export function avroParts(written) {
  const rootOf = ({ schema }, { fields }) => columnOf(asRow(fields), parseSchema(schema));
  const writerOf = ({ schema }) => parseSchema(written === undefined ? schema : JSON.stringify(written));
  return {
    generateDecoder(settings, target) {
      // A kernel must not take what would be warned of.
      const warnings = { of: () => ({ isDue: true, give: target.ignored.warning }) };
      const context = { ...target, warnings, cursor: new Cursor(target.heap) };
      const read = datumReader(context, writerOf(settings), rootOf(settings, target));
      return (start, length) => {
        read(start, start + length, target.rows.count);
        target.rows.count++;
      };
    },
    readingKernel: (settings, target) => avroReadingKernel(target, writerOf(settings), rootOf(settings, target)),
    generateEncoder: (settings, source) => datumWriter(source.out, rootOf(settings, source)),
    writingKernel: (settings, source) => avroWritingKernel(source, rootOf(settings, source)),
  };
}

const PARTS = {
  json: {
    generateDecoder: generateJsonDecoder,
    generateEncoder: generateJsonEncoder,
    readingKernel: jsonReadingKernel,
    writingKernel: jsonWritingKernel,
  },
  csv: {
    generateDecoder: generateCsvDecoder,
    generateEncoder: generateCsvEncoder,
    readingKernel: csvReadingKernel,
    writingKernel: csvWritingKernel,
  },
  avro: avroParts(),
};

/** A kernel rests after this many misses in a row, so the tests make a new one before. */
const TRIES_OF_A_KERNEL = 15;

function renewing(create) {
  let [kernel, tries] = [undefined, 0];
  return () => (tries++ % TRIES_OF_A_KERNEL === 0 ? (kernel = create()) : kernel);
}

/** Makes what reads a message in both ways, compares them, and gives whether the kernel has read it. */
export function comparingReader(fields, options, { generateDecoder, readingKernel } = PARTS[options.format]) {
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
export function comparingWriter(fields, options, capacity = undefined) {
  const { generateEncoder, writingKernel } = PARTS[options.format];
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

export const fieldsOf = (columns) =>
  plan(`CREATE TABLE t (${columns}) WITH ('connector' = 'datagen'); SELECT * FROM t`).work.sources[0].fields;

/** Compares both ways on random rows, with room to spare and without, and on their messages, whole and damaged. */
export function checkKernels(tables, options) {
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
  forAll([tables, fc.array(damages, { minLength: 20, maxLength: 20 }), fc.nat(200)], check, RUNS);
  assert.ok(Math.min(counts.written, counts.read) > counts.rows / 10, `the kernels did ${JSON.stringify(counts)}`);
}
