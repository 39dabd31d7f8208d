// The formats whose messages name their writer's schema by its id in a registry.
import { ChangeKind } from '../../batch/column-batch.js';
import { type OptionTable, anyText } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import { DataError } from '../../types/data-error.js';
import { type RowType, rowOf } from '../../types/sql-type.js';
import {
  type Decoder,
  type DecoderTarget,
  type Encoder,
  type EncoderSource,
  type Format,
  type FormatRequest,
  type RunDecoder,
  WHOLE_MESSAGE,
} from '../format.js';
import { decodingFirstWith } from '../kernels/reading-kernel.js';
import { Frame, frameOf, frameWriter, framedReaders } from '../registry/framing.js';
import { readRegistryUse, registryOption, registryOptions } from '../registry/options.js';
import type { RegistryView } from '../registry/schema.js';
import { type Column, asRow, columnOf } from './columns.js';
import { Cursor } from './cursor.js';
import { type TimestampMapping, deriveSchema } from './derive-schema.js';
import { type ReaderContext, datumReader } from './generate-reader.js';
import { datumWriter } from './generate-writer.js';
import { avroReadingKernel, avroWritingKernel } from './kernels.js';
import { matchSchema } from './match-schema.js';
import { parseSchema } from './parse-schema.js';
import type { AvroSchema } from './schema.js';
import { datumTest } from './skipper.js';

export interface ConfluentSettings {
  /** The text of the schema that is written, and that every writer's is resolved to. */
  readonly schema: string;
}

const options = {
  ...registryOptions,
  schema: {
    doc: 'An Avro schema to use in place of the derived one. It must describe the columns.',
    takes: anyText,
  },
} satisfies OptionTable;

const LEGACY_ONLY: TimestampMapping = {
  isLegacy: true,
  advice: 'with a schema registry, use TIMESTAMP(3), or a BIGINT and convert it',
};

/** `row` is what a whole message holds. */
export function chooseSchema(request: FormatRequest, row: RowType): ConfluentSettings {
  const derived = deriveSchema(row, LEGACY_ONLY, request.given.at);
  const given = registryOption(request, 'schema');
  if (given === undefined) return { schema: derived };
  let problem = 'is not a valid Avro schema';
  try {
    const schema = parseSchema(given.text);
    problem = 'does not match the table';
    matchSchema(schema, parseSchema(derived), row);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    throw new ScriptError(`'${request.prefix}schema' ${problem}: ${error.describe()}`, given.at);
  }
  return { schema: given.text };
}

export const WITH_REGISTRY: Pick<Format<ConfluentSettings>, 'options' | 'describeRegistry'> = {
  options,
  describeRegistry: (request, { schema }) =>
    readRegistryUse(request, () => ({ type: 'AVRO', text: schema, references: [] })),
};

/** Makes what gives the reader of a message that is not null. `compile` makes one for each schema that is named. */
function readersBySchema<Reader>(
  context: ReaderContext & DecoderTarget,
  root: Column,
  compile: (writer: AvroSchema, id: number) => Reader,
): (start: number, length: number) => Reader {
  const readerOf = framedReaders(context, 'AVRO', ({ text, references }, id) => {
    const referenced = references.map((reference) => reference.text);
    return compile(parseSchema(text, referenced), id);
  });
  const isBareDatum = datumTest(context.cursor, root.declared);

  return (start, length) => {
    try {
      return readerOf(start, length);
    } catch (error) {
      // A bare datum starts with a zero too, if its first field is null.
      if (!(error instanceof DataError && isBareDatum(start, start + length))) throw error;
      throw new DataError(`${error.message}; it is a bare Avro datum, which the format 'avro' reads`);
    }
  };
}

/** Makes what reads a message that is not null into a row of `root`, whatever schema it names. */
export function framedReader(target: DecoderTarget, root: Column, placers: ReaderContext['placers']) {
  const context = { ...target, cursor: new Cursor(target.heap), placers };
  const readerOf = readersBySchema(context, root, (writer) => datumReader(context, writer, root));
  return (start: number, length: number, row: number): void =>
    readerOf(start, length)(start + Frame.BYTES, start + length, row);
}

/** A run goes on for as long as its messages name the schema of the one before it. */
function framedDecoder(target: DecoderTarget, root: Column): Decoder {
  const { rows } = target;
  const context = { ...target, cursor: new Cursor(target.heap) };
  const decoderOf = readersBySchema(context, root, (writer, id) => {
    const read = datumReader(context, writer, root);
    return decodingFirstWith(avroReadingKernel(target, writer, root, frameOf(id)), rows, (start, length) => {
      read(start + Frame.BYTES, start + length, rows.count);
      rows.kinds[rows.count++] = ChangeKind.INSERT;
      return WHOLE_MESSAGE;
    });
  });

  let lastDecoder: Decoder | undefined;
  const decode: Decoder = (start, length, resumeAt) => {
    if (length < 0) return WHOLE_MESSAGE;
    lastDecoder = decoderOf(start, length);
    return lastDecoder(start, length, resumeAt);
  };
  const decodeRun: RunDecoder = (packed, record, count) => lastDecoder?.decodeRun?.(packed, record, count);
  return Object.assign(decode, { decodeRun });
}

export function framedWriter(source: EncoderSource, root: Column): Encoder {
  const [writeFrame, writeDatum] = [frameWriter(source), datumWriter(source.out, root)];
  return (row) => {
    writeFrame();
    return writeDatum(row);
  };
}

/** The id of the sink's schema comes only with a task, so the kernel gets its frame anew for each run. */
function framedEncoder(source: EncoderSource, root: Column): Encoder {
  const frame = new Uint8Array(Frame.BYTES);
  const kernel = avroWritingKernel(source, root, frame);
  const encode = framedWriter(source, root);
  if (kernel === undefined) return encode;
  const encodeRun = () => {
    frame.set(frameOf((source.registry as RegistryView).registeredId()));
    kernel.writeRun();
  };
  return Object.assign(encode, { runs: { run: kernel.run, encodeRun, encodeOther: encode } });
}

export const avroConfluent: Format<ConfluentSettings> = {
  name: 'avro-confluent',
  ...WITH_REGISTRY,
  configure: (request) => chooseSchema(request, { ...rowOf(request.fields), notNull: true }),

  createDecoder: ({ schema }, target) => framedDecoder(target, columnOf(asRow(target.fields), parseSchema(schema))),
  createEncoder: ({ schema }, source) => framedEncoder(source, columnOf(asRow(source.fields), parseSchema(schema))),
};
