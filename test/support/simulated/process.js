// One process of a named job: the real runtime, run loop and tasks, on a simulated cluster.
import { Interrupted } from '#dist/io/job-error.js';
import { ReducingSink } from '#dist/io/kafka/reducing-sink.js';
import { NamedJob } from '#dist/runtime/checkpoints/named-job.js';
import { JobStats } from '#dist/runtime/job-stats.js';
import { openSink, openSource } from './endpoints.js';
import { Home } from './home.js';
import { Refusal } from './kafka.js';
import { Pool } from './pool.js';

const DEFAULTS = {
  name: 'process',
  workers: 1,
  dropsState: false,
  chunkBytes: 512 << 10,
  budgetBytes: 16 << 20,
  /** Of a task, and of each leg of a request. */
  maxLatencyMs: 3,
  maxPollRecords: 1e9,
  maxFetchRecords: 1e9,
  cutsShort: false,
  /** A list in which processes leave their workers' code for others: compiling it takes longer than a schedule. */
  sparePrograms: undefined,
};

/** A connection. Its messages keep their order in each direction. */
class Link {
  #lastAtMs = { departure: 0, arrival: 0, answer: 0 };

  constructor(process) {
    this.process = process;
  }

  /** Until it departs, a request dies with its process. After that only its answer does. */
  request(action) {
    const { process } = this;
    return new Promise((resolve, reject) => {
      const arrive = () => {
        try {
          const answer = action();
          this.notify(() => resolve(answer));
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          this.notify(() => reject(new Interrupted(error.message)));
        }
      };
      process.after(this.#delayOf('departure'), () => process.world.after(this.#delayOf('arrival'), arrive));
    });
  }

  notify(action) {
    this.process.after(this.#delayOf('answer'), action);
  }

  #delayOf(leg) {
    const { world, maxLatencyMs, cutUntilMs } = this.process;
    const earliestMs = Math.max(world.nowMs, leg === 'departure' ? 0 : cutUntilMs) + world.below(maxLatencyMs);
    this.#lastAtMs[leg] = Math.max(this.#lastAtMs[leg], earliestMs);
    return this.#lastAtMs[leg] - world.nowMs;
  }
}

export class Process {
  isDead = false;
  isStopping = false;
  /** Whether `run` has settled, and with what if it failed. */
  hasEnded = false;
  failure = undefined;
  frozenUntilMs = 0;
  cutUntilMs = 0;
  /** What to do the next time that it passes a place or could meet a mishap, by the name of that. */
  traps = new Map();
  #sinks = [];

  /** `alter` may change what the job runs with. */
  constructor(cluster, job, { alter, ...settings } = {}) {
    const { world } = cluster;
    Object.assign(this, DEFAULTS, settings, { cluster, world, job, stats: new JobStats(job.work) });
    const tell = (message) => world.tell(`${this.name}: ${message}`);
    const around = {
      plan: job,
      stats: this.stats,
      log: { info: tell, warn: tell },
      clock: { now: () => world.nowMs, after: (delayMs, action) => this.after(delayMs, action) },
      budgetBytes: this.budgetBytes,
      stateLimitBytes: Infinity,
      openPool: () => (this.pool = new Pool(this)),
      openSource: async (endpoint, context) => openSource(this, endpoint, context),
      openSink: async (endpoint) => openSink(this, endpoint),
    };
    this.home = new Home(this);
    alter?.(around, this.home);
    this.runner = new NamedJob(around, { name: 'job', dropsState: this.dropsState }, this.home);
    this.runner
      .run()
      .catch((error) => {
        this.failure = error;
        tell(`fails: ${error.message}`);
        this.onFailure?.(error);
      })
      .finally(() => (this.hasEnded = true));
  }

  get isAlive() {
    return !this.isDead && !this.hasEnded;
  }

  get silentForMs() {
    return this.isDead ? Infinity : Math.max(this.frozenUntilMs, this.cutUntilMs) - this.world.nowMs;
  }

  after(delayMs, action) {
    return this.world.after(delayMs, action, this);
  }

  sleep(delayMs) {
    return new Promise((resolve) => this.after(delayMs, resolve));
  }

  connect() {
    return new Link(this);
  }

  /** A buffer's timer is a real one, so only its other reasons to flush come up. */
  sinkOf(write, flushPolicy) {
    const plain = { write, close: async () => {} };
    const sink = flushPolicy === undefined ? plain : new ReducingSink(plain, flushPolicy);
    this.#sinks.push(sink);
    return sink;
  }

  /** A fault that is set for this place strikes before the process gets any further. */
  async pass(place) {
    if (this.suffers(place)) await this.sleep(0);
  }

  suffers(mishap) {
    const spring = this.traps.get(mishap);
    this.traps.delete(mishap);
    spring?.();
    return spring !== undefined;
  }

  stop() {
    this.isStopping = true;
    this.after(0, () => this.runner.stop());
  }

  kill() {
    this.isDead = true;
    for (const part of [this.pool, ...this.#sinks]) void part.close();
    this.home.fallSilent(Infinity);
  }

  freeze(durationMs) {
    this.frozenUntilMs = Math.max(this.frozenUntilMs, this.world.nowMs + durationMs);
    this.home.fallSilent(durationMs);
  }

  /** It runs on, and its messages are held up. */
  cutOff(durationMs) {
    this.cutUntilMs = Math.max(this.cutUntilMs, this.world.nowMs + durationMs);
    this.home.fallSilent(durationMs);
  }
}
