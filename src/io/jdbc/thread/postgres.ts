// PostgreSQL takes each column of many rows as one array, so a statement's text does not depend on how many they are.
import { ByteWriter } from '../../../batch/byte-writer.js';
import type { JdbcTable, PostgresDatabase } from '../../../connectors/jdbc/endpoints.js';
import { endOfCell } from '../../../formats/database/cells.js';
import { type Field, type SqlType, isBinary, isText } from '../../../types/sql-type.js';
import type { PemMaterial } from '../../key-stores/pem-material.js';
import type { CellRows } from './cell-rows.js';
import { type Client, type Connection, type OnFound, type Statements, noSuchColumn, noSuchTable } from './client.js';
import { PostgresConnection } from './postgres-connection.js';

const MAX_ROWS = 16_384;
const MAX_BYTES = 4 << 20;

const enum Oid {
  BYTEA = 17,
  TEXT = 25,
}

const TYPE_NAMES: Partial<Record<SqlType['kind'], string>> = {
  BOOLEAN: 'boolean',
  TINYINT: 'int2',
  SMALLINT: 'int2',
  INT: 'int4',
  BIGINT: 'int8',
  FLOAT: 'float4',
  DOUBLE: 'float8',
  DECIMAL: 'numeric',
  BINARY: 'bytea',
  VARBINARY: 'bytea',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_LTZ: 'timestamptz',
};

/** Each column's type, without its length or its domain: a cast to those would cut a value short in silence. */
const COLUMNS_OF_TABLE = `
  WITH RECURSIVE typed(name, position, type) AS (
    SELECT attname, attnum, atttypid FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
    UNION ALL SELECT name, position, typbasetype FROM typed JOIN pg_type ON oid = type WHERE typtype = 'd')
  SELECT name, format_type(type, -1) FROM typed JOIN pg_type ON oid = type WHERE typtype <> 'd' ORDER BY position`;

const NAME_PART = /(?:"((?:[^"]|"")+)"|([^".]+))(?:\.(?!$)|$)/gy;

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Flink leaves a name unquoted, so the server's reading of it comes first, and then the name just as it is. */
function readingsOf(written: string): string[][] {
  if (written.replace(NAME_PART, '') !== '') return [[written]];
  const parts = [...written.matchAll(NAME_PART)];
  const read = (bare: (name: string) => string) =>
    parts.map(([, inQuotes, plain]) => inQuotes?.replaceAll('""', '"') ?? bare(plain));
  return [read(folded), read((name) => name), [written]];
}

/** An array in the binary form for each column. */
function arraysOf(rows: CellRows, fields: readonly Field[]): Buffer[] {
  const arrays = fields.map(({ type }) => {
    const array = new ByteWriter(16 * rows.count + 32);
    // One dimension, NULLs allowed, the elements' type, their count, and the first index.
    const header = [1, 1, isBinary(type) ? Oid.BYTEA : Oid.TEXT, rows.count, 1];
    for (const word of header) array.length = array.bytes.writeInt32BE(word, array.length);
    return array;
  });
  const { bytes, view } = rows;
  for (let at of rows.starts) {
    for (const array of arrays) {
      const end = endOfCell(view, at);
      array.reserve(end - at);
      const target = array.bytes;
      let { length } = array;
      while (at < end) target[length++] = bytes[at++];
      array.length = length;
    }
  }
  return arrays.map((array) => array.bytes.subarray(0, array.length));
}

interface Column {
  readonly quotedName: string;
  readonly typeName: string;
}

const arrayParameter = ({ type }: Field, index: number): string =>
  `$${index + 1}::${isBinary(type) ? 'bytea' : 'text'}[]`;

class PostgresStatements implements Statements {
  constructor(
    private readonly table: string,
    private readonly fields: readonly Field[],
    /** By the names in the script. */
    private readonly columns: ReadonlyMap<string, Column>,
  ) {}

  readonly bytesOf = (text: string): Buffer =>
    text.startsWith('\\x') ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text);

  async insert(connection: Connection, rows: CellRows, keyColumns: readonly number[]): Promise<void> {
    const { table, fields } = this;
    const names = fields.map(({ name }) => this.nameOf(name));
    const values = fields.map((field, index) => this.cast(`unnest(${arrayParameter(field, index)})`, field));
    const updates = names.flatMap((name, index) => (keyColumns.includes(index) ? [] : `${name} = EXCLUDED.${name}`));
    const action = updates.length === 0 ? 'NOTHING' : `UPDATE SET ${updates.join(', ')}`;
    const key = keyColumns.map((index) => names[index]).join(', ');
    const onConflict = key === '' ? '' : ` ON CONFLICT (${key}) DO ${action}`;
    const sql = `INSERT INTO ${table} (${names.join(', ')}) SELECT ${values.join(', ')}${onConflict}`;
    await inParts(rows, (part) => connection.query(sql, arraysOf(part, fields)));
  }

  async delete(connection: Connection, keys: CellRows, keyFields: readonly Field[]): Promise<void> {
    const { wanted, matches } = this.keysOf(keyFields);
    const sql = `DELETE FROM ${this.table} AS t USING ${wanted} WHERE ${matches}`;
    await inParts(keys, (part) => connection.query(sql, arraysOf(part, keyFields)));
  }

  async lookUp(connection: Connection, keys: CellRows, keyFields: readonly Field[], onFound: OnFound): Promise<void> {
    const { wanted, matches } = this.keysOf(keyFields);
    const sql = `SELECT ${['k.n', ...this.selected].join(', ')} FROM ${wanted} JOIN ${this.table} AS t ON ${matches}`;
    await inParts(keys, async (part, first) => {
      for (const row of await connection.query(sql, arraysOf(part, keyFields)))
        onFound(first + Number(row[0]) - 1, row, 1);
    });
  }

  selectAll(boundedColumn: string | undefined): string {
    const within = boundedColumn && ` WHERE t.${this.nameOf(boundedColumn)} BETWEEN $1::int8 AND $2::int8`;
    return `SELECT ${this.selected.join(', ')} FROM ${this.table} AS t${within ?? ''}`;
  }

  private get selected(): string[] {
    return this.fields.map(({ name, type }) => {
      const { quotedName, typeName } = this.columns.get(name) as Column;
      const value = `t.${quotedName}`;
      if (type.kind === 'ARRAY') return `to_json(${value}::text[])`;
      if (type.kind === 'TIMESTAMP_LTZ') return `${value}::timestamptz`;
      if (isBinary(type) && typeName !== 'bytea') return `convert_to(${value}::text, 'UTF8')`;
      return isText(type) && typeName === 'boolean' ? `${value}::text` : value;
    });
  }

  private nameOf(name: string): string {
    return (this.columns.get(name) as Column).quotedName;
  }

  /** A STRING takes its column's type, so that it serves for a uuid, a jsonb or an enum, and compares as they do. */
  private cast(value: string, { name, type }: Field): string {
    return `${value}::${TYPE_NAMES[type.kind] ?? (this.columns.get(name) as Column).typeName}`;
  }

  private keysOf(keyFields: readonly Field[]) {
    const aliases = keyFields.map((_, index) => `c${index}`);
    const equalities = keyFields.map(
      (field, index) => `t.${this.nameOf(field.name)} = ${this.cast(`k.${aliases[index]}`, field)}`,
    );
    return {
      wanted: `unnest(${keyFields.map(arrayParameter).join(', ')}) WITH ORDINALITY AS k(${aliases.join(', ')}, n)`,
      matches: equalities.join(' AND '),
    };
  }
}

async function inParts(rows: CellRows, send: (part: CellRows, first: number) => Promise<unknown>): Promise<void> {
  for (let first = 0; first < rows.count;) {
    const count = rows.countFitting(first, MAX_ROWS, MAX_BYTES);
    await send(rows.slice(first, first + count), first);
    first += count;
  }
}

async function findTable(connection: Connection, written: string) {
  // A third part would name a database, which can only be this one.
  for (const parts of readingsOf(written).filter(({ length }) => length <= 3 && written !== '')) {
    const table = parts.map(quote).join('.');
    const columns = await connection.query(COLUMNS_OF_TABLE, [table]);
    if (columns.length > 0) return { table, typeNames: new Map(columns as [string, string][]) };
  }
  throw noSuchTable(written);
}

export const postgresClient = (
  { tableName, fields }: JdbcTable,
  database: PostgresDatabase,
  pem: PemMaterial,
): Client => ({
  connect: () => PostgresConnection.open(database, pem),

  async describe(connection, columnNames) {
    const { table, typeNames } = await findTable(connection, tableName);
    const columns = columnNames.map((written) => {
      const [name] = readingsOf(written).find((parts) => parts.length === 1 && typeNames.has(parts[0])) ?? [];
      if (name === undefined) throw noSuchColumn(tableName, written, typeNames.keys());
      return [written, { quotedName: quote(name), typeName: typeNames.get(name) as string }] as const;
    });
    return new PostgresStatements(table, fields, new Map(columns));
  },
});
