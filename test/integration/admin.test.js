import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Kafka, addon } from '#dist/io/kafka/addon.js';
import * as admin from '#dist/io/kafka/admin.js';
import { connect, disconnect, request } from '#dist/io/kafka/connect.js';
import { ensureJobTopics, namesOf } from '#dist/io/kafka/job/topics.js';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { eventually } from '../support/millrace.js';

const { ERRORS } = Kafka.CODES;
const log = { info() {}, warn() {}, error() {} };

async function open(Client, global = {}) {
  const { bootstrap } = await sharedBroker();
  const properties = { global: { 'bootstrap.servers': bootstrap }, topic: {} };
  return connect({ Client, properties, fixed: { global }, table: 't', log });
}

const failureOf = (pending) =>
  pending.then(
    () => assert.unreachable('it should have failed'),
    (error) => error,
  );
const slots = (count) => () => Promise.resolve(count);

let producer;
test.before(async () => void (producer = await open(Kafka.Producer)));
test.after(() => disconnect(producer.client));

test('every job name gives valid names that Kafka tells apart, and a plain one stays', () => {
  assert.equal(namesOf('orders_eu-2'), {
    group: 'millrace.orders_eu-2',
    progressTopic: 'millrace.orders_eu-2.progress',
    stateTopic: 'millrace.orders_eu-2.state',
    transactionalId: 'millrace.orders_eu-2',
  });
  assert.match(namesOf('My Job ü').group, /^millrace\.My-Job-u-[0-9a-f]{16}$/);
  const lookAlike = namesOf('a.b').group.replace('millrace.', '');
  const jobs = ['a.b', 'a_b', 'a b', 'a-b', lookAlike, '订单', '用户', '', '..', 'x'.repeat(200)];
  jobs.push('x'.repeat(300), 'x'.repeat(301));
  const topics = jobs.map(namesOf).flatMap(({ progressTopic, stateTopic }) => [progressTopic, stateTopic]);
  for (const topic of topics) assert.match(topic, /^[\w.-]{1,249}$/);
  assert.is(new Set(topics.map((topic) => topic.replaceAll('.', '_'))).size, topics.length);
});

test('a topic is created, described and deleted, and looking for it does not create it', async () => {
  const topic = uniqueName('admin');
  assert.equal(await admin.describeTopic(producer, topic), { kind: 'missing' });
  const settings = { partitions: 3, configs: { 'retention.ms': '12345' } };
  await admin.createTopic(producer, topic, settings);
  assert.is(
    admin.codeOf(await failureOf(admin.createTopic(producer, topic, settings))),
    ERRORS.ERR_TOPIC_ALREADY_EXISTS,
  );
  await eventually('it is known', async () => (await admin.describeTopic(producer, topic)).partitionCount === 3);
  assert.is((await admin.topicConfigs(producer, topic))['retention.ms'], '12345');
  await admin.deleteTopic(producer, topic);
  await eventually('it is gone', async () => (await admin.describeTopic(producer, topic)).kind === 'missing');
  await admin.deleteTopic(producer, topic);
});

test('a group shows its members, and is deleted only without any', async () => {
  const [group, topic] = [uniqueName('group'), uniqueName('admin')];
  await (await sharedBroker()).cluster.createTopic(topic, { partitions: 2 });
  assert.is((await admin.describeGroup(producer, group)).state, 'Dead');
  const member = await open(Kafka.KafkaConsumer, { 'group.id': group, 'client.id': 'one' });
  assert.equal(addon.membership(member.name), { memberId: '', generation: -1, isLost: false });

  member.client.subscribe([topic]);
  await eventually('it has joined', async () => (await admin.describeGroup(member, group)).state === 'Stable');
  const { memberId, generation } = addon.membership(member.name);
  assert.ok(generation > 0);
  const partitions = [0, 1].map((partition) => ({ topic, partition }));
  const { members } = await admin.describeGroup(producer, group);
  assert.equal(members, [{ memberId, clientId: 'one', host: '/127.0.0.1', partitions }]);
  assert.is(admin.codeOf(await failureOf(admin.deleteGroup(producer, group))), ERRORS.ERR_NON_EMPTY_GROUP);

  await disconnect(member.client);
  await eventually('it has left', async () => (await admin.describeGroup(producer, group)).state === 'Empty');
  await admin.deleteGroup(producer, group);
  assert.is((await admin.describeGroup(producer, group)).state, 'Dead');
});

test('each end of a transaction is counted', async () => {
  const topic = uniqueName('admin');
  await (await sharedBroker()).cluster.createTopic(topic);
  const { client, name } = await open(Kafka.Producer, { 'transactional.id': topic });
  const call = (method, ...args) => request(method, (done) => client[method](...args, done));
  await call('initTransactions', 60_000);
  await call('beginTransaction');
  client.produce(topic, 0, Buffer.from('one'));
  assert.is(addon.endTransactionRequests(name), 0);
  await call('commitTransaction', 60_000);
  assert.is(addon.endTransactionRequests(name), 1);
  await disconnect(client);
});

test('calls that are open when their client closes, and later ones, fail', async () => {
  const broker = await sharedBroker();
  const clients = [await open(Kafka.Producer), await open(Kafka.KafkaConsumer, { 'group.id': 'closing' })];
  const callAll = (closing) =>
    [admin.describeGroup, admin.deleteGroup, admin.describeTopic, admin.topicConfigs, admin.deleteTopic].map((call) =>
      failureOf(call(closing, 'unanswered')),
    );
  broker.process.kill('SIGSTOP');
  try {
    for (const closing of clients) {
      const failures = callAll(closing);
      await disconnect(closing.client);
      for (const failure of await Promise.all([...failures, ...callAll(closing)]))
        assert.match(failure.message, /^cannot /);
    }
  } finally {
    broker.process.kill('SIGCONT');
  }
});

test("processes that race to create a job's topics agree on its slots", async () => {
  const names = namesOf(uniqueName('Racing job ü'));
  const results = await Promise.all(
    [2, 3, 4].map((count) => ensureJobTopics(producer, names, { slots: slots(count), hasState: true })),
  );
  assert.is(new Set(results.map(({ slotCount }) => slotCount)).size, 1);
  assert.is(results[0].chunkBytes, 512 << 10);
  assert.is((await admin.topicConfigs(producer, names.stateTopic))['cleanup.policy'], 'compact');
});

test('a topic made beforehand is taken as it is, if it is only compacted', async () => {
  const { cluster } = await sharedBroker();
  const ensureOver = async (config) => {
    const names = namesOf(uniqueName('premade'));
    await cluster.createTopic(names.progressTopic, { partitions: 5, config });
    return ensureJobTopics(producer, names, { slots: slots(1), hasState: false });
  };
  const { slotCount, chunkBytes } = await ensureOver({ 'cleanup.policy': 'compact', 'max.message.bytes': '100000' });
  assert.equal([slotCount, chunkBytes], [5, 99_488]);
  for (const policy of ['delete', 'compact,delete']) {
    assert.match((await failureOf(ensureOver({ 'cleanup.policy': policy }))).message, `'cleanup.policy=${policy}'`);
  }
});

test.run();
