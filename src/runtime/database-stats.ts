import type { DatabaseCounts, Use } from '../io/jdbc/messages.js';
import { Distribution } from './measures.js';

/** The counts of one use of a table of a database. They go on through a restore. */
export class DatabaseStats {
  readonly queryTime = new Distribution();
  retries = 0;
  upsertedRows = 0;
  appendedRows = 0;
  deletedRows = 0;
  cacheHits = 0;
  cacheMisses = 0;
  cachedKeys = 0;

  constructor(
    readonly table: string,
    readonly role: Use['role'],
  ) {}

  add({ durationsMs, ...counts }: DatabaseCounts): void {
    for (const durationMs of durationsMs) this.queryTime.add(durationMs);
    for (const name of Object.keys(counts) as (keyof typeof counts)[]) this[name] += counts[name];
  }
}
