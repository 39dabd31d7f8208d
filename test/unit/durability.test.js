import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { explainPlan } from '#dist/cli/explain/plan-tree.js';
import { checkScript } from '#dist/plan/check-script.js';
import { planScript } from '#dist/plan/plan-script.js';
import { ScriptError } from '#dist/sql/script-error.js';
import { kafkaTable } from '../support/offline.js';

const ONCE = { 'sink.delivery-guarantee': 'exactly-once', 'sink.transactional-id-prefix': 'first' };
const ELSEWHERE = { 'properties.bootstrap.servers': 'elsewhere:9092' };
const DEAD_LETTERS = { 'scan.dead-letter.topic': 'bad' };
const login = (password) => ({
  'properties.security.protocol': 'SASL_PLAINTEXT',
  'properties.sasl.mechanism': 'PLAIN',
  'properties.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required username="a" password="${password}";`,
});

function script({ settings = {}, source = {}, sinks = [ONCE], columns = 'id INT' }) {
  const sets = Object.entries(settings).map(([key, value]) => `SET '${key}' = '${value}';`);
  const inserts = sinks.map(
    (options, index) => `CREATE TABLE dst${index} (${columns}) ${kafkaTable(`out${index}`, options)};
      INSERT INTO dst${index} SELECT * FROM src;`,
  );
  return [...sets, `CREATE TABLE src (id INT) ${kafkaTable('in', source)};`, ...inserts].join('\n');
}

function planned(job, options = {}) {
  const notices = [];
  const notify = ({ message }) => notices.push(message);
  const text = typeof job === 'string' ? job : script(job);
  return { ...planScript([{ name: 'job.sql', text }], { display: 'json-lines', notify, ...options }), notices };
}

const guaranteesOf = ({ sinkEndpoints }) => sinkEndpoints.map(({ isExactlyOnce }) => isExactlyOnce);

const spellings = {
  "today's option": { sinks: [ONCE] },
  "'sink.semantic'": { sinks: [{ 'sink.semantic': 'EXACTLY_ONCE' }] },
  'kafka-0.11': { sinks: [{ connector: 'kafka-0.11', 'sink.semantic': 'exactly-once' }] },
  'kafka-x': { sinks: [{ connector: 'kafka-x', 'sink.semantic': 'exactly-once' }] },
  'kafka-inlong': { sinks: [{ connector: 'kafka-inlong', 'sink.semantic': 'exactly-once' }] },
  'upsert-kafka': {
    columns: 'id INT PRIMARY KEY NOT ENFORCED',
    sinks: [
      {
        ...ONCE,
        connector: 'upsert-kafka',
        format: undefined,
        'scan.startup.mode': undefined,
        'key.format': 'json',
        'value.format': 'json',
      },
    ],
  },
};
for (const [spelling, job] of Object.entries(spellings)) {
  test(`exactly-once is asked for by ${spelling}`, () =>
    assert.equal(guaranteesOf(planned(job, { name: 'n' })), [true]));
}

test('the name is that of --name, else of the script, else the first id prefix', () => {
  const settings = { 'pipeline.name': 'set' };
  assert.is(planned({ settings }, { name: 'flag' }).name, 'flag');
  assert.is(planned({ settings }).name, 'set');
  const { name, durability, notices } = planned({
    sinks: [ONCE, { ...ONCE, 'sink.transactional-id-prefix': 'second' }],
  });
  assert.equal([name, durability.idPrefix], ['first', 'first']);
  assert.equal(notices, ["a job's sinks share their transactions, under the id prefix of table 'dst0'"]);
  assert.is(planned({ sinks: [{ 'sink.transactional-id-prefix': 'unused' }] }).name, undefined);
});

test('`check` only remarks on a missing name, which --name may yet give', () => {
  const text = script({ sinks: [{ 'sink.delivery-guarantee': 'exactly-once' }] });
  assert.equal(
    checkScript([{ name: 'job.sql', text }]).findings.map(({ severity }) => severity),
    ['notice'],
  );
});

test("the home is the exactly-once sinks' cluster, else the first Kafka sink's, else the first source's", () => {
  const homeOf = (job) => planned(job).durability.home?.table;
  assert.is(homeOf({ sinks: [ELSEWHERE, ONCE] }), 'dst1');
  assert.is(homeOf({ sinks: [ELSEWHERE, {}] }), 'dst0');
  const source = script({ source: DEAD_LETTERS, sinks: [] });
  assert.is(
    homeOf(`${source} CREATE TABLE p (id INT) WITH ('connector' = 'print'); INSERT INTO p SELECT * FROM src`),
    'src',
  );
  assert.is(homeOf(`${source} SELECT * FROM src`), undefined);
});

test("dead letters join the transactions, with the sink's properties, and another sink does not", () => {
  const source = { ...DEAD_LETTERS, 'properties.client.id': 'reader' };
  const plan = planned({ source, sinks: [{ ...ONCE, 'properties.compression.type': 'lz4' }, {}] });
  assert.equal(guaranteesOf(plan), [true, false, true]);
  assert.is(plan.sinkEndpoints[2].client, plan.durability.home.client);
  assert.equal(guaranteesOf(planned({ source, sinks: [{}] })), [false, false]);
});

test('spellings of the same producer agree', () => {
  const one = { ...ONCE, 'properties.bootstrap.servers': 'a:1,b:1', 'properties.acks': 'all' };
  const other = { ...ONCE, 'properties.bootstrap.servers': 'B:1', 'properties.security.protocol': 'PLAINTEXT' };
  assert.equal(planned({ source: ELSEWHERE, sinks: [one, other] }).notices, []);
});

const INTERVAL = 'execution.checkpointing.interval';
const timeout = (ms) => ({ ...ONCE, 'properties.transaction.timeout.ms': ms });
const times = [
  { rule: 'have defaults', job: {}, are: [1000, 10_000] },
  { rule: "are the script's", job: { settings: { [INTERVAL]: '5 s' }, sinks: [timeout(30_000)] }, are: [5000, 30_000] },
  { rule: 'fit a short timeout', job: { sinks: [ONCE, timeout(1500)] }, are: [500, 1500] },
  {
    rule: 'cap the interval',
    job: { settings: { [INTERVAL]: '1 min' } },
    are: [3333, 10_000],
    notice: 'every 3333 ms',
  },
  { rule: 'cap the timeout', job: { sinks: [timeout(900_000)] }, are: [1000, 60_000], notice: 'after 60 s' },
  {
    rule: 'cannot be turned off',
    job: { settings: { [INTERVAL]: '-1' } },
    are: [1000, 10_000],
    notice: 'always keeps',
  },
  {
    rule: 'are not capped at least once',
    job: { settings: { [INTERVAL]: '1 min', 'pipeline.name': 'n' }, sinks: [{}] },
    are: [60_000, 10_000],
  },
  {
    rule: 'need a name',
    job: { settings: { [INTERVAL]: '2 s' }, sinks: [{}] },
    are: [2000, 10_000],
    notice: 'only a job with a name',
  },
];
for (const { rule, job, are, notice } of times) {
  test(`the times of checkpoints ${rule}`, () => {
    const { durability, notices } = planned(job);
    assert.equal([durability.intervalMs, durability.transactionTimeoutMs], are);
    assert.is(notices.length, notice === undefined ? 0 : 1, notices.join());
    if (notice !== undefined) assert.match(notices[0], notice);
  });
}

test('no wait of the producer outlasts its transaction', () => {
  const sinks = [{ ...ONCE, 'properties.request.timeout.ms': 30_000, 'properties.delivery.timeout.ms': 120_000 }];
  const { durability, notices } = planned({ sinks });
  const { global, topic } = durability.home.client;
  assert.equal([global['socket.timeout.ms'], topic['message.timeout.ms'], notices.length], ['10000', '10000', 2]);
});

test("the slots are 'pipeline.max-parallelism'", () => {
  const slotsOf = (value) => planned({ settings: { 'pipeline.max-parallelism': value } }).durability.slots;
  assert.equal([slotsOf(12), slotsOf(-1)], [12, undefined]);
});

const refusals = [
  [{ sinks: [{ 'sink.semantic': 'exactly-once' }] }, 'only a job with a name'],
  [{ sinks: [ONCE, { ...ONCE, ...ELSEWHERE }] }, 'cannot span two clusters'],
  [{ source: { ...DEAD_LETTERS, ...ELSEWHERE } }, "'dst0' and 'src (dead letters)' name different brokers"],
  [{ sinks: [ONCE, { ...ONCE, 'properties.linger.ms': 50 }] }, "differ in 'properties.linger.ms'"],
  [{ sinks: [{ ...ONCE, 'properties.max.request.size': 5000 }, ONCE] }, "differ in 'properties.max.request.size'"],
  [{ source: { ...DEAD_LETTERS, 'properties.acks': 1 } }, "differ in 'properties.acks'"],
  [{ sinks: ['secret1', 'secret2'].map((word) => ({ ...ONCE, ...login(word) })) }, 'their security properties'],
  [{ source: { ...DEAD_LETTERS, ...login('secret1') } }, 'their security properties'],
  [{ sinks: [timeout(5000), timeout(6000)] }, "differ in 'properties.transaction.timeout.ms'"],
  [{ sinks: [timeout(10)] }, '1000 or more'],
  [{ sinks: [{ ...ONCE, 'properties.acks': 1 }] }, "this 'acks' rules out"],
  [{ sinks: [{ ...ONCE, 'properties.retries': 0 }] }, "this 'retries' rules out"],
  [{ sinks: [{ ...ONCE, 'properties.enable.idempotence': false }] }, "this 'enable.idempotence' rules out"],
  [{ sinks: [ONCE, { ...ONCE, topic: 'out0', 'sink.partitioner': 'fixed' }] }, 'by two partitioners'],
];
for (const [job, reason] of refusals) {
  test(`exactly-once is refused: ${reason}`, () => {
    assert.throws(
      () => planned(job),
      (error) => error instanceof ScriptError && error.message.includes(reason) && !error.message.includes('secret'),
    );
  });
}

test("`explain` shows each Kafka sink's guarantee", () => {
  assert.equal(explainPlan(planned({ sinks: [ONCE, {}] })).match(/delivery: .*/g), [
    'delivery: exactly once, committed every 1000 ms',
    'delivery: at least once',
  ]);
});

test.run();
