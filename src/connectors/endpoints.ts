import type { FileSinkEndpoint, FileSourceEndpoint } from './filesystem/endpoints.js';
import type { JdbcSinkEndpoint, JdbcSourceEndpoint } from './jdbc/endpoints.js';
import type { KafkaSinkEndpoint, KafkaSourceEndpoint } from './kafka/endpoints.js';

/** A sink whose records are printed instead. `topics` are those that it lists, if it writes to Kafka. */
export type ShadowedSink = Readonly<{ table: string; topics: readonly string[] | undefined }>;

/** Lines on the standard output, between an optional header and footer. */
export interface StdoutEndpoint {
  readonly kind: 'stdout';
  readonly header: string;
  readonly footer: string;
  /** The lines go to the standard error instead. */
  readonly usesStandardError?: boolean;
  /** It gets that sink's records, and not lines. */
  readonly shadows?: ShadowedSink;
  /** Or to a program that runs the job as a library. */
  readonly stream?: NodeJS.WritableStream;
}

export interface BlackholeEndpoint {
  readonly kind: 'blackhole';
}

/** How many rows to make, and how fast. What they hold is in the settings of their format. */
export interface DatagenEndpoint {
  readonly kind: 'datagen';
  /** Infinity for a table that never ends. */
  readonly rowCount: number;
  readonly rowsPerSecond: number;
  /** About how much memory a row takes. */
  readonly rowBytes: number;
}

/** What the main thread opens. An endpoint may hold secrets, and never goes to a worker. */
export type SourceEndpoint = KafkaSourceEndpoint | DatagenEndpoint | FileSourceEndpoint | JdbcSourceEndpoint;
export type SinkEndpoint = KafkaSinkEndpoint | StdoutEndpoint | BlackholeEndpoint | FileSinkEndpoint | JdbcSinkEndpoint;
