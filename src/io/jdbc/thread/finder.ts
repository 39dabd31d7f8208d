import { ByteWriter } from '../../../batch/byte-writer.js';
import { type StoredRow, loadRow, storeRow } from '../../../batch/row-bytes.js';
import type { JdbcLookupEndpoint } from '../../../connectors/jdbc/endpoints.js';
import { endOfCell } from '../../../formats/database/cells.js';
import { Read } from '../../../formats/database/format.js';
import { DataError } from '../../../types/data-error.js';
import { LookupCache } from './cache.js';
import { CellRows } from './cell-rows.js';
import { DatabaseError, type Statements } from './client.js';
import type { Link } from './link.js';
import { RowPacker, writeProblem } from './values.js';

/** So many queries of one table run at a time, each on a connection of its own. */
const MAX_QUERIES = 4;

/** All rows of a key, one after another, or why they cannot be had. */
type Answer = StoredRow | DataError;

function splitKeys(bytes: Uint8Array, cellCount: number): CellRows {
  const [starts, ends]: number[][] = [[], []];
  const keys = new CellRows(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), starts, ends);
  for (let at = 0; at < bytes.length; ends.push(at)) {
    starts.push(at);
    for (let cell = 0; cell < cellCount; cell++) at = endOfCell(keys.view, at);
  }
  return keys;
}

/** Answers the keys of a batch: from the cache, and all the others with one query. */
export class Finder {
  private readonly cache: LookupCache | undefined;
  private readonly packer: RowPacker;
  private readonly scratch = new ByteWriter();
  /** Each is the end of the last query of one turn. */
  private readonly turns: Promise<unknown>[] = Array.from({ length: MAX_QUERIES }, () => Promise.resolve());
  private reportedKeys = 0;

  private constructor(
    private readonly endpoint: JdbcLookupEndpoint,
    private readonly link: Link,
    private readonly statements: Statements,
  ) {
    this.cache = endpoint.cache && new LookupCache(endpoint.cache);
    this.packer = new RowPacker(endpoint.fields, statements);
  }

  static async open(endpoint: JdbcLookupEndpoint, link: Link): Promise<Finder> {
    return new Finder(endpoint, link, await link.describe(endpoint.keys.map(({ name }) => name)));
  }

  /** Gives for each key a 32-bit length, and in so many bytes its rows or its problem. */
  async serve(bytes: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    const keys = splitKeys(bytes, this.endpoint.keys.length);
    const answers = await (this.cache === undefined ? this.query(keys) : this.throughCache(keys, this.cache));
    const out = this.scratch;
    out.length = 0;
    for (const answer of answers) {
      const start = out.length;
      out.writeInt32(0);
      if (typeof answer === 'string') loadRow(out, answer);
      else writeProblem(out, answer.message);
      out.view.setInt32(start, out.length - start - 4, true);
    }
    return new Uint8Array(out.bytes.subarray(0, out.length));
  }

  private async throughCache(keys: CellRows, cache: LookupCache): Promise<Answer[]> {
    const nowMs = performance.now();
    const missing: number[] = [];
    const answers = keys.starts.map((_, key): Answer => {
      const rows = cache.get(keys.identityOf(key), nowMs);
      if (rows === undefined) missing.push(key);
      return rows ?? '';
    });
    const found = missing.length === 0 ? [] : await this.query(keys.pick(missing));
    found.forEach((answer, place) => {
      answers[missing[place]] = answer;
      if (typeof answer === 'string') cache.set(keys.identityOf(missing[place]), answer, nowMs);
    });
    this.link.counts.cacheHits += keys.count - missing.length;
    this.link.counts.cachedKeys += cache.size - this.reportedKeys;
    this.reportedKeys = cache.size;
    return answers;
  }

  private query(keys: CellRows): Promise<Answer[]> {
    this.link.counts.cacheMisses += keys.count;
    // After a failure the job ends, so those that wait fail with it.
    const answers = (this.turns.shift() as Promise<unknown>).then(() => this.queryInHalves(keys));
    this.turns.push(answers);
    return answers;
  }

  /** The database may refuse a key, such as a text that is no uuid. That must fail the rows of no other. */
  private async queryInHalves(keys: CellRows): Promise<Answer[]> {
    try {
      return await this.queryAll(keys);
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      if (keys.count === 1) return [this.problemOf(keys, 0, `${this.link.dialect} refuses it: ${error.message}`)];
      const firstHalf = await this.queryInHalves(keys.slice(0, keys.count >> 1));
      return firstHalf.concat(await this.queryInHalves(keys.slice(keys.count >> 1)));
    }
  }

  private queryAll(keys: CellRows): Promise<Answer[]> {
    const { endpoint, scratch } = this;
    return this.link.attempt(endpoint.maxRetries, async (connection) => {
      const answers = new Array<Answer>(keys.count).fill('');
      await this.statements.lookUp(connection, keys, endpoint.keys, (key, values, first) => {
        const before = answers[key];
        if (typeof before !== 'string') return;
        try {
          scratch.length = 0;
          scratch.writeByte(Read.ROW);
          this.packer.write(scratch, values, first);
          answers[key] = before + storeRow(scratch, 0, scratch.length);
        } catch (error) {
          if (!(error instanceof DataError)) throw error;
          answers[key] = this.problemOf(keys, key, error.message);
        }
      });
      return answers;
    });
  }

  private problemOf(keys: CellRows, key: number, cause: string): DataError {
    return new DataError(`for (${keys.describe(key, this.endpoint.keys)}), ${cause}`);
  }
}
