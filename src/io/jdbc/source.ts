import type { RecordOrigin } from '../../batch/packed-layout.js';
import type { JdbcSourceEndpoint } from '../../connectors/jdbc/endpoints.js';
import { LocalSource } from '../local-source.js';
import type { SourceBatch } from '../source.js';
import type { Chunk } from './messages.js';
import { type DatabaseContext, RemoteTable } from './remote-table.js';

/** Reads a table once. The next chunk is fetched while the last is computed. */
export class JdbcSource extends LocalSource {
  isFinished = false;
  private next: Chunk | Error | undefined;
  private isFetching = false;

  private constructor(
    private readonly remote: RemoteTable<'scan'>,
    table: string,
  ) {
    super(table);
  }

  static async open(endpoint: JdbcSourceEndpoint, context: DatabaseContext): Promise<JdbcSource> {
    return new JdbcSource(await RemoteTable.open({ role: 'scan', endpoint }, context), context.table);
  }

  describe({ offset }: RecordOrigin): string {
    return `table '${this.table}', row ${offset + 1} of its scan`;
  }

  poll(): SourceBatch | undefined {
    const { next } = this;
    if (next instanceof Error) throw next;
    this.next = undefined;
    if (!this.isFetching && !this.isFinished) void this.fetch();
    return next && { ...next, positions: [] };
  }

  close(): Promise<void> {
    return this.remote.close();
  }

  private async fetch(): Promise<void> {
    this.isFetching = true;
    const next = await this.remote.ask(undefined).catch((error: Error) => error);
    this.isFetching = false;
    if (next instanceof Error || next.records > 0) this.next = next;
    else this.isFinished = true;
    this.wake();
  }
}
