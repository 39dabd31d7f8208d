// What checkpoints cost: exactly-once beside at-least-once, and the time to restore state.
import { parseArgs } from 'node:util';
import { Cluster } from '../test/support/kafka.js';
import { WITH_METRICS, runToEnd, start } from '../test/support/millrace.js';
import { startBroker } from '../tools/kafka-broker.js';
import { markdownTable } from './report.js';

const PARTITIONS = 4;
const TARGET_COST = 0.1;
const RESTORE_ROUNDS = 3;
const COLUMNS = 'id BIGINT, customer STRING, product STRING, quantity INT, note STRING';

const { values: options } = parseArgs({
  options: {
    records: { type: 'string', default: '6000000' },
    rounds: { type: 'string', default: '7' },
    keys: { type: 'string', default: '1000000' },
  },
});
const [records, rounds, mostKeys] = [options.records, options.rounds, options.keys].map(Number);

const broker = await startBroker();
const cluster = new Cluster(broker.bootstrap);

const whole = (number) => Math.round(number).toLocaleString('en-US');

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const spreadOf = (numbers, show) =>
  `${show(median(numbers))} (${show(Math.min(...numbers))} to ${show(Math.max(...numbers))})`;

function withTopic(topic, options) {
  const all = { connector: 'kafka', topic, 'properties.bootstrap.servers': broker.bootstrap, 'value.format': 'json' };
  return `WITH (${Object.entries({ ...all, ...options }).map(([key, value]) => `'${key}' = '${value}'`)})`;
}

/** Makes a topic of orders with the ids from 1 on. */
async function fill(topic, count) {
  await cluster.createTopic(topic, { partitions: PARTITIONS });
  await runToEnd(`
    CREATE TABLE made (${COLUMNS}) WITH (
      'connector' = 'datagen', 'rows-per-second' = '1000000000',
      'fields.id.kind' = 'sequence', 'fields.id.start' = '1', 'fields.id.end' = '${count}',
      'fields.customer.length' = '12', 'fields.product.length' = '12', 'fields.note.length' = '40'
    );
    CREATE TABLE orders (${COLUMNS}) ${withTopic(topic, { 'sink.partitioner': 'round-robin' })};
    INSERT INTO orders SELECT * FROM made;`);
}

/** Records a second, from the first output until the job has committed the last and ended. Every record gives one. */
async function measureThroughput(name, guarantee) {
  await cluster.createTopic(name, { partitions: PARTITIONS });
  const script = `
    CREATE TABLE orders (${COLUMNS})
      ${withTopic('orders', { 'scan.startup.mode': 'earliest-offset', 'scan.bounded.mode': 'latest-offset' })};
    CREATE TABLE results (id BIGINT, customer STRING, product STRING, quantity INT)
      ${withTopic(name, { 'sink.delivery-guarantee': guarantee, ...(guarantee === 'exactly-once' && { 'sink.transactional-id-prefix': name }) })};
    INSERT INTO results SELECT id, UPPER(customer), product, quantity FROM orders;`;
  const rate = await cluster.watchSize(name, async (countOutput) => {
    const run = start(script, ['--name', name]);
    const first = await run.until('it writes', countOutput);
    const firstAtMs = performance.now();
    const { status, stderr } = await run.ended;
    const seconds = (performance.now() - firstAtMs) / 1000;
    if (status !== 0 || (await countOutput()) < records) throw new Error(`${name} did not write every row:\n${stderr}`);
    return (records - first) / seconds;
  });
  await cluster.deleteTopic(name);
  return rate;
}

async function compareGuarantees() {
  await fill('orders', records);
  const rates = { 'at-least-once': [], 'exactly-once': [] };
  const order = Object.keys(rates);
  // The broker's compiler warms up on this one, transactions included.
  await measureThroughput('warm-up', 'exactly-once');
  for (let round = 1; round <= rounds; round++, order.reverse()) {
    for (const guarantee of order) rates[guarantee].push(await measureThroughput(`${guarantee}-${round}`, guarantee));
    console.error(
      `round ${round}: ${order.map((guarantee) => `${guarantee} ${whole(rates[guarantee].at(-1))}`).join(', ')}`,
    );
  }
  await cluster.deleteTopic('orders');
  const costs = rates['exactly-once'].map((rate, round) => 1 - rate / rates['at-least-once'][round]);
  const verdict = median(costs) <= TARGET_COST ? 'met' : 'MISSED';
  return markdownTable([
    [`a named job, ${whole(records)} records`, 'median (range)'],
    ...Object.entries(rates).map(([guarantee, values]) => [`${guarantee}, records/s`, spreadOf(values, whole)]),
    ['cost of exactly-once in each round', spreadOf(costs, (cost) => `${(100 * cost).toFixed(1)}%`)],
    [`target of at most ${100 * TARGET_COST}%`, verdict],
  ]);
}

async function stopCleanly(run) {
  if ((await run.signal('SIGTERM')).status !== 0) throw new Error(`the job failed:\n${run.stderr}`);
}

/** Seconds from the start of a process to its answer for a record, which only the restored state can give. */
async function measureRestores(keyCount) {
  const [name, input, output] = ['count', 'keys', 'counts'].map((stem) => `${stem}-${keyCount}`);
  await fill(input, keyCount);
  await cluster.createTopic(output);
  const script = `
    CREATE TABLE orders (${COLUMNS})
      ${withTopic(input, { 'scan.startup.mode': 'earliest-offset', 'properties.group.id': name })};
    CREATE TABLE repeats (id BIGINT PRIMARY KEY NOT ENFORCED, n BIGINT, most INT)
      ${withTopic(output, { connector: 'upsert-kafka', 'key.format': 'json' })};
    INSERT INTO repeats SELECT id, COUNT(*), MAX(quantity) FROM orders GROUP BY id HAVING COUNT(*) > 1;`;
  const startJob = () => start(script, ['--name', name, ...WITH_METRICS]);
  const first = startJob();
  await first.until('it has every key', async () => (await first.metric('millrace_state_keys')) >= keyCount);
  await stopCleanly(first);

  const seconds = [];
  for (let round = 1; round <= RESTORE_ROUNDS; round++) {
    await cluster.write(input, [JSON.stringify({ id: 1, quantity: 1 })]);
    await cluster.watchSize(output, async (countOutput) => {
      const before = await countOutput();
      const startMs = performance.now();
      const run = startJob();
      await run.until('it answers', async () => (await countOutput()) > before);
      seconds.push((performance.now() - startMs) / 1000);
      const [keys, read] = [await run.metric('millrace_state_keys'), await run.metric('millrace_source_records_total')];
      if (keys < keyCount || read !== 1) throw new Error(`the job has ${keys} keys, and has read ${read} records`);
      await stopCleanly(run);
    });
    const { n } = JSON.parse((await cluster.readValues(output)).at(-1));
    if (n !== round + 1) throw new Error(`the restored job counts ${n} rows instead of ${round + 1}`);
  }
  return seconds;
}

async function compareRestores() {
  const rows = [];
  for (const keyCount of [1, mostKeys / 10, mostKeys])
    rows.push([whole(keyCount), spreadOf(await measureRestores(keyCount), (seconds) => seconds.toFixed(2))]);
  return markdownTable([['keys restored', 'start to first output (s), median (range)'], ...rows]);
}

console.log(`${await compareGuarantees()}\n`);
console.log(await compareRestores());
broker.stop();
