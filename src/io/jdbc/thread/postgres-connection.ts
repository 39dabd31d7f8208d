import { Socket } from 'node:net';
import { userInfo } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import type { PostgresDatabase } from '../../../connectors/jdbc/endpoints.js';
import type { PemMaterial } from '../../key-stores/pem-material.js';
import { type Blame, type Connection, type Cursor, DatabaseError, type Given, faultOfConnection } from './client.js';

/** By SQLSTATE: bad data, a constraint, one key twice, a view's check, a trigger's refusal, and a row too large. */
const ROW_FAULTS = /^(?:22|23|21000|44|P0001|54000)/;
/** The connection, a deadlock, resources, a shutdown or a timeout, a lock, and a server that has become a standby. */
const PASSING_FAULTS = /^(?:08|40|53|57|55P03|25006|25P03)/;

const AS_TEXT = { getTypeParser: () => (text: string) => text };
const KEEP_ALIVE_MS = 30_000;

function faultOf(error: unknown): DatabaseError {
  if (!(error instanceof pg.DatabaseError)) return faultOfConnection(error as Error);
  const { code = '', message, detail } = error;
  const blame: Blame = ROW_FAULTS.test(code) ? 'row' : PASSING_FAULTS.test(code) ? 'moment' : 'setup';
  const advice = code === '42P10' ? '; the table needs a unique index on the columns of its PRIMARY KEY' : '';
  const isDetailNew = detail !== undefined && !detail.startsWith('Failing row');
  return new DatabaseError(`${message}${isDetailNew ? ` (${detail})` : ''}${advice}`, blame);
}

/** The texts that are parsed must not depend on the server's settings. As in Java, the session has this machine's zone. */
function settingsOf({ searchPath, options = '' }: PostgresDatabase): Record<string, string> {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return {
    DateStyle: 'ISO',
    extra_float_digits: '3',
    bytea_output: 'hex',
    // Many keys make a costly plan of a simple query, and compiling it would take longer than running it.
    jit: 'off',
    // The default is that of a spinning disk. It makes the server read a whole table for a few thousand keys.
    ...(!/random_page_cost/i.test(options) && { random_page_cost: '1.1' }),
    ...(timeZone !== undefined && !/timezone/i.test(options) && { TimeZone: timeZone }),
    ...(searchPath !== undefined && { search_path: searchPath }),
  };
}

/** A setting that this version lacks is passed over. */
const APPLY_SETTINGS = 'SELECT set_config(name, value, false) FROM json_each_text($1) JOIN pg_settings ON name = key';

export class PostgresConnection implements Connection {
  isBroken = false;
  private readonly socket = new Socket();
  private readonly client: pg.Client;

  private constructor(database: PostgresDatabase, ssl: ConnectionOptions | false) {
    const user = database.username ?? userInfo().username;
    // All is given, since the driver would take what is missing from the environment.
    this.client = new pg.Client({
      stream: () => this.socket,
      host: database.host,
      port: database.port,
      database: database.name ?? user,
      user,
      password: () => database.password ?? '',
      ssl,
      options: database.options,
      application_name: database.applicationName,
      connectionTimeoutMillis: database.connectTimeoutMs,
      query_timeout: database.statementTimeoutMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
      types: AS_TEXT,
    });
    this.client.on('error', () => (this.isBroken = true));
  }

  static async open(database: PostgresDatabase, pem: PemMaterial): Promise<Connection> {
    const { mode } = database.tls;
    const ssl = {
      ...pem,
      host: database.host,
      rejectUnauthorized: mode.startsWith('verify'),
      ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    };
    const connection = new PostgresConnection(database, mode !== 'disable' && ssl);
    try {
      await connection.client.connect();
      await connection.client.query(APPLY_SETTINGS, [JSON.stringify(settingsOf(database))]);
      return connection;
    } catch (error) {
      connection.close();
      const { message } = error as Error;
      if (message.startsWith('SASL')) throw new DatabaseError(`the login failed: ${message}`, 'setup');
      if (!message.includes('does not support SSL')) throw faultOf(error);
      if (mode !== 'prefer') throw new DatabaseError('the URL asks for TLS, which the server does not offer', 'setup');
      return PostgresConnection.open({ ...database, tls: { ...database.tls, mode: 'disable' } }, pem);
    }
  }

  async query(text: string, parameters: readonly Given[] = []): Promise<Given[][]> {
    try {
      return (await this.client.query<Given[]>({ text, values: [...parameters], rowMode: 'array' })).rows;
    } catch (error) {
      throw faultOf(error);
    }
  }

  async openCursor(sql: string, parameters: readonly Given[]): Promise<Cursor> {
    await this.query('BEGIN READ ONLY');
    await this.query(`DECLARE scan NO SCROLL CURSOR FOR ${sql}`, parameters);
    return async (count) => {
      const rows = await this.query(`FETCH ${count} FROM scan`);
      if (rows.length === 0) await this.query('COMMIT');
      return rows;
    };
  }

  /** The server is told, but is not waited for: it may be gone. */
  close(): void {
    this.isBroken = true;
    this.client.end().catch(() => {});
    this.socket.destroySoon();
  }
}
