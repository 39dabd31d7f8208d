// A named job that is fed a step at a time, and replaced between steps.
import { Cluster } from './kafka.js';
import { Process } from './process.js';
import { World } from './world.js';

/** Time enough for a takeover and a checkpoint. Every step takes as long, so that two runs see the same clock. */
const STEP_MS = 3000;

export class RestartedJob {
  /** `sizes` says after how many records each topic ends. */
  constructor(job, sizes, seed = 1) {
    this.job = job;
    this.world = new World(seed);
    this.cluster = new Cluster(this.world, { sessionTimeoutMs: 100 });
    for (const { topics = [] } of job.sourceEndpoints)
      for (const topic of topics) this.cluster.topic(topic)[0].stop = sizes[topic] ?? 0;
  }

  /** Kills the process, if there is one, and starts another. `job` is an edited script's. */
  restart({ job = this.job, ...settings } = {}) {
    this.process?.kill();
    this.process = new Process(this.cluster, job, settings);
    return this.wait();
  }

  feed(topic, records) {
    for (const record of records) this.cluster.topic(topic)[0].append(record);
    return this.wait();
  }

  wait(durationMs = STEP_MS) {
    return this.world.runFor(durationMs);
  }

  /** Each step is `{ topic, records }`, or `{ restart: settings }`, or `{}` to wait. It stops at a failure. */
  async play(steps) {
    for (const { topic, records, restart, compacts } of steps) {
      if (this.process?.hasEnded) break;
      if (compacts) this.cluster.compact();
      await (restart ? this.restart(restart) : topic ? this.feed(topic, records) : this.wait());
    }
    return this;
  }

  lines(topic = 'result') {
    return this.cluster.committed(topic).map(({ key, value }) => `${key ?? ''}${value}`);
  }
}

/** The same steps for one worker that is never replaced. */
export const uninterrupted = ([, ...steps]) => [{ restart: {} }, ...steps.map((step) => (step.restart ? {} : step))];

export function play(job, steps, seed) {
  const sizes = {};
  for (const { topic, records } of steps) if (topic) sizes[topic] = (sizes[topic] ?? 0) + records.length;
  return new RestartedJob(job, sizes, seed).play(steps);
}
