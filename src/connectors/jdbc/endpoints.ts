import type { Field, SqlType } from '../../types/sql-type.js';
import type { StoreSource } from '../kafka/security/tls.js';

export interface DatabaseTls {
  /** Under `prefer`, a server without TLS is used without it. `verify-ca` does not compare the host's name. */
  readonly mode: 'disable' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';
  /** Without it, the system's certificates are trusted. */
  readonly trust: StoreSource | undefined;
  /** The client's own key, in a store or in a file beside that of its certificates. */
  readonly identity:
    StoreSource | Readonly<{ keyPath: string; chainPath: string; password: string | undefined }> | undefined;
}

interface Server {
  readonly host: string;
  readonly port: number;
  readonly name: string | undefined;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly tls: DatabaseTls;
  /** 0 for none. */
  readonly connectTimeoutMs: number;
  readonly statementTimeoutMs: number;
}

export interface PostgresDatabase extends Server {
  readonly dialect: 'PostgreSQL';
  readonly searchPath: string | undefined;
  readonly applicationName: string;
  /** For the server's command line, such as `-c lock_timeout=5s`. */
  readonly options: string | undefined;
}

export interface MySqlDatabase extends Server {
  readonly dialect: 'MySQL';
  /** The zone in which the server is taken to spell times, if not this machine's. `SERVER` is to ask it. */
  readonly timeZone: string | undefined;
  readonly shiftsTimes: boolean;
  readonly setsSessionZone: boolean;
  readonly zeroDates: 'exception' | 'null' | 'round';
  readonly isStrict: boolean;
  readonly mayAskForPublicKey: boolean;
  readonly sessionVariables: readonly (readonly [name: string, value: string])[];
}

export type Database = PostgresDatabase | MySqlDatabase;

/** A table of a database, and the columns of it that are read or written. */
export interface JdbcTable {
  readonly kind: 'jdbc';
  readonly database: Database;
  /** As the script spells it. */
  readonly tableName: string;
  readonly fields: readonly Field[];
  /** How long a connection is tried for. */
  readonly patienceMs: number;
}

export interface JdbcSinkEndpoint extends JdbcTable {
  /** Indexes into the fields. Without any, rows are appended. */
  readonly keyColumns: readonly number[];
  /** What waits is written when it is so many rows, or has waited so long. Each may be Infinity. */
  readonly flush: Readonly<{ maxRows: number; intervalMs: number }>;
  readonly maxRetries: number;
}

/** Each limit may be Infinity. */
export interface CachePolicy {
  readonly maxKeys: number;
  readonly afterWriteMs: number;
  readonly afterAccessMs: number;
  readonly keepsMisses: boolean;
}

export interface LookupPolicy {
  readonly cache: CachePolicy | undefined;
  readonly maxRetries: number;
}

export interface JdbcSourceEndpoint extends JdbcTable {
  /** Only the rows within the bounds are read, with so many queries. */
  readonly ranges: Readonly<{ column: string; lower: bigint; upper: bigint; count: number }> | undefined;
  readonly fetchSize: number | undefined;
  /** For a query that looks rows up instead. */
  readonly lookup: LookupPolicy;
}

/** A column that a lookup compares, and the type of the values that it is compared with. */
export interface LookupKey {
  readonly name: string;
  readonly type: SqlType;
}

export interface JdbcLookupEndpoint extends JdbcTable, LookupPolicy {
  readonly keys: readonly LookupKey[];
}
