import type { StoredRow } from '../../../batch/row-bytes.js';
import type { CachePolicy } from '../../../connectors/jdbc/endpoints.js';

/** A Map whose keys come and go fails above this. */
const MAX_ENTRIES = 2 ** 23;

interface Cached {
  readonly key: string;
  readonly rows: StoredRow;
  readonly writtenMs: number;
  usedMs: number;
  older: Cached | undefined;
  newer: Cached | undefined;
}

/** The rows of keys, in a list by their last use. */
export class LookupCache {
  private readonly entries = new Map<string, Cached>();
  private oldest: Cached | undefined;
  private newest: Cached | undefined;

  constructor(private readonly policy: CachePolicy) {}

  get size(): number {
    return this.entries.size;
  }

  get(key: string, nowMs: number): StoredRow | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    if (this.hasExpired(entry, nowMs)) return void this.remove(entry);
    entry.usedMs = nowMs;
    this.unlink(entry);
    this.append(entry);
    return entry.rows;
  }

  /** `askedMs` is when the query began, since its rows may be that old. */
  set(key: string, rows: StoredRow, askedMs: number): void {
    const known = this.entries.get(key);
    if (known !== undefined && known.writtenMs > askedMs) return;
    if (known !== undefined) this.remove(known);
    if (rows === '' && !this.policy.keepsMisses) return;

    const entry = { key, rows, writtenMs: askedMs, usedMs: askedMs, older: undefined, newer: undefined };
    this.entries.set(key, entry);
    this.append(entry);
    const maxKeys = Math.min(this.policy.maxKeys, MAX_ENTRIES);
    while (this.oldest && (this.size > maxKeys || this.hasExpired(this.oldest, askedMs))) this.remove(this.oldest);
  }

  private hasExpired({ writtenMs, usedMs }: Cached, nowMs: number): boolean {
    return nowMs - writtenMs >= this.policy.afterWriteMs || nowMs - usedMs >= this.policy.afterAccessMs;
  }

  private remove(entry: Cached): void {
    this.entries.delete(entry.key);
    this.unlink(entry);
  }

  private unlink({ older, newer }: Cached): void {
    if (older === undefined) this.oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.newest = older;
    else newer.older = older;
  }

  private append(entry: Cached): void {
    entry.older = this.newest;
    entry.newer = undefined;
    if (this.newest === undefined) this.oldest = entry;
    else this.newest.newer = entry;
    this.newest = entry;
  }
}
