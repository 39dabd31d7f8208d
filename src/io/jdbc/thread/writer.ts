import { Entry, NONE } from '../../../batch/packed-layout.js';
import { PackedReader } from '../../../batch/packed-reader.js';
import type { JdbcSinkEndpoint } from '../../../connectors/jdbc/endpoints.js';
import type { Field } from '../../../types/sql-type.js';
import type { Refusal, WriteRequest } from '../messages.js';
import { CellRows } from './cell-rows.js';
import { type Connection, DatabaseError, type Statements } from './client.js';
import type { Link } from './link.js';

/** The records of several batches, numbered in their order. */
class Changes {
  readonly keys: CellRows;
  readonly values: CellRows;
  private readonly readers: PackedReader[] = [];

  constructor(readonly batches: readonly WriteRequest[]) {
    const bytes = Buffer.concat(batches.map(({ packed }) => packed));
    let shift = 0;
    for (const { packed } of batches) {
      const reader = new PackedReader();
      reader.open(packed, shift);
      this.readers.push(reader);
      shift += packed.length;
    }
    [this.keys, this.values] = ([Entry.KEY, Entry.VALUE] as const).map((part) => {
      const [starts, ends]: number[][] = [[], []];
      for (const reader of this.readers) {
        for (let record = 0; record < reader.count; record++) {
          starts.push(reader.startOf(record, part));
          ends.push(reader.startOf(record, part) + reader.lengthOf(record, part));
        }
      }
      return new CellRows(bytes, starts, ends);
    });
  }

  isDeletion(change: number): boolean {
    return this.values.ends[change] - this.values.starts[change] === NONE;
  }

  /** Those from `first` to `end` that no later one among them overrides. */
  lastOfEachKey(first: number, end: number): number[] {
    const seen = new Set<string>();
    const last: number[] = [];
    for (let change = end - 1; change >= first; change--) {
      if (seen.add(this.keys.identityOf(change)).size > last.length) last.push(change);
    }
    return last.reverse();
  }

  placeOf(change: number): Omit<Refusal, 'message'> {
    let [batch, record] = [0, change];
    while (record >= this.readers[batch].count) record -= this.readers[batch++].count;
    const hasOrigin = this.readers[batch].originOf(record).offset !== NONE;
    return { batch, record, isFinal: !(this.batches[batch].mayRefuse && hasOrigin) };
  }
}

/**
 * Writes batches in one transaction: the last change of each key, deletions first.
 *
 * If the database refuses that, each half is written in turn, down to single rows. That finds the row at fault, and
 * also gets changes through that are valid only in their order, as under a second unique index.
 */
export class Writer {
  private readonly keyFields: readonly Field[];

  private constructor(
    private readonly endpoint: JdbcSinkEndpoint,
    private readonly link: Link,
    private readonly statements: Statements,
  ) {
    this.keyFields = endpoint.keyColumns.map((column) => endpoint.fields[column]);
  }

  static async open(endpoint: JdbcSinkEndpoint, link: Link): Promise<Writer> {
    return new Writer(endpoint, link, await link.describe());
  }

  async serve(batches: readonly WriteRequest[]): Promise<Refusal[]> {
    const changes = new Changes(batches);
    const refusals: Refusal[] = [];
    await this.write(changes, 0, changes.values.count, refusals);
    return refusals;
  }

  private async write(changes: Changes, first: number, end: number, refusals: Refusal[]): Promise<void> {
    if (refusals.at(-1)?.isFinal) return;
    try {
      await this.commit(changes, first, end);
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      if (end - first === 1) {
        refusals.push({ ...changes.placeOf(first), message: this.describeRefusal(changes, first, error) });
        return;
      }
      const middle = (first + end) >> 1;
      await this.write(changes, first, middle, refusals);
      await this.write(changes, middle, end, refusals);
    }
  }

  private async commit(changes: Changes, first: number, end: number): Promise<void> {
    const { link, statements, keyFields } = this;
    const { keyColumns, maxRetries } = this.endpoint;
    const last = keyColumns.length === 0 ? undefined : changes.lastOfEachKey(first, end);
    const deleted = changes.keys.pick(last?.filter((change) => changes.isDeletion(change)) ?? []);
    const written =
      last === undefined
        ? changes.values.slice(first, end)
        : changes.values.pick(last.filter((change) => !changes.isDeletion(change)));

    await link.attempt(maxRetries, (connection) =>
      inTransaction(connection, async () => {
        await statements.delete(connection, deleted, keyFields);
        await statements.insert(connection, written, keyColumns);
      }),
    );
    link.counts.deletedRows += deleted.count;
    link.counts[last === undefined ? 'appendedRows' : 'upsertedRows'] += written.count;
  }

  private describeRefusal(changes: Changes, change: number, { message }: DatabaseError): string {
    const what = changes.isDeletion(change)
      ? `to delete the row (${changes.keys.describe(change, this.keyFields)})`
      : `the row (${changes.values.describe(change, this.endpoint.fields)})`;
    return `table '${this.link.table}': ${this.link.dialect} refuses ${what}: ${message}`;
  }
}

/** Even for one statement: that of a process which was killed must not commit after those of its successor. */
async function inTransaction(connection: Connection, work: () => Promise<void>): Promise<void> {
  await connection.query('BEGIN');
  try {
    await work();
    await connection.query('COMMIT');
  } catch (error) {
    if (error instanceof DatabaseError && error.blame === 'row') await connection.query('ROLLBACK');
    throw error;
  }
}
