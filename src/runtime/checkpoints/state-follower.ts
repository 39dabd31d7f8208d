import type { Head } from '../../io/checkpoint/head.js';
import type { Home, StateLog } from '../../io/checkpoint/home.js';
import { Interrupted, JobError } from '../../io/job-error.js';
import type { SinkBatch } from '../../io/sink.js';
import { type StoredOperator, haveSameLayout } from '../../plan/operator-identity.js';
import type { CheckpointResult, CheckpointTask } from '../../worker/checkpoint-task.js';
import type { RestoredStage } from '../keyed/stage-driver.js';
import type { Pool } from '../pool.js';
import type { Clock } from '../time/clock.js';

export interface RestoredState {
  readonly stages: readonly RestoredStage[];
  readonly orphans: readonly SinkBatch[];
}

/** Brings fresh workers up to the end of the state log, and keeps them there for as long as the process stands by. */
export class StateFollower {
  private operators: readonly StoredOperator[] | undefined;
  private log: StateLog | undefined;
  /** The workers have every record that was written before this time. */
  private completeAtMs = 0;

  constructor(
    private readonly home: Home,
    private readonly pool: Pool,
    private readonly clock: Clock,
  ) {}

  /** `operators` has one for each stage. */
  async catchUp(operators: readonly StoredOperator[], signal: AbortSignal): Promise<void> {
    const { home, clock } = this;
    if (this.operators === undefined) {
      this.operators = operators;
      this.completeAtMs = clock.now();
      await this.onEach((worker) => ({ checkpoint: 'begin', operators, worker }));
    } else if (!haveSameLayout(this.operators, operators)) {
      throw new Interrupted('the job was changed while this process followed its state');
    }
    this.log ??= await home.openStateLog();

    const startedAtMs = clock.now();
    await this.log.catchUp(async (packed) => {
      await this.onEach(() => ({ checkpoint: 'restore', packed: packed.slice() }));
    }, signal);
    if (clock.now() - this.completeAtMs >= home.tombstoneRetentionMs) {
      const cause = "this process was further behind than the state topic's 'delete.retention.ms'";
      throw new Interrupted(`${cause}, and may have missed deletions`);
    }
    this.completeAtMs = startedAtMs;
  }

  /** After the last `catchUp`. `head` is the one that the log ends with. */
  async finish(head: Head | undefined): Promise<RestoredState> {
    const results = await this.onEach(() => ({ checkpoint: 'finish' }));
    const failure = results.find((result) => result.failure !== undefined)?.failure;
    if (failure !== undefined) throw new JobError(`cannot restore the job's state: ${failure}`);

    const stages = (this.operators ?? []).map(({ id, label }, stage) => {
      const workers = results.map((result) => result.stages[stage]);
      const time = head?.stages.find(({ operator }) => operator.id === id);
      const [found, expected] = [workers.reduce((sum, { keyCount }) => sum + keyCount, 0), time?.keyCount ?? 0];
      if (found === expected) return { time, workers };
      throw new JobError(
        `cannot restore ${label}: its checkpoint has ${expected} keys, and the job's state topic holds ${found}; ` +
          "if one of the job's topics was deleted or cut, only 'millrace reset' lets it start again",
      );
    });
    return { stages, orphans: results.flatMap(({ orphans }) => orphans) };
  }

  async close(): Promise<void> {
    const { log } = this;
    this.log = undefined;
    await log?.close();
  }

  private onEach<Task extends CheckpointTask>(taskOf: (worker: number) => Task): Promise<CheckpointResult<Task>[]> {
    const { pool } = this;
    return Promise.all(
      Array.from({ length: pool.workerCount }, (_, worker) => pool.checkpoint(worker, taskOf(worker))),
    );
  }
}
