import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { JobStats } from '#dist/runtime/job-stats.js';
import { createRegistry } from '#dist/runtime/metrics.js';
import { assertSays, noticesOf, refusalOf, textsOf } from '../support/dialects.js';
import { kafkaTable, plan, runPlan, select } from '../support/offline.js';

const INLONG = { connector: 'kafka-inlong' };
const CANAL = { ...INLONG, format: 'canal-json-inlong' };
const UPSERT = { connector: 'upsert-kafka-inlong', format: undefined, 'key.format': 'csv', 'value.format': 'csv' };

const EVENT = {
  data: [{ id: '1', name: 'new' }],
  old: [{ name: 'old' }],
  type: 'UPDATE',
  database: 'shop',
  table: 'users',
  es: 1_700_000_000_000,
  ts: 1_700_000_000_123,
  id: 9,
  batchId: 7,
  isDdl: false,
  opType: 'U',
  mysqlType: { id: 'int' },
  sqlType: { id: 4 },
  pkNames: ['id'],
};

function metadataOf(key, type, event = EVENT, options = {}) {
  const columns = `id INT, m ${type} METADATA FROM 'value.${key}' VIRTUAL`;
  const { rows, failure } = select(columns, 'SELECT m FROM t', [JSON.stringify(event)], { ...CANAL, ...options });
  return failure?.message ?? rows.map((row) => JSON.parse(row).m);
}

const OLD_ROWS = 'ARRAY<MAP<STRING, STRING>>';
const readings = [
  [['database', 'database_name'], 'STRING', 'shop'],
  [['table', 'table_name'], 'STRING', 'users'],
  [['event-timestamp', 'op_ts'], 'TIMESTAMP_LTZ(3)', '2023-11-14 22:13:20Z'],
  [['ingestion-timestamp', 'ts'], 'TIMESTAMP_LTZ(3)', '2023-11-14 22:13:20.123Z'],
  [['type', 'op_type'], 'STRING', 'UPDATE'],
  [['op-type'], 'STRING', 'U'],
  [['batch-id', 'batch_id'], 'BIGINT', 7],
  [['is-ddl', 'is_ddl'], 'BOOLEAN', false],
  [['mysql-type', 'mysql_type'], 'MAP<STRING, STRING>', { id: 'int' }],
  [['sql-type', 'sql_type'], 'MAP<STRING, INT>', { id: 4 }],
  [['pk-names', 'pk_names'], 'ARRAY<STRING>', ['id']],
  [['data'], 'STRING', '[{"id":"1","name":"new"}]'],
  [['update_before'], OLD_ROWS, [{ name: 'old' }]],
  [['update-before'], OLD_ROWS, null],
];
for (const [keys, type, value] of readings) {
  test(`both rows of an update have the metadata ${keys.join(' or ')}`, () => {
    for (const key of keys) assert.equal(metadataOf(key, type), [value, value]);
  });
}

test("'updateBefore' wins over 'old' under either key", () => {
  const event = { ...EVENT, updateBefore: [{ id: 0 }] };
  for (const key of ['update-before', 'update_before'])
    assert.equal(metadataOf(key, OLD_ROWS, event)[0], [{ id: '0' }]);
});

test('bad metadata fails the record, or is NULL if errors are ignored', () => {
  const event = { ...EVENT, batchId: 'x' };
  assert.match(metadataOf('batch_id', 'BIGINT', event), "field 'batchId'");
  assert.equal(metadataOf('batch_id', 'BIGINT', event, { 'canal-json-inlong.ignore-parse-errors': true }), [
    null,
    null,
  ]);
});

test('each event has its own metadata, also when it is larger than a batch or others are filtered out', () => {
  const insert = (table, length) =>
    JSON.stringify({ type: 'INSERT', table, data: Array.from({ length }, (_, id) => ({ id })) });
  const events = [
    insert('a', 1),
    insert('other', 1),
    '{"type":"CREATE","table":"a"}',
    insert('b', 1500),
    insert('a', 1),
  ];
  const options = { ...CANAL, 'canal-json-inlong.table.include': 'a|b' };
  const { rows } = select("id INT, m STRING METADATA FROM 'value.table_name'", 'SELECT m FROM t', events, options);
  assert.is(rows.map((row) => JSON.parse(row).m).join(''), `a${'b'.repeat(1500)}a`);
});

const copy = (source, sink, query = 'SELECT * FROM t') =>
  `CREATE TABLE t (${source.columns}) ${kafkaTable('in', source.options)};
   CREATE TABLE o (${sink.columns}) ${kafkaTable('out', sink.options)}; INSERT INTO o ${query}`;

const copied = (script, records) => runPlan(plan(script), { in: records }).outputs.out;

test("a sink writes metadata after 'data' and 'type', beside the record's own, under either spelling", () => {
  const spellings = [
    ['table', 'event-timestamp', 'pk-names', 'type', 'update-before'],
    ['table_name', 'op_ts', 'pk_names', 'op_type', 'update_before'],
  ];
  for (const [table, time, keys, type, before] of spellings) {
    const columns = `a STRING METADATA FROM 'value.${table}', id INT, b TIMESTAMP_LTZ(3) METADATA FROM 'value.${time}',
      at_ TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', c ARRAY<STRING> METADATA FROM 'value.${keys}',
      d STRING METADATA FROM 'value.${type}', e ${OLD_ROWS} METADATA FROM 'value.${before}'`;
    const side = { columns, options: CANAL };
    const event = { ...EVENT, old: [{ id: 0 }], updateBefore: [] };
    const records = copied(copy(side, side), [{ value: JSON.stringify(event), timestamp: 55 }]);
    const metadata = '"pkNames":["id"],"es":1700000000000,"updateBefore":[],"table":"users"';
    assert.equal(textsOf(records), [
      `{"data":[{"id":0}],"type":"DELETE",${metadata}}`,
      `{"data":[{"id":1}],"type":"INSERT",${metadata}}`,
    ]);
    assert.is(records[0].timestamp, 55);
  }
});

test('written metadata may be NULL, and goes with a key that is not in the value', () => {
  const options = { ...CANAL, 'key.format': 'csv', 'key.fields': 'k', 'value.fields-include': 'EXCEPT_KEY' };
  const sink = { columns: "k INT, `value.ts` INT, m TIMESTAMP_LTZ(3) METADATA FROM 'value.ts'", options };
  const query = 'SELECT id, 2, CAST(NULL AS TIMESTAMP_LTZ(3)) FROM t';
  const [{ key, value }] = copied(copy({ columns: 'id INT' }, sink, query), ['{"id":1}']);
  assert.equal([`${key}`, `${value}`], ['1', '{"data":[{"value.ts":2}],"type":"INSERT","ts":null}']);
});

test("a record's key, value and headers are read as text", () => {
  const columns = 'id INT, `key` STRING METADATA, `value` STRING METADATA, headers_to_json_str STRING METADATA';
  const headers = [
    ['b', 'x"名'],
    ['a', null],
  ];
  const records = [{ key: 'k', value: '{"id": 1}', headers }, '{}'];
  assert.equal(select(columns, 'SELECT * FROM t', records, INLONG).rows.map(JSON.parse), [
    { id: 1, key: 'k', value: '{"id": 1}', headers_to_json_str: '{"a":null,"b":"x\\"名"}' },
    { id: null, key: null, value: '{}', headers_to_json_str: '{}' },
  ]);
});

const CHANGES = { columns: 'id INT, name STRING, PRIMARY KEY (id) NOT ENFORCED', options: CANAL };
const UPDATE_AND_DELETE = [EVENT, { ...EVENT, type: 'DELETE' }].map((event) => JSON.stringify(event));

test('a sink that ignores the changelog writes every kind of change as a plain record', () => {
  const sink = { columns: 'id INT, name STRING', options: { ...INLONG, format: 'csv' } };
  assert.match(refusalOf(copy(CHANGES, sink)).message, 'only appends');
  const ignoring = { ...sink, options: { ...sink.options, 'sink.ignore.changelog': true } };
  assert.equal(textsOf(copied(copy(CHANGES, ignoring), UPDATE_AND_DELETE)), ['1,old', '1,new', '1,new']);
});

test('an upsert sink that ignores the changelog writes a tombstone before each update', () => {
  const written = (ignores) => {
    const sink = { ...CHANGES, options: { ...UPSERT, 'sink.ignore.changelog': ignores } };
    return textsOf(copied(copy(CHANGES, sink), UPDATE_AND_DELETE));
  };
  assert.equal(written(false), ['1,new', null]);
  assert.equal(written(true), [null, '1,new', null]);
});

const reading = (options, columns = 'id INT') =>
  `CREATE TABLE t (${columns}) ${kafkaTable('in', { ...INLONG, ...options })}; SELECT * FROM t`;
const writing = (options, columns = 'id INT', query = undefined) =>
  copy({ columns: 'id INT' }, { columns, options: { ...INLONG, ...options } }, query);

const KEYED = 'id INT PRIMARY KEY NOT ENFORCED';
const GROUP = { 'scan.startup.mode': undefined, 'properties.group.id': 'g' };
const starts = [
  ['a group without an offset starts at the end', GROUP, ['group-offsets', 'latest']],
  ["the client's reset rule holds", { ...GROUP, 'properties.auto.offset.reset': 'none' }, ['group-offsets', 'none']],
  ['an upsert table starts at the start', { ...UPSERT, ...GROUP }, ['earliest-offset', 'earliest']],
  ['an upsert table takes a mode', { ...UPSERT, 'scan.startup.mode': 'latest-offset' }, ['latest-offset', 'latest']],
  [
    'an upsert table starts from its group',
    { ...UPSERT, ...GROUP, 'scan.startup.mode': 'group-offsets' },
    ['group-offsets', 'latest'],
  ],
];
for (const [rule, options, expected] of starts) {
  test(rule, () => {
    const [{ start, reset }] = plan(reading(options, options['key.format'] && KEYED)).sourceEndpoints;
    assert.equal([start.mode, reset], expected);
  });
}

test("'dirty.ignore' drops and counts a record that cannot be read", () => {
  const records = ['{"id":1}', '{"id":"x"}', '{', '{"id":2}'];
  const { rows, results } = select('id INT', 'SELECT * FROM t', records, { ...INLONG, 'dirty.ignore': true });
  assert.equal([rows, results[0].losses.droppedRecords.count], [['{"id":1}', '{"id":2}'], 2]);
  assert.is(select('id INT', 'SELECT * FROM t', records, INLONG).failure.origin.offset, 1);
});

async function seriesOf(sourceLabels, sinkLabels) {
  const side = (labels) => ({ columns: 'id INT', options: { ...INLONG, 'inlong.metric.labels': labels } });
  const job = plan(copy(side(sourceLabels), side(sinkLabels)));
  const sources = [{ lag: () => [{ topic: 'in', partition: 0, records: 3 }] }];
  const text = await createRegistry({ name: 'j', plan: job, stats: new JobStats(job.work), sources }).metrics();
  const names = ['millrace_source_records_total', 'millrace_source_lag_records', 'millrace_sink_records_total'];
  return names.flatMap((name) => text.split('\n').filter((line) => line.startsWith(name)));
}

test("a table's labels are on its own series only", async () => {
  assert.equal(await seriesOf('groupId=g&streamId=a=b&', undefined), [
    'millrace_source_records_total{table="t",groupId="g",streamId="a=b",pipeline="j"} 0',
    'millrace_source_lag_records{table="t",groupId="g",streamId="a=b",topic="in",partition="0",pipeline="j"} 3',
    'millrace_sink_records_total{table="o",pipeline="j"} 0',
  ]);
});

test('any name becomes a valid label that is none of ours, and any value stays text', async () => {
  const labels = 'table=1&pipeline=2&__proto__=3&constructor=4&a-b.c=5&9=6&组=7&v="}\\\n名';
  const names = 'inlong_table="1",inlong_pipeline="2",inlong___proto__="3",constructor="4",a_b_c="5",inlong_9="6"';
  const series = await seriesOf(undefined, labels);
  assert.is(series[2], `millrace_sink_records_total{table="o",${names},u7ec4="7",v="\\"}\\\\\\n名",pipeline="j"} 0`);
});

const MULTI = { format: 'raw', 'sink.multiple.format': 'canal-json', 'topic-pattern': '${database}_${table}' };
const writingMetadata = (first, second, options = CANAL) =>
  writing(
    options,
    `id INT, a STRING METADATA FROM 'value.${first}', b STRING METADATA FROM 'value.${second}'`,
    "SELECT id, 'a', 'b' FROM t",
  );

// The script, the text that the caret points at, the message, and the hint.
const refusals = [
  [writing(MULTI), "'sink.multiple.format", "InLong's multi-sink ('sink.multiple.format') is not supported"],
  [writing({ ...MULTI, 'sink.partitioner': 'raw-hash' }), "'sink.multiple.format", "InLong's multi-sink"],
  [writing({ 'sink.partitioner': 'primaryKey' }), "'primaryKey", "InLong's partitioner 'primaryKey' is not supported"],
  [reading({ format: 'inlong-msg' }), "'inlong-msg", "the format 'inlong-msg' is not supported"],
  [reading({ 'dirty.side-output.enable': true }), "'true", 'side output', 'scan.dead-letter.topic'],
  [reading({ 'inlong.metric.labels': 'a=1&b' }), "'a=1", "'b' is not a name and a value", 'groupId=g'],
  [reading({ 'inlong.metric.labels': 'a.b=1&a-b=2' }), "'a.b", "would both be the label 'a_b'"],
  [reading({ connector: 'kafka', 'dirty.ignore': true }), "'dirty.ignore", 'unknown option'],
  [reading({ connector: 'kafka' }, 'id INT, `key` STRING METADATA'), '`key`', "unknown metadata 'key'"],
  [writing({}, '`key` STRING METADATA'), '`key`', 'cannot be written', 'VIRTUAL'],
  [writingMetadata('table', 'table_name'), "'value.table_name", "both write 'table'"],
  [writingMetadata('table', 'databse'), "'value.databse", 'unknown metadata', "'value.database'"],
  [writingMetadata('table', 'database', { ...CANAL, connector: 'kafka' }), "'value.table", 'cannot be written'],
];
for (const [script, ...expected] of refusals) {
  test(`InLong refuses: ${expected[1]}`, () => assertSays(refusalOf(script), expected));
}

const notices = [
  [reading({ 'metrics.audit.proxy.hosts': 'a:1' }), "'a:1", 'audit service'],
  [reading({ 'dirty.side-output.labels': 'at=${SYSTEM_TIME}' }), "'dirty.side-output.labels", 'has no effect'],
  [reading({ 'dirty.ignor': true }), "'dirty.ignor", 'has no effect', "did you mean 'dirty.ignore'?"],
  [writing({ 'dirty.ignore': true }), "'true", 'only applies to reading'],
  [writingMetadata('table', 'op_type'), "'value.op_type", "each row makes its own 'type'"],
];
for (const [script, ...expected] of notices) {
  test(`InLong notices: ${expected[0]}`, () => {
    const given = noticesOf(script);
    assert.is(given.length, 1);
    assertSays(given[0], expected);
  });
}

test.run();
