import { databaseRows } from '../../formats/database/format.js';
import type { OptionValues } from '../../options/option.js';
import { MAX_TIMER_MS } from '../../options/units.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { type SqlType, describeType, isInterval, isNested, isTimestamp } from '../../types/sql-type.js';
import type { Connector, TableRequest } from '../connector.js';
import { noteParallelism } from '../parallelism.js';
import type { CachePolicy, Database, JdbcSourceEndpoint, JdbcTable } from './endpoints.js';
import { jdbcOptions } from './options.js';

type Options = OptionValues<typeof jdbcOptions>;
type Role = 'source' | 'sink';

const MAX_TIMESTAMP_PRECISION = 6;
const ROWS = { name: databaseRows.name, settings: undefined };

function fits(type: SqlType, dialect: Database['dialect'], role: Role): boolean {
  if (type.kind === 'ARRAY') return dialect === 'PostgreSQL' && role === 'source' && fits(type.element, dialect, role);
  if (type.kind === 'TIMESTAMP_LTZ' && dialect === 'MySQL') return false;
  if (isTimestamp(type)) return type.precision <= MAX_TIMESTAMP_PRECISION;
  return !isNested(type) && !isInterval(type) && type.kind !== 'NULL';
}

function requireAllOrNone({ given }: TableRequest, keys: readonly (keyof Options)[]): void {
  const present = keys.find((key) => given.get(key) !== undefined);
  const absent = keys.find((key) => given.get(key) === undefined);
  if (present !== undefined && absent !== undefined) throw given.missing(absent, `, since it has '${present}'`);
}

function describeTable(table: TableRequest, role: Role): { options: Options; described: JdbcTable } {
  const { given, physicalFields: fields } = table;
  const mode = given.get('compatible-mode');
  if (mode !== undefined) throw new UnsupportedError("OceanBase's 'compatible-mode'", mode.key.at);
  const options = given.read(jdbcOptions);
  requireAllOrNone(table, ['username', 'password']);

  const { url, username = url.username, password = url.password } = options;
  const unfit = fields.find(({ type }) => !fits(type, url.dialect, role));
  if (unfit !== undefined) {
    const use = role === 'source' ? 'read from' : 'written to';
    const message = `column '${unfit.name}' is ${describeType(unfit.type)}, which cannot be ${use} ${url.dialect}`;
    throw new ScriptError(message, given.at, isTimestamp(unfit.type) ? 'declare TIMESTAMP(6), or less' : undefined);
  }
  const described = {
    kind: 'jdbc',
    database: { ...url, username, password },
    tableName: options['table-name'],
    fields,
    patienceMs: options['connection.max-retry-timeout'],
  } as const;
  return { options, described };
}

function rangesOf(table: TableRequest, options: Options): JdbcSourceEndpoint['ranges'] {
  const keys = ['column', 'lower-bound', 'upper-bound', 'num'] as const;
  requireAllOrNone(
    table,
    keys.map((key) => `scan.partition.${key}` as const),
  );
  const { 'scan.partition.column': column, 'scan.partition.num': count = 1 } = options;
  const { 'scan.partition.lower-bound': lower = 0n, 'scan.partition.upper-bound': upper = 0n } = options;
  if (lower > upper)
    throw new ScriptError('this lies above the upper bound', table.given.positionOf('scan.partition.lower-bound'));
  return column === undefined ? undefined : { column, lower, upper, count };
}

function partialCacheOf({ given }: TableRequest, options: Options): CachePolicy {
  const {
    'lookup.partial-cache.max-rows': maxKeys = Infinity,
    'lookup.partial-cache.expire-after-write': afterWriteMs = Infinity,
    'lookup.partial-cache.expire-after-access': afterAccessMs = Infinity,
  } = options;
  if (Math.min(maxKeys, afterWriteMs, afterAccessMs) === Infinity) {
    const hint = "set 'lookup.partial-cache.max-rows', '.expire-after-write' or '.expire-after-access'";
    throw new ScriptError('this cache needs a limit', given.positionOf('lookup.cache'), hint);
  }
  return { maxKeys, afterWriteMs, afterAccessMs, keepsMisses: options['lookup.partial-cache.cache-missing-key'] };
}

function cacheOf(table: TableRequest, options: Options): CachePolicy | undefined {
  const { given } = table;
  requireAllOrNone(table, ['lookup.cache.max-rows', 'lookup.cache.ttl']);
  if (options['lookup.cache'] === 'PARTIAL') return partialCacheOf(table, options);
  if (options['lookup.cache'] === 'FULL')
    throw new UnsupportedError('a FULL cache', given.positionOf('lookup.cache'), "nor has Flink one; use 'PARTIAL'");
  for (const { key } of given.takePrefixed('lookup.partial-cache.').values())
    table.notify({ message: `'${key.text}' has no effect unless 'lookup.cache' is 'PARTIAL'`, at: key.at });

  const { 'lookup.cache.max-rows': maxKeys = 0, 'lookup.cache.ttl': afterWriteMs = 0 } = options;
  if (maxKeys <= 0 || afterWriteMs === 0) return undefined;
  return { maxKeys, afterWriteMs, afterAccessMs: Infinity, keepsMisses: options['lookup.cache.caching-missing-key'] };
}

export const jdbc: Connector = {
  name: 'jdbc',
  options: jdbcOptions,

  describeSource(table) {
    const { options, described } = describeTable(table, 'source');
    if (options['filter.handling.policy'] === 'always') {
      const message = 'only a lookup key is compared by the database: every other condition is computed here';
      table.notify({ message, at: table.given.positionOf('filter.handling.policy') });
    }
    const endpoint = {
      ...described,
      ranges: rangesOf(table, options),
      fetchSize: options['scan.fetch-size'] > 0 ? options['scan.fetch-size'] : undefined,
      lookup: { cache: cacheOf(table, options), maxRetries: options['lookup.max-retries'] },
    };
    return { endpoint, value: ROWS, metadata: [] };
  },

  describeSink(table) {
    const { options, described } = describeTable(table, 'sink');
    noteParallelism(table, 'sink.parallelism', options['sink.parallelism']);
    const columns = table.primaryKey?.columns ?? [];
    const flush = {
      maxRows: options['sink.buffer-flush.max-rows'] || Infinity,
      intervalMs: Math.min(options['sink.buffer-flush.interval'], MAX_TIMER_MS) || Infinity,
    };
    const endpoint = { ...described, keyColumns: columns, flush, maxRetries: options['sink.max-retries'] };
    if (columns.length === 0) return { endpoint, value: ROWS, metadata: [] };
    const key = { format: ROWS, columns, names: columns.map((column) => table.physicalFields[column].name) };
    return { endpoint, value: ROWS, key, isUpsert: true, metadata: [] };
  },
};
