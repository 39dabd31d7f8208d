// Generates the functions that write the vectors of one schema as JSON, byte for byte as Flink does.
import type { ByteWriter } from '../../batch/byte-writer.js';
import type { ArrayVector, MapVector, RowVector } from '../../batch/nested-vectors.js';
import type { SpanVector } from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { chunksOf } from '../../codegen/chunks.js';
import { type Code, js, lines, link } from '../../codegen/code.js';
import { DataError } from '../../types/data-error.js';
import type { MapType, RowType, SqlType } from '../../types/sql-type.js';
import type { EncodedField, Encoder, EncoderSource } from '../format.js';
import { encodingFirstWith } from '../kernels/writing-kernel.js';
import { Ascii } from '../text/ascii.js';
import {
  writeDouble,
  writeFloat,
  writeInteger,
  writePlainDecimal,
  writeStrippedDecimal,
} from '../text/write-numbers.js';
import { TimestampWriter, writeDate, writeTime } from '../text/write-temporal.js';
import { jsonWritingKernel } from './kernels.js';
import { type JsonSettings, timeSyntaxOf } from './options.js';
import { stringLiteral, writeString } from './write-string.js';

interface WriterContext {
  readonly settings: JsonSettings;
  readonly out: ByteWriter;
}

/** Writes the value at the given index of its vector, which is not NULL. */
type Writer = (index: number) => void;

/** A longer constant is copied by a call, so that a long name does not swell the generated code. */
const MAX_INLINED_BYTES = 48;

function writeConstant({ out }: WriterContext, ...parts: (string | Uint8Array)[]): Code {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  if (bytes.length > MAX_INLINED_BYTES) return js`${out}.writeBytes(${bytes});`;
  // Eight bytes go as one double. No UTF-8 spells a NaN, whose bits might not be kept.
  const doubles = new Float64Array(Math.ceil(bytes.length / 8));
  new Uint8Array(doubles.buffer).set(bytes);
  return js`{
    ${out}.reserve(${bytes.length});
    const { view, length } = ${out};
    ${lines([...doubles].map((double, index) => js`view.setFloat64(length + ${8 * index}, ${double}, true);`))}
    ${out}.length = length + ${bytes.length};
  }`;
}

function writeBase64(out: ByteWriter, { heap, starts, ends }: SpanVector, index: number): void {
  out.writeText(heap.bytes.toString('base64', starts[index], ends[index]));
}

function writeNotNull(context: WriterContext, type: SqlType, vector: Vector, index: Code): Code {
  const { out, settings } = context;
  const value = js`${vector}.get(${index})`;
  const inQuotes = (write: Code) => js`${out}.writeByte(${Ascii.QUOTE}); ${write} ${out}.writeByte(${Ascii.QUOTE});`;
  switch (type.kind) {
    case 'NULL':
      return writeConstant(context, 'null');
    case 'BOOLEAN':
      return js`if (${value}) ${writeConstant(context, 'true')} else ${writeConstant(context, 'false')}`;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT':
    case 'INTERVAL_YEAR_MONTH':
    case 'INTERVAL_DAY_TIME':
      return js`${writeInteger}(${out}, ${value});`;
    case 'FLOAT':
    case 'DOUBLE': {
      const write = js`${type.kind === 'FLOAT' ? writeFloat : writeDouble}(${out}, ${value});`;
      return js`if (Number.isFinite(${value})) { ${write} } else { ${inQuotes(write)} }`;
    }
    case 'DECIMAL': {
      const write = settings['encode.decimal-as-plain-number'] ? writePlainDecimal : writeStrippedDecimal;
      return js`${write}(${out}, ${value}, ${type.scale});`;
    }
    case 'CHAR':
    case 'VARCHAR':
      return js`${writeString}(${out}, ${vector}.heap, ${vector}.starts[${index}], ${vector}.ends[${index}], true);`;
    case 'BINARY':
    case 'VARBINARY':
      return inQuotes(js`${writeBase64}(${out}, ${vector}, ${index});`);
    case 'DATE':
      return inQuotes(js`${writeDate}(${out}, ${value});`);
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const { isIso, isInstant } = timeSyntaxOf(type, settings);
      const timestamps = new TimestampWriter(isIso ? Ascii.UPPER_T : Ascii.SPACE);
      const write =
        type.kind === 'TIME'
          ? js`${writeTime}(${out}, ${value});`
          : js`${timestamps}.write(${out}, ${vector}.millis[${index}], ${vector}.nanos[${index}]);`;
      return inQuotes(isInstant ? js`${write} ${out}.writeByte(${Ascii.UPPER_Z});` : write);
    }
    case 'ARRAY':
      return js`${arrayWriter(context, type.element, vector as ArrayVector)}(${index});`;
    case 'MAP':
    case 'MULTISET':
      return js`${mapWriter(context, type, vector as MapVector)}(${index});`;
    case 'ROW':
      return js`${objectWriter(context, fieldsOf(type, vector as RowVector))}(${index});`;
  }
}

function writeNullable(context: WriterContext, type: SqlType, vector: Vector, index: Code): Code {
  return js`if (${vector}.nulls[${index}] === 1) {
    ${writeConstant(context, 'null')}
  } else {
    ${writeNotNull(context, type, vector, index)}
  }`;
}

const fieldsOf = (type: RowType, row: RowVector): EncodedField[] =>
  type.fields.map((field, position) => ({ ...field, vector: row.fields[position] }));

/** Every item is written after a comma, and then the first comma becomes the opening bracket. */
function encloseItems(out: ByteWriter, start: number, open: number, close: number): void {
  if (out.length === start) out.writeByte(open);
  else out.bytes[start] = open;
  out.writeByte(close);
}

function arrayWriter(context: WriterContext, elementType: SqlType, array: ArrayVector): Writer {
  const { out } = context;
  return link(js`function writeArray(index) {
    const start = ${out}.length;
    for (let slot = ${array}.starts[index]; slot < ${array}.ends[index]; slot++) {
      ${out}.writeByte(${Ascii.COMMA});
      ${writeNullable(context, elementType, array.elements, js`slot`)}
    }
    ${encloseItems}(${out}, start, ${Ascii.OPEN_BRACKET}, ${Ascii.CLOSE_BRACKET});
  }`);
}

function refuseNullKey(): never {
  throw new DataError("a map has a NULL key, which JSON cannot hold; see the option 'map-null-key.mode'");
}

function writeNullKey(context: WriterContext): Code {
  const { settings } = context;
  switch (settings['map-null-key.mode']) {
    case 'FAIL':
      return js`${refuseNullKey}();`;
    case 'DROP':
      return js`continue;`;
    case 'LITERAL':
      return writeConstant(context, ',', stringLiteral(settings['map-null-key.literal']));
  }
}

function mapWriter(context: WriterContext, type: MapType, map: MapVector): Writer {
  const { out } = context;
  return link(js`function writeMap(index) {
    const start = ${out}.length;
    for (let position = ${map}.starts[index]; position < ${map}.ends[index]; position++) {
      const slot = ${map}.slots[position];
      if (${map.keys}.nulls[slot] === 1) {
        ${writeNullKey(context)}
      } else {
        ${out}.writeByte(${Ascii.COMMA});
        ${writeNotNull(context, type.key, map.keys, js`slot`)}
      }
      ${out}.writeByte(${Ascii.COLON});
      ${writeNullable(context, type.value, map.values, js`slot`)}
    }
    ${encloseItems}(${out}, start, ${Ascii.OPEN_BRACE}, ${Ascii.CLOSE_BRACE});
  }`);
}

function writeMember(context: WriterContext, { name, type, vector }: EncodedField): Code {
  const writeName = writeConstant(context, ',', stringLiteral(name), ':');
  if (!context.settings['encode.ignore-null-fields']) {
    return js`${writeName} ${writeNullable(context, type, vector, js`index`)}`;
  }
  return js`if (${vector}.nulls[index] === 0) { ${writeName} ${writeNotNull(context, type, vector, js`index`)} }`;
}

function objectWriter(context: WriterContext, fields: readonly EncodedField[]): Encoder {
  const { out } = context;
  const calls = chunksOf(fields).map((group) => {
    const members = group.map((field) => writeMember(context, field));
    return js`${link(js`function writeMembers(index) { ${lines(members)} }`)}(index);`;
  });
  return link(js`function writeObject(index) {
    const start = ${out}.length;
    ${lines(calls)}
    ${encloseItems}(${out}, start, ${Ascii.OPEN_BRACE}, ${Ascii.CLOSE_BRACE});
    return true;
  }`);
}

export function generateJsonEncoder(settings: JsonSettings, { fields, out }: EncoderSource): Encoder {
  return objectWriter({ settings, out }, fields);
}

export function createJsonEncoder(settings: JsonSettings, source: EncoderSource): Encoder {
  return encodingFirstWith(jsonWritingKernel(settings, source), generateJsonEncoder(settings, source));
}
