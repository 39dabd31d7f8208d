// Runs jobs with databases on real Flink with its JDBC connector, and on Millrace, and compares the rows.
import { runOnFlink } from '../../tools/flink.js';
import { classPathOf } from '../../tools/jars.js';
import { startBroker } from '../../tools/kafka-broker.js';
import { DATABASES, createTable, jdbcTable } from '../support/databases.js';
import { Cluster } from '../support/kafka.js';
import { millrace, scratchFile } from '../support/millrace.js';
import { DATABASE_CASES } from './database-cases.js';

const SHOWN_ROWS = 5;

export const DATABASE_JOBS = DATABASES.flatMap((database) =>
  DATABASE_CASES.map((job) => ({ ...job, database, name: `jdbc, ${database.name}, ${job.name}` })),
);

/** Gives the script of each engine, and a way to read what it wrote. They differ only in the name of their output. */
async function prepare(cluster, job, input) {
  const server = await job.database.server();
  const names = await job.setUp?.(server);
  await cluster.createTopic(input);
  await cluster.write(input, job.input);
  const onKafka = (topic, format, more = '') => `WITH ('connector' = 'kafka', 'topic' = '${topic}',
    'properties.bootstrap.servers' = '${cluster.bootstrap}', 'format' = '${format}'${more})`;
  const whole = ", 'scan.startup.mode' = 'earliest-offset', 'scan.bounded.mode' = 'latest-offset'";

  async function sideOf(engine) {
    const output = `${input}-${engine}`;
    const target = job.target && (await createTable(server, job.target(server)));
    if (target === undefined) await cluster.createTopic(output);
    const script = job.script({
      source: (format) => onKafka(input, format, `${whole}, 'properties.group.id' = '${output}'`),
      sink: (format) => onKafka(output, format),
      table: (name, options) => jdbcTable(server, name, options),
      names: { ...names, target },
    });
    const readTable = async () =>
      (await server.query(`SELECT * FROM ${target}`)).map((row) => JSON.stringify(row)).sort();
    return { file: scratchFile(script), read: target ? readTable : () => cluster.readValues(output) };
  }
  return { flink: await sideOf('flink'), ours: await sideOf('millrace') };
}

/** Gives the count of rows, or what differs. */
async function compare({ flink, ours }, flinkVerdict) {
  if (flinkVerdict !== 'ok') return { difference: `Flink: ${flinkVerdict}` };
  const run = await millrace(['run', '--workers', '2', ours.file], { TZ: 'UTC' }).ended;
  if (run.status !== 0) return { difference: `Millrace: ${run.stderr}` };
  const [expected, actual] = [await flink.read(), await ours.read()];
  if (expected.length === 0) return { difference: 'Flink wrote nothing' };
  const first = [...expected, undefined].findIndex((row, index) => row !== actual[index]);
  if (first < 0) return { count: expected.length };
  const shown = (rows) => `(${rows.length}):\n${rows.slice(first, first + SHOWN_ROWS).join('\n')}`;
  return { difference: `From row ${first} on. Flink ${shown(expected)}\nMillrace ${shown(actual)}` };
}

/** Gives whether all are the same. */
export async function compareDatabases(jobs) {
  const broker = await startBroker();
  const cluster = new Cluster(broker.bootstrap);
  const prepared = [];
  for (const [index, job] of jobs.entries()) prepared.push(await prepare(cluster, job, `jdbc${index}`));
  const verdicts = await runOnFlink(
    prepared.map(({ flink }) => flink.file),
    [classPathOf('flink-jdbc')],
  );

  let failed = 0;
  for (const [index, { name }] of jobs.entries()) {
    const { count, difference } = await compare(prepared[index], verdicts[index]);
    console.log(difference === undefined ? `same (${count} rows): ${name}` : `DIFFERS: ${name}\n${difference}`);
    if (difference !== undefined) failed++;
  }
  console.log(`${jobs.length - failed} passed, ${failed} failed`);
  broker.stop();
  return failed === 0;
}
