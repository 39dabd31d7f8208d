import { setTimeout as sleep } from 'node:timers/promises';
import type { JdbcTable } from '../../../connectors/jdbc/endpoints.js';
import { MILLIS_PER_SECOND } from '../../../types/calendar.js';
import { JobError } from '../../job-error.js';
import type { Log } from '../../log.js';
import { DatabaseCounts } from '../messages.js';
import { type Client, type Connection, DatabaseError, type Statements } from './client.js';
import { tlsMaterialOf } from './tls.js';

const FIRST_PAUSE_MS = 50;
const MAX_PAUSE_MS = 1000;

/** A driver is loaded only for a table that needs it. */
async function clientOf(endpoint: JdbcTable, table: string, log: Log): Promise<Client> {
  const { database } = endpoint;
  const pem = await tlsMaterialOf(database.tls, { table, log });
  if (database.dialect === 'MySQL') return (await import('./mysql.js')).mySqlClient(endpoint, database, pem);
  return (await import('./postgres.js')).postgresClient(endpoint, database, pem);
}

/** The connections of one table. It makes them when they are needed, and anew when they break. */
export class Link {
  counts = new DatabaseCounts();
  private client: Promise<Client> | undefined;
  private readonly idle: Connection[] = [];
  private readonly open = new Set<Connection>();
  private readonly closing = new AbortController();
  private isOut = false;

  constructor(
    private readonly endpoint: JdbcTable,
    readonly table: string,
    private readonly log: Log,
  ) {}

  get dialect(): string {
    return this.endpoint.database.dialect;
  }

  async describe(moreColumns: readonly string[] = []): Promise<Statements> {
    const client = await (this.client ??= clientOf(this.endpoint, this.table, this.log));
    const names = [...this.endpoint.fields.map(({ name }) => name), ...moreColumns];
    const statements = await this.attempt(1, (connection) => client.describe(connection, names)).catch((error) =>
      Promise.reject(this.failureOf(error)),
    );
    this.counts = new DatabaseCounts();
    return statements;
  }

  /** Runs `work`, and again after a passing fault. Only the fault of a row comes out as a DatabaseError. */
  async attempt<Result>(maxRetries: number, work: (connection: Connection) => Promise<Result>): Promise<Result> {
    for (let retry = 0; ; retry++) {
      const connection = await this.take();
      const startMs = performance.now();
      try {
        return await work(connection);
      } catch (error) {
        if (!(error instanceof DatabaseError) || error.blame === 'row') throw error;
        connection.close();
        if (error.blame === 'setup' || this.closing.signal.aborted) throw this.failureOf(error);
        if (retry === maxRetries) throw this.failureOf(error, ` (after ${retry} ${retry === 1 ? 'retry' : 'retries'})`);
        this.log.warn(`${this.failureOf(error).message}; trying again`);
        this.counts.retries++;
      } finally {
        this.counts.durationsMs.push(performance.now() - startMs);
        this.idle.push(connection);
      }
      // As Flink does.
      await this.pause(retry * MILLIS_PER_SECOND);
    }
  }

  /** A connection that nothing else uses. */
  async take(): Promise<Connection> {
    for (let connection = this.idle.pop(); connection !== undefined; connection = this.idle.pop()) {
      if (!connection.isBroken) return connection;
      connection.close();
      this.open.delete(connection);
    }
    const connection = await this.connect();
    this.open.add(connection);
    if (this.closing.signal.aborted) this.close();
    return connection;
  }

  failureOf(error: unknown, remark = ''): Error {
    if (!(error instanceof DatabaseError)) return error as Error;
    const { host, port } = this.endpoint.database;
    return new JobError(`table '${this.table}': ${this.dialect} at ${host}:${port}: ${error.message}${remark}`);
  }

  close(): void {
    this.closing.abort();
    for (const connection of this.open) connection.close();
    this.open.clear();
  }

  private async connect(): Promise<Connection> {
    const client = await (this.client as Promise<Client>);
    const { patienceMs } = this.endpoint;
    const deadlineMs = performance.now() + patienceMs;
    const patience = `${patienceMs / MILLIS_PER_SECOND} s`;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
      try {
        const connection = await client.connect();
        if (this.isOut) this.log.info(`table '${this.table}': ${this.dialect} answers again`);
        this.isOut = false;
        return connection;
      } catch (error) {
        if (!(error instanceof DatabaseError) || error.blame !== 'moment') throw this.failureOf(error);
        if (performance.now() >= deadlineMs)
          throw this.failureOf(error, ` (tried for ${patience}, its 'connection.max-retry-timeout')`);
        if (!this.isOut) this.log.warn(`${this.failureOf(error).message}; trying again for ${patience}`);
        this.isOut = true;
      }
      await this.pause(pauseMs);
    }
  }

  private pause(lengthMs: number): Promise<void> {
    return sleep(lengthMs, undefined, { signal: this.closing.signal });
  }
}
