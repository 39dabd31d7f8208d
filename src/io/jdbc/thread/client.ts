// What the rest of the thread asks of a database's client.
import type { LookupKey } from '../../../connectors/jdbc/endpoints.js';
import type { Field } from '../../../types/sql-type.js';
import type { CellRows } from './cell-rows.js';

/** A value as a driver gives it: most are the database's own text. */
export type Given = string | number | Buffer | null;

/**
 * - `row`: a value that was sent is refused, and would be again;
 * - `moment`: the same may succeed later, as after a restart or a deadlock;
 * - `setup`: a name, a right or a login is wrong.
 */
export type Blame = 'row' | 'moment' | 'setup';

export class DatabaseError extends Error {
  constructor(
    message: string,
    readonly blame: Blame,
  ) {
    super(message);
  }
}

const NETWORK_FAULTS = /^E(?:CONN\w+|PIPE|TIMEDOUT|HOST\w+|NET\w+|NOTFOUND|AI_AGAIN|ADDRNOTAVAIL)$/;

/** For an error that is not the server's answer. One with any other code is about TLS or the login. */
export function faultOfConnection({ code, message }: NodeJS.ErrnoException): DatabaseError {
  return new DatabaseError(
    message || String(code),
    code === undefined || NETWORK_FAULTS.test(code) ? 'moment' : 'setup',
  );
}

/** Gives up to so many more rows of a query, and none at its end. */
export type Cursor = (count: number) => Promise<Given[][]>;

/** Its methods fail with a DatabaseError. */
export interface Connection {
  /** The server or the network has ended it. */
  readonly isBroken: boolean;
  /** With parameters, even none, it is a prepared statement. */
  query(sql: string, parameters?: readonly Given[]): Promise<Given[][]>;
  openCursor(sql: string, parameters: readonly Given[]): Promise<Cursor>;
  /** What is not committed is rolled back. */
  close(): void;
}

/** Told of each row that a key has. The fields lie in `values` from `first` on. */
export type OnFound = (key: number, values: readonly Given[], first: number) => void;

/** The statements on one table, for the fields that its endpoint names. */
export interface Statements {
  /** What a value of each field must go through before it is parsed, if anything. */
  readonly adjustments?: readonly (((given: Given) => Given) | undefined)[];
  /** The bytes of a value that the driver gives as text. */
  readonly bytesOf: (text: string) => Buffer;
  /** With key columns, a row replaces the one that has its key. No key comes twice. */
  insert(connection: Connection, rows: CellRows, keyColumns: readonly number[]): Promise<void>;
  delete(connection: Connection, keys: CellRows, keyFields: readonly Field[]): Promise<void>;
  lookUp(connection: Connection, keys: CellRows, keyFields: readonly LookupKey[], onFound: OnFound): Promise<void>;
  /** With a column, the query takes its two bounds as parameters. */
  selectAll(boundedColumn: string | undefined): string;
}

export interface Client {
  connect(): Promise<Connection>;
  /** Finds the table, and checks that it has these columns. */
  describe(connection: Connection, columnNames: readonly string[]): Promise<Statements>;
}

export function noSuchTable(name: string): DatabaseError {
  const advice = name.trimStart().startsWith('(') ? '; make a view of the query, and name that' : '';
  return new DatabaseError(`it has no table '${name}'${advice}`, 'setup');
}

export function noSuchColumn(table: string, name: string, present: Iterable<string>): DatabaseError {
  return new DatabaseError(`its table '${table}' has no column '${name}', but: ${[...present].join(', ')}`, 'setup');
}
