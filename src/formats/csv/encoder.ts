// Generates the function that writes the vectors of one schema as a CSV record, byte for byte as Flink does.
import { ByteWriter } from '../../batch/byte-writer.js';
import type { ArrayVector, RowVector } from '../../batch/nested-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { chunksOf } from '../../codegen/chunks.js';
import { type Code, js, lines, link } from '../../codegen/code.js';
import { type SqlType, isInteger, isText } from '../../types/sql-type.js';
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
import { csvWritingKernel } from './kernels.js';
import type { CsvSettings } from './options.js';
import { Quoter } from './quoter.js';

interface WriterContext {
  readonly settings: CsvSettings;
  readonly out: ByteWriter;
}

function writeConstant({ out }: WriterContext, text = ''): Code {
  const bytes = Buffer.from(text);
  return lines([...bytes].map((byte) => js`${out}.writeByte(${byte});`));
}

/** Writes a value that is not NULL, without quotes. */
function writeBare(context: WriterContext, type: SqlType, vector: Vector, index: Code): Code {
  const { out, settings } = context;
  const value = js`${vector}.get(${index})`;
  const span = js`${vector}.starts[${index}], ${vector}.ends[${index}]`;
  switch (type.kind) {
    case 'BOOLEAN':
      return js`if (${value}) { ${writeConstant(context, 'true')} } else { ${writeConstant(context, 'false')} }`;
    case 'FLOAT':
      return js`${writeFloat}(${out}, ${value});`;
    case 'DOUBLE':
      return js`${writeDouble}(${out}, ${value});`;
    case 'DECIMAL': {
      const write = settings['write-bigdecimal-in-scientific-notation'] ? writeStrippedDecimal : writePlainDecimal;
      return js`${write}(${out}, ${value}, ${type.scale});`;
    }
    case 'CHAR':
    case 'VARCHAR':
      return js`${out}.writeSpan(${vector}.heap, ${span});`;
    case 'BINARY':
    case 'VARBINARY':
      return js`${out}.writeText(${vector}.heap.bytes.toString('base64', ${span}));`;
    case 'DATE':
      return js`${writeDate}(${out}, ${value});`;
    case 'TIME':
      return js`${writeTime}(${out}, ${value});`;
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return js`${new TimestampWriter(Ascii.SPACE)}.write(${out}, ${vector}.millis[${index}], ${vector}.nanos[${index}]);
        ${writeConstant(context, type.kind === 'TIMESTAMP_LTZ' ? 'Z' : '')}`;
    case 'ARRAY':
      return writeArray(context, type.element, vector as ArrayVector);
    case 'ROW': {
      const { fields } = vector as RowVector;
      const items = type.fields.map((field, position) => writeItem(context, field.type, fields[position], index));
      return writeSeparated(context, items, settings['array-element-delimiter']);
    }
    default:
      return js`${writeInteger}(${out}, ${value});`;
  }
}

function unlessNull(context: WriterContext, vector: Vector, index: Code, write: Code): Code {
  const writeNull = writeConstant(context, context.settings['null-literal']);
  return js`if (${vector}.nulls[${index}] === 1) { ${writeNull} } else { ${write} }`;
}

const writeItem = (context: WriterContext, type: SqlType, vector: Vector, index: Code): Code =>
  unlessNull(context, vector, index, writeBare(context, type, vector, index));

function writeArray(context: WriterContext, elementType: SqlType, array: ArrayVector): Code {
  return js`for (let slot = ${array}.starts[index]; slot < ${array}.ends[index]; slot++) {
    if (slot > ${array}.starts[index]) { ${writeConstant(context, context.settings['array-element-delimiter'])} }
    ${writeItem(context, elementType, array.elements, js`slot`)}
  }`;
}

function writeSeparated(context: WriterContext, items: readonly Code[], delimiter: string): Code {
  const separated = items.map((item, position) => js`${writeConstant(context, position > 0 ? delimiter : '')} ${item}`);
  return lines(chunksOf(separated).map((group) => js`${link(js`function write(index) { ${lines(group)} }`)}(index);`));
}

const NEVER_QUOTED = new Set(['BOOLEAN', 'FLOAT', 'DOUBLE', 'DECIMAL']);

export function generateCsvEncoder(settings: CsvSettings, { fields, out }: EncoderSource): Encoder {
  const context = { settings, out };
  const quoter = new Quoter(out, settings);
  // Whether a text needs quotes shows only once it is written, so it is written aside first.
  const aside = new ByteWriter(256);
  const index = js`index`;

  function writeField({ type, vector }: EncodedField): Code {
    if (isInteger(type) || NEVER_QUOTED.has(type.kind)) return writeBare(context, type, vector, index);
    if (isText(type)) return js`${quoter}.write(${vector}.heap, ${vector}.starts[index], ${vector}.ends[index]);`;
    return js`${aside}.length = 0;
      ${writeBare({ settings, out: aside }, type, vector, index)}
      ${quoter}.write(${aside}, 0, ${aside}.length);`;
  }

  const items = fields.map((field) => unlessNull(context, field.vector, index, writeField(field)));
  return link(js`function writeRecord(index) {
    ${writeSeparated(context, items, settings['field-delimiter'])}
    return true;
  }`);
}

export function createCsvEncoder(settings: CsvSettings, source: EncoderSource): Encoder {
  return encodingFirstWith(csvWritingKernel(settings, source), generateCsvEncoder(settings, source));
}
