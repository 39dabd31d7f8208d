import { DatabaseCounters, type DatabaseCounts, type Use } from '../io/jdbc/messages.js';
import { Distribution } from './measures.js';

/** The counts of one use of a table of a database. They go on through a restore. */
export class DatabaseStats extends DatabaseCounters {
  readonly queryTime = new Distribution();

  constructor(
    readonly table: string,
    readonly role: Use['role'],
  ) {
    super();
  }

  add({ durationsMs, ...counts }: DatabaseCounts): void {
    for (const durationMs of durationsMs) this.queryTime.add(durationMs);
    for (const name of Object.keys(counts) as (keyof typeof counts)[]) this[name] += counts[name];
  }
}
