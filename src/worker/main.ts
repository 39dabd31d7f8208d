// A worker's entry point. It compiles the plan once, and then runs tasks.
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { freeBuffer } from '../batch/free-buffer.js';
import { Program } from '../compile/program.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import { type CheckpointTask, buffersOf, runCheckpointTask } from './checkpoint-task.js';
import { type StageTask, measureMemory, runStageTask } from './keyed-task.js';
import { type LookupTask, runLookupTask } from './lookup-task.js';
import { type Made, type Task, runTask } from './task.js';
import { loadUserFunctions } from './user-functions.js';

export interface WorkerData {
  readonly plan: WorkerPlan;
  readonly workerCount: number;
}

const { plan, workerCount } = workerData as WorkerData;
const program = new Program(plan, await loadUserFunctions(plan), workerCount);

/** Piscina moves only a whole result, so the buffers inside one are named in this way. */
const withBuffers = (result: object, buffers: ArrayBuffer[]): unknown =>
  move({ [transferableSymbol]: buffers, [valueSymbol]: result });

function moving(result: Made, ...others: ArrayBuffer[]): unknown {
  const waiting = result.questions?.flatMap(({ keys, rows }) => [keys.buffer, rows.buffer]) ?? [];
  return withBuffers(result, [result.buffer, ...result.packets.map(({ bytes }) => bytes), ...waiting, ...others]);
}

export default function handle(task: Task | StageTask | LookupTask | CheckpointTask | 'measure'): unknown {
  if (task === 'measure') return measureMemory(program);
  if ('checkpoint' in task) {
    const result = runCheckpointTask(program, task);
    return result && withBuffers(result, buffersOf(result));
  }
  if ('answered' in task) return moving(runLookupTask(program, task));
  if ('stage' in task) return moving(runStageTask(program, task));
  const result = runTask(program, task);
  if (result.rest !== undefined) return moving(result, result.rest.input.buffer);
  if (result.buffer !== task.input.buffer) freeBuffer(task.input.buffer);
  return moving(result);
}
