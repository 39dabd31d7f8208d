// The format `avro`: a message is one bare datum, in the schema that is derived from the table.
import { ByteWriter } from '../../batch/byte-writer.js';
import { ChangeKind } from '../../batch/column-batch.js';
import { type OptionTable, flag, oneOf } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import { DataError } from '../../types/data-error.js';
import { rowOf } from '../../types/sql-type.js';
import { type Decoder, type Format, WHOLE_MESSAGE } from '../format.js';
import { decodingFirstWith } from '../kernels/reading-kernel.js';
import { encodingFirstWith } from '../kernels/writing-kernel.js';
import { binaryToJson } from './binary-to-json.js';
import { asRow, columnOf } from './columns.js';
import { Cursor } from './cursor.js';
import { deriveSchema } from './derive-schema.js';
import { type DatumReader, datumReader } from './generate-reader.js';
import { datumWriter } from './generate-writer.js';
import { jsonToBinary } from './json-to-binary.js';
import { avroReadingKernel, avroWritingKernel } from './kernels.js';
import { parseSchema } from './parse-schema.js';

const options = {
  encoding: { doc: "Which of Avro's two encodings a message has.", takes: oneOf('binary', 'json'), default: 'binary' },
  'timestamp_mapping.legacy': {
    doc: "Whether TIMESTAMP is Avro's `timestamp-millis`, and TIMESTAMP_LTZ and precisions above 3 are refused.",
    takes: flag,
    default: 'true',
  },
} satisfies OptionTable;

interface Settings {
  readonly schema: string;
  readonly isJson: boolean;
}

/** How other things that are called Avro start, read as Latin-1. */
const LOOKALIKES: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^\0\0[^]{3}/, "it starts as a schema registry's messages do, which the format 'avro-confluent' reads"],
  [/^Obj[^ -~]/, 'it is an Avro container file, and not one bare datum'],
  [/^\xC3[^ -~][^]{8}/, "it starts as Avro's single-object encoding does, and not as a bare datum"],
];
const LOOKALIKE_BYTES = 10;

function withAdvice(cause: DataError, start: string, isJson: boolean): DataError {
  let advice = LOOKALIKES.find(([pattern]) => pattern.test(start))?.[1];
  if (!isJson && start.startsWith('{"')) advice = "it looks like JSON: see the format 'json', or 'avro.encoding'";
  if (!isJson) advice ??= "the columns must be the writer's fields in order, and NOT NULL where those are no unions";
  if (advice !== undefined) cause.message += `; ${advice}`;
  return cause;
}

export const avro: Format<Settings> = {
  name: 'avro',
  options,

  configure({ given, prefix, fields }) {
    const codec = given.get(`${prefix}codec`);
    if (codec !== undefined) {
      const hint = "to compress what is sent to Kafka, set 'properties.compression.type'";
      throw new ScriptError(
        `'${prefix}codec' is for Avro container files, and a message is not one`,
        codec.key.at,
        hint,
      );
    }
    const settings = given.read(options, prefix);
    const mapping = {
      isLegacy: settings['timestamp_mapping.legacy'],
      advice: `use TIMESTAMP(3), or set '${prefix}timestamp_mapping.legacy' = 'false'`,
    };
    const schema = deriveSchema({ ...rowOf(fields), notNull: true }, mapping, given.at);
    return { schema, isJson: settings.encoding === 'json' };
  },

  createDecoder(settings, target) {
    const { heap, rows } = target;
    const schema = parseSchema(settings.schema);
    const root = columnOf(asRow(target.fields), schema);
    const readBinary = datumReader({ ...target, cursor: new Cursor(heap) }, schema, root);
    const toBinary = settings.isJson ? jsonToBinary(heap, schema) : undefined;
    const read: DatumReader =
      toBinary === undefined ? readBinary : (start, end, row) => readBinary(toBinary(start, end), heap.length, row);

    const decode: Decoder = (start, length) => {
      if (length < 0) return WHOLE_MESSAGE;
      try {
        read(start, start + length, rows.count);
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        const text = heap.bytes.toString('latin1', start, start + Math.min(length, LOOKALIKE_BYTES));
        throw withAdvice(error, text, settings.isJson);
      }
      rows.kinds[rows.count++] = ChangeKind.INSERT;
      return WHOLE_MESSAGE;
    };
    return settings.isJson ? decode : decodingFirstWith(avroReadingKernel(target, schema, root), rows, decode);
  },

  createEncoder(settings, source) {
    const { fields, out } = source;
    const schema = parseSchema(settings.schema);
    const root = columnOf(asRow(fields), schema);
    if (!settings.isJson) return encodingFirstWith(avroWritingKernel(source, root), datumWriter(out, root));

    const datum = new ByteWriter();
    const [writeDatum, printDatum] = [datumWriter(datum, root), binaryToJson(datum, schema, out)];
    return (row) => {
      datum.length = 0;
      writeDatum(row);
      printDatum();
      return true;
    };
  },
};
