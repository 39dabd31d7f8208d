import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import Kafka from 'node-rdkafka';
import { compiledProgram } from './c-programs.js';
import { RecordsFingerprint, TableFingerprint } from './fingerprint.js';
import { PARTITIONS } from './workloads.js';

export const TIMEOUT_MS = 120_000;

export const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);

/** Makes the topic, and gives how many records it has. */
export async function writeInput(cluster, topic, records, partitions = PARTITIONS) {
  let count = 0;
  let bytes = 0;
  function* spread() {
    for (const { key, value, spreadBy = count } of records) {
      const message = typeof value === 'string' ? Buffer.from(value) : value;
      count++;
      bytes += message?.length ?? 0;
      yield { key, value: message, partition: spreadBy % partitions };
    }
  }
  await cluster.createTopic(topic, { partitions });
  await cluster.write(topic, spread(), {
    properties: { 'enable.idempotence': true, 'batch.size': 262_144, 'linger.ms': 50 },
  });
  console.log(`${topic}: ${count} records of ${Math.round(bytes / count)} bytes in ${partitions} partitions`);
  return count;
}

/** Of what read-topic.c writes for a record. */
const HEAD = { timestamp: 0, keyLength: 8, valueLength: 12, bytes: 16 };

/** Visits the whole records in these bytes, and gives the rest. */
function visitRecords(bytes, visit) {
  const partAt = (start, length) => (length < 0 ? null : bytes.subarray(start, start + length));
  let at = 0;
  while (at + HEAD.bytes <= bytes.length) {
    const keyLength = bytes.readInt32LE(at + HEAD.keyLength);
    const valueLength = bytes.readInt32LE(at + HEAD.valueLength);
    const valueStart = at + HEAD.bytes + Math.max(keyLength, 0);
    const end = valueStart + Math.max(valueLength, 0);
    if (end > bytes.length) break;
    const timestamp = bytes.readDoubleLE(at + HEAD.timestamp);
    visit({ timestamp, key: partAt(at + HEAD.bytes, keyLength), value: partAt(valueStart, valueLength) });
    at = end;
  }
  return bytes.subarray(at);
}

/** Calls `visit` with each record's `{ timestamp, key, value }`. */
export async function forEachRecord({ bootstrap }, topic, visit) {
  const reader = spawn(compiledProgram('read-topic.c'), [bootstrap, topic], { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(reader, 'close');
  let rest = Buffer.alloc(0);
  for await (const chunk of reader.stdout) rest = visitRecords(Buffer.concat([rest, chunk]), visit);
  const [status] = await closed;
  if (status !== 0 || rest.length > 0) throw new Error(`topic ${topic} could not be read`);
}

export async function fingerprintOf(cluster, topic, { updates = false } = {}) {
  const fingerprint = updates ? new TableFingerprint() : new RecordsFingerprint();
  await forEachRecord(cluster, topic, (record) => fingerprint.add(record));
  return String(fingerprint);
}

const { ERR_COORDINATOR_LOAD_IN_PROGRESS, ERR_COORDINATOR_NOT_AVAILABLE, ERR_NOT_COORDINATOR } = Kafka.CODES.ERRORS;
const NOT_READY = [ERR_COORDINATOR_LOAD_IN_PROGRESS, ERR_COORDINATOR_NOT_AVAILABLE, ERR_NOT_COORDINATOR];

/** A fresh broker answers for a group only once it has made and loaded its topic of offsets. */
async function untilCoordinated(ask) {
  for (const deadline = Date.now() + TIMEOUT_MS; ; await sleep(100)) {
    try {
      return await ask();
    } catch (error) {
      if (!NOT_READY.includes(error.code) || Date.now() > deadline) throw error;
    }
  }
}

/** Lends `use` a function that sums a group's offsets in some topics, each `{ topic, partitions }`. */
export async function watchCommits(cluster, group, inputs, use) {
  const wanted = inputs.flatMap(({ topic, partitions }) =>
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
  );
  const consumer = new Kafka.KafkaConsumer({ ...cluster.properties, 'group.id': group, 'enable.auto.commit': false });
  await call(consumer, 'connect', { timeout: TIMEOUT_MS, allTopics: false });
  async function countCommitted() {
    const offsets = await call(consumer, 'committed', wanted, TIMEOUT_MS);
    return offsets.reduce((sum, { offset = 0 }) => sum + offset, 0);
  }
  try {
    await untilCoordinated(countCommitted);
    return await use(countCommitted);
  } finally {
    await call(consumer, 'disconnect');
  }
}
