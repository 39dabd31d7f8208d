// Runs the test files that match an optional pattern, and ends with the line "N passed, N failed".
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { stripVTControlCharacters } from 'node:util';

/** Lanes run side by side, and a file is in the first that matches it. */
const LANES = {
  chaos: /^chaos\//,
  waiting: /^integration\/(scale-out|named-jobs|job-commands|permissions|jdbc)/,
  early: /^integration\/[a-m]/,
  late: /^integration\//,
  computing: /./,
};

const SLOWEST_SHOWN = 12;
const secondsByFile = new Map();

const escaped = (path) => path.replaceAll('.', '\\.');

/** Resolves to its counts. Its output is printed in one piece, unless it runs alone. */
async function runFiles(files, { isAlone, priority = 0 }) {
  const pattern = `(?:^|/)(?:${files.map(escaped).join('|')})$`;
  const uvu = spawn(
    process.execPath,
    ['node_modules/uvu/bin.js', 'test', pattern, '--ignore', '^(?!.*\\.test\\.js$).*\\.js$'],
    { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, TZ: 'UTC' } },
  );
  if (priority > getPriority()) setPriority(uvu.pid, priority);
  let output = '';
  let [file, heardAtMs] = [files[0], performance.now()];
  uvu.stdout.setEncoding('utf8').on('data', (text) => {
    secondsByFile.set(file, (secondsByFile.get(file) ?? 0) + (performance.now() - heardAtMs) / 1000);
    [file, heardAtMs] = [files.findLast((name) => text.includes(name)) ?? file, performance.now()];
    output += text;
    if (isAlone) process.stdout.write(text);
  });
  const [status] = await once(uvu, 'close');
  if (!isAlone) process.stdout.write(output);

  // uvu ends in silence, and with status 0, if a test waits for something that never comes.
  const totals = /Total: +(\d+)\s+Passed: +(\d+)/.exec(stripVTControlCharacters(output));
  const passed = Number(totals?.[2] ?? 0);
  const isSound = status === 0 && passed > 0;
  return { passed, failed: Math.max(Number(totals?.[1] ?? 0) - passed, isSound ? 0 : 1) };
}

const chosen = new RegExp(process.argv[2] ?? '', 'i');
const files = readdirSync('test', { recursive: true }).filter((file) => file.endsWith('.test.js') && chosen.test(file));
const laneOf = (file) => Object.keys(LANES).find((lane) => LANES[lane].test(file));
const isAlone = new Set(files.map(laneOf)).size === 1;
if (files.length === 0) console.error(`No test file matches ${chosen}`);

const counts = [];

async function run(lane, priority) {
  const own = files.filter((file) => laneOf(file) === lane);
  if (own.length > 0) counts.push(await runFiles(own, { isAlone, priority }));
}

// The jobs under chaos have Kafka's timeouts to meet, so beside them runs only what gives way.
await Promise.all([
  run('computing', constants.priority.PRIORITY_BELOW_NORMAL),
  run('chaos').then(() => Promise.all([run('waiting'), run('early'), run('late')])),
]);

const slowest = [...secondsByFile].sort(([, one], [, other]) => other - one).slice(0, SLOWEST_SHOWN);
if (files.length > SLOWEST_SHOWN)
  for (const [file, seconds] of slowest) console.log(`${seconds.toFixed(0)} s: ${file}`);

const total = (name) => counts.reduce((sum, count) => sum + count[name], 0);
const failed = files.length === 0 ? 1 : total('failed');
console.log(`${total('passed')} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
