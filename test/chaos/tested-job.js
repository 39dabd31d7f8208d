// One job under faults: its topics, its input, its processes, and the record of what befell it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../parity/expressions/random.js';
import { BIN, eventually } from '../support/millrace.js';
import { call } from './brokers.js';
import { check, violationsOf } from './checker.js';
import { Feed, PARTITIONS } from './feed.js';
import { Fleet } from './fleet.js';
import { WORKLOADS, scriptOf, topicsOf } from './workloads.js';

/** A job that shows no sign for this long is given up. */
const PATIENCE_MS = 120_000;
const POLL_MS = 50;

export async function createTopics({ name }, cluster) {
  for (const [role, topic] of Object.entries(topicsOf(name)))
    await cluster.createTopic(topic, { partitions: PARTITIONS[role], replicas: 3 });
}

export class TestedJob {
  /** Each is `{ kind, firstIdAfter, recoveryMs }`. */
  faults = [];
  problems = [];
  isGivenUp = false;

  /** `spec` has a `name`, a `workload` and a `guarantee`, and may name another `program` than the build. */
  constructor(spec, { seed, folder, frontBootstrap, brokers, proxy, producer, watcher, note }) {
    Object.assign(this, { holdMs: 2000, ...spec, brokers, proxy, producer, watcher });
    const { name, program = BIN } = spec;
    this.topics = topicsOf(name);
    this.note = (text) => note(`${name}: ${text}`);
    this.feed = new Feed(spec, producer, new Random(`${seed}/${name}/input`));
    const script = join(folder, `${name}.sql`);
    writeFileSync(script, scriptOf(spec, frontBootstrap));
    const random = new Random(`${seed}/${name}/processes`);
    this.fleet = new Fleet({ name, program, script, folder, random, complain: (text) => this.complain(text) });
  }

  complain(problem) {
    this.problems.push(problem);
    this.note(`PROBLEM: ${problem}`);
  }

  /** Whatever goes wrong in `action` ends the faults of this job, and not those of the others. */
  async attempt(what, action) {
    if (this.isGivenUp) return;
    try {
      await action();
    } catch (error) {
      this.isGivenUp = true;
      this.complain(`${what}: ${error.message}`);
    }
  }

  async start() {
    for (let count = 0; count < (this.processes ?? WORKLOADS[this.workload].processes); count++) this.fleet.start();
    await this.#untilOutputOf(this.feed.nextId);
  }

  /** The next such request of any of this job's processes, not yet forwarded. */
  async catchNext(what, matches) {
    const isOurs = (request) => this.fleet.owns(request.clientId) && matches(request);
    const request = await this.proxy.catchNext(isOurs, PATIENCE_MS);
    if (request === undefined) throw new Error(`gave up waiting for ${what}`);
    return request;
  }

  untilWritable(partition) {
    const topic = this.topics.events;
    return eventually('the producer knows the new partition', async () => {
      const { topics } = await call(this.producer, 'getMetadata', { topic, allTopics: false, timeout: PATIENCE_MS });
      return topics.find(({ name }) => name === topic).partitions.length > partition;
    });
  }

  /** Output flows again when rows that were written after the fault's end have come out, so any backlog has too. */
  async recoverFrom(kind, endedAtMs = performance.now()) {
    const fault = { kind, firstIdAfter: this.feed.nextId, recoveryMs: Infinity };
    this.faults.push(fault);
    this.note(`end of: ${kind}, before row ${fault.firstIdAfter}`);
    await this.#untilOutputOf(fault.firstIdAfter);
    fault.recoveryMs = performance.now() - endedAtMs;
    this.note(`flows ${(fault.recoveryMs / 1000).toFixed(1)} s after: ${kind}`);
    return fault;
  }

  /** The feed's ticks must have stopped. */
  async finish() {
    await this.attempt('at the end', () => this.#untilOutputOf(this.feed.finish()));
    await this.fleet.stopAll();
  }

  async judge() {
    const topics = {};
    for (const [role, topic] of Object.entries(this.topics)) {
      const records = (topics[role] = []);
      await this.brokers.cluster.forEachRecord(topic, ({ partition, offset, timestamp, key, value }) =>
        records.push({ partition, offset, timeMs: timestamp, key: key?.toString(), row: JSON.parse(value) }),
      );
    }
    this.result = check(this.workload, topics);
    for (const violation of violationsOf(this.guarantee, this.result)) this.complain(violation);
    if (this.problems.length > 0)
      writeFileSync(join(this.fleet.folder, `${this.name}.json`), JSON.stringify({ ...this.result, topics }));
  }

  async #untilOutputOf(id) {
    const deadline = performance.now() + PATIENCE_MS;
    while (!this.watcher.hasReached(this.topics.output, this.feed.partitions, id)) {
      if (performance.now() > deadline) throw new Error(`no output of row ${id} or later for ${PATIENCE_MS / 1000} s`);
      await sleep(POLL_MS);
    }
  }
}
