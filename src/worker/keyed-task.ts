import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { freeBuffer } from '../batch/free-buffer.js';
import type { StageOutcome, StageStep } from '../compile/keyed/stage-runner.js';
import type { Program, TaskNews } from '../compile/program.js';
import { estimateSize } from '../operators/state/estimate-size.js';
import { type Made, takeMade } from './task.js';

/** The buffers of its packets move to the worker. */
export interface StageTask extends StageStep, TaskNews {
  readonly stage: number;
}

export interface StageResult extends StageOutcome, Made {
  /** Garbage included. */
  readonly heapBytes: number;
}

export function runStageTask(program: Program, task: StageTask): StageResult {
  program.startTask(task);
  const outcome = program.stages[task.stage].run(task);
  const made = takeMade(program, task.packets?.at(0)?.bytes);
  for (const { bytes } of task.packets ?? []) if (bytes !== made.buffer) freeBuffer(bytes);
  return { ...outcome, ...made, heapBytes: getHeapStatistics().used_heap_size };
}

export interface MemoryUse {
  /** Without garbage. */
  readonly heapBytes: number;
  /** Roughly, for each stage. */
  readonly stateBytes: readonly number[];
}

export function measureMemory(program: Program): MemoryUse {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  return {
    heapBytes: getHeapStatistics().used_heap_size,
    stateBytes: program.stages.map(({ states }) => states.reduce((sum, state) => sum + estimateSize(state), 0)),
  };
}
