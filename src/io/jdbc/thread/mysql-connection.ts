import { once } from 'node:events';
import { type Socket, connect } from 'node:net';
import mysql from 'mysql2';
import type { MySqlDatabase } from '../../../connectors/jdbc/endpoints.js';
import type { PemMaterial } from '../../key-stores/pem-material.js';
import { type Blame, type Connection, type Cursor, DatabaseError, type Given, faultOfConnection } from './client.js';

/** By SQLSTATE: bad data, a constraint, and a trigger's refusal. */
const ROW_STATES = /^(?:22|23|45)/;
/** Those without such a state: a value that is cut short or wrong, text that a column cannot hold, and a CHECK. */
const ROW_ERRORS = [1265, 1366, 1267, 1270, 1271, 3854, 3988, 3819];
/** The connection, a deadlock, and a statement that was killed. */
const PASSING_STATES = /^(?:08(?!004)|40|70)/;
/** Too many connections, a lock's timeout, a server that has become a replica, a stale statement, and an idle session. */
const PASSING_ERRORS = [1040, 1205, 1290, 1836, 1615, 4031];

const KEEP_ALIVE_MS = 30_000;
/** A job that is held back reads no rows, and the server must not give up on it. */
const CURSOR_PATIENCE_SECONDS = 86_400;

function faultOf(error: mysql.QueryError): DatabaseError {
  const { sqlState, errno = 0, code, message } = error;
  if (code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED')
    return new DatabaseError("its login needs TLS, or 'allowPublicKeyRetrieval=true' in the URL", 'setup');
  if (/^PROTOCOL_/.test(code)) return new DatabaseError(message, 'moment');
  if (sqlState === undefined) return faultOfConnection(error);
  let blame: Blame = 'setup';
  if (ROW_STATES.test(sqlState) || ROW_ERRORS.includes(errno)) blame = 'row';
  else if (PASSING_STATES.test(sqlState) || PASSING_ERRORS.includes(errno)) blame = 'moment';
  return new DatabaseError(message, blame);
}

export const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export class MySqlConnection implements Connection {
  isBroken = false;
  private readonly socket: Socket;
  private readonly client: mysql.Connection;

  private constructor(
    private readonly database: MySqlDatabase,
    ssl: mysql.SslOptions | undefined,
  ) {
    const { host, port } = database;
    this.socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    this.client = mysql.createConnection({
      // Without `_host`, the certificate of an IP address would be checked against the name 'localhost'.
      stream: Object.assign(this.socket, { _host: host }),
      host,
      port,
      database: database.name ?? '',
      user: database.username ?? '',
      password: database.password ?? '',
      ...(ssl && { ssl }),
      allowPublicKeyRetrieval: database.mayAskForPublicKey,
      connectTimeout: database.connectTimeoutMs,
      charset: 'UTF8MB4_GENERAL_CI',
      flags: ['-LOCAL_FILES'],
      rowsAsArray: true,
      supportBigNumbers: true,
      dateStrings: true,
      jsonStrings: true,
    });
    this.client.on('error', () => (this.isBroken = true));
  }

  static async open(database: MySqlDatabase, pem: PemMaterial): Promise<Connection> {
    const { mode } = database.tls;
    const ssl = { ...pem, rejectUnauthorized: mode.startsWith('verify'), verifyIdentity: mode === 'verify-full' };
    const connection = new MySqlConnection(database, mode === 'disable' ? undefined : ssl);
    try {
      await once(connection.client, 'connect');
      await connection.prepareSession();
      return connection;
    } catch (error) {
      connection.close();
      if (error instanceof DatabaseError) throw error;
      if ((error as mysql.QueryError).code !== 'HANDSHAKE_NO_SSL_SUPPORT') throw faultOf(error as mysql.QueryError);
      if (mode !== 'prefer') throw new DatabaseError('the URL asks for TLS, which the server does not offer', 'setup');
      return MySqlConnection.open({ ...database, tls: { ...database.tls, mode: 'disable' } }, pem);
    }
  }

  query(sql: string, parameters?: readonly Given[]): Promise<Given[][]> {
    const options = { sql, timeout: this.database.statementTimeoutMs };
    return new Promise((resolve, reject) => {
      const settle = (error: mysql.QueryError | null, rows: unknown) =>
        error === null ? resolve(rows as Given[][]) : reject(faultOf(error));
      if (parameters === undefined) this.client.query(options, settle);
      else this.client.execute(options, parameters as Given[], settle);
    });
  }

  /** The server sends all rows of a query, so the socket is paused while enough of them wait. */
  async openCursor(sql: string, parameters: readonly Given[]): Promise<Cursor> {
    await this.query(`SET SESSION net_write_timeout = ${CURSOR_PATIENCE_SECONDS}`);
    const stream = this.client.execute(sql, parameters as Given[]).stream();
    const onError = (error: Error) => stream.destroy(error);
    this.client.once('error', onError);
    stream.once('close', () => this.client.off('error', onError)).on('error', () => {});
    const rows = stream[Symbol.asyncIterator]() as AsyncIterator<Given[], undefined>;
    return async (count) => {
      const chunk: Given[][] = [];
      while (chunk.length < count) {
        const { value } = await rows.next().catch((error: mysql.QueryError) => Promise.reject(faultOf(error)));
        if (value === undefined) break;
        chunk.push(value);
      }
      return chunk;
    };
  }

  /** The server is told, but is not waited for: it may be gone. */
  close(): void {
    if (!this.isBroken) this.client.end(() => {});
    this.isBroken = true;
    this.socket.destroySoon();
  }

  private async prepareSession(): Promise<void> {
    const { sessionVariables, isStrict, setsSessionZone, timeZone } = this.database;
    // Otherwise each lookup would see the table as the first one did.
    await this.query('SET autocommit = 1');
    for (const [name, value] of sessionVariables) {
      const isNumber = /^-?\d+$/.test(value);
      await this.query(`SET SESSION ${quote(name)} = ${isNumber ? 'CAST(? AS SIGNED)' : '?'}`, [value]);
    }
    // As Java's driver does, so that a value which does not fit is refused, and not cut short.
    if (isStrict) await this.query("SET sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_TRANS_TABLES')");
    if (setsSessionZone && timeZone !== 'SERVER') {
      const zone = timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
      await this.query('SET time_zone = ?', [zone.replace(/^GMT(?=.)/, '').replace(/^(?:UTC|GMT)$/, '+00:00')]);
    }
  }
}
