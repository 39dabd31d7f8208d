import type { ByteWriter } from '../batch/byte-writer.js';
import type { Rows } from '../batch/column-batch.js';
import type { Heap } from '../batch/heap.js';
import type { PackedReader } from '../batch/packed-reader.js';
import type { Vector } from '../batch/vector.js';
import type { GivenOptions } from '../options/given-options.js';
import type { OptionTable } from '../options/option.js';
import type { Diagnostic } from '../sql/script-error.js';
import type { DataError } from '../types/data-error.js';
import type { Field } from '../types/sql-type.js';
import type { RegistryView } from './registry/schema.js';
import type { RegistryUse } from './registry/use.js';
import type { Run } from './run.js';

/** Told of the errors that a format goes on after, because an option says so or Flink does. */
export interface IgnoredErrors {
  recordDropped(cause: DataError): void;
  /** The record gave a row, and holds more that Flink does not read either. */
  recordCut(cause: DataError): void;
  fieldsNulled(count: number, firstCause: DataError): void;
}

/** Says that a value is read as Flink reads it, but is probably not what its sender meant. */
export interface Warning {
  /** False once it has been given. Test it before building the message, or before a costly check. */
  readonly isDue: boolean;
  /** The log puts the table, the offset and the column before the message. */
  give(message: string): void;
}

export interface Warnings {
  /** Always the same for a field's path ('' for the whole record) and a cause. Neither may come from a record. */
  of(column: string, cause: string): Warning;
}

export interface DecodedField extends Field {
  readonly vector: Vector;
  /** A field that no query reads is checked all the same, but need not be stored. */
  readonly isUsed: boolean;
}

export interface DecoderTarget {
  readonly heap: Heap;
  readonly rows: Rows;
  readonly fields: readonly DecodedField[];
  /** Those of the format's metadata that the table declares. */
  readonly metadata: readonly EncodedField[];
  readonly ignored: IgnoredErrors;
  /** Absent where a message is only peeked at. */
  readonly warnings?: Warnings | undefined;
  /** For a format that describes a registry. */
  readonly registry?: RegistryView | undefined;
}

/** The `resumeAt` of a message's start, and what a decoder gives at its end. */
export const WHOLE_MESSAGE = 0;

/**
 * Appends the rows of the message in a span of the heap; the batch has room for at least one. A length of -1 is a
 * null message. When the batch fills up first, it gives a number with which a later call goes on.
 * It throws a DataError for a bad message, and leaves no partial row.
 */
export interface Decoder {
  (start: number, length: number, resumeAt: number): number;
  readonly decodeRun?: RunDecoder;
}

/**
 * A quicker way for the values of up to `count` records in a row, of a batch that the heap has a copy of. It appends one
 * row for each. It never fails, but may stop at any record.
 */
export type RunDecoder = (packed: PackedReader, record: number, count: number) => void;

export interface EncodedField extends Field {
  readonly vector: Vector;
}

export interface EncoderSource {
  readonly heap: Heap;
  readonly rows: Rows;
  readonly fields: readonly EncodedField[];
  readonly out: ByteWriter;
  /** For a format that describes a registry. */
  readonly registry?: RegistryView | undefined;
}

/** Appends one row's message. Gives false for a null message. */
export interface Encoder {
  (row: number): boolean;
  readonly runs?: RunEncoder;
}

/** Appends the messages of many rows in one go. It never fails, and may leave out any row. */
export interface RunEncoder {
  readonly run: Run;
  encodeRun(): void;
  /** For the rows that it has left out. */
  readonly encodeOther: (row: number) => boolean;
}

/** What a table asks of a format when it is planned. */
export interface FormatRequest {
  readonly given: GivenOptions;
  /** What the keys of its options start with, such as `value.json.`. */
  readonly prefix: string;
  readonly fields: readonly Field[];
  readonly role: 'source' | 'sink';
  /** This and the rest are absent for a format that the planner chooses. */
  readonly isKey?: boolean;
  /** The topics that the table lists: none for a pattern, or outside Kafka. */
  readonly topics?: readonly string[];
  readonly notify?: (notice: Diagnostic) => void;
}

export interface Format<Settings = unknown> {
  readonly name: string;
  readonly options: OptionTable;
  /** Whether a message can update or delete a row, and not only add one. */
  readonly carriesChanges?: true;
  /** What a message holds beside its row. A table reads it under `value.`. */
  readonly metadata?: readonly Field[];
  /** Refuses options and types that it cannot serve. The settings are plain data, since they cross to the workers. */
  configure(request: FormatRequest): Settings;
  /** For a format whose schemas are in a registry. Unlike the settings, this stays on the main thread. */
  describeRegistry?(request: FormatRequest, settings: Settings): RegistryUse;
  createDecoder(settings: Settings, target: DecoderTarget): Decoder;
  createEncoder(settings: Settings, source: EncoderSource): Encoder;
}

export interface FormatPlan {
  readonly name: string;
  readonly settings: unknown;
  /** Whether the script has set its `ignore-parse-errors`. */
  readonly ignoresErrors?: boolean;
  /** Only while a job is planned. What goes to a worker has `registrySlot` instead. */
  readonly registry?: RegistryUse | undefined;
  /** An index into the job's registries. */
  readonly registrySlot?: number;
}
