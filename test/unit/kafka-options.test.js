import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { javaPattern } from '#dist/options/java-pattern.js';
import { duration, memorySize } from '#dist/options/units.js';
import { ScriptError } from '#dist/sql/script-error.js';
import { kafkaTable, plan, runPlan } from '../support/offline.js';

const UPSERT = {
  connector: 'upsert-kafka',
  format: undefined,
  'scan.startup.mode': undefined,
  'key.format': 'json',
  'value.format': 'json',
};
const KEYED = 'id INT, tag STRING, PRIMARY KEY (id) NOT ENFORCED';

const reading = (options, columns = 'id INT, tag STRING') =>
  `CREATE TABLE t (${columns}) ${kafkaTable('in', options)}; SELECT * FROM t`;
const writing = (options, columns = 'id INT, tag STRING') => `
  CREATE TABLE src (id INT, tag STRING) ${kafkaTable('in')};
  CREATE TABLE dst (${columns}) ${kafkaTable('out', options)};
  INSERT INTO dst SELECT * FROM src`;

const refusals = [
  [reading({ 'topic-pattern': 'a.*' }), "'topic' or 'topic-pattern', and not both"],
  [reading({ topic: undefined }), "needs the option 'topic' or 'topic-pattern'"],
  [reading({ topic: undefined, 'topic-pattern': 'a(' }), 'not a regular expression'],
  [reading({ topic: undefined, 'topic-pattern': '(?>a)' }), 'in a pattern is not supported'],
  [reading({ 'scan.startup.mode': 'group-offset' }), "did you mean 'group-offsets'?"],
  [reading({ 'scan.startup.mode': 'group-offsets' }), "needs the option 'properties.group.id'"],
  [reading({ 'scan.bounded.mode': 'group-offsets' }), "needs the option 'properties.group.id'"],
  [reading({ 'scan.bounded.mode': 'timestamp' }), "needs the option 'scan.bounded.timestamp-millis'"],
  [
    reading({ 'scan.startup.mode': 'specific-offsets', 'scan.startup.specific-offsets': '0:42' }),
    'partition:0,offset:42',
  ],
  [
    reading({
      topic: 'a;b',
      'scan.startup.mode': 'specific-offsets',
      'scan.startup.specific-offsets': 'partition:0,offset:1',
    }),
    'exactly one topic',
  ],
  [reading({ 'scan.topic-partition-discovery.interval': 'often' }), 'expected a duration'],
  [
    reading({ 'scan.topic-partition-discovery.intervall': '1 s' }),
    "did you mean 'scan.topic-partition-discovery.interval'?",
  ],
  [reading({ 'key.format': 'json' }), "needs the option 'key.fields'"],
  [reading({ 'key.fields': 'id' }), "needs the option 'key.format'"],
  [reading({ 'key.format': 'json', 'key.fields': 'id,tag' }), "separate columns with ';'"],
  [
    reading({ 'key.format': 'json', 'key.fields': 'id', 'key.fields-prefix': 'i' }),
    "a prefix needs 'value.fields-include'",
  ],
  [
    reading({
      'key.format': 'json',
      'key.fields': 'tag',
      'key.fields-prefix': 'i',
      'value.fields-include': 'EXCEPT_KEY',
    }),
    "'tag' does not start with this",
  ],
  [reading({ 'key.format': 'debezium-json', 'key.fields': 'id' }), 'cannot be the format of a key'],
  [
    reading({ format: undefined, 'value.format': 'json', 'json.ignore-parse-errors': 'true' }),
    "did you mean 'value.json.ignore-parse-errors'?",
  ],
  [
    reading({ format: 'debezium-json' }, "id INT, t STRING METADATA FROM 'value.source.tabel'"),
    "did you mean 'value.source.table'?",
  ],
  [reading({ 'sink.buffer-flush.max-rows': 5 }), "unknown option 'sink.buffer-flush.max-rows'"],
  [reading(UPSERT), 'needs a primary key'],
  [
    reading({ ...UPSERT, 'scan.startup.mode': 'latest-offset' }, KEYED),
    "'upsert-kafka' has no option 'scan.startup.mode'",
  ],
  [reading({ ...UPSERT, 'value.format': 'debezium-json' }, KEYED), 'carries changes of its own'],
  [writing({ ...UPSERT, 'sink.buffer-flush.max-rows': 5 }, KEYED), 'must both be above 0, or neither'],
  [writing({ topic: 'a;b' }), 'add: topic STRING METADATA'],
  [writing({}, 'id INT, topic STRING METADATA'), "the metadata 'topic' cannot be written"],
  [writing({ 'sink.partitioner': 'round_robin' }), "did you mean 'round-robin'?"],
  [writing({ 'sink.partitioner': 'org.example.ByUser' }), /a Java class as a partitioner .* export default/],
  [writing({ 'sink.partitioner': './absent.mjs' }), 'there is no file'],
  [writing({ 'sink.parallelism': 0 }), 'from 1 to 32768'],
  [`${reading({})} /*+ OPTION('topic' = 'b') */`, "did you mean 'OPTIONS'?"],
];
for (const [script, expected] of refusals) {
  test(`refused: ${expected}`, () => {
    const matches = (error) =>
      error instanceof ScriptError && assert.match(`${error.message} ${error.hint}`, expected) === undefined;
    assert.throws(() => plan(script), matches);
  });
}

function planned(script) {
  const notices = [];
  const job = plan(script, { notify: ({ message }) => notices.push(message) });
  return { job, notices, source: job.sourceEndpoints[0], sink: job.sinkEndpoints[0] };
}

const notices = [
  [reading({ 'value.format': 'raw' }), "'format' wins over 'value.format'"],
  [
    reading({ 'scan.startup.timestamp-millis': 5 }),
    "'scan.startup.timestamp-millis' has no effect in the mode 'earliest-offset'",
  ],
  [
    reading({ 'properties.auto.offset.reset': 'latest' }),
    "from 'earliest-offset', a lost offset goes on at the earliest one, unless the job has a name",
  ],
  [reading({ 'scan.parallelism': 2 }), "'scan.parallelism' has no effect here: --workers sets the threads"],
  [
    writing({ 'sink.semantic': 'none', 'sink.delivery-guarantee': 'exactly-once' }),
    "'sink.semantic' wins over 'sink.delivery-guarantee'",
  ],
];
for (const [script, notice] of notices) {
  test(`tolerated: ${notice}`, () => assert.equal(planned(script).notices, [notice]));
}

test("Flink 1.10's numbered properties and offsets are read, and its JSON times end in Z", () => {
  const table = (name, topic) => `CREATE TABLE ${name} (seen TIMESTAMP(3), opens TIME) WITH (
    'connector.type' = 'kafka', 'connector.version' = 'universal', 'connector.topic' = '${topic}', 'update-mode' = 'append',
    'connector.properties.0.key' = 'bootstrap.servers', 'connector.properties.0.value' = 'broker:9092',
    'connector.properties.group.id' = 'old', 'connector.startup-mode' = 'specific-offsets',
    'connector.specific-offsets.0.partition' = '0', 'connector.specific-offsets.0.offset' = '42',
    'connector.specific-offsets.1.partition' = '1', 'connector.specific-offsets.1.offset' = '300',
    'connector.sink-partitioner' = 'round-robin', 'format.type' = 'json', 'format.derive-schema' = 'true',
    'format.fail-on-missing-field' = 'true');`;
  const { job, source, sink } = planned(
    `${table('src', 'in')} ${table('dst', 'out')} INSERT INTO dst SELECT * FROM src`,
  );
  assert.equal(
    [source.client.global['bootstrap.servers'], source.groupId, sink.partitioner],
    ['broker:9092', 'old', 'round-robin'],
  );
  assert.equal(
    [...source.start.byPartition],
    [
      [0, 42],
      [1, 300],
    ],
  );

  const record = '{"seen":"2017-11-26T01:00:00.5Z","opens":"09:30:00Z"}';
  const { outputs, failure } = runPlan(job, { in: [record, '{}'] });
  assert.is(outputs.out[0].value.toString(), record);
  assert.match(failure.message, 'it is missing');
});

const at = { file: { name: 'job.sql', text: '' }, offset: 0 };

const patterns = [
  ['log-[0-9]+', ['log-1', 'log-22'], ['log-', 'log-1x', 'xlog-1']],
  ['a|b', ['a', 'b'], ['ab']],
  ['(?i)x[a-z&&[^b]]', ['xa', 'XC'], ['xb', 'x1']],
  ['a\\.b\\-c\\_d', ['a.b-c_d'], ['axb-c_d']],
  ['\\Qa.b\\E\\p{Alpha}{2,3}', ['a.bxy'], ['axbxy', 'a.bx']],
  ['[\\w&.-]+?(?<!-dlq)', ['a.b-c'], ['a-dlq']],
  ['\\A(?:x|y)_(?<n>\\d)\\k<n>\\z', ['x_11'], ['x_12']],
];
for (const [pattern, matching, others] of patterns) {
  test(`Java's pattern ${pattern} matches whole names`, () => {
    const translated = new RegExp(javaPattern.parse({ text: pattern, at }), 'u');
    assert.equal(
      [...matching, ...others].filter((name) => translated.test(name)),
      matching,
    );
  });
}

test('a pattern whose meaning would change is refused', () => {
  for (const text of ['a*+', '(?>a)', 'a)|(b'])
    assert.throws(
      () => javaPattern.parse({ text, at }),
      (error) => error instanceof ScriptError,
    );
});

test('durations and sizes are read in the spellings of real scripts', () => {
  const read = (kind, texts) => texts.map((text) => kind.parse({ text, at }));
  assert.equal(
    read(duration, ['60sec', '5min', '1h', '4 d', '30 seconds', '0 ms', '250']),
    [60e3, 300e3, 3600e3, 345_600e3, 30e3, 0, 250],
  );
  assert.equal(read(memorySize, ['128MB', '1 kb', '7']), [2 ** 27, 1024, 7]);
});

test.run();
