import { NONE, type RecordOrigin } from '../batch/packed-layout.js';
import type { BufferPool } from '../io/buffer-pool.js';
import { JobError } from '../io/job-error.js';
import { RecordRefused, type Sink } from '../io/sink.js';
import type { Source } from '../io/source.js';
import { split } from '../plan/relations/expressions.js';
import type { Made, TaskOutput } from '../worker/task.js';
import type { JobStats } from './job-stats.js';
import type { Owner } from './keyed/wave.js';
import type { RefusableRecords } from './refused-records.js';

export interface DeliveryParts {
  readonly sinks: readonly Sink[];
  readonly stats: JobStats;
  readonly buffers: BufferPool;
  /** The sinks whose records are part of a checkpoint's transaction. */
  readonly transactionalSinks?: ReadonlySet<number> | undefined;
  /** Called after each delivery, with an error if it failed. */
  onChange(error?: Error): void;
}

/** What one step still owes: waves that are in the stages, and batches that the sinks have not yet delivered. */
export class Receipt implements Owner {
  owed = 0;
  /** What to acknowledge then. */
  positions: readonly RecordOrigin[] = [];
  /** How many barriers have gone before its output. */
  epoch: number;
  onAcknowledged: (() => void) | undefined;
  /** Present if a row that a sink refuses makes a dead letter of its record. */
  refusable: RefusableRecords | undefined;

  /** A step that only moves time on has no source. */
  constructor(
    readonly source: Source | undefined,
    private readonly deliveries: Deliveries,
  ) {
    this.epoch = deliveries.epoch;
  }

  get bytesAhead(): number {
    return this.deliveries.bytesAheadOf(this);
  }

  hold(change: 1 | -1): void {
    this.owed += change;
  }

  deliver(made: Made): void {
    this.deliveries.deliver(this, made);
  }
}

/** Output that has to wait for a commit. It keeps its buffer. */
interface Waiting {
  readonly receipt: Receipt;
  readonly outputs: readonly TaskOutput[];
  readonly buffer: ArrayBuffer;
}

/**
 * Hands batches to the sinks. A step is acknowledged once it and all before it owe nothing.
 *
 * Invariant: a transaction gets the output of one epoch only. What comes after a barrier waits until that is committed.
 */
export class Deliveries {
  /** That of the steps that are released now. */
  epoch = 0;
  /** Whether the open transaction has any output. */
  hasWrittenInTransaction = false;
  private openEpoch = 0;
  private sentBytes = 0;
  private waitingBytes = 0;
  private waiting: Waiting[] = [];
  private isAbandoned = false;
  /** Of the steps that have been read to their end, oldest first. */
  private readonly closed: Receipt[] = [];

  constructor(private readonly parts: DeliveryParts) {}

  /** With the sinks, or waiting for them. */
  get bytes(): number {
    return this.sentBytes + this.waitingBytes;
  }

  get isEmpty(): boolean {
    return this.closed.length === 0;
  }

  close(receipt: Receipt): void {
    this.closed.push(receipt);
  }

  deliver(receipt: Receipt, { buffer, outputs }: Made): void {
    if (this.isAbandoned) return;
    const { stats, transactionalSinks } = this.parts;
    for (const { sink, droppedRows } of outputs) stats.sinks[sink].droppedRows += droppedRows;
    const filled = outputs.filter(({ records }) => records > 0);
    const mustWait = ({ sink }: TaskOutput) => receipt.epoch > this.openEpoch && !!transactionalSinks?.has(sink);
    const [later, now] = split(filled, mustWait);

    for (const output of now) this.write(receipt, output, buffer);
    if (later.length === 0) return this.parts.buffers.give(buffer);
    this.waiting.push({ receipt, outputs: later, buffer });
    this.countWaiting(receipt, later, 1);
  }

  /** What waits for a commit never holds up the epoch that the commit waits for. */
  bytesAheadOf({ epoch }: Receipt): number {
    return this.sentBytes + (epoch > this.openEpoch ? this.waitingBytes : 0);
  }

  /** Called when the last barrier's checkpoint is committed. */
  openNextEpoch(): void {
    this.openEpoch++;
    this.hasWrittenInTransaction = false;
    for (const { receipt, outputs, buffer } of this.waiting.splice(0)) {
      for (const output of outputs) this.write(receipt, output, buffer);
      this.countWaiting(receipt, outputs, -1);
      this.parts.buffers.give(buffer);
    }
  }

  /** The sinks are about to be closed, though workers may still answer. */
  abandon(): void {
    this.isAbandoned = true;
    this.waiting = [];
  }

  acknowledgeInOrder(): void {
    while (this.closed.at(0)?.owed === 0) {
      const { source, positions, onAcknowledged } = this.closed.shift() as Receipt;
      source?.acknowledge(positions);
      onAcknowledged?.();
    }
  }

  private countWaiting(receipt: Receipt, outputs: readonly TaskOutput[], change: 1 | -1): void {
    const bytes = change * outputs.reduce((sum, { byteLength }) => sum + byteLength, 0);
    receipt.hold(change);
    this.waitingBytes += bytes;
    this.parts.stats.inFlightBytes += bytes;
  }

  private write(receipt: Receipt, output: TaskOutput, buffer: ArrayBuffer): void {
    const { sink, byteOffset, byteLength, records, bytes, topics } = output;
    const { sinks, stats, transactionalSinks } = this.parts;
    if (transactionalSinks?.has(sink)) this.hasWrittenInTransaction = true;

    const hold = (change: 1 | -1) => {
      receipt.hold(change);
      this.sentBytes += change * byteLength;
      stats.inFlightBytes += change * byteLength;
    };
    hold(1);
    const sentAtMs = performance.now();
    const packed = new Uint8Array(buffer, byteOffset, byteLength);
    sinks[sink].write({ packed, records, bytes, topics, mayRefuse: receipt.refusable !== undefined }).then(
      (refused) => {
        if (this.isAbandoned) return;
        if (refused?.length) this.deliver(receipt, (receipt.refusable as RefusableRecords).lettersFor(refused));
        hold(-1);
        stats.sinks[sink].records += records - (refused?.length ?? 0);
        stats.sinks[sink].bytes += bytes;
        stats.sinks[sink].deliveryTime.add(performance.now() - sentAtMs);
        this.parts.onChange();
      },
      (error: Error) => this.parts.onChange(error instanceof RecordRefused ? withOrigin(error, receipt) : error),
    );
  }
}

function withOrigin({ message, origin }: RecordRefused, { source }: Receipt): JobError {
  if (source === undefined || origin.offset === NONE) return new JobError(message);
  return new JobError(`${source.describe(origin)}: ${message}${source.adviceOnSkipping?.(origin) ?? ''}`);
}
