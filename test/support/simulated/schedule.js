// One run of a workload under faults, all of which follows from a seed.
import { slotOf } from '#dist/io/checkpoint/head.js';
import { skipRecord } from '#dist/io/checkpoint/progress-records.js';
import { Cluster } from './kafka.js';
import { Process } from './process.js';
import { faultIn } from './workloads.js';
import { World } from './world.js';

const EVENT_COUNT = 16;
const INPUT_MS = 8000;
const MAX_FAULTS = 5;
const MAX_PROCESSES = 3;
/** Longer than a session or a transaction may last, as often as not. */
const MAX_OUTAGE_MS = 14_000;
const RECOVERY_MS = 60_000;
/** These events only move the watermark past the others. */
const LAST_KEY = -9;

const PLACES = [
  'the producer is about to start',
  'the heads are read',
  'a batch of state is read',
  'the heads are written',
  'the offsets are sent',
  'the commit is answered',
];

/** A process may end so, and another then takes over. */
const RIGHTFUL_FAILURE =
  /the next start goes on from the last checkpoint|times since the last checkpoint|millrace skip/;

const BLOWS = {
  'is killed': (process) => process.kill(),
  'is frozen': (process) => process.freeze(process.world.below(MAX_OUTAGE_MS)),
  'is cut off': (process) => process.cutOff(process.world.below(MAX_OUTAGE_MS)),
  'is stopped': (process) => process.stop(),
  'loses a worker': (process) => process.pool.loseWorker(),
  'sees the topics compacted': (process) => process.cluster.compact(),
};
const MISHAPS = ['a lost commit reply', 'a delayed commit', 'a doubled commit', 'a refused record'];

export const FAULTS = [...Object.keys(BLOWS), ...MISHAPS, ...PLACES, 'a partition is added', 'a record is skipped'];

class Schedule {
  processes = [];
  events = [];
  isEnding = false;
  faults = new Set();

  constructor(workload, seed, alter) {
    const world = new World(seed);
    Object.assign(this, { workload, world, alter });
    this.cluster = new Cluster(world, {
      slotCount: workload.isShared ? 1 + world.below(3) : 1,
      sessionTimeoutMs: world.pick([2000, 6000, 12_000]),
      tombstoneRetentionMs: world.pick([5000, 86_400_000]),
    });
    this.input = this.cluster.topic('events', 1 + world.below(3));
  }

  get alive() {
    return this.processes.filter(({ isAlive }) => isAlive);
  }

  get rows() {
    const rows = this.cluster.committed('results').map(({ value }) => JSON.parse(value));
    return rows.filter(({ k }) => k !== LAST_KEY);
  }

  /** Gives what went wrong, if anything. */
  async run() {
    const { world, workload } = this;
    for (let count = 1 + world.below(2); count > 0; count--) this.#addProcess();
    for (let event = 0; event < EVENT_COUNT; event++) world.after(world.below(INPUT_MS), () => this.#addEvent());
    for (let count = 1 + world.below(MAX_FAULTS); count > 0; count--)
      world.after(world.below(INPUT_MS), () => this.#addFault());
    world.after(world.below(INPUT_MS), () => this.cluster.compact());
    await world.runFor(INPUT_MS);
    if (!workload.mayGrow) for (const partition of this.input) this.#append(partition, { k: LAST_KEY, ms: 2 ** 42 });

    const expected = workload.expected(this.events);
    const fault = () => faultIn(this.rows, expected, workload);
    for (let waitedMs = 0; waitedMs < RECOVERY_MS && fault()?.endsWith('is lost'); waitedMs += 1000) {
      if (this.alive.every(({ isStopping }) => isStopping)) this.#addProcess();
      await world.runFor(1000);
    }
    // One that was frozen must have had its chance to do harm.
    this.isEnding = true;
    for (const process of this.alive) process.stop();
    const haveEnded = await world.runUntil(() => this.alive.length === 0, RECOVERY_MS);
    await world.runFor(RECOVERY_MS);
    const failure = this.processes.find(({ failure }) => failure && !RIGHTFUL_FAILURE.test(failure.message))?.failure;
    return failure?.stack ?? fault() ?? (haveEnded ? undefined : 'a process does not stop');
  }

  #addProcess() {
    const { world, processes, alter } = this;
    const { job, sparePrograms } = this.workload;
    const settings = {
      name: `process ${processes.length + 1}`,
      workers: 1 + world.below(2),
      chunkBytes: world.pick([256, 512 << 10]),
      budgetBytes: world.pick([1, 16 << 20]),
      maxLatencyMs: world.pick([2, 40, 150]),
      maxPollRecords: world.pick([1, 8]),
      maxFetchRecords: world.pick([8, 100]),
      cutsShort: world.below(4) === 0,
    };
    world.tell(`starts ${JSON.stringify(settings)}`);
    processes.push(
      new Process(this.cluster, job, {
        ...settings,
        alter,
        sparePrograms,
        onFailure: (error) => this.#followAdvice(error),
      }),
    );
  }

  /** As a user does with `millrace skip`. */
  #followAdvice({ message }) {
    const [, partition, offset] = /millrace skip job events:(\d+):(\d+)/.exec(message)?.map(Number) ?? [];
    if (offset === undefined) return;
    const skip = { topic: 'events', partition, offset };
    const slot = slotOf(skip, this.cluster.slotCount);
    this.#note('a record is skipped', `offset ${offset} of partition ${partition} is skipped`);
    this.cluster.progress[slot].append(skipRecord(slot, skip));
    this.#addLate();
  }

  #append(partition, event) {
    partition.append({ value: JSON.stringify(event) });
  }

  /** A key stays in one partition. Times rise, so that no row is late. */
  #addEvent() {
    const { world, input, events } = this;
    const partition = world.below(input.length);
    const id = events.length;
    const ms = Math.max(world.nowMs, (events.at(-1)?.ms ?? 0) + 2);
    const event = { id, k: 2 * partition + world.below(2), ms, pad: `${id}`.padEnd(world.below(200), '.') };
    events.push(event);
    if (this.workload.hasBadRecords && world.below(8) === 0) this.#append(input[partition], { id: 'bad' });
    this.#append(input[partition], event);
  }

  #note(fault, told) {
    this.faults.add(fault);
    this.world.tell(`FAULT: ${told}`);
  }

  #addFault() {
    const { world, alive } = this;
    const choice = world.below(10);
    if (alive.length === 0 || (choice < 2 && alive.length < MAX_PROCESSES)) return this.#addProcess();
    if (choice === 2 && this.workload.mayGrow) return this.#addPartition();
    const process = world.pick(alive);
    if (choice < 5) {
      const mishap = world.pick(MISHAPS);
      return process.traps.set(mishap, () => this.#note(mishap, `${process.name} meets ${mishap}`));
    }

    const blow = world.pick(Object.keys(BLOWS));
    const strike = (where, place = blow) => {
      this.faults.add(place);
      this.#note(blow, `${process.name} ${blow} ${where}`);
      BLOWS[blow](process);
      if (this.alive.length < MAX_PROCESSES && world.below(2) === 0)
        world.after(world.below(1000), () => this.#addLate());
    };
    const place = world.pick(PLACES);
    return choice < 7 ? strike('now') : process.traps.set(place, () => strike(`when ${place}`, place));
  }

  #addLate() {
    if (!this.isEnding) this.#addProcess();
  }

  #addPartition() {
    this.#note('a partition is added', 'a partition is added');
    this.cluster.topic('events', this.input.length + 1);
    for (const process of this.alive)
      process.after(this.world.below(3000), () => process.runner.sources.forEach((source) => source.discover()));
  }
}

/** Gives the `fault` in the outcome, if there is one, the `story` of the run, and the kinds of `faults` that struck. */
export async function runSchedule(workload, seed, alter) {
  const schedule = new Schedule(workload, seed, alter);
  const fault = await schedule.run();
  return { fault, story: schedule.world.story, faults: schedule.faults };
}
