import { graph } from '../panels.js';
import { now, quantileBy, rateBy } from './queries.js';

const NO_DATABASE = 'No jdbc table';
const NO_LOOKUP = 'No lookup join';

const [HITS, MISSES] = ['hits', 'misses'].map((what) => rateBy('table', `millrace_lookup_cache_${what}_total`));

export const databases = () => [
  graph({
    title: 'Time of a query',
    about:
      "Of a batch's lookup, a sink's transaction or a chunk of a scan: the 99th percentile. A slow lookup may lack an index.",
    unit: 's',
    queries: [['{{table}} {{role}}', quantileBy('table, role', 0.99, 'millrace_database_query_seconds')]],
    empty: NO_DATABASE,
  }),
  graph({
    title: 'Rows written',
    about: "Committed rows. They are fewer than the sink's records where a transaction has several changes of a key.",
    unit: 'rowsps',
    queries: [['{{table}} {{operation}}', rateBy('table, operation', 'millrace_database_rows_written_total')]],
    empty: 'No jdbc sink',
    isStacked: true,
  }),
  graph({
    title: 'Queries that were repeated',
    about: 'After a lost connection, a deadlock or a timeout. The log has the cause.',
    unit: 'ops',
    queries: [['{{table}} {{role}}', rateBy('table, role', 'millrace_database_retries_total')]],
    empty: NO_DATABASE,
  }),
  graph({
    title: 'Cache hits',
    about: 'The share of the keys that the cache has answered.',
    unit: 'percentunit',
    queries: [['{{table}}', `${HITS} / (${HITS} + ${MISSES})`]],
    empty: NO_LOOKUP,
  }),
  graph({
    title: 'Keys asked of the database',
    about: 'The load that the lookups put on it.',
    unit: 'ops',
    queries: [['{{table}}', MISSES]],
    empty: NO_LOOKUP,
  }),
  graph({
    title: 'Keys in the cache',
    about: "If this stays at the cache's 'max-rows' while hits are few, raise that.",
    unit: 'short',
    queries: [['{{table}}', `max by (table) (${now('millrace_lookup_cache_keys')})`]],
    empty: NO_LOOKUP,
  }),
];
