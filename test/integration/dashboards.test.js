// A real Prometheus scrapes running jobs, and is asked all that Grafana would ask it.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { installPrometheus, promtool, startPrometheus } from '../../tools/prometheus.js';
import { sharedBroker } from '../support/broker.js';
import { grafanaPath, queriesOf, readDashboard } from '../support/dashboards.js';
import { POSTGRES, createTable, jdbcTable } from '../support/databases.js';
import { WITH_METRICS, eventually, millrace, start } from '../support/millrace.js';

/** The jobs of grafana/compose.yml. */
async function startShop() {
  const { cluster, bootstrap } = await sharedBroker();
  await cluster.createTopic('shop-orders', { partitions: 4 });
  await cluster.createTopic('shop-revenue');
  return ['orders', 'revenue', 'revenue'].map((job) =>
    millrace(['run', ...WITH_METRICS, grafanaPath('jobs', `${job}.sql`)], { KAFKA: bootstrap }),
  );
}

/** It looks up a few users through a cache, and upserts each one's last visit. */
async function startVisits() {
  const server = await POSTGRES.server();
  const users = await createTable(server, 'id int PRIMARY KEY, name text', "(1, 'Ann'), (2, 'Bo')");
  const seen = await createTable(server, 'name text PRIMARY KEY, page int');
  const script = `SET 'pipeline.name' = 'visits';
    CREATE TABLE visits (who INT, page INT, now AS PROCTIME())
      WITH ('connector' = 'datagen', 'rows-per-second' = '20', 'fields.who.min' = '1', 'fields.who.max' = '3');
    CREATE TABLE users (id INT, name STRING) ${jdbcTable(server, users, { 'lookup.cache.max-rows': 9, 'lookup.cache.ttl': '2 s' })};
    CREATE TABLE seen (name STRING PRIMARY KEY NOT ENFORCED, page INT) ${jdbcTable(server, seen)};
    INSERT INTO seen SELECT name, page FROM visits v JOIN users FOR SYSTEM_TIME AS OF v.now ON id = who`;
  return [start(script, ['--workers', '1', ...WITH_METRICS])];
}

/** Each row of the job's dashboard needs a job that fills all its panels. `start` gives the runs to scrape. */
const SCENARIOS = [
  { pipeline: 'revenue', start: startShop, rows: ['Is it keeping up?', 'Is it correct?', 'Where is the bottleneck?'] },
  { pipeline: 'visits', start: startVisits, rows: ['How are its databases doing?'] },
];

const test = suite('dashboards');
const runs = [];
let prometheus;

test.before(async () => {
  // A slow download must not use up the time that the jobs are given.
  installPrometheus();
  await POSTGRES.server();
  for (const scenario of SCENARIOS) runs.push(...(await scenario.start()));
  const targets = await Promise.all(runs.map(async (run) => (await run.metricsUrl()).host));
  prometheus = await startPrometheus({
    global: { scrape_interval: '2s', evaluation_interval: '2s' },
    rule_files: [grafanaPath('prometheus', 'alerts.yml')],
    scrape_configs: [{ job_name: 'millrace', static_configs: [{ targets }] }],
  });
});

test.after(async () => {
  prometheus?.stop();
  await Promise.all(runs.map((run) => run.signal('SIGKILL')));
});

function withVariables(expr, pipeline) {
  const variables = { pipeline, instance: '.*', __rate_interval: '1m', __range: '1h' };
  return expr.replace(/\$(\w+)/g, (_, name) => variables[name]);
}

/** The series of a query that have a number. A quantile or a mean of nothing has none. */
async function seriesOf(query) {
  const { result } = await prometheus.ask('query', { query });
  return result.filter(({ value: [, number] }) => Number.isFinite(Number(number)));
}

function assertRunning() {
  for (const run of runs) assert.not.ok(run.hasEnded, run.stderr);
}

async function assertShowsData({ panel, expr, legendFormat }, pipeline) {
  const series = await eventually(`panel '${panel}' has data for ${expr}`, async () => {
    assertRunning();
    const found = await seriesOf(withVariables(expr, pipeline));
    return found.length > 0 && found;
  });
  const legends = series.map(({ metric }) => legendFormat.replace(/{{(\w+)}}/g, (_, label) => metric[label] ?? '?!'));
  assert.not.match(legends.join(), '?!', `the legend of '${panel}' names a label that its query drops`);
}

test("every query of the job's dashboard returns data", async () => {
  for (const query of queriesOf(readDashboard('job'))) {
    const scenario = SCENARIOS.find(({ rows }) => rows.includes(query.row));
    assert.ok(scenario, `no scenario fills the row '${query.row}'`);
    await assertShowsData(query, scenario.pipeline);
  }
});

test("every query of the fleet's dashboard returns data", async () => {
  for (const query of queriesOf(readDashboard('fleet'))) await assertShowsData(query);
});

test("the job's dashboard offers each job, and each of its processes", async () => {
  const offered = async (name) => {
    const { query } = readDashboard('job').templating.list.find((variable) => variable.name === name);
    const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(withVariables(query, 'revenue'));
    return prometheus.ask(`label/${label}/values`, { 'match[]': series });
  };
  await eventually('both jobs and both processes are offered', async () => {
    assertRunning();
    const [pipelines, instances] = [await offered('pipeline'), await offered('instance')];
    return pipelines.includes('orders') && pipelines.includes('revenue') && instances.length === 2;
  });
});

test('the rules run on real series, and healthy jobs raise no alert', async () => {
  const rules = await eventually('each rule has run', async () => {
    const all = (await prometheus.ask('rules')).groups.flatMap((group) => group.rules);
    return all.every(({ health }) => health !== 'unknown') && all;
  });
  assert.ok(rules.length > 0);
  for (const { name, health, lastError, state } of rules) {
    assert.is(health, 'ok', lastError);
    assert.is.not(state, 'firing', name);
  }
});

test("promtool passes each process's metrics, and each series has its job's name and no address", async () => {
  const { bootstrap } = await sharedBroker();
  for (const run of runs) {
    const text = await (await fetch(await run.metricsUrl())).text();
    assert.equal(promtool(['check', 'metrics'], { input: text }), { status: 0, output: '' });
    assert.not.match(text, bootstrap);
    for (const series of (await run.metrics()).keys()) assert.match(series, /[{,]pipeline="\w+"}$/);
  }
});

test('a standby is ready, as the owner is', async () => {
  const phaseOf = async (run) =>
    [...(await run.metrics())].find(([series, value]) => series.startsWith('millrace_phase') && value)[0];
  await eventually('one process of the job stands by, and all are ready', async () => {
    assertRunning();
    const phases = await Promise.all(runs.map(phaseOf));
    const statuses = await Promise.all(runs.map((run) => run.probe('/readyz')));
    return (
      phases.includes('millrace_phase{phase="standby",pipeline="revenue"}') &&
      statuses.every((status) => status === 200)
    );
  });
});

test("the owner's checkpoints, state and slot are counted, and the standby has none", async () => {
  const OWNED = [
    'owned_slots',
    'checkpoints_total',
    'checkpoint_seconds_total',
    'checkpoint_bytes_total',
    'state_keys',
  ];
  const processes = runs.slice(1, 3);
  const countsOf = (run) => Promise.all(OWNED.map((name) => run.metric(`millrace_${name}`)));
  const owner = await eventually('one process has them all', async () => {
    assertRunning();
    const counts = await Promise.all(processes.map(countsOf));
    return processes[counts.findIndex((ofOne) => ofOne.every((count) => count > 0))];
  });
  const standby = processes.find((run) => run !== owner);
  assert.equal([await standby.metric('millrace_owned_slots'), await standby.metric('millrace_state_keys')], [0, 0]);

  const counters = ['millrace_rebalances_total', 'millrace_checkpoints_total'];
  const before = await Promise.all(counters.map((name) => standby.metric(name)));
  assert.is((await owner.signal('SIGTERM')).status, 0, owner.stderr);
  for (const [index, name] of counters.entries())
    await standby.until(`its takeover shows in ${name}`, async () => (await standby.metric(name)) > before[index]);
  assert.equal([await standby.metric('millrace_owned_slots'), await standby.probe('/readyz')], [1, 200]);
});

test.run();
