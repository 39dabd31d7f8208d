import assert from 'node:assert';
import { getHeapStatistics } from 'node:v8';
import type { StateBatch } from '../compile/checkpoint/state-batches.js';
import { WorkerState } from '../compile/checkpoint/worker-state.js';
import type { StageStanding } from '../compile/keyed/stage-runner.js';
import type { Program } from '../compile/program.js';
import type { StoredOperator } from '../plan/operator-identity.js';

export { MIN_CHUNK_BYTES } from '../compile/checkpoint/record-key.js';
export type { StateBatch };

/**
 * A fresh worker of a named job gets `begin`, then every batch of the state topic, then `finish`. Only then do steps
 * come, and between whole steps a `snapshot`.
 */
export type CheckpointTask = Readonly<
  /** `operators` has one for each stage. */
  | { checkpoint: 'begin'; operators: readonly StoredOperator[]; worker: number }
  /** `packed` holds records in the order of the log, and may end anywhere. */
  | { checkpoint: 'restore'; packed: Uint8Array }
  | { checkpoint: 'finish' }
  /** No record's key and value together may be longer than `chunkBytes`. */
  | { checkpoint: 'snapshot'; stage: number; chunkBytes: number }
>;

export interface RestoreResult {
  readonly stages: readonly StageStanding[];
  /** Tombstones for the live records of operators that the plan lacks. */
  readonly orphans: readonly StateBatch[];
  readonly heapBytes: number;
  /** Why the state cannot be used. */
  readonly failure?: string;
}

export interface SnapshotResult {
  /** All that has changed in the stage since the last snapshot. */
  readonly batches: readonly StateBatch[];
  readonly keyCount: number;
}

interface Results {
  begin: undefined;
  restore: undefined;
  finish: RestoreResult;
  snapshot: SnapshotResult;
}

export type CheckpointResult<Task extends CheckpointTask = CheckpointTask> = Results[Task['checkpoint']];

const states = new WeakMap<Program, WorkerState>();

export function runCheckpointTask<Task extends CheckpointTask>(program: Program, task: Task): CheckpointResult<Task>;
export function runCheckpointTask(program: Program, task: CheckpointTask): CheckpointResult {
  const { stages, workerCount } = program;
  if (task.checkpoint === 'begin') {
    states.set(program, new WorkerState(stages, task.operators, task.worker, workerCount));
    return undefined;
  }
  const state = states.get(program);
  assert(state !== undefined, 'a worker begins before it restores or stores');
  switch (task.checkpoint) {
    case 'restore':
      state.restore(task.packed, Date.now());
      return undefined;
    case 'finish':
      return {
        ...state.finish(Date.now()),
        stages: stages.map((runner) => runner.standing()),
        heapBytes: getHeapStatistics().used_heap_size,
      };
    case 'snapshot':
      return { batches: state.snapshot(task.stage, task.chunkBytes), keyCount: stages[task.stage].standing().keyCount };
  }
}

/** The buffers of a result, which move to the main thread. */
export const buffersOf = (result: RestoreResult | SnapshotResult): ArrayBuffer[] =>
  ('batches' in result ? result.batches : result.orphans).map(({ packed }) => packed.buffer);
