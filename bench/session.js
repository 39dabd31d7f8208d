// A JVM that runs one job after another, as a cluster does, so that only the first meets cold code.
import { EngineProcess, VERDICT } from './process.js';

/** As an EngineProcess, from the start of one job to its end. */
class SessionJob {
  #startedAt = performance.now();
  #cpuSecondsBefore;

  constructor(jvm) {
    this.jvm = jvm;
    this.#cpuSecondsBefore = jvm.cpuSeconds();
  }

  get isRunning() {
    return this.jvm.isRunning && !VERDICT.test(this.jvm.log);
  }

  get seconds() {
    return (performance.now() - this.#startedAt) / 1000;
  }

  mebibytes(field) {
    return this.jvm.mebibytes(field);
  }

  cpuSeconds() {
    const seconds = this.jvm.cpuSeconds();
    return seconds === undefined ? undefined : seconds - this.#cpuSecondsBefore;
  }

  usage() {
    return this.jvm.usage();
  }

  async succeeded() {
    if (this.jvm.isRunning) return this.jvm.checkVerdict();
    await this.jvm.succeeded();
    throw new Error(`its process ended:\n${this.jvm.log}`);
  }

  kill() {
    return this.jvm.kill();
  }
}

export class Session {
  /** Whether it has run a job to its end. */
  isWarm = false;
  #jvm;

  /** `request` is the line of input that names the job. */
  start(command, request) {
    this.#jvm ??= new EngineProcess(command, { takesInput: true });
    this.#jvm.ask(request);
    return new SessionJob(this.#jvm);
  }

  async close() {
    await this.#jvm?.kill();
    this.#jvm = undefined;
    this.isWarm = false;
  }
}

const shared = new Map();

/** The workloads of a family share one, or two, since those with state get a larger heap. */
export function sessionFor(engine, { family, keepsState = false }) {
  if (family === undefined) return new Session();
  const key = [engine.name, family, keepsState].join();
  if (!shared.has(key)) shared.set(key, new Session());
  return shared.get(key);
}
