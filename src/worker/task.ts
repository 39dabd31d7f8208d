import type { RecordOrigin } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';
import type { Losses, Problem } from '../compile/loss-counter.js';
import type { Packet } from '../compile/keyed/packet.js';
import type { Question } from '../compile/lookups/question.js';
import type { Program, TaskNews } from '../compile/program.js';
import type { HighMark } from '../compile/row-time.js';
import type { RecordFailure, RunRequest } from '../compile/source-runner.js';
import type { GivenWarning } from '../compile/scan-warnings.js';
import type { SchemaAnswer, SchemaRequest } from '../formats/registry/schema.js';

/** The buffer of its input moves to the worker, and comes back with the result. */
export type Task = RunRequest & TaskNews;

export interface TaskOutput {
  readonly sink: number;
  /** Where its packed batch lies in the result's buffer. */
  readonly byteOffset: number;
  readonly byteLength: number;
  readonly records: number;
  readonly bytes: number;
  readonly topics: readonly string[];
  readonly droppedRows: number;
}

export interface TaskFailure extends Problem {
  /** How far each partition got before the record at fault. */
  readonly positions: readonly RecordOrigin[];
  /** Whether some rows of the record at fault have gone on. */
  readonly isBegun: boolean;
}

/** What any task has made. */
export interface Made {
  readonly buffer: ArrayBuffer;
  readonly outputs: readonly TaskOutput[];
  readonly packets: readonly Packet[];
  /** Present if rows wait for lookups, and so are missing from the rest. */
  readonly questions?: readonly Question[] | undefined;
}

export interface TaskResult extends Made {
  readonly marks: readonly HighMark[];
  readonly losses: Losses;
  readonly warnings: readonly GivenWarning[];
  /** What is left to do, if the output reached its cap or a schema is wanted. */
  readonly rest: Task | undefined;
  /** What the rest cannot go on without. */
  readonly wanted?: SchemaRequest | undefined;
  readonly failure: TaskFailure | undefined;
}

/** Any worker may get the rest, so it carries earlier answers too: a record may need two, and a batch many. */
const MAX_CARRIED_ANSWERS = 64;

export function withAnswer(task: Task, answer: SchemaAnswer): Task {
  return { ...task, schemas: [...(task.schemas ?? []), answer].slice(-MAX_CARRIED_ANSWERS) };
}

/** How far each partition of an input has got before one of its records. */
export function positionsBefore(input: Uint8Array, end: number): RecordOrigin[] {
  const packed = PackedReader.of(input);
  const positions = new Map<string, RecordOrigin>();
  for (let record = 0; record < end; record++) {
    const { topic, partition, offset } = packed.placeOf(record);
    positions.set(`${topic}/${partition}`, { topic, partition, offset: offset + 1 });
  }
  return [...positions.values()];
}

function describeFailure(input: Uint8Array, { record, message, isBegun = false }: RecordFailure): TaskFailure {
  const origin = PackedReader.of(input).placeOf(record);
  return { origin, message, positions: positionsBefore(input, record), isBegun };
}

/** `spare` is a buffer that may carry the records for the sinks, if it is large enough. */
export function takeMade({ outputs: made, lookups }: Program, spare?: ArrayBuffer): Made {
  let totalBytes = 0;
  const outputs = made.sinks.flatMap(({ packed, topics, droppedRows }, sink) => {
    const { byteLength, count: records, payloadBytes: bytes } = packed;
    if (records === 0 && droppedRows === 0) return [];
    totalBytes += byteLength;
    return { sink, byteOffset: totalBytes - byteLength, byteLength, records, bytes, topics, droppedRows };
  });
  const buffer = spare && totalBytes <= spare.byteLength ? spare : new ArrayBuffer(roundUpToPowerOfTwo(totalBytes));
  for (const { sink, byteOffset, byteLength } of outputs) {
    made.sinks[sink].packed.copyTo(new Uint8Array(buffer, byteOffset, byteLength));
  }
  const questions = lookups.takeQuestions();
  const packets = made.outboxes.flatMap((outbox) => outbox.take());
  return { buffer, outputs, packets, ...(questions.length > 0 && { questions }) };
}

export function runTask(program: Program, task: Task): TaskResult {
  const { input } = task;
  program.startTask(task);
  const outcome = program.sources[task.source].run(task);
  const rest = outcome.rest && { ...task, cursor: outcome.rest, isResumed: true };
  const failure = outcome.failure && describeFailure(input, outcome.failure);
  // The input has been read, so its buffer can carry the output back.
  return { ...outcome, ...takeMade(program, rest === undefined ? input.buffer : undefined), rest, failure };
}

/** With room to spare, the buffer will also fit the next outputs when it comes round again. */
const roundUpToPowerOfTwo = (size: number): number => 2 ** Math.ceil(Math.log2(size));
