import type { Answered, Setback } from '../compile/lookups/question.js';
import { MAX_OUTPUT_BYTES } from '../compile/outputs.js';
import type { Program, TaskNews } from '../compile/program.js';
import type { RunRequest } from '../compile/source-runner.js';
import { type Made, takeMade } from './task.js';

/** An attempt that outgrows this is made again with fewer records, so it lies well above the usual cap. */
const MAX_JOINED_BYTES = 4 * MAX_OUTPUT_BYTES;

/** Goes on with the rows that waited for a lookup. All its buffers move to the worker. */
export interface LookupTask extends TaskNews {
  readonly answered: Answered;
  /** The task that read the rows' records, with a copy of its input. Rows of a keyed stage have none. */
  readonly reading: RunRequest | undefined;
}

export interface LookupResult extends Made {
  readonly setback: Setback | undefined;
}

export function runLookupTask(program: Program, task: LookupTask): LookupResult {
  const { answered, reading } = task;
  program.startTask(task);
  if (reading === undefined) program.heap.loadInput(new Uint8Array(0));
  else program.sources[reading.source].open(reading);
  const setback = program.lookups.goOn(answered, () => program.outputs.byteLength >= MAX_JOINED_BYTES);
  return { ...takeMade(program, (reading?.input ?? answered.rows).buffer), setback };
}

export const buffersOfTask = ({ answered, reading }: LookupTask): ArrayBuffer[] =>
  [answered.rows, answered.answers, ...(reading ? [reading.input] : [])].map(({ buffer }) => buffer);
