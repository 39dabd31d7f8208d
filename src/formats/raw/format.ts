// A message is the bytes of one column.
import type { ByteWriter } from '../../batch/byte-writer.js';
import { ChangeKind } from '../../batch/column-batch.js';
import type { SpanVector } from '../../batch/scalar-vectors.js';
import { type OptionTable, type OptionValues, type ValueKind, oneOf } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import { CHARSET_NAMES, type Charset, UTF8, charsetNamed, findCharset } from '../../types/charsets.js';
import { DataError } from '../../types/data-error.js';
import { type SqlType, describeType, isBinary, isText } from '../../types/sql-type.js';
import { type Decoder, type DecoderTarget, type EncodedField, type Format, WHOLE_MESSAGE } from '../format.js';
import { Run } from '../run.js';
import { RAW_IS_BINARY, binaryChecker, checkCharset } from './doubts.js';
import { BINARY_NUMBERS } from './numbers.js';
import { spanRunDecoder, writeSpans } from './spans.js';

const charsetName: ValueKind<string> = {
  description: CHARSET_NAMES,
  parse({ text, at }) {
    if (findCharset(text) !== undefined) return text;
    throw new ScriptError(`the charset '${text}' is not supported`, at, `use ${CHARSET_NAMES}`);
  },
};

const rawOptions = {
  charset: {
    doc: 'The encoding of a text column.',
    takes: charsetName,
    default: 'UTF-8',
  },
  endianness: {
    doc: 'The order of the bytes of a number.',
    takes: oneOf('big-endian', 'little-endian'),
    default: 'big-endian',
  },
} satisfies OptionTable;

type RawSettings = OptionValues<typeof rawOptions>;

/** None for bytes and for UTF-8, which need no conversion. */
function charsetOf(settings: RawSettings, type: SqlType): Charset | undefined {
  const charset = charsetNamed(settings.charset);
  return isText(type) && charset !== UTF8 ? charset : undefined;
}

const isSpan = (settings: RawSettings, type: SqlType): boolean =>
  BINARY_NUMBERS[type.kind] === undefined && charsetOf(settings, type) === undefined;

function valueReader(settings: RawSettings, { name, type, vector }: EncodedField, { heap, warnings }: DecoderTarget) {
  const number = BINARY_NUMBERS[type.kind];
  const charset = charsetOf(settings, type);
  if (charset !== undefined) {
    return (row: number, start: number, end: number) =>
      vector.set(row, charset.decode(heap.bytes.subarray(start, end)));
  }
  if (number === undefined) {
    const warning = isText(type) ? warnings?.of(name, 'charset') : undefined;
    return (row: number, start: number, end: number) => {
      if (warning?.isDue) checkCharset(warning, heap, start, end);
      (vector as SpanVector).setSpan(row, start, end);
    };
  }
  const isLittleEndian = settings.endianness === 'little-endian';
  const checkBinary = binaryChecker(warnings?.of(name, 'binary'), heap, type);
  return (row: number, start: number, end: number) => {
    if (end - start !== number.bytes) {
      throw new DataError(`it has ${end - start} bytes, but a raw ${type.kind} has ${number.bytes}; ${RAW_IS_BINARY}`);
    }
    checkBinary(start, end);
    vector.set(row, number.read(heap.view, start, isLittleEndian));
  };
}

function valueWriter(settings: RawSettings, { type, vector }: EncodedField, out: ByteWriter) {
  const number = BINARY_NUMBERS[type.kind];
  const charset = charsetOf(settings, type);
  const spans = vector as SpanVector;
  if (charset !== undefined) return (row: number) => out.writeBytes(charset.encode(vector.get(row) as string));
  if (number === undefined) return (row: number) => out.writeSpan(spans.heap, spans.starts[row], spans.ends[row]);
  const isLittleEndian = settings.endianness === 'little-endian';
  return (row: number) => {
    out.reserve(number.bytes);
    number.write(out.view, out.length, vector.get(row), isLittleEndian);
    out.length += number.bytes;
  };
}

export const raw: Format<RawSettings> = {
  name: 'raw',
  options: rawOptions,

  configure({ given, prefix, fields }) {
    if (fields.length !== 1)
      throw new ScriptError(`the format 'raw' holds one column, but here has ${fields.length}`, given.at);
    const [{ name, type }] = fields;
    if (!isText(type) && !isBinary(type) && BINARY_NUMBERS[type.kind] === undefined) {
      throw new ScriptError(`the format 'raw' cannot hold '${name}', which is ${describeType(type)}`, given.at);
    }
    return given.read(rawOptions, prefix);
  },

  createDecoder(settings, target) {
    const { rows, fields } = target;
    const [field] = fields;
    const read = valueReader(settings, field, target);
    const decode: Decoder = (start, length) => {
      if (length < 0) field.vector.setNull(rows.count);
      else read(rows.count, start, start + length);
      rows.kinds[rows.count++] = ChangeKind.INSERT;
      return WHOLE_MESSAGE;
    };
    if (!isSpan(settings, field.type)) return decode;
    const warning = isText(field.type) ? target.warnings?.of(field.name, 'charset') : undefined;
    return Object.assign(decode, { decodeRun: spanRunDecoder(field.vector as SpanVector, rows, warning) });
  },

  createEncoder(settings, { fields: [field], out }) {
    const write = valueWriter(settings, field, out);
    const encode = (row: number) => {
      const isPresent = field.vector.nulls[row] === 0;
      if (isPresent) write(row);
      return isPresent;
    };
    if (!isSpan(settings, field.type)) return encode;
    const run = new Run();
    const encodeRun = () => writeSpans(run, field.vector as SpanVector, out);
    return Object.assign(encode, { runs: { run, encodeRun, encodeOther: encode } });
  },
};
