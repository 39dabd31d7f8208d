// One format's encoder and decoder for one schema, between plain values and bytes, with no job around them.
import { ByteWriter } from '#dist/batch/byte-writer.js';
import { ChangeKind, Rows, createColumn } from '#dist/batch/column-batch.js';
import { Heap } from '#dist/batch/heap.js';
import { configureFormat } from '#dist/connectors/configure-format.js';
import { WHOLE_MESSAGE } from '#dist/formats/format.js';
import { formatNamed } from '#dist/formats/formats.js';
import { GivenOptions } from '#dist/options/given-options.js';

const at = { file: 'test', line: 1, column: 1 };

/** Takes every report of a decoder, and does nothing with it. */
const unheard = new Proxy({}, { get: () => () => {} });

export function configure(fields, options, role) {
  const text = (value) => ({ text: String(value), at });
  const pairs = Object.entries(options).map(([key, value]) => ({ key: text(key), value: text(value) }));
  const given = new GivenOptions(pairs, at);
  const { name, settings } = configureFormat('format', { given, fields, role });
  given.refuseUnknown();
  return { format: formatNamed(name), settings: structuredClone(settings) };
}

export function batchOf(fields) {
  const heap = new Heap();
  const withVector = (field) => ({ ...field, vector: createColumn(field.type, heap), isUsed: true });
  return { heap, rows: new Rows(), fields: fields.map(withVector) };
}

function encoderOf(fields, options, extras) {
  const { format, settings } = configure(fields, options, 'sink');
  const source = { ...batchOf(fields), out: new ByteWriter(), metadata: [], ...extras };
  const encode = format.createEncoder(settings, source);
  return (values, row) => {
    source.heap.loadInput(Buffer.alloc(0));
    source.fields.forEach(({ vector }, position) => vector.setOrNull(row, values[position]));
    source.rows.kinds[row] = ChangeKind.INSERT;
    source.out.length = 0;
    return encode(row) ? Buffer.from(source.out.bytes.subarray(0, source.out.length)) : null;
  };
}

function decoderOf(fields, options, extras) {
  const { format, settings } = configure(fields, options, 'source');
  const target = { ...batchOf(fields), metadata: [], ignored: unheard, ...extras };
  const { heap, rows } = target;
  const decode = format.createDecoder(settings, target);
  return (message, following) => {
    const start = heap.loadInput(Buffer.concat([message ?? Buffer.alloc(0), following, Buffer.alloc(16)]));
    const decoded = [];
    let resumeAt = WHOLE_MESSAGE;
    do {
      for (const { vector } of target.fields) vector.reset();
      rows.count = 0;
      resumeAt = decode(start, message?.length ?? -1, resumeAt);
      for (let row = 0; row < rows.count; row++) decoded.push(target.fields.map(({ vector }) => vector.getOrNull(row)));
    } while (resumeAt !== WHOLE_MESSAGE);
    return decoded;
  };
}

/** `options` are a table's, such as `{ format: 'csv' }`. `extras` are added to what the format is created with. */
export function codecOf(fields, options, extras = {}) {
  const encodeRow = encoderOf(fields, options, extras);
  const decodeBefore = decoderOf(fields, options, extras);
  return {
    /** Rows to messages, one each. */
    encode: (rows) => rows.map(encodeRow),
    /** A message to its rows. */
    decode: (message) => decodeBefore(message, Buffer.alloc(0)),
    /** The same, for a message that other bytes follow in its batch. */
    decodeBefore,
  };
}
