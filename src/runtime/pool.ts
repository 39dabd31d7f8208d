import { Piscina } from 'piscina';
import { Interrupted, JobError } from '../io/job-error.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import type { CheckpointResult, CheckpointTask } from '../worker/checkpoint-task.js';
import type { MemoryUse, StageResult, StageTask } from '../worker/keyed-task.js';
import { type LookupResult, type LookupTask, buffersOfTask } from '../worker/lookup-task.js';
import type { WorkerData } from '../worker/main.js';
import type { Task, TaskResult } from '../worker/task.js';
import { WorkerStats } from './measures.js';

export interface Pool {
  readonly workerCount: number;
  /** The most tasks of sources that may be outstanding. */
  readonly capacity: number;
  /** On the worker that has least to do. */
  run(task: Task): Promise<TaskResult>;
  runOn(worker: number, task: StageTask): Promise<StageResult>;
  measure(worker: number): Promise<MemoryUse>;
  checkpoint<Task extends CheckpointTask>(worker: number, task: Task): Promise<CheckpointResult<Task>>;
}

export interface OpenPool extends Pool {
  close(): Promise<void>;
}

/** Its state is gone with it. */
export class WorkerLost extends Interrupted {}

/** One to run, and one to have at hand when that is done. */
const TASKS_PER_WORKER = 2;

/** Without state little is allocated for a record, so a small nursery is enough, and saves tens of megabytes a worker. */
const YOUNG_GENERATION_MB = { stateless: 8, keyed: 48 };

/** Piscina tries `require` first, and Node aborts if a worker is ended while that links an ES module. */
const WORKER_FLAGS = process.allowedNodeEnvironmentFlags.has('--experimental-require-module')
  ? ['--no-experimental-require-module']
  : [];

/** Piscina's. */
const EXIT_MESSAGE = /^worker exited with code/;

/** V8's own limit lies above ours, so that the job is stopped with a message and not killed. */
const heapLimitMbFor = (stateLimitBytes: number): number => Math.ceil((1.25 * stateLimitBytes) / 2 ** 20) + 128;

/**
 * Each worker is a pool of its own. Keyed tasks must reach their owner however busy or young it is, and a shared queue
 * would reorder those that have to wait.
 */
export class WorkerPool implements OpenPool {
  readonly capacity: number;
  private readonly workers: readonly Piscina[];
  private readonly outstanding: number[];
  private failure: Error | undefined;

  constructor(
    plan: WorkerPlan,
    readonly workerCount: number,
    stateLimitBytes: number,
    /** These outlast the pool, which a restore replaces. */
    private readonly stats: WorkerStats[] = [],
  ) {
    while (stats.length < workerCount) stats.push(new WorkerStats());
    this.capacity = workerCount * TASKS_PER_WORKER;
    const resourceLimits =
      plan.stages.length === 0
        ? { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB.stateless }
        : {
            maxYoungGenerationSizeMb: YOUNG_GENERATION_MB.keyed,
            maxOldGenerationSizeMb: heapLimitMbFor(stateLimitBytes),
          };
    this.workers = Array.from({ length: workerCount }, () => {
      const worker = new Piscina({
        filename: new URL('../bundle/worker.js', import.meta.url).href,
        workerData: { plan, workerCount } satisfies WorkerData,
        minThreads: 1,
        maxThreads: 1,
        idleTimeout: Infinity,
        // The run loop limits them.
        concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
        recordTiming: false,
        resourceLimits,
        execArgv: WORKER_FLAGS,
      });
      // A worker that dies without a task has nothing to reject, and its successor has no state. The next task tells.
      worker.on('error', (error: Error) => (this.failure ??= error));
      worker.on('workerDestroy', () => setImmediate(() => (this.failure ??= new WorkerLost('a worker has ended'))));
      return worker;
    });
    this.outstanding = this.workers.map(() => 0);
  }

  run(task: Task): Promise<TaskResult> {
    return this.send(this.leastBusy, task, [task.input.buffer]);
  }

  goOn(task: LookupTask): Promise<LookupResult> {
    return this.send(this.leastBusy, task, buffersOfTask(task));
  }

  runOn(worker: number, task: StageTask): Promise<StageResult> {
    return this.send(worker, task, task.packets?.map(({ bytes }) => bytes) ?? []);
  }

  measure(worker: number): Promise<MemoryUse> {
    return this.send(worker, 'measure', []);
  }

  checkpoint<Task extends CheckpointTask>(worker: number, task: Task): Promise<CheckpointResult<Task>> {
    return this.send(worker, task, task.checkpoint === 'restore' ? [task.packed.buffer as ArrayBuffer] : []);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.destroy()));
  }

  private get leastBusy(): number {
    return this.outstanding.indexOf(Math.min(...this.outstanding));
  }

  private async send<Result>(worker: number, task: unknown, buffers: readonly ArrayBuffer[]): Promise<Result> {
    this.outstanding[worker]++;
    this.stats[worker].noteSent();
    try {
      if (this.failure !== undefined) throw this.failure;
      // Piscina's types take the list for a single item.
      return (await this.workers[worker].run(task, { transferList: buffers as never })) as Result;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'ERR_WORKER_OUT_OF_MEMORY') throw new JobError(`a worker ran out of memory: ${message}`);
      throw EXIT_MESSAGE.test(message) ? new WorkerLost('a worker has ended') : error;
    } finally {
      this.outstanding[worker]--;
      this.stats[worker].noteReturned();
    }
  }
}
