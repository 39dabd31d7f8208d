// MySQL takes a parameter for each value. A statement has a power of two of rows, so that few need to be prepared.
import type { JdbcTable, MySqlDatabase } from '../../../connectors/jdbc/endpoints.js';
import { type Field, type SqlType, isInteger } from '../../../types/sql-type.js';
import type { PemMaterial } from '../../key-stores/pem-material.js';
import type { CellRows } from './cell-rows.js';
import { type Client, type Connection, DatabaseError, type Given, type OnFound, type Statements } from './client.js';
import { noSuchColumn, noSuchTable } from './client.js';
import { MySqlConnection, quote } from './mysql-connection.js';
import { MySqlValues, serverZoneOf } from './mysql-values.js';

/** Above about this many, the optimiser gives up on ranges of an index. */
const MAX_KEYS = 512;
const MAX_ROWS = 2048;
const MAX_PARAMETERS = 32_768;
/** Well below the smallest usual `max_allowed_packet`. */
const MAX_BYTES = 1 << 20;
/** Each row that a SELECT finds is compared with all its keys, so the keys are spread over several. */
const KEYS_PER_SELECT = 32;

const repeated = (text: string, count: number, separator = ', '): string => Array(count).fill(text).join(separator);

/** Without a cast, a number would be compared as a double. Text takes its column's collation. */
function placeholderOf(type: SqlType): string {
  if (isInteger(type) || type.kind === 'BOOLEAN') return 'CAST(? AS SIGNED)';
  return type.kind === 'DECIMAL' ? `CAST(? AS DECIMAL(${type.precision}, ${type.scale}))` : '?';
}

function equalityOf(keyFields: readonly Field[]): string {
  return `(${keyFields.map(({ name, type }) => `${quote(name)} = ${placeholderOf(type)}`).join(' AND ')})`;
}

function anyOf(keyFields: readonly Field[], count: number): string {
  if (keyFields.length > 1) return repeated(equalityOf(keyFields), count, ' OR ');
  const [{ name, type }] = keyFields;
  return `${quote(name)} IN (${repeated(placeholderOf(type), count)})`;
}

/** The driver finds a prepared statement by its text, which is quicker for the very same string. */
class Texts {
  private readonly texts = new Map<string, string>();

  of(kind: string, count: number, write: () => string): string {
    const text = this.texts.get(kind + count) ?? write();
    this.texts.set(kind + count, text);
    return text;
  }
}

class MySqlStatements implements Statements {
  readonly adjustments;
  readonly bytesOf = (text: string): Buffer => Buffer.from(text);
  private readonly names: readonly string[];
  private readonly texts = new Texts();

  constructor(
    private readonly table: string,
    private readonly fields: readonly Field[],
    private readonly typeOf: (name: string) => string,
    private readonly values: MySqlValues,
  ) {
    this.names = fields.map(({ name }) => quote(name));
    this.adjustments = fields.map(({ name, type }) => values.adjustmentOf(type, typeOf(name)));
  }

  async insert(connection: Connection, rows: CellRows, keyColumns: readonly number[]): Promise<void> {
    const { table, names } = this;
    const updates = names.map((name) => `${name} = VALUES(${name})`).join(', ');
    const onConflict = keyColumns.length === 0 ? '' : ` ON DUPLICATE KEY UPDATE ${updates}`;
    const row = `(${repeated('?', names.length)})`;
    await this.inParts(rows, this.fields, MAX_ROWS, (parameters, count) => {
      const write = () => `INSERT INTO ${table} (${names.join(', ')}) VALUES ${repeated(row, count)}${onConflict}`;
      return connection.query(this.texts.of('insert', count, write), parameters);
    });
  }

  async delete(connection: Connection, keys: CellRows, keyFields: readonly Field[]): Promise<void> {
    await this.inParts(keys, keyFields, MAX_KEYS, (parameters, count) => {
      const write = () => `DELETE FROM ${this.table} WHERE ${anyOf(keyFields, count)}`;
      return connection.query(this.texts.of('delete', count, write), parameters);
    });
  }

  lookUp(connection: Connection, keys: CellRows, keyFields: readonly Field[], onFound: OnFound): Promise<void> {
    const [{ name, type }] = keyFields;
    const isWholeNumber = keyFields.length === 1 && isInteger(type) && /^[a-z]*int\b/.test(this.typeOf(name));
    return isWholeNumber
      ? this.lookUpNumbers(connection, keys, keyFields, onFound)
      : this.lookUpAny(connection, keys, keyFields, onFound);
  }

  selectAll(boundedColumn: string | undefined): string {
    const within = boundedColumn && ` WHERE ${quote(boundedColumn)} BETWEEN CAST(? AS SIGNED) AND CAST(? AS SIGNED)`;
    return `SELECT ${this.names.join(', ') || '1'} FROM ${this.table}${within ?? ''}`;
  }

  /** Integers are equal only if they are the same, so a row's own value says whose it is. */
  private lookUpNumbers(connection: Connection, keys: CellRows, keyFields: readonly Field[], onFound: OnFound) {
    const selected = [quote(keyFields[0].name), ...this.names].join(', ');
    const identityOf = (value: Given) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));
    return this.inParts(keys, keyFields, MAX_KEYS, async (parameters, count, first) => {
      const write = () => `SELECT ${selected} FROM ${this.table} WHERE ${anyOf(keyFields, count)}`;
      const rows = await connection.query(this.texts.of('lookUp', count, write), parameters);
      const places = new Map(parameters.map((value, place) => [identityOf(value), first + place]));
      for (const row of rows) onFound(places.get(identityOf(row[0])) as number, row, 1);
    });
  }

  /**
   * Under a collation, one row may be that of 'ann' and of 'Ann '. So each comes with a digit for each key of its
   * SELECT, which says whether the database finds them equal.
   */
  private lookUpAny(connection: Connection, keys: CellRows, keyFields: readonly Field[], onFound: OnFound) {
    return this.inParts(keys, keyFields, MAX_KEYS, async (values, count, first) => {
      const each = Math.min(count, KEYS_PER_SELECT);
      const starts = Array.from({ length: count / each }, (_, select) => select * each);
      const selectFrom = (start: number) => {
        const selected = [start, `CONCAT(${repeated(equalityOf(keyFields), each)})`, ...this.names];
        return `SELECT ${selected.join(', ')} FROM ${this.table} WHERE ${anyOf(keyFields, each)}`;
      };
      const sql = this.texts.of('lookUp', count, () => starts.map(selectFrom).join(' UNION ALL '));
      const parameters = starts.flatMap((start) => {
        const ofSelect = values.slice(start * keyFields.length, (start + each) * keyFields.length);
        return ofSelect.concat(ofSelect);
      });
      for (const row of await connection.query(sql, parameters)) {
        const digits = String(row[1]);
        for (let place = digits.indexOf('1'); place >= 0; place = digits.indexOf('1', place + 1))
          onFound(first + Number(row[0]) + place, row, 2);
      }
    });
  }

  private async inParts(
    rows: CellRows,
    fields: readonly Field[],
    maxRows: number,
    send: (parameters: Given[], count: number, first: number) => Promise<unknown>,
  ): Promise<void> {
    const mostRows = Math.min(maxRows, Math.floor(MAX_PARAMETERS / fields.length));
    for (let first = 0; first < rows.count;) {
      const count = 2 ** Math.floor(Math.log2(rows.countFitting(first, mostRows, MAX_BYTES)));
      await send(this.values.parametersOf(rows.slice(first, first + count), fields), count, first);
      first += count;
    }
  }
}

/** Flink takes the whole text for one name. If there is none such, a dot may set off a database. */
async function findTable(connection: Connection, written: string) {
  const parts = written.split('.').map((part) => part.replace(/^`|`$/g, ''));
  const readings = parts.length <= 2 ? [[written], parts] : [[written]];
  let failure: DatabaseError | undefined;
  for (const table of readings.map((reading) => reading.map(quote).join('.'))) {
    try {
      const columns = await connection.query(`SHOW COLUMNS FROM ${table}`);
      return { table, types: new Map(columns.map(([name, type]) => [String(name).toLowerCase(), String(type)])) };
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.blame === 'moment') throw error;
      failure = error;
    }
  }
  throw /doesn't exist|Incorrect table name|too long/.test(failure?.message ?? '')
    ? noSuchTable(written)
    : (failure as Error);
}

export const mySqlClient = ({ tableName, fields }: JdbcTable, database: MySqlDatabase, pem: PemMaterial): Client => ({
  connect: () => MySqlConnection.open(database, pem),

  async describe(connection, columnNames) {
    const { table, types } = await findTable(connection, tableName);
    const missing = columnNames.find((name) => !types.has(name.toLowerCase()));
    if (missing !== undefined) throw noSuchColumn(tableName, missing, types.keys());
    const values = new MySqlValues(database.zeroDates, await serverZoneOf(database, connection));
    return new MySqlStatements(table, fields, (name) => types.get(name.toLowerCase()) as string, values);
  },
});
