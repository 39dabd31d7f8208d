import type { Packet } from '../../compile/keyed/packet.js';
import type { StageTime } from '../../io/checkpoint/head.js';
import type { SinkBatch } from '../../io/sink.js';
import type { Made } from '../../worker/task.js';
import type { Progress } from '../time/progress.js';

/** What a wave is a part of: it is not acknowledged before all its waves have passed and their output is delivered. */
export interface Owner {
  /** A wave more, or one less. */
  hold(change: 1 | -1): void;
  deliver(made: Made): void;
  /** The output that has to be delivered before its own can be. */
  readonly bytesAhead: number;
}

/** Gathers a checkpoint as it passes the stages, between two steps. */
export interface Barrier {
  readonly chunkBytes: number;
  /** What each stage has changed since the last barrier. */
  note(stage: number, time: StageTime, batches: readonly SinkBatch[]): void;
  /** Called when all output before it is with the sinks. */
  onPassed(): void;
}

/** A step, or a part of one, on its way through the stages. It passes each of them, in order, with the watermarks. */
export interface Wave {
  readonly owner: Owner;
  /** For the stages that it has yet to pass. */
  packets: Packet[];
  /** Of each source, and then of each stage that it has passed. */
  readonly progress: Progress[];
  /** A wave with a barrier has no rows, and moves no time. */
  readonly barrier?: Barrier;
}

export const bytesOf = (packets: readonly Packet[]): number =>
  packets.reduce((sum, { bytes }) => sum + bytes.byteLength, 0);
