import { Entry } from '../../../batch/packed-layout.js';
import { PackedWriter } from '../../../batch/packed-writer.js';
import type { JdbcSourceEndpoint } from '../../../connectors/jdbc/endpoints.js';
import { Read } from '../../../formats/database/format.js';
import { DataError } from '../../../types/data-error.js';
import { BATCH_BYTES } from '../../buffer-pool.js';
import type { Chunk } from '../messages.js';
import type { Connection, Cursor, Given, Statements } from './client.js';
import type { Link } from './link.js';
import { RowPacker, writeProblem } from './values.js';

/** Nothing is known yet of how large a row is. */
const FIRST_CHUNK_ROWS = 16;

/** The parameters of each query. */
function* boundsOf({ ranges }: JdbcSourceEndpoint): Generator<string[], undefined> {
  if (ranges === undefined) return void (yield []);
  const { lower, upper, count } = ranges;
  const size = (upper - lower) / BigInt(count) + 1n;
  for (let start = lower; start <= upper; start += size)
    yield [start, start + size > upper ? upper : start + size - 1n].map(String);
}

/** Reads a table, a chunk for each request. */
export class Scanner {
  private readonly writer = new PackedWriter();
  private readonly packer: RowPacker;
  private readonly bounds: Generator<string[], undefined>;
  private connection: Connection | undefined;
  private cursor: Cursor | undefined;
  private chunkRows = FIRST_CHUNK_ROWS;
  private rowCount = 0;

  private constructor(
    private readonly endpoint: JdbcSourceEndpoint,
    private readonly link: Link,
    private readonly statements: Statements,
  ) {
    this.packer = new RowPacker(endpoint.fields, statements);
    this.bounds = boundsOf(endpoint);
  }

  static async open(endpoint: JdbcSourceEndpoint, link: Link): Promise<Scanner> {
    return new Scanner(endpoint, link, await link.describe(endpoint.ranges ? [endpoint.ranges.column] : []));
  }

  async serve(): Promise<Chunk> {
    const { writer, link } = this;
    const startMs = performance.now();
    // A query has no place to go on from, so a fault is not tried again.
    const rows = await this.nextRows().catch((error: unknown) =>
      Promise.reject(link.failureOf(error, ` (after ${this.rowCount} rows of its scan)`)),
    );
    link.counts.durationsMs.push(performance.now() - startMs);

    writer.clear();
    for (const values of rows) this.add(values);
    const fitting = Math.ceil((rows.length * BATCH_BYTES) / writer.byteLength);
    this.chunkRows = Math.max(1, Math.min(fitting, 4 * this.chunkRows));
    const packed = new Uint8Array(writer.byteLength);
    writer.copyTo(packed);
    return { packed, records: writer.count, bytes: writer.payloadBytes };
  }

  private async nextRows(): Promise<Given[][]> {
    const { ranges, fetchSize = this.chunkRows } = this.endpoint;
    for (;;) {
      const rows = (await this.cursor?.(fetchSize)) ?? [];
      if (rows.length > 0) return rows;
      const bounds = this.bounds.next().value;
      if (bounds === undefined) return rows;
      this.connection ??= await this.link.take();
      this.cursor = await this.connection.openCursor(this.statements.selectAll(ranges?.column), bounds);
    }
  }

  private add(values: readonly Given[]): void {
    const { writer } = this;
    const start = writer.data.length;
    writer.addRecord();
    writer.setInt32(Entry.PARTITION, 0);
    writer.setFloat64(Entry.OFFSET, this.rowCount++);
    try {
      writer.data.writeByte(Read.ROW);
      this.packer.write(writer.data, values, 0);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      writer.data.length = start;
      writeProblem(writer.data, error.message);
    }
    writer.setSpan(Entry.VALUE, start);
  }
}
