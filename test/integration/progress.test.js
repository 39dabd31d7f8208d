// A rate limit makes a job last, so that there is progress to see.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BOUNDED, copyJob, numbered, range } from '../support/copy-job.js';
import { datagenTable, fileTable, folderWith, linesOf } from '../support/local-tables.js';
import { WITH_METRICS, runToEnd, scratchFile, start } from '../support/millrace.js';
import { Keys, TerminalRun } from '../support/terminal.js';

const EACH_SECOND = ['--log-format', 'json', '--progress', '1'];
const DISCARD = "CREATE TABLE sink (id INT) WITH ('connector' = 'blackhole'); INSERT INTO sink SELECT * FROM t;";

const progressOf = ({ stderr }) =>
  linesOf(stderr)
    .map((line) => JSON.parse(line))
    .filter(({ message }) => message.startsWith('progress: '));

/** A busy machine only makes a job slower, so the limit is checked from one side. */
async function runLimited(script, records, recordsPerSecond) {
  const startedAtMs = performance.now();
  const run = await runToEnd(script, EACH_SECOND);
  assert.ok(performance.now() - startedAtMs > (1000 * records) / recordsPerSecond - 120);
  const midway = progressOf(run).filter(({ recordsRead }) => recordsRead < records);
  assert.ok(midway.length > 0, run.stderr);
  for (const { percent, recordsRead } of midway) assert.ok(Math.abs(percent - (100 * recordsRead) / records) < 10);
  return run;
}

test('a bounded topic is read whole at its rate, and the log says how far', async () => {
  const job = await copyJob({ partitions: 3 });
  await job.cluster.write(job.input, numbered(0, 3000, { partitions: 3 }));
  await runLimited(job.script({ source: { ...BOUNDED, 'scan.records-per-second': 1000 } }), 3000, 1000);
  assert.equal(
    (await job.outputIds()).sort((left, right) => left - right),
    range(0, 3000),
  );
});

test('so are files, compressed or not', async () => {
  const lines = range(1000, 2500).map((id) => `{"id":${id}}\n`);
  const scriptOf = ([name, content]) => {
    const path = join(folderWith({ [name]: content }), name);
    return `${fileTable('t', 'id INT', path, { 'scan.records-per-second': 500 })} SELECT * FROM t`;
  };
  const files = Object.entries({ 'ids.json': lines.join(''), 'ids.json.gz': gzipSync(lines.join('')) });
  const runs = await Promise.all(files.map((file) => runLimited(scriptOf(file), 1500, 500)));
  for (const { stdout } of runs) assert.is(stdout, lines.join(''));
});

test('a named job without an end logs its lag, and its metrics blame the limit', async () => {
  const job = await copyJob();
  await job.cluster.write(job.input, numbered(0, 5000));
  const script = job.script({ source: { 'scan.records-per-second': 20 } });
  const run = start(script, [...EACH_SECOND, ...WITH_METRICS, '--name', job.group]);
  const { percent, lagRecords, recordsRead } = await run.until('it logs progress', () => progressOf(run)[0]);
  assert.is(percent, undefined);
  assert.ok(lagRecords > 2500 && recordsRead < 2500, run.stderr);
  const waited = `millrace_backpressure_seconds_total{cause="rate_limit",pipeline="${job.group}"}`;
  await run.until('it has waited for the limit', async () => (await run.metrics()).get(waited) > 0.5);
  assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
  const ids = await job.outputIds();
  assert.equal([ids, await job.committed()], [range(0, ids.length), [ids.length]]);
});

const slowRows = datagenTable('id INT', { 'rows-per-second': 10, 'number-of-rows': 10_000 });

test('a terminal has one status line, which is gone at the end', async () => {
  const run = new TerminalRun(['run', scratchFile(slowRows + DISCARD)]);
  await run.shows(/^\d+%; about [^;]+ left; read \d+ \(\d+\/s\); written \d+$/);
  const first = run.text;
  await run.shows(() => run.text !== first && run.text.includes('left'));
  assert.not.match(run.text, '\n');
  run.press(Keys.ctrl('c'));
  assert.is((await run.ended).status, 0);
  await run.shows(/^info: SIGINT.*\ninfo: records read: \d+, written: \d+$/);
});

test('rows on a terminal, and --progress 0, leave the status line out', async () => {
  const query = new TerminalRun(['run', scratchFile(`${slowRows} SELECT 'row' AS r FROM t`)]);
  const short = datagenTable('id INT', { 'rows-per-second': 10, 'number-of-rows': 15 });
  const quiet = new TerminalRun(['run', '--progress', '0', scratchFile(short + DISCARD)]);
  await query.shows(/(row[^]*){15}/);
  query.press(Keys.ctrl('c'));
  for (const run of [query, quiet]) assert.not.match((await run.ended).stdout, '/s)');
});

test.run();
