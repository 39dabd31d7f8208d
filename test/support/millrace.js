// Runs the built command, as a user would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { projectRoot } from '../../tools/shell.js';

export const BIN = join(projectRoot, 'bin', 'millrace.js');

/** Only a job that hangs meets this. */
const PATIENCE_MS = 120_000;

const folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
const running = new Set();
let fileCount = 0;

process.once('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});

export function scratchFile(content, extension = 'sql') {
  const path = join(folder, `job${fileCount++}.${extension}`);
  writeFileSync(path, content);
  return path;
}

/** Waits until `check` gives something truthy, and gives that. */
export async function eventually(what, check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await sleep(25);
  }
}

export class Run {
  stdout = '';
  stderr = '';
  hasEnded = false;

  constructor([program, ...args], env = {}) {
    this.process = spawn(program, args, {
      timeout: PATIENCE_MS,
      killSignal: 'SIGKILL',
      env: { ...process.env, ...env },
    });
    running.add(this.process);
    for (const stream of ['stdout', 'stderr'])
      this.process[stream].setEncoding('utf8').on('data', (text) => (this[stream] += text));
    /** Resolves to this run, with its `status`. */
    this.ended = once(this.process, 'close').then(([status]) => {
      running.delete(this.process);
      return Object.assign(this, { status, hasEnded: true });
    });
  }

  /** Waits for something that the job should bring about, and gives up at once if it has ended. */
  until(what, check) {
    return eventually(what, async () => {
      const hadEnded = this.hasEnded;
      const result = await check();
      if (!result && hadEnded) throw new Error(`the job ended before ${what}:\n${this.stderr}`);
      return result;
    });
  }

  signal(name) {
    this.process.kill(name);
    return this.ended;
  }

  /** Of a job that was started with `--metrics`. */
  async metricsUrl() {
    const [, url] = await this.until('it serves metrics', () => /metrics are at ([^\s"]+)/.exec(this.stderr));
    return new URL(url);
  }

  /** The status with which it answers `/healthz` or `/readyz`. */
  async probe(path) {
    return (await fetch(new URL(path, await this.metricsUrl()))).status;
  }

  /** The samples, by their name and labels. */
  async metrics() {
    const url = await this.metricsUrl();
    const lines = (await (await fetch(url)).text()).split('\n').filter((line) => /^[a-z]/.test(line));
    return new Map(
      lines.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.slice(line.lastIndexOf(' ')))]),
    );
  }

  /** The sum of a metric over all its labels. */
  async metric(name) {
    const samples = [...(await this.metrics())].filter(([key]) => key.startsWith(`${name}{`));
    return samples.reduce((sum, [, value]) => sum + value, 0);
  }
}

export const millrace = (args, env) => new Run([process.execPath, BIN, ...args], env);

export const start = (script, flags = [], env = {}) => millrace(['run', ...flags, scratchFile(script)], env);

export async function runToEnd(script, flags) {
  const run = await start(script, flags).ended;
  assert.is(run.status, 0, run.stderr);
  return run;
}

export const WITH_METRICS = ['--metrics', '127.0.0.1:0'];
