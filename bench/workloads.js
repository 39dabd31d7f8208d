// What `make bench` can run. A workload has:
//   name
//   records  how many input records keep Flink busy for some ten seconds
//   inputs   by topic, a generator from that number to the topic's records: `{ value, key, spreadBy }`. Records go to
//            the partitions in turn, or by the number `spreadBy`.
//   script   from `{ source(topic, connector), sink(connector) }`, which give a table's Kafka options, to its SQL
// and it may have:
//   family         it needs much the same code of Flink as the others of that name, and shares a JVM with them
//   keepsState     it has a keyed operator
//   usesMiniBatch  Flink gains from `table.exec.mini-batch`
//   updates        engines may differ in the changes on the way, so only each key's last value is compared
//   whyUncompared  why two runs cannot write the same
//   hasPeers       the programs in peers/ do this job too
//   runsNamedToo   Millrace also runs it as a named job
//   isAlone        only Millrace runs it, to be compared with itself
//   workers, partitions (of the input), scale (of `records`)
import { avro, copy, csv, json, shuffled } from './workloads/billing.js';
import { debezium } from './workloads/debezium.js';
import { escapes, wide } from './workloads/documents.js';
import { temporalJoin, tumble } from './workloads/keyed.js';
import { NEXMARK } from './workloads/nexmark/workloads.js';

export const PARTITIONS = 4;

const jsonJob = (name, traits) => ({ ...json, name, hasPeers: false, ...traits });

const SCALING = [
  ...[1, 2, 4].map((workers) => jsonJob(`workers-${workers}`, { isAlone: true, workers })),
  ...[1, 32, 1000].map((partitions) => jsonJob(`partitions-${partitions}`, { isAlone: true, partitions })),
  jsonJob('data-1x', { isAlone: true, scale: 0.4 }),
  jsonJob('data-10x', { isAlone: true, scale: 4 }),
];

/** Its `records` are a backlog to warm up on. */
export const latency = jsonJob('latency', { records: 1_000_000, fedRecords: 200_000, runsNamedToo: true });
export const pause = jsonJob('pause', { isAlone: true });

export const GROUPS = {
  formats: [copy, json, shuffled, wide, escapes, csv, avro, debezium],
  keyed: [tumble, temporalJoin],
  nexmark: NEXMARK,
  scaling: SCALING,
};

/** Those that are compared with Flink at full speed. */
export const RACES = [...GROUPS.formats, ...GROUPS.keyed, ...GROUPS.nexmark];
export const WORKLOADS = [...RACES, latency, ...SCALING, pause];

/** From a list of workloads and groups, such as `json,nexmark`. */
export function workloadsNamed(list) {
  const chosen = list.split(',').flatMap((wanted) => {
    const found = Object.hasOwn(GROUPS, wanted) ? GROUPS[wanted] : WORKLOADS.find(({ name }) => name === wanted);
    if (found !== undefined) return found;
    const names = [...Object.keys(GROUPS), ...WORKLOADS.map(({ name }) => name)];
    throw new Error(`There is no workload '${wanted}'. Choose of ${names.join(', ')}.`);
  });
  return [...new Set(chosen)];
}

/** By Java's names. They are set wherever two clients' defaults differ, and the programs in peers/ set the same. */
const CONSUMER = { 'fetch.max.bytes': 8_388_608, 'check.crcs': true, 'receive.buffer.bytes': -1 };
const PRODUCER = {
  acks: 'all',
  'enable.idempotence': true,
  'batch.size': 262_144,
  'linger.ms': 5,
  'send.buffer.bytes': -1,
};

/** Progress is read from the commits. Without checkpoints, Flink leaves them to its consumer. */
const FREQUENT_COMMITS = { 'enable.auto.commit': true, 'auto.commit.interval.ms': 100 };

const MINI_BATCH = {
  'table.exec.mini-batch.enabled': true,
  'table.exec.mini-batch.allow-latency': '2 s',
  'table.exec.mini-batch.size': 50_000,
  'table.exec.deduplicate.mini-batch.compact-changes-enabled': true,
};

const pairsOf = (options, prefix = '') =>
  Object.entries(options).map(([key, value]) => `'${prefix}${key}' = '${value}'`);
const optionList = (options, properties) => [...pairsOf(options), ...pairsOf(properties, 'properties.')].join(', ');

/** One script for both engines. `topics` renames the inputs, and the consumer group is named like the output. */
export function scriptOf(workload, { bootstrap, output, topics = {}, parallelism = 1, isBounded = true }) {
  const source = (topic, connector = 'kafka') =>
    optionList(
      {
        connector,
        topic: topics[topic] ?? topic,
        ...(connector === 'kafka' && { 'scan.startup.mode': 'earliest-offset' }),
        ...(isBounded && { 'scan.bounded.mode': 'latest-offset' }),
      },
      {
        'bootstrap.servers': bootstrap,
        'group.id': output,
        'max.poll.records': 2000,
        ...CONSUMER,
        ...(isBounded && FREQUENT_COMMITS),
      },
    );
  const sink = (connector = 'kafka') =>
    optionList(
      { connector, topic: output, 'sink.delivery-guarantee': 'at-least-once' },
      { 'bootstrap.servers': bootstrap, ...PRODUCER },
    );
  const settings = {
    'parallelism.default': parallelism,
    'pipeline.object-reuse': true,
    'state.backend.type': 'hashmap',
    ...(workload.usesMiniBatch && MINI_BATCH),
  };
  return [...pairsOf(settings).map((pair) => `SET ${pair};`), workload.script({ source, sink }), ''].join('\n');
}
