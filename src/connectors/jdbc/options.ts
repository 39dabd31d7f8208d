import { type OptionTable, type ValueKind, anyText, flag, integer, oneOf } from '../../options/option.js';
import { duration } from '../../options/units.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { MAX_INT64, MIN_INT64 } from '../../types/exact.js';
import { parallelism } from '../parallelism.js';
import type { Database } from './endpoints.js';
import { mySqlDatabase } from './mysql-url.js';
import { postgresDatabase } from './postgres-url.js';
import { EXAMPLE_URLS, splitUrl } from './url.js';

const SCHEME = /^\s*jdbc:(?<scheme>[\w-]+):(?<mode>[a-z+]+:(?=\/\/))?(?<rest>.*?)\s*$/s;

const databaseUrl: ValueKind<Database> = {
  description: 'a `jdbc:postgresql:` or `jdbc:mysql:` URL',
  parse({ text, at }) {
    const { scheme, mode = '', rest = '' } = SCHEME.exec(text)?.groups ?? {};
    if (scheme === undefined) throw new ScriptError('this is no JDBC URL', at, `for example, ${EXAMPLE_URLS}`);
    if (scheme === 'postgresql' && mode === '') return postgresDatabase(splitUrl({ text: rest, at }));
    if (scheme === 'mysql' && mode === '') return mySqlDatabase(splitUrl({ text: rest, at }));
    const hint = scheme === 'mariadb' ? "as in Flink, MariaDB's URL starts with 'jdbc:mysql:'" : `use ${EXAMPLE_URLS}`;
    throw new UnsupportedError(`the database 'jdbc:${scheme}:${mode}'`, at, hint);
  },
};

const bound: ValueKind<bigint> = {
  description: 'a whole number',
  parse({ text, at }) {
    const value = /^\s*[+-]?\d{1,19}\s*$/.test(text) ? BigInt(text) : undefined;
    if (value !== undefined && value >= MIN_INT64 && value <= MAX_INT64) return value;
    throw new ScriptError('expected a whole number of 64 bits', at);
  },
};

export const jdbcOptions = {
  url: { doc: 'The database: see [URLs](#urls).', takes: databaseUrl, required: true },
  'table-name': { doc: 'The table or view: see [Names](#names).', takes: anyText, required: true },
  username: { doc: 'It goes with `password`.', takes: anyText },
  password: { doc: 'It goes with `username`.', takes: anyText },
  driver: { doc: "The class of Java's driver. No class is loaded: the URL chooses the client.", takes: anyText },
  'connection.max-retry-timeout': {
    doc: 'How long a database that cannot be reached is tried again, before the job fails.',
    takes: duration,
    default: '60 s',
  },
  'scan.partition.column': {
    doc: 'A scan reads only the rows in which this column lies within the two bounds.',
    takes: anyText,
  },
  'scan.partition.lower-bound': { doc: 'The least value that is read.', takes: bound },
  'scan.partition.upper-bound': { doc: 'The greatest value that is read.', takes: bound },
  'scan.partition.num': { doc: 'Into how many queries that range is cut. They run in turn.', takes: integer(1) },
  'scan.fetch-size': {
    doc: 'The rows of a chunk. At 0, a chunk is about half a megabyte.',
    takes: integer(-(2 ** 31), 2 ** 31 - 1),
    default: '0',
  },
  'scan.auto-commit': { doc: 'Changes no row: a scan is read in chunks either way.', takes: flag, default: 'true' },
  'filter.handling.policy': {
    doc: 'Only a lookup key is compared by the database. Every other condition is computed here.',
    takes: oneOf('never', 'always'),
    default: 'never',
  },
  'lookup.cache': {
    doc: '`PARTIAL` keeps the rows of the keys that were looked up, within at least one of the next three limits.',
    takes: oneOf('NONE', 'PARTIAL', 'FULL'),
    default: 'NONE',
  },
  'lookup.partial-cache.max-rows': {
    doc: 'The most keys that are kept. The one that was used longest ago goes first.',
    takes: integer(0),
  },
  'lookup.partial-cache.expire-after-write': { doc: 'How long a key is kept after its query.', takes: duration },
  'lookup.partial-cache.expire-after-access': { doc: 'How long a key is kept after its last use.', takes: duration },
  'lookup.partial-cache.cache-missing-key': {
    doc: 'Whether a key without rows is kept too.',
    takes: flag,
    default: 'true',
  },
  'lookup.cache.max-rows': {
    doc: 'The older spelling of a cache of so many keys. It goes with `lookup.cache.ttl`.',
    takes: integer(-1),
  },
  'lookup.cache.ttl': { doc: 'The older spelling of `expire-after-write`.', takes: duration },
  'lookup.cache.caching-missing-key': {
    doc: 'The older spelling of `cache-missing-key`.',
    takes: flag,
    default: 'true',
  },
  'lookup.max-retries': {
    doc: 'How often a query is repeated after a [passing fault](#faults).',
    takes: integer(0),
    default: '3',
  },
  'sink.buffer-flush.max-rows': {
    doc: 'Once so many rows wait, they are written, with all that has come since. 0 turns this off.',
    takes: integer(0),
    default: '100',
  },
  'sink.buffer-flush.interval': {
    doc: 'No row waits longer for others to join it. 0 turns this off.',
    takes: duration,
    default: '1 s',
  },
  'sink.max-retries': {
    doc: 'How often a transaction is repeated after a [passing fault](#faults).',
    takes: integer(0),
    default: '3',
  },
  'sink.parallelism': {
    doc: 'Changes no row. One connection writes, so the rows keep their order.',
    takes: parallelism,
  },
} satisfies OptionTable;
