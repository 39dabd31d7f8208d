import type { Question, Setback } from '../compile/lookups/question.js';
import type { TaskNews } from '../compile/program.js';
import type { RunRequest } from '../compile/source-runner.js';
import { BufferPool } from '../io/buffer-pool.js';
import type { Lookup } from '../io/lookup.js';
import type { CheckpointResult, CheckpointTask } from '../worker/checkpoint-task.js';
import type { MemoryUse, StageResult, StageTask } from '../worker/keyed-task.js';
import type { LookupResult, LookupTask } from '../worker/lookup-task.js';
import type { Made, Task, TaskResult } from '../worker/task.js';
import type { Pool } from './pool.js';

/** So many more steps may be under way, since one that waits for a database keeps no worker busy. */
const WAITING_STEPS = 4;

export interface LookingUpPool extends Pool {
  /** On the worker that has least to do. */
  goOn(task: LookupTask): Promise<LookupResult>;
}

/**
 * Gives the result of a task only when the rows that it left waiting have been looked up, and have gone on. So to the
 * run loop a task with lookups is like any other, but slower: order, watermarks and barriers need know nothing of them.
 *
 * A record may fail only after a lookup, when other rows of its batch are made already. The task is then run again,
 * knowing of that record, and so ends at it or makes a dead letter of it just as any task would.
 */
export class LookupPool implements Pool {
  readonly workerCount: number;
  readonly capacity: number;
  private readonly buffers = new BufferPool();

  constructor(
    private readonly pool: LookingUpPool,
    private readonly lookups: readonly Lookup[],
  ) {
    this.workerCount = pool.workerCount;
    this.capacity = pool.capacity + WAITING_STEPS;
  }

  async run(task: Task): Promise<TaskResult> {
    const warnings: TaskResult['warnings'][number][] = [];
    for (let attempt = task; ;) {
      const result = await this.pool.run(this.withCopyOfInput(attempt));
      // A worker gives each warning once.
      warnings.push(...result.warnings);
      const later = await this.answerAll(result, task, attempt);
      const setbacks = later.flatMap(({ setback }) => setback ?? []);
      if (setbacks.length === 0) {
        this.buffers.give(task.input.buffer);
        return { ...result, ...this.merged([result, ...later]), warnings };
      }
      attempt = knowing(attempt, setbacks);
    }
  }

  async runOn(worker: number, task: StageTask): Promise<StageResult> {
    const result = await this.pool.runOn(worker, task);
    const later = await this.answerAll(result, task, undefined);
    const bad = later.flatMap(({ setback }) => setback?.badRecords ?? []).at(0);
    const failure = result.failure ?? (bad && `${bad.place}: ${bad.message}`);
    return { ...result, ...this.merged([result, ...later]), ...(failure !== undefined && { failure }) };
  }

  measure(worker: number): Promise<MemoryUse> {
    return this.pool.measure(worker);
  }

  checkpoint<Task extends CheckpointTask>(worker: number, task: Task): Promise<CheckpointResult<Task>> {
    return this.pool.checkpoint(worker, task);
  }

  /** The results of all tasks that follow from one. */
  private async answerAll(
    { questions = [] }: Made,
    news: TaskNews,
    reading: RunRequest | undefined,
  ): Promise<LookupResult[]> {
    const { partitionCounts = [], registeredIds, watermarkMs } = news;
    const answer = async ({ join, lookup, keys, rows }: Question) => {
      const answers = keys.length === 0 ? keys : await this.lookups[lookup].ask(keys);
      const result = await this.pool.goOn({
        ...{ partitionCounts, registeredIds, watermarkMs },
        answered: { join, rows, answers },
        reading: reading && this.withCopyOfInput(reading),
      });
      return result.setback === undefined ? [result, ...(await this.answerAll(result, news, reading))] : [result];
    };
    return (await Promise.all(questions.map(answer))).flat();
  }

  private withCopyOfInput<Reading extends RunRequest>(reading: Reading): Reading {
    const input = new Uint8Array(this.buffers.take(reading.input.length), 0, reading.input.length);
    input.set(reading.input);
    return { ...reading, input };
  }

  /** Mostly just one has records for the sinks, and then nothing is copied. */
  private merged(parts: readonly Made[]): Made {
    const packets = parts.flatMap((part) => part.packets);
    const filled = parts.filter(({ outputs }) => outputs.length > 0);
    const { buffer, outputs } = filled.length > 1 ? this.joined(filled) : (filled.at(0) ?? parts[0]);
    for (const part of parts) if (part.buffer !== buffer) this.buffers.give(part.buffer);
    return { buffer, outputs, packets, questions: undefined };
  }

  private joined(parts: readonly Made[]): Pick<Made, 'buffer' | 'outputs'> {
    const all = parts.flatMap(({ buffer, outputs }) => outputs.map((output) => ({ from: buffer, output })));
    const buffer = this.buffers.take(all.reduce((sum, { output }) => sum + output.byteLength, 0));
    let end = 0;
    const outputs = all.map(({ from, output }) => {
      const byteOffset = end;
      new Uint8Array(buffer).set(new Uint8Array(from, output.byteOffset, output.byteLength), byteOffset);
      end += output.byteLength;
      return { ...output, byteOffset };
    });
    return { buffer, outputs };
  }
}

/** Each attempt knows of more bad records than the last, or reads fewer, so the attempts come to an end. */
function knowing(task: Task, setbacks: readonly Setback[]): Task {
  const fitting = setbacks.map(({ overflowsAt = Infinity }) => Math.ceil((overflowsAt - task.cursor.record) / 2));
  return {
    ...task,
    badRecords: [...(task.badRecords ?? []), ...setbacks.flatMap(({ badRecords }) => badRecords)],
    maxRecords: Math.min(task.maxRecords ?? Infinity, ...fitting),
  };
}
