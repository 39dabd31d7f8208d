// What the main thread and the thread of the databases say to each other. Each table has a port of its own.
import type { MessagePort } from 'node:worker_threads';
import type { JdbcLookupEndpoint, JdbcSinkEndpoint, JdbcSourceEndpoint } from '../../connectors/jdbc/endpoints.js';

export type Use = Readonly<
  | { role: 'sink'; endpoint: JdbcSinkEndpoint }
  | { role: 'lookup'; endpoint: JdbcLookupEndpoint }
  | { role: 'scan'; endpoint: JdbcSourceEndpoint }
>;

export interface Opening {
  readonly use: Use;
  readonly table: string;
  readonly port: MessagePort;
}

export class DatabaseCounters {
  retries = 0;
  upsertedRows = 0;
  appendedRows = 0;
  deletedRows = 0;
  cacheHits = 0;
  cacheMisses = 0;
  /** It goes down too, as keys leave the cache. */
  cachedKeys = 0;
}

/** What has happened since the last reply. */
export class DatabaseCounts extends DatabaseCounters {
  /** How long each query or transaction took. */
  readonly durationsMs: number[] = [];
}

export type Call = Readonly<{ id: number } & ({ method: 'open' | 'close' } | { method: 'serve'; request: unknown })>;

export interface Failure {
  readonly message: string;
  /** Only for a bug of ours. */
  readonly stack?: string | undefined;
}

export type Reply = Readonly<{ id: number; counts: DatabaseCounts; result?: unknown; failure?: Failure }>;

export type Remark = Readonly<{ level: 'info' | 'warn' | 'error'; message: string }>;

export interface WriteRequest {
  readonly packed: Uint8Array<ArrayBuffer>;
  /** Whether a row that comes of one source record may be refused without ending the writing. */
  readonly mayRefuse: boolean;
}

export interface Refusal {
  /** Indexes into the request, and into that batch. */
  readonly batch: number;
  readonly record: number;
  readonly message: string;
  /** No row after it was written. */
  readonly isFinal: boolean;
}

export interface Chunk {
  /** A packed batch. It is empty at the end of the table. */
  readonly packed: Uint8Array<ArrayBuffer>;
  readonly records: number;
  readonly bytes: number;
}

/** What each role is asked, and answers. */
export interface Services {
  sink(batches: readonly WriteRequest[]): Refusal[];
  lookup(keys: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer>;
  scan(nothing: undefined): Chunk;
}
