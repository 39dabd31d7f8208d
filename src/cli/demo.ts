// `millrace demo`: feeds a mock cluster, runs an example on it, and shows what came out and how fast.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { KafkaSinkEndpoint } from '../connectors/kafka/endpoints.js';
import { startMockCluster } from '../io/kafka/mock-cluster.js';
import type { Log } from '../io/log.js';
import { openSink } from '../io/open.js';
import type { JobPlan } from '../plan/job-plan.js';
import { planScript } from '../plan/plan-script.js';
import { defaultWorkers } from '../runtime/cpu-quota.js';
import { Job } from '../runtime/job.js';
import { ordersBatch } from './demo-orders.js';
import { readScript } from './read-script.js';
import { standardError } from './standard-error.js';
import { UsageError } from './usage-error.js';

const EXAMPLE = 'examples/large-orders.sql';
const PARTITIONS = 4;
const BATCH_RECORDS = 5000;
const SAMPLE_RECORDS = 48;
const LOAD_RECORDS = 2_000_000;

/** The mock forgets all but the last 5 MiB of a partition, and on a busy machine all that is unread can lie in one. */
const MAX_RECORDS_AHEAD = 20_000;

const count = (number: number): string => Math.round(number).toLocaleString('en-US');

function planOf(text: string): JobPlan {
  const display = process.stdout.isTTY ? 'table' : 'json-lines';
  return planScript([{ name: EXAMPLE, text }], { display, notify: () => {} });
}

const jobOf = (plan: JobPlan, log: Log) =>
  new Job(plan, { name: 'demo', workers: defaultWorkers(), metrics: undefined, log });

/** Waits for a condition, unless the job fails first. */
async function until(condition: () => boolean, running: Promise<void>): Promise<void> {
  while (!condition()) await Promise.race([running, sleep(2)]);
}

/** The example's tables, with the output read back instead of written. */
function queryOfOutput(script: string): string {
  const tables = script.slice(0, script.indexOf('INSERT INTO'));
  const bounds = "'scan.startup.mode' = 'earliest-offset', 'scan.bounded.mode' = 'latest-offset'";
  return `${tables.replace("'topic' = 'large-orders'", `$&, ${bounds}`)} SELECT * FROM large_orders`;
}

async function feedAndShow(script: string, job: Job, plan: JobPlan, log: Log): Promise<void> {
  const running = job.run();
  const endpoint = { ...(plan.sinkEndpoints[0] as KafkaSinkEndpoint), topics: ['orders'] };
  const feeder = await openSink(endpoint, { table: 'orders', log });
  const untilDelivered = (fed: number) =>
    until(() => job.stats.recordsRead === fed && job.stats.inFlightBytes === 0, running);

  await feeder.write(ordersBatch(1, SAMPLE_RECORDS, 0));
  await untilDelivered(SAMPLE_RECORDS);
  log.info(`of the first ${SAMPLE_RECORDS} orders, these are now in topic 'large-orders':`);
  await jobOf(planOf(queryOfOutput(script)), log).run();

  log.info(`feeding ${count(LOAD_RECORDS)} more`);
  const batches = Array.from({ length: PARTITIONS }, (_, index) =>
    ordersBatch(index * BATCH_RECORDS, BATCH_RECORDS, index),
  );
  const startedAt = performance.now();
  for (let fed = 0; fed < LOAD_RECORDS; fed += PARTITIONS * BATCH_RECORDS) {
    await until(() => fed - job.stats.recordsRead < MAX_RECORDS_AHEAD, running);
    await Promise.all(batches.map((batch) => feeder.write(batch)));
  }
  await untilDelivered(SAMPLE_RECORDS + LOAD_RECORDS);
  const seconds = (performance.now() - startedAt) / 1000;

  job.stop();
  await Promise.all([running, feeder.close()]);
  log.info(`read ${count(job.stats.recordsRead)} orders and wrote ${count(job.stats.recordsWritten)}`);
  log.info(`${count(LOAD_RECORDS / seconds)} records/s, with the feeder and the mock broker in the same process`);
}

export async function demo(args: string[], log: Log): Promise<void> {
  if (args.length > 0) throw new UsageError('demo takes no arguments');
  const example = readScript(fileURLToPath(new URL(`../../${EXAMPLE}`, import.meta.url))).text;
  const cluster = await startMockCluster(['orders', 'large-orders']);
  // The mock answers an empty fetch only when its whole wait is over.
  const script = example.replaceAll("'localhost:9092'", `'${cluster.bootstrap}', 'properties.fetch.max.wait.ms' = '5'`);

  log.info(`running ${EXAMPLE} on a mock Kafka cluster:`);
  const insert = script.slice(script.indexOf('INSERT INTO'));
  standardError.report({ level: 'info', message: insert }, `\n${insert}\n`);
  const plan = planOf(script);
  await feedAndShow(script, jobOf(plan, log), plan, log);
  await cluster.close();
}
