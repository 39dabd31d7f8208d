// The workers of a simulated process.
import { HeldRows } from '#dist/compile/keyed/held-rows.js';
import { Program } from '#dist/compile/program.js';
import { KeyedState } from '#dist/operators/state/keyed-state.js';
import { WorkerLost } from '#dist/runtime/pool.js';
import { runCheckpointTask } from '#dist/worker/checkpoint-task.js';
import { measureMemory, runStageTask } from '#dist/worker/keyed-task.js';
import { runTask } from '#dist/worker/task.js';

function forgetState(runner) {
  const state = new KeyedState(runner.plan.ttlMs, 0);
  const held = runner.held && new HeldRows(runner.held.input, runner.held.byTime);
  Object.assign(runner, { state, held, states: held ? [state, held.state] : [state] });
  runner.inbox.open([]);
  delete runner.mustStop;
}

/** Each worker runs its tasks in their order, in this thread. */
export class Pool {
  #programs = [];
  #freeAtMs = [];
  #failure;

  constructor(process) {
    Object.assign(this, { process, workerCount: process.workers, capacity: 2 * process.workers });
  }

  run(task) {
    return this.#send(this.process.world.below(this.workerCount), (program) => runTask(program, task));
  }

  runOn(worker, task) {
    return this.#send(worker, (program) => runStageTask(program, task));
  }

  measure(worker) {
    return this.#send(worker, measureMemory);
  }

  checkpoint(worker, task) {
    return this.#send(worker, (program) => runCheckpointTask(program, task));
  }

  loseWorker() {
    this.#failure ??= new WorkerLost('a worker has ended');
  }

  async close() {
    this.#failure = new Error('Terminating worker thread');
    const used = this.#programs.splice(0).filter(Boolean);
    for (const program of used) program.stages.forEach(forgetState);
    this.process.sparePrograms?.push(...used);
  }

  async #send(worker, run) {
    const { process } = this;
    const { world } = process;
    this.#freeAtMs[worker] = Math.max(this.#freeAtMs[worker] ?? 0, world.nowMs) + world.below(process.maxLatencyMs);
    await process.sleep(this.#freeAtMs[worker] - world.nowMs);
    if (this.#failure !== undefined) throw this.#failure;
    return run((this.#programs[worker] ??= this.#compile()));
  }

  #compile() {
    const { job, workers, cutsShort, world, sparePrograms = [] } = this.process;
    const place = sparePrograms.findIndex(({ workerCount }) => workerCount === workers);
    const program = place < 0 ? new Program(job.work, new Map(), workers) : sparePrograms.splice(place, 1)[0];
    // As if their output had reached its cap.
    for (const runner of cutsShort ? program.stages : []) runner.mustStop = () => world.below(3) === 0;
    return program;
  }
}
