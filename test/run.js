// Runs the test files that match an optional pattern, and ends with the line "N passed, N failed".
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { classPathOf } from '../tools/jars.js';

/** Tests of faults mostly wait, so they run beside the others. A file is in the first lane that matches it. */
const LANES = [/^chaos\/|scale-out|named-jobs|job-commands|permissions|jdbc/, /^integration\//, /./];

const escaped = (path) => path.replaceAll('.', '\\.');

/** Resolves to its counts. Its output is printed in one piece, unless it runs alone. */
async function runLane(files, isAlone) {
  const pattern = `(?:^|/)(?:${files.map(escaped).join('|')})$`;
  const uvu = spawn(
    process.execPath,
    ['node_modules/uvu/bin.js', 'test', pattern, '--ignore', '^(?!.*\\.test\\.js$).*\\.js$'],
    { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, TZ: 'UTC' } },
  );
  let output = '';
  uvu.stdout.setEncoding('utf8').on('data', (text) => {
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
const laneOf = (file) => LANES.find((lane) => lane.test(file));
const lanes = LANES.map((lane) => files.filter((file) => laneOf(file) === lane)).filter(({ length }) => length > 0);
if (lanes.length === 0) console.error(`No test file matches ${chosen}`);

// Two runs of Maven must not fill its repository at once.
if (lanes.length > 1) classPathOf('kafka');

const counts = await Promise.all(lanes.map((lane) => runLane(lane, lanes.length === 1)));
const total = (name) => counts.reduce((sum, count) => sum + count[name], 0);
const failed = lanes.length === 0 ? 1 : total('failed');
console.log(`${total('passed')} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
