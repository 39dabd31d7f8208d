// The jdbc connector beside Flink's, on PostgreSQL and MariaDB. docs/jdbc.md gives the method.
import { createHash } from 'node:crypto';
import { parseArgs } from 'node:util';
import { startMariaDb, startPostgres } from '../tools/databases.js';
import { classPathOf } from '../tools/jars.js';
import { stop } from '../tools/shell.js';
import { MILLRACE, flinkAt } from './engines.js';
import { measure } from './measure.js';
import { EngineProcess } from './process.js';
import { markdownTable } from './report.js';
import { FIGURES, describeRun, figureOf, showRatio, showSummary } from './report/figures.js';
import { Session } from './session.js';
import { Stage } from './stage.js';
import { ratioOf } from './statistics.js';
import { fingerprintOf } from './topics.js';
import { DATABASE_WORKLOADS } from './workloads/databases.js';

/** The parameters are those that make Java's drivers fastest. */
const DATABASES = [
  { name: 'PostgreSQL', start: startPostgres, parameters: 'reWriteBatchedInserts=true' },
  { name: 'MariaDB', start: startMariaDb, parameters: 'rewriteBatchedStatements=true&useServerPrepStmts=true' },
];

const { values: options } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    records: { type: 'string' },
    rounds: { type: 'string', default: '3' },
    parallelism: { type: 'string', default: '1,4' },
  },
});

function countOf(text) {
  return /^[1-9]\d*$/.test(text) ? Number(text) : stop(`Expected a whole number, 1 or more, but got '${text}'.`);
}

const rounds = countOf(options.rounds);
const engines = [MILLRACE, ...options.parallelism.split(',').map(countOf).map(flinkAt)];
const stage = await Stage.open({ records: options.records && countOf(options.records) });
/** One JVM runs all of Flink's jobs. */
const session = new Session();

function starter(engine, job) {
  const command = engine.commandFor(job, [classPathOf('flink-jdbc')]);
  return () => (engine.requestFor ? session.start(command, engine.requestFor(job)) : new EngineProcess(command));
}

async function fingerprintOfTable(server, table) {
  const rows = await server.query(`SELECT * FROM ${table} ORDER BY 1`);
  return `${rows.length} rows with the hash ${createHash('sha256').update(JSON.stringify(rows)).digest('hex')}`;
}

/** Gives the figures of one run, and if asked a fingerprint of all that it wrote. */
async function runOnce(engine, workload, server, isChecked) {
  const { cluster } = stage;
  if (workload.writes) await server.query(`TRUNCATE TABLE ${workload.writes}`);
  const inputs = await stage.inputsOf(workload);
  const job = await stage.prepare(workload, inputs, { parallelism: engine.parallelism });
  const run = await measure({ ...job, start: starter(engine, job), cluster, inputRecords: inputs[0].count });
  console.log(`${engine.name}: ${describeRun(run)}`);
  const fingerprint = () =>
    workload.writes ? fingerprintOfTable(server, workload.writes) : fingerprintOf(cluster, job.output);
  const written = isChecked ? await fingerprint() : undefined;
  await cluster.deleteTopic(job.output);
  return { run, written };
}

async function race(workload, server) {
  await server.query(workload.setUp[server.scheme]);
  const runs = Object.fromEntries(engines.map(({ name }) => [name, []]));
  const outputs = new Set();
  for (let round = 0; round < rounds; round++) {
    for (const engine of engines) {
      const { run, written } = await runOnce(engine, workload, server, round === 0);
      runs[engine.name].push(run);
      if (written !== undefined && outputs.add(written).size > 1)
        stop(`The outputs differ: ${[...outputs].join('; ')}`);
    }
  }
  return { runs };
}

/** The target is judged against Flink at its best parallelism. */
function rowOf(name, { target }, result) {
  const rates = engines.map((engine) => figureOf(result, 'recordsPerSecond', engine.name));
  const ratios = rates.slice(1).map((theirs) => ratioOf(rates[0], theirs).median);
  return [
    name,
    ...rates.map((rate) => showSummary(rate, FIGURES.recordsPerSecond.show)),
    ratios.map(showRatio).join(', '),
    `${target}×, ${Math.min(...ratios) >= target ? 'met' : 'MISSED'}`,
  ];
}

const rows = [];
for (const { name, start, parameters } of DATABASES) {
  const titleOf = (workload) => `${workload.name}, ${name}`;
  const chosen = DATABASE_WORKLOADS.filter((workload) => new RegExp(options.only).test(titleOf(workload)));
  if (chosen.length === 0) continue;
  const server = await start();
  const table = (tableName) => `'connector' = 'jdbc', 'url' = '${server.url}?${parameters}',
    'table-name' = '${tableName}', 'username' = '${server.username}', 'password' = '${server.password}'`;
  for (const workload of chosen) {
    console.log(`\n${titleOf(workload)}`);
    const result = await race({ ...workload, script: (topics) => workload.script({ ...topics, table }) }, server);
    rows.push(rowOf(titleOf(workload), workload, result));
  }
  server.stop();
}
await session.close();
if (rows.length === 0) stop(`No job has a name that matches '${options.only}'.`);
const header = ['records/s', ...engines.map(({ name }) => name), 'ratios', 'target'];
console.log(`\n${markdownTable([header, ...rows])}`);
process.exit(0);
