import type { DatabaseStats } from '../database-stats.js';
import { Group, type Metric, type Observed } from './declare.js';

export function databaseMetrics({ stats }: Observed): Metric[] {
  const ofRole = (role: DatabaseStats['role']) =>
    new Group(
      ['table'],
      () => stats.databases.filter((use) => use.role === role),
      ({ table }) => ({ table }),
    );
  const uses = new Group(
    ['table', 'role'],
    () => stats.databases,
    ({ table, role }) => ({ table, role }),
  );
  const [lookups, sinks] = [ofRole('lookup'), ofRole('sink')];
  return [
    lookups.each(
      'millrace_lookup_cache_hits_total',
      'Keys that the cache has answered. A key counts once for each batch that has it.',
      (use) => use.cacheHits,
    ),
    lookups.each(
      'millrace_lookup_cache_misses_total',
      'Keys that the database was asked for. Without a cache, that is all.',
      (use) => use.cacheMisses,
    ),
    lookups.each('millrace_lookup_cache_keys', 'Keys that the cache holds.', (use) => use.cachedKeys),
    uses.histogram(
      'millrace_database_query_seconds',
      "The time of a batch's lookup, a sink's transaction, or a chunk of a scan, as `role` says.",
      (use) => use.queryTime,
    ),
    sinks.split(
      'millrace_database_rows_written_total',
      'Rows that are committed, by `append`, `upsert` or `delete`. Of the changes of a key in one transaction, one counts.',
      ['operation'],
      (use) => [
        [{ operation: 'append' }, use.appendedRows],
        [{ operation: 'upsert' }, use.upsertedRows],
        [{ operation: 'delete' }, use.deletedRows],
      ],
    ),
    uses.each(
      'millrace_database_retries_total',
      'Lookups and transactions that were repeated after a passing fault.',
      (use) => use.retries,
    ),
  ];
}
