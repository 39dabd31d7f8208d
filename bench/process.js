// An engine's process, and what /proc says of it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';

const TICKS_PER_SECOND = Number(execFileSync('getconf', ['CLK_TCK']));
const JAVA_COMPILER = /^C[12] Compiler/;
const STATUS_OF_REFUSAL = 2;

/** The line with which a JVM tells how a job has ended. */
export const VERDICT = /^(?:ok|refused: .*|fails: .*)\n/m;

/** The engine does not take the script. */
export class Refusal extends Error {}

/** A process or a thread may end at any time. */
function unlessGone(read) {
  try {
    return read();
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return undefined;
    throw error;
  }
}

function statOf(folder) {
  const [, name, rest] = /\((.*)\) (.*)/s.exec(readFileSync(`${folder}/stat`, 'utf8'));
  const fields = rest.split(' ');
  return { name, cpuSeconds: (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND };
}

export const cpuSecondsOf = (pid) => statOf(`/proc/${pid}`).cpuSeconds;

/** What all processes have used, and what the host of a virtual machine has taken. */
export function machineCpuSeconds() {
  const [, user, nice, system, , , , , stolen] = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).map(Number);
  return (user + nice + system + stolen) / TICKS_PER_SECOND;
}

/** Throws if a line of Flink's runner is not `ok`. */
export function checkVerdict(log) {
  const [, verdict, cause] = /^(refused|fails): (.*)/m.exec(log) ?? [];
  if (verdict !== undefined) throw verdict === 'refused' ? new Refusal(cause) : new Error(cause);
}

export class EngineProcess {
  log = '';
  #startedAt = performance.now();
  #child;
  #closed;

  constructor([program, ...args], { takesInput = false } = {}) {
    const stdio = [takesInput ? 'pipe' : 'ignore', 'pipe', 'pipe'];
    this.#child = spawn(program, args, { stdio, env: { ...process.env, TZ: 'UTC' } });
    for (const stream of [this.#child.stdout, this.#child.stderr]) stream.on('data', (text) => (this.log += text));
    const kill = () => this.#child.kill('SIGKILL');
    process.once('exit', kill);
    this.#closed = once(this.#child, 'close').finally(() => process.off('exit', kill));
  }

  get isRunning() {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  get seconds() {
    return (performance.now() - this.#startedAt) / 1000;
  }

  /** `VmRSS` or `VmHWM`, while it runs. */
  mebibytes(field) {
    const status = unlessGone(() => readFileSync(`/proc/${this.#child.pid}/status`, 'utf8'));
    const kibibytes = new RegExp(`${field}:\\s*(\\d+)`).exec(status ?? '')?.[1];
    return kibibytes && kibibytes / 1024;
  }

  cpuSeconds() {
    return unlessGone(() => cpuSecondsOf(this.#child.pid));
  }

  /** CPU time so far, while it runs: of the whole process, of its main thread, and of a JVM's compilers. */
  usage() {
    return unlessGone(() => {
      const folder = `/proc/${this.#child.pid}`;
      const threads = readdirSync(`${folder}/task`).map((id) => unlessGone(() => statOf(`${folder}/task/${id}`)));
      const compilers = threads.filter((thread) => thread !== undefined && JAVA_COMPILER.test(thread.name));
      return {
        seconds: this.seconds,
        cpuSeconds: statOf(folder).cpuSeconds,
        mainSeconds: statOf(`${folder}/task/${this.#child.pid}`).cpuSeconds,
        compilerSeconds: compilers.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0),
      };
    });
  }

  /** The log then holds only what follows. */
  ask(line) {
    this.log = '';
    this.#child.stdin.write(`${line}\n`);
  }

  checkVerdict() {
    checkVerdict(this.log);
  }

  /** Waits for its end, and throws unless it did its job. */
  async succeeded() {
    const [status, signal] = await this.#closed;
    this.checkVerdict();
    if (status === STATUS_OF_REFUSAL) throw new Refusal(/error: (.*)/.exec(this.log)?.[1] ?? this.log);
    if (status !== 0) throw new Error(`it ended with ${signal ?? `status ${status}`}:\n${this.log}`);
  }

  async kill() {
    this.#child.kill('SIGKILL');
    await this.#closed;
  }
}
