import type { FormatPlan } from '../formats/format.js';
import type { GivenOptions } from '../options/given-options.js';
import type { OptionTable } from '../options/option.js';
import type { Text } from '../sql/ast.js';
import type { Diagnostic, Position } from '../sql/script-error.js';
import type { Field } from '../types/sql-type.js';
import type { SinkEndpoint, SourceEndpoint } from './endpoints.js';
import type { TopicChoice } from './kafka/endpoints.js';
import type { Partitioner } from './kafka/partitioner-option.js';
import type { MetadataKey } from './record-metadata.js';

/** What the keys of a value format's metadata start with. */
export const OF_VALUE = 'value.';

/** A table as its connector sees it. */
export interface TableRequest {
  readonly name: string;
  readonly given: GivenOptions;
  readonly physicalFields: readonly Field[];
  /** The columns are indexes into `physicalFields`. */
  readonly primaryKey: { readonly columns: readonly number[]; readonly at: Position } | undefined;
  /** The keys of the metadata columns that are not VIRTUAL. */
  readonly writtenMetadata: readonly Text[];
  /** The script's `parallelism.default`. */
  readonly parallelism: number;
  readonly notify: (notice: Diagnostic) => void;
}

export interface KeyDescription {
  readonly format: FormatPlan;
  /** Indexes into the physical fields, and the names that those have in the key. */
  readonly columns: readonly number[];
  readonly names: readonly string[];
}

/** How a sink's worker picks a record's topic and partition. */
export interface Routing extends TopicChoice {
  readonly partitioner: Partitioner;
  /** The number of Flink's writers that the script means. */
  readonly writers: number;
  /** The key only chooses the partition, by its hash, and is not sent. */
  readonly hashesKey?: true;
}

export interface Description<Endpoint> {
  readonly endpoint: Endpoint;
  readonly value: FormatPlan;
  /** The physical fields that the value holds, if not all. */
  readonly valueColumns?: readonly number[];
  readonly key?: KeyDescription | undefined;
  /** A record replaces the row with its key, and a null value deletes it. */
  readonly isUpsert?: true;
  readonly routing?: Routing;
  /** The keys that a metadata column may name. */
  readonly metadata: readonly MetadataKey[];
  /** For a sink: the written metadata, by key, that its value's format takes after the physical fields. */
  readonly valueMetadata?: readonly Field[];
  /** For a sink: each value is followed by a line feed, so that a batch's bytes are whole lines. */
  readonly writesLines?: true;
  /** For a sink: it takes updates and deletions, and not only new rows. A format that carries changes does too. */
  readonly acceptsUpdates?: true | undefined;
  /** For an upsert sink: changes are written as they come, whatever the query's key, as in Flink 1.12. */
  readonly trustsKey?: boolean;
  /** For a source: so many bad records are dropped and counted, and the next fails the job. It may be Infinity. */
  readonly maxBadRecords?: number | undefined;
}

/** As in Flink, options are checked when a query uses the table, and for that role. */
export interface Connector<Source = SourceEndpoint, Sink = SinkEndpoint> {
  readonly name: string;
  readonly options: OptionTable;
  describeSource(table: TableRequest): Description<Source>;
  describeSink(table: TableRequest): Description<Sink>;
}
