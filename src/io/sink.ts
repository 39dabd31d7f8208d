import type { RecordOrigin } from '../batch/packed-layout.js';
import { JobError } from './job-error.js';

export interface SinkBatch {
  readonly packed: Uint8Array;
  readonly records: number;
  /** Of keys, values and headers. */
  readonly bytes: number;
  /** What the topic of a record indexes. Without it, the sink's listed topics. */
  readonly topics?: readonly string[];
  /** Whether the records that these come from can be made dead letters. */
  readonly mayRefuse?: boolean;
}

export interface Sink {
  /** For a custom partitioner: how many partitions each listed topic has now. */
  readonly partitionCounts?: readonly number[] | undefined;
  /**
   * Takes a copy at once, so that batches keep the order of the calls. Resolves when every record is delivered, but for
   * those that it gives, which it may only under `mayRefuse`.
   */
  write(batch: SinkBatch): Promise<readonly RecordRefused[] | void>;
  /** Called when nothing more will come until what it holds back is delivered. */
  flush?(): void;
  close(): Promise<void>;
}

/** A sink refuses the output of one source record. */
export class RecordRefused extends JobError {
  constructor(
    message: string,
    readonly origin: RecordOrigin,
  ) {
    super(message);
  }
}

/** Nobody reads the output any more, as after `| head`. That ends the job, and is no failure. */
export class OutputClosed extends Error {}
