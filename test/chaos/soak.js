// `make soak`: a windowed job whose keys never come again must grow neither in memory nor in Kafka.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import Kafka from 'node-rdkafka';
import { markdownTable } from '../../bench/report.js';
import { startBroker } from '../../tools/kafka-broker.js';
import { stop } from '../../tools/shell.js';
import { Cluster } from '../support/kafka.js';
import { BIN, eventually, scratchFile } from '../support/millrace.js';
import { call, directProperties } from './brokers.js';
import { growthOf } from './flatness.js';

const NAME = 'soak';
const KEYS_PER_SECOND = 2000;
const TIMEOUT_MS = 120_000;

const scriptOf = (bootstrap) => `
  CREATE TABLE events (
    k BIGINT, amount INT, ts TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', WATERMARK FOR ts AS ts - INTERVAL '1' SECOND
  ) WITH (
    'connector' = 'kafka', 'topic' = 'events', 'properties.bootstrap.servers' = '${bootstrap}', 'format' = 'json',
    'properties.group.id' = '${NAME}', 'scan.startup.mode' = 'earliest-offset'
  );
  CREATE TABLE totals (k BIGINT, total INT) WITH (
    'connector' = 'kafka', 'topic' = 'totals', 'properties.bootstrap.servers' = '${bootstrap}', 'format' = 'json',
    'sink.delivery-guarantee' = 'exactly-once', 'sink.transactional-id-prefix' = '${NAME}'
  );
  INSERT INTO totals SELECT k, SUM(amount) FROM TUMBLE(TABLE events, DESCRIPTOR(ts), INTERVAL '10' SECOND)
  GROUP BY k, window_start, window_end;`;

const mebibytes = (bytes) => (bytes / 2 ** 20).toFixed(1);
const amountOf = (key) => key % 1000;

const residentBytes = (pid) => 1024 * /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];

/** The segments of the job's own topics, as the broker has them on disk. */
function checkpointBytes(dataFolder) {
  const partitions = readdirSync(dataFolder).filter((name) => name.startsWith(`millrace.${NAME}.`));
  const files = partitions.flatMap((name) =>
    readdirSync(join(dataFolder, name)).map((file) => join(dataFolder, name, file)),
  );
  const segments = files.filter((file) => file.endsWith('.log'));
  return segments.reduce((sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
}

async function countWrongKeys(cluster, keyCount) {
  const counts = new Uint8Array(keyCount);
  let strays = 0;
  await cluster.forEachRecord('totals', ({ value }) => {
    const { k, total } = JSON.parse(value);
    if (k < keyCount && total === amountOf(k)) counts[k]++;
    else strays++;
  });
  return counts.reduce((sum, count) => sum + (count === 1 ? 0 : 1), strays);
}

const { values: options } = parseArgs({ options: { minutes: { type: 'string', default: '30' } } });
const seconds = Math.round(Number(options.minutes) * 60);
if (!(seconds >= 30)) stop(`MINUTES must be a number, at least 0.5, not '${options.minutes}'.`);

const broker = await startBroker({ isFrugal: true });
const cluster = new Cluster(broker.bootstrap, { 'isolation.level': 'read_committed' });
for (const topic of ['events', 'totals']) await cluster.createTopic(topic);
const producer = new Kafka.Producer({ ...directProperties(broker.bootstrap), 'enable.idempotence': true });
await call(producer, 'connect', { timeout: TIMEOUT_MS });
producer.setPollInterval(1000);
const write = (k, timeMs) =>
  producer.produce('events', 0, Buffer.from(JSON.stringify({ k, amount: amountOf(k) })), null, timeMs);

const job = spawn(process.execPath, [BIN, 'run', '--name', NAME, scratchFile(scriptOf(broker.bootstrap))], {
  stdio: 'inherit',
});
process.once('exit', () => job.kill('SIGKILL'));
const endedEarly = (status, signal) => stop(`The job ended unasked, with ${status ?? signal}.`);
job.on('exit', endedEarly);

const gauges = [
  { title: 'RSS', allowed: 0.1, read: () => residentBytes(job.pid), samples: [] },
  { title: 'checkpoint topics', allowed: 0.15, read: () => checkpointBytes(broker.dataFolder), samples: [] },
];
const startMs = Date.now();
let keyCount = 0;
for (let second = 1; second <= seconds; second++) {
  while (keyCount < second * KEYS_PER_SECOND) write(keyCount++, startMs + second * 1000);
  await sleep(Math.max(startMs + second * 1000 - Date.now(), 0));
  for (const { read, samples } of gauges) samples.push(read());
  const latest = gauges.map(({ title, samples }) => `${title} ${mebibytes(samples.at(-1))} MiB`);
  if (second % 60 === 0) console.error(`minute ${second / 60}: ${latest.join(', ')}`);
}

// A row from a minute ahead closes the last window, and stays in an open one itself.
write(keyCount, Date.now() + 60_000);
await eventually('the job has read it all', async () => (await cluster.committed(NAME, 'events'))[0] > keyCount);
job.off('exit', endedEarly).kill('SIGTERM');
const [status] = await once(job, 'exit');
const wrongKeys = await countWrongKeys(cluster, keyCount);

const results = gauges.map((gauge) => ({ ...gauge, ...growthOf(gauge.samples) }));
const percent = (share) => `${(100 * share).toFixed(1)}%`;
console.log(
  markdownTable([
    ['peak (MiB)', 'first third', 'middle third', 'last third', 'growth', 'allowed'],
    ...results.map(({ title, peaks, growth, allowed }) => [
      title,
      ...peaks.map(mebibytes),
      percent(growth),
      percent(allowed),
    ]),
  ]),
);
const problems = results
  .filter(({ growth, allowed }) => !(growth <= allowed))
  .map(({ title }) => `Not flat: ${title}.`);
if (status !== 0) problems.push(`The job answered SIGTERM with ${status}.`);
if (wrongKeys > 0) problems.push(`${wrongKeys} keys did not come out exactly once with their total.`);
if (problems.length > 0) stop(problems.join('\n'));
console.log(`Flat, and each of ${keyCount.toLocaleString('en-US')} keys came out once.`);
process.exit(0);
