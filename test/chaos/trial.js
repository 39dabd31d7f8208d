// Sets up the cluster, the proxy and the jobs, lets a schedule of faults loose on them, and has their output judged.
import { appendFileSync, copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Kafka from 'node-rdkafka';
import { startCluster } from '../../tools/kafka-broker.js';
import { Random } from '../parity/expressions/random.js';
import { Brokers, call, directProperties } from './brokers.js';
import { BROKER_KILL, JOB_FAULTS, killBroker } from './faults.js';
import { TICK_MS } from './feed.js';
import { Proxy } from './proxy.js';
import { TestedJob, createTopics } from './tested-job.js';
import { Watcher } from './watcher.js';
import { GUARANTEES, WORKLOADS, topicsOf } from './workloads.js';

const TIMEOUT_MS = 120_000;

export const EVERY_JOB = GUARANTEES.flatMap((guarantee) =>
  Object.keys(WORKLOADS).map((workload) => ({ name: `${workload}-${guarantee}`, workload, guarantee })),
);

const BROKER_PROPERTIES = {
  // Only the faults move leaders, and only the harness and the jobs make topics.
  'auto.leader.rebalance.enable': false,
  'auto.create.topics.enable': false,
};

class Trial {
  jobs = [];
  /** Each is `{ kind, recoveryMs }`. A fault of the cluster is here once, with its slowest job's recovery. */
  faults = [];
  #closers = [];
  #brokerBack;
  #ticker;

  constructor({ seed, limitMs = Infinity, onNote = () => {} }) {
    Object.assign(this, { seed, limitMs });
    this.folder = mkdtempSync(join(tmpdir(), 'millrace-chaos-'));
    this.note = (text) => {
      const line = `${new Date().toISOString()} ${text}`;
      appendFileSync(join(this.folder, 'faults.log'), `${line}\n`);
      onNote(line);
    };
    this.note(`seed ${seed}, logs in ${this.folder}`);
  }

  get problems() {
    return this.jobs.flatMap(({ name, problems }) => problems.map((problem) => `${name}: ${problem}`));
  }

  async open(specs) {
    const cluster = await startCluster(BROKER_PROPERTIES);
    this.#closers.push(() => {
      for (const { id, logFile } of cluster.nodes) copyFileSync(logFile, join(this.folder, `broker-${id}.log`));
      cluster.stop();
    });
    const proxy = this.#keep(await Proxy.open(cluster.nodes));
    const brokers = this.#keep(await Brokers.connect(cluster));
    for (const spec of specs) await createTopics(spec, brokers.cluster);
    const outputs = specs.map(({ name }) => topicsOf(name).output);
    const watcher = this.#keep(await Watcher.open(cluster.bootstrap, outputs));
    this.producer = await this.#openProducer(cluster.bootstrap);
    this.jobs = specs.map((spec) => new TestedJob(spec, { ...this, ...cluster, proxy, brokers, watcher }));
    this.#closers.push(() => Promise.all(this.jobs.map(({ fleet }) => fleet.killAll())));
    this.#ticker = setInterval(() => this.jobs.forEach(({ feed }) => feed.tick()), TICK_MS);
    await Promise.all(this.jobs.map((job) => job.attempt('at the start', () => job.start())));
    this.note('all jobs have started');
  }

  /** Resolves when the job's output flows again. */
  inject(job, kind) {
    const random = new Random(`${this.seed}/${job.name}/fault ${job.faults.filter(isOwn).length}`);
    return job.attempt(kind, async () => {
      job.note(`start of: ${kind}`);
      const endedAtMs = await JOB_FAULTS[kind](job, random);
      const fault = { kind, recoveryMs: Infinity };
      this.faults.push(fault);
      fault.recoveryMs = await this.#recover(job, kind, endedAtMs);
    });
  }

  /** Resolves when the output of all jobs flows again. No other fault is to run meanwhile, or it would be timed too. */
  async killBroker() {
    const random = new Random(`${this.seed}/broker ${this.faults.filter((fault) => !isOwn(fault)).length}`);
    const jobs = this.jobs.filter(({ isGivenUp }) => !isGivenUp);
    if (jobs.length === 0) return;
    await this.#brokerBack;
    this.note(`start of: ${BROKER_KILL}`);
    const node = await killBroker(random.pick(jobs), random);
    await Promise.all(jobs.map((job) => job.attempt(BROKER_KILL, () => this.#recover(job, BROKER_KILL))));
    this.#brokerBack = node.start();
    this.faults.push({
      kind: BROKER_KILL,
      recoveryMs: Math.max(...jobs.map(({ faults }) => faults.at(-1).recoveryMs)),
    });
  }

  async judge() {
    clearInterval(this.#ticker);
    await Promise.all(this.jobs.map((job) => job.finish()));
    await call(this.producer, 'flush', TIMEOUT_MS);
    await this.#brokerBack;
    for (const job of this.jobs) await job.judge();
  }

  async close() {
    clearInterval(this.#ticker);
    for (const close of this.#closers.toReversed()) await close();
  }

  removeLogs() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  async #recover(job, kind, endedAtMs) {
    const { recoveryMs } = await job.recoverFrom(kind, endedAtMs);
    if (recoveryMs > this.limitMs)
      job.complain(`${kind}: output flowed only after ${(recoveryMs / 1000).toFixed(1)} s`);
    return recoveryMs;
  }

  #keep(part) {
    this.#closers.push(() => part.close());
    return part;
  }

  async #openProducer(bootstrap) {
    const properties = {
      ...directProperties(bootstrap),
      'enable.idempotence': true,
      'delivery.report.only.error': true,
    };
    const producer = new Kafka.Producer(properties, { 'message.timeout.ms': 0 });
    await call(producer, 'connect', { timeout: TIMEOUT_MS });
    producer.setPollInterval(1000);
    this.#closers.push(() => call(producer, 'disconnect'));
    return producer;
  }
}

const isOwn = ({ kind }) => kind !== BROKER_KILL;

/** Runs `schedule(trial)` on the jobs of `specs`, and gives the judged trial. Its logs stay until `removeLogs`. */
export async function runTrial({ specs, schedule, ...settings }) {
  const trial = new Trial(settings);
  try {
    await trial.open(specs);
    await schedule(trial);
    await trial.judge();
  } catch (error) {
    throw new Error(`the run of seed ${trial.seed} broke off; its logs are in ${trial.folder}`, { cause: error });
  } finally {
    await trial.close();
  }
  return trial;
}
