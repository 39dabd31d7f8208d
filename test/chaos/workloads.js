// The jobs under test. Every input row has an id that rises with time, and every output row has the newest id in it.
import { fileURLToPath } from 'node:url';

export const GUARANTEES = ['exactly-once', 'at-least-once'];

const MORTAL = fileURLToPath(new URL('mortal.mjs', import.meta.url));

const EVENT_TIME = `ts TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', WATERMARK FOR ts AS ts - INTERVAL '1' SECOND`;

export const WORKLOADS = {
  copy: {
    processes: 3,
    columns: 'k STRING, id INT, amount INT',
    query: 'SELECT k, id, mortal(amount) FROM events',
  },
  // A row stays in state for several checkpoints, and most keys come and go, so state is both kept and deleted.
  window: {
    processes: 2,
    hasEventTime: true,
    columns: 'k STRING, id INT, closed TIMESTAMP(3), n BIGINT, total INT',
    query: `SELECT k, MAX(id), window_end, COUNT(*), SUM(mortal(amount))
      FROM HOP(TABLE events, DESCRIPTOR(ts), INTERVAL '1' SECOND, INTERVAL '4' SECOND)
      GROUP BY k, window_start, window_end`,
  },
  // Most versions are minutes old when they are asked for, so they have been through many restores.
  join: {
    processes: 2,
    hasEventTime: true,
    hasVersions: true,
    columns: 'k STRING, id INT, amount INT, price INT',
    query: `SELECT e.k, e.id, mortal(e.amount), p.price
      FROM events AS e LEFT JOIN prices FOR SYSTEM_TIME AS OF e.ts AS p ON e.k = p.k`,
  },
};

export const topicsOf = (name) => ({ events: `${name}.events`, prices: `${name}.prices`, output: `${name}.output` });

function withOptions(options) {
  const lines = Object.entries(options).map(([key, value]) => `  '${key}' = '${value}'`);
  return `WITH (\n${lines.join(',\n')}\n)`;
}

/** No timeout and no interval of checkpoints is set: the defaults are what is tested. */
export function scriptOf({ name, workload, guarantee }, bootstrap) {
  const { columns, query, hasEventTime, hasVersions } = WORKLOADS[workload];
  const topics = topicsOf(name);
  const client = { 'properties.bootstrap.servers': bootstrap, 'properties.client.id': '${CLIENT_ID}' };
  const events = {
    connector: 'kafka',
    topic: topics.events,
    ...client,
    'properties.group.id': name,
    'scan.startup.mode': 'earliest-offset',
    'scan.topic-partition-discovery.interval': '2 s',
    format: 'json',
  };
  const keyAndValue = { 'key.format': 'raw', 'value.format': 'json' };
  const prices = { connector: 'upsert-kafka', topic: topics.prices, ...client, ...keyAndValue };
  const output = {
    connector: 'kafka',
    topic: topics.output,
    ...client,
    'key.fields': 'k',
    ...keyAndValue,
    'sink.delivery-guarantee': guarantee,
    ...(guarantee === 'exactly-once' && { 'sink.transactional-id-prefix': name }),
  };
  const statements = [
    `SET 'table.local-time-zone' = 'UTC'`,
    `CREATE FUNCTION mortal(n INT) RETURNS INT AS '${MORTAL.replaceAll("'", "''")}#mortal' LANGUAGE JAVASCRIPT`,
    `CREATE TABLE events (k STRING, id INT, amount INT${hasEventTime ? `, ${EVENT_TIME}` : ''}) ${withOptions(events)}`,
    hasVersions &&
      `CREATE TABLE prices (k STRING, price INT, ${EVENT_TIME}, PRIMARY KEY (k) NOT ENFORCED) ${withOptions(prices)}`,
    `CREATE TABLE results (${columns}) ${withOptions(output)}`,
    `INSERT INTO results ${query}`,
  ];
  return `${statements.filter(Boolean).join(';\n\n')};\n`;
}
