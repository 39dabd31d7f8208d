// Each table that is inferred is also run on its sample.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { declaredType } from '#dist/cli/ddl-text.js';
import { designFor } from '#dist/cli/infer/design.js';
import { tableText } from '#dist/cli/infer/table-text.js';
import * as Avro from '../support/avro.js';
import { plan, runPlan } from '../support/offline.js';
import * as Proto from '../support/protobuf.js';
import { framed } from '../support/registry.js';

const PLACE = {
  table: 't',
  topic: 'in',
  cluster: new Map([['properties.bootstrap.servers', '127.0.0.1:1']]),
  registry: new Map([['url', 'http://127.0.0.1:1']]),
};

const bytesOf = (message) =>
  message === null || message === undefined
    ? null
    : Buffer.from(Buffer.isBuffer(message) || typeof message === 'string' ? message : JSON.stringify(message));

function registryOf(schemas) {
  const schemaOf = (id) =>
    schemas[id] && {
      type: 'AVRO',
      references: [],
      ...(schemas[id].text ? schemas[id] : { text: JSON.stringify(schemas[id]) }),
    };
  return {
    fetch: async (request) => ({
      ...request,
      ...(schemas[request.id] ? { schema: schemaOf(request.id) } : { problem: 'none' }),
    }),
    schemasOf: async (ids) => new Map(ids.filter((id) => schemas[id]).map((id) => [id, schemaOf(id)])),
  };
}

/** `values` are text, bytes, null, or anything else for its JSON. */
async function infer(values, { keys = [], schemas } = {}) {
  const records = values.map((value, offset) => ({
    topic: 0,
    partition: 0,
    offset,
    timestamp: 1,
    headers: [],
    key: bytesOf(keys[offset]),
    value: bytesOf(value),
  }));
  const { design, notes } = await designFor(records, schemas && registryOf(schemas));
  const text = tableText(design, PLACE);
  const { outputs, failure } = runPlan(plan(`${text} SELECT * FROM t`), { in: records }, { schemas });
  assert.is(failure, undefined, text);
  const columns = design.value.fields
    .map(({ name, type }) => `${name} ${declaredType(type).replaceAll('`', '')}`)
    .join(', ');
  return {
    text,
    columns,
    format: design.value.format,
    notes: notes.join('\n'),
    rows: outputs.result.map(({ value }) => String(value).trim()),
  };
}

const types = [
  ['BIGINT', '1', '-9223372036854775808'],
  ['DECIMAL(38, 0)', '1', '9223372036854775808'],
  ['DOUBLE', '1', '0.30000000000000004', '2.5E7'],
  ['DOUBLE', '0.10000000000000001'],
  ['DOUBLE', '1.0', '2.0'],
  ['DECIMAL(18, 2)', '10.50', '3.99'],
  ['DECIMAL(38, 1)', '9007199254740993', '0.5'],
  ['DECIMAL(38, 20)', '0.12345678901234567891'],
  ['STRING', '1'.repeat(39)],
  ['STRING', '1e999'],
  ['BOOLEAN', 'true', 'null'],
  ['STRING', 'null'],
  ['STRING', '1', '"1"', '{}'],
  ['STRING', '"007"'],
  ['DATE', '"2024-02-29"'],
  ['STRING', '"2023-02-29"'],
  ['TIME', '"23:59:59"'],
  ['STRING', '"23:59:59.5"'],
  ['TIMESTAMP(3)', '"2024-05-01 10:00:00"', '"2024-05-01 10:00:00.5"'],
  ['TIMESTAMP(6)', '"2024-05-01T10:00:00.123456"'],
  ['TIMESTAMP_LTZ(3)', '"2024-05-01T10:00:00Z"', '"2024-05-01T10:00:00+08:00"'],
  ['STRING', '"2024-05-01T10:00:00Z"', '"2024-05-01T10:00:00"'],
  ['STRING', '"0000-00-00 00:00:00"'],
  ['ARRAY<ROW<a BIGINT, b ARRAY<BOOLEAN>>>', '[]', '[{"a":1},{"b":[true]}]'],
  ['MAP<STRING, DOUBLE>', '{"sku-1001":1.5}', '{"sku-2002":2}'],
  ['MAP<STRING, STRING>', '{}'],
  ['MAP<STRING, BIGINT>', ...[...'abcdefghijklmnopqrstuvwxyz'].map((key) => `{"${key}":1}`)],
];
for (const [type, ...values] of types) {
  test(`JSON's ${values.slice(0, 3).join(' and ')} is ${type}`, async () => {
    const { columns, rows } = await infer(values.map((value) => `{"v":${value}}`));
    assert.is(columns, `v ${type}`);
    assert.is(rows.length, values.length);
  });
}

test('the standard of timestamps is named, and a count since 1970 is pointed out', async () => {
  const { text, notes } = await infer([{ at: '2024-05-01T10:00:00', created_at: 1714557600000, id: 1714557600000 }]);
  assert.match(text, "'json.timestamp-format.standard' = 'ISO-8601'");
  assert.is(notes, "'created_at' looks like milliseconds since 1970, which TO_TIMESTAMP_LTZ(…, 3) converts");
  assert.not.match((await infer([{ at: '2024-05-01 10:00:00' }])).text, 'standard');
});

test('a hostile name is quoted, or else left out with a note', async () => {
  const names = ['select', 'a b', 'x` INT) WITH (); --', "it's", '__proto__', '${HOME}', '名字'];
  const row = Object.fromEntries(names.map((name, index) => [name, index]));
  const { rows, notes } = await infer([{ ...row, '': 1, 'a\x1b[2J': 2 }]);
  assert.equal(rows, [JSON.stringify(row)]);
  assert.is(notes.match(/SQL cannot spell its name/g).length, 2);
});

test('any JSON objects are all read, and the table has no control character', async () => {
  const key = fc.oneof(fc.constantFrom('a', 'A', 'b'), fc.string({ unit: 'binary', maxLength: 3 }));
  const objects = fc.array(fc.dictionary(key, fc.jsonValue({ maxDepth: 3 })), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(objects, async (values) => {
    const { rows, format, text } = await infer(values.map((value) => ({ ...value, id: 1 })));
    assert.is(format, 'json');
    assert.is(rows.length, values.length);
    assert.not.match(text, /[^\P{Cc}\n]/u);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a few odd messages are dropped aloud, and many make the topic raw', async () => {
  const good = Array.from({ length: 19 }, (_, id) => ({ id }));
  const few = await infer([...good, 'oops']);
  assert.is(few.rows.length, 19);
  assert.match(few.notes, /drops 1 of these records.*\nthe first is in partition 0, offset 19/);
  assert.is((await infer([{ id: 1 }, 'oops'])).columns, 'value STRING');
});

const others = [
  {
    values: ['1,"a, ""b""",2.5,true,2024-05-01', '2,c,,false,2024-05-02'],
    format: 'csv',
    columns: 'column_1 BIGINT, column_2 STRING, column_3 DOUBLE, column_4 BOOLEAN, column_5 DATE',
  },
  ...['\t', '|', ';', '\x01'].map((delimiter) => ({
    values: [`007${delimiter}1,5${delimiter}3`],
    format: 'csv',
    columns: 'column_1 STRING, column_2 STRING, column_3 BIGINT',
  })),
  { values: ['Hello, world', 'Well, then'], format: 'raw', columns: 'value STRING' },
  { values: ['a,b', 'a,b,c', 'a'], format: 'raw', columns: 'value STRING' },
  { values: ['[1,2]', '[3,4]'], format: 'raw', columns: 'value STRING' },
  { values: [Buffer.from([0xff, 0xfe])], format: 'raw', columns: 'value BYTES' },
  { values: ['['.repeat(100_000) + ']'.repeat(100_000)], format: 'raw', columns: 'value STRING' },
  { values: [[{ a: 1 }, { b: 2 }]], format: 'json', columns: 'a BIGINT, b BIGINT' },
  { values: [{ schema: { type: 'struct' }, payload: { a: 1 } }], format: 'json', columns: 'payload ROW<a BIGINT>' },
  { values: [{ type: 'insert', data: { a: 1 } }], format: 'json', columns: 'type STRING, data ROW<a BIGINT>' },
];
for (const { values, format, columns } of others) {
  test(`${JSON.stringify(values[0]).slice(0, 40)} is ${format}`, async () => {
    const inferred = await infer(values);
    assert.equal([inferred.format, inferred.columns], [format, columns]);
  });
}

const [OLD, NEW] = [
  { id: 1, name: 'a' },
  { id: 1, name: 'b' },
];
const debezium = [
  { op: 'c', before: null, after: OLD },
  { op: 'u', before: OLD, after: NEW },
];
const connectSchema = {
  fields: [
    {
      field: 'after',
      fields: [
        { field: 'id', type: 'int32' },
        { field: 'name', type: 'string' },
      ],
    },
  ],
};
const ofTable = { database: 'shop', table: 'users' };
const canal = { ...ofTable, pkNames: ['id'], mysqlType: { id: 'int(11)', name: 'varchar(20)' } };
const maxwell = { ...ofTable, primary_key_columns: ['id'] };
const envelopes = [
  { format: 'debezium-json', id: 'BIGINT', values: [...debezium, null], keys: [{ id: 1 }, { id: 1 }, { id: 1 }] },
  {
    format: 'debezium-json',
    id: 'INT',
    values: debezium.map((payload) => ({ schema: connectSchema, payload })),
    keys: [{ schema: {}, payload: { id: 1 } }],
  },
  {
    format: 'canal-json',
    id: 'INT',
    values: [
      { ...canal, type: 'INSERT', data: [{ id: '1', name: 'a' }] },
      { ...canal, type: 'UPDATE', data: [{ id: '1', name: 'b' }], old: [{ name: 'a' }] },
      { ...canal, table: 'other', type: 'INSERT', data: [{ x: '1' }] },
    ],
  },
  {
    format: 'maxwell-json',
    id: 'BIGINT',
    values: [
      { ...maxwell, type: 'insert', data: OLD },
      { ...maxwell, type: 'update', data: NEW, old: { name: 'a' } },
    ],
  },
  {
    format: 'ogg-json',
    id: 'BIGINT',
    values: [
      { op_type: 'I', primary_keys: ['id'], after: OLD },
      { op_type: 'U', before: OLD, after: NEW },
    ],
  },
];
for (const { format, id, values, keys } of envelopes) {
  test(`${format} is recognised, with its key of ${id}`, async () => {
    const inferred = await infer(values, { keys });
    assert.equal([inferred.format, inferred.columns], [format, `id ${id}, name STRING`]);
    assert.match(inferred.text, 'PRIMARY KEY (`id`)');
    assert.equal(
      inferred.rows,
      [
        { op: '+I', ...OLD },
        { op: '-U', ...OLD },
        { op: '+U', ...NEW },
      ].map((row) => JSON.stringify(row)),
    );
  });
}

test('events that the change format cannot read are read as plain JSON, with the reason', async () => {
  const { format, notes } = await infer([{ op: 'u', before: null, after: NEW }]);
  assert.is(format, 'json');
  assert.match(notes, /'debezium-json' does not read the sample: .*REPLICA IDENTITY/);
});

test('keys become columns, and tombstones make an upsert table', async () => {
  assert.equal((await infer([{ key: 1 }, { key: 2 }], { keys: ['a'] })).rows, [
    '{"record_key":"a","key":1}',
    '{"record_key":null,"key":2}',
  ]);
  // A format of keys would drop the record that has none.
  assert.is((await infer([OLD, NEW], { keys: [{ id: 1 }] })).rows.length, 2);
  assert.equal((await infer([{ v: 1 }], { keys: [{ 'a;b': 1 }] })).rows, ['{"key":"{\\"a;b\\":1}","v":1}']);

  const { text, rows } = await infer([OLD, null], { keys: [{ id: 1 }, { id: 1 }] });
  assert.match(text, "'connector' = 'upsert-kafka'");
  assert.equal(
    rows,
    ['+I', '-D'].map((op) => JSON.stringify({ op, key_id: 1, ...OLD })),
  );
});

test('Avro has the fields of every version, but not those that no type holds', async () => {
  const { long, sized, record, nullable, NONE, branch } = Avro;
  const schemas = {
    1: record('User', { id: 'int', gone: 'string' }),
    2: record('User', {
      id: 'long',
      price: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 },
      seen: { type: 'long', logicalType: 'timestamp-millis' },
      exact: { type: 'long', logicalType: 'timestamp-micros' },
      either: ['int', 'string'],
      boss: nullable('User'),
    }),
    3: record('Key', { id: 'long' }),
  };
  const values = [
    Avro.framed(1, long(1), sized('x')),
    Avro.framed(2, long(2), sized([100]), long(1000), long(5), branch(0, long(0)), NONE),
  ];
  const { columns, rows, notes } = await infer(values, { schemas, keys: [1, 2].map((id) => Avro.framed(3, long(id))) });
  assert.is(columns, 'id BIGINT, price DECIMAL(9, 2), seen TIMESTAMP(3), exact BIGINT, gone STRING');
  assert.is(rows[1], '{"key_id":2,"id":2,"price":1.00,"seen":"1970-01-01 00:00:01","exact":5,"gone":null}');
  assert.match(notes, /'exact' .*timestamp-micros.*\n'either' is left out.*\n'boss' is left out/);

  const without = await infer(values);
  assert.is(without.columns, 'value BYTES');
  assert.match(without.notes, 'by the ids 2, 1; name it with --schema-registry');
});

test("Debezium's Avro is a table of changes", async () => {
  const { long, sized, record, nullable, NONE, some } = Avro;
  const event = record('Envelope', {
    before: nullable(record('Value', { id: 'int' })),
    after: nullable('Value'),
    op: 'string',
  });
  const schemas = { 1: event, 2: record('Key', { id: 'int' }) };
  const { text, rows } = await infer([Avro.framed(1, NONE, some(long(7)), sized('c'))], {
    schemas,
    keys: [Avro.framed(2, long(7))],
  });
  assert.match(text, /PRIMARY KEY \(`id`\)[^]*'format' = 'debezium-avro-confluent'/);
  assert.equal(rows, ['{"op":"+I","id":7}']);
});

test('Protobuf has the message that the frame points at, and JSON Schema has its values', async () => {
  const text = `syntax = "proto3"; import "google/protobuf/timestamp.proto"; import "google/protobuf/wrappers.proto";
    message First { string a = 1; }
    message Order { uint64 id = 1; repeated First firsts = 2; map<string, int32> counts = 3; google.protobuf.Timestamp at = 4;
      Order parent = 5; google.protobuf.Int32Value size = 6; }`;
  const schemas = { 1: { type: 'PROTOBUF', text }, 2: { type: 'JSON', text: '{}' } };
  const order = await infer([framed(1, Proto.bytes([2, 2], Proto.int(1, 7), Proto.sized(4, Proto.int(1, 60))))], {
    schemas,
  });
  assert.is(
    order.columns,
    'id DECIMAL(20, 0), firsts ARRAY<ROW<a STRING>>, counts MAP<STRING, INT>, at TIMESTAMP_LTZ(9), size INT',
  );
  assert.equal(order.rows, ['{"id":7,"firsts":null,"counts":null,"at":"1970-01-01 00:01:00Z","size":null}']);

  const json = await infer([framed(2, Buffer.from('{"a":1}'))], { schemas });
  assert.equal([json.format, json.rows], ['json-confluent', ['{"a":1}']]);
});

test('every secret is a placeholder, and those of the user stay', () => {
  const jaas = (password) =>
    `org.apache.kafka.common.security.scram.ScramLoginModule required username="ann" password="${password}";`;
  const cluster = new Map([
    ['properties.sasl.jaas.config', jaas('it\'s \\"hunter2')],
    ['properties.ssl.key.password', 'hunter2 two'],
    ['properties.ssl.keystore.key', '-----BEGIN\nhunter2\n-----END'],
    ['properties.ssl.truststore.password', '${MINE}'],
    ['properties.ssl.truststore.certificates', 'a\\\nb'],
  ]);
  const registry = new Map([
    ['url', 'https://ann:hunter2@host'],
    ['basic-auth.user-info', 'ann:hunter2'],
  ]);
  const text = tableText(
    { value: { format: 'avro-confluent', fields: [], options: {} } },
    { ...PLACE, cluster, registry },
  );
  assert.not.match(text, 'hunter');
  const wanted = [
    `'${jaas('${KAFKA_PASSWORD}')}'`,
    "'${KAFKA_SSL_KEY_PASSWORD}'",
    "'${KAFKA_SSL_KEYSTORE_KEY}'",
    "'${MINE}'",
    "U&'a\\\\\\000ab'",
    "'https://ann:${REGISTRY_PASSWORD}@host'",
    "'${REGISTRY_BASIC_AUTH_USER_INFO}'",
  ];
  for (const value of wanted) assert.match(text, ` = ${value}`);
});

test.run();
