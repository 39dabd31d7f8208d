import { PackedReader } from '../../batch/packed-reader.js';
import type { JdbcSinkEndpoint } from '../../connectors/jdbc/endpoints.js';
import { JobError } from '../job-error.js';
import { RecordRefused, type Sink, type SinkBatch } from '../sink.js';
import type { Refusal, WriteRequest } from './messages.js';
import { type DatabaseContext, RemoteTable } from './remote-table.js';

/** A part of the job's budget, so that the workers can prepare the next transaction during this one. */
const MAX_TRANSACTION_BYTES = 4 << 20;

interface Waiting extends WriteRequest {
  readonly records: number;
  resolve(refused: RecordRefused[]): void;
  reject(error: Error): void;
}

/**
 * Gathers batches into transactions, and runs those one at a time. What comes during one goes into the next, so
 * transactions grow with the load.
 */
export class JdbcSink implements Sink {
  private waiting: Waiting[] = [];
  /** How many of the waiting batches, from the first on, are to be written as soon as can be. */
  private dueCount = 0;
  private rowsNotDue = 0;
  private isWriting = false;
  private timer: NodeJS.Timeout | undefined;
  private failure: Error | undefined;

  private constructor(
    private readonly remote: RemoteTable<'sink'>,
    private readonly policy: JdbcSinkEndpoint['flush'],
  ) {}

  static async open(endpoint: JdbcSinkEndpoint, context: DatabaseContext): Promise<JdbcSink> {
    return new JdbcSink(await RemoteTable.open({ role: 'sink', endpoint }, context), endpoint.flush);
  }

  write({ packed, records, mayRefuse = false }: SinkBatch): Promise<RecordRefused[]> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    const { maxRows, intervalMs } = this.policy;
    return new Promise((resolve, reject) => {
      this.waiting.push({ packed: new Uint8Array(packed), mayRefuse, records, resolve, reject });
      this.rowsNotDue += records;
      if (this.rowsNotDue >= maxRows) this.flush();
      else if (intervalMs < Infinity) this.timer ??= setTimeout(() => this.flush(), intervalMs);
    });
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.dueCount = this.waiting.length;
    this.rowsNotDue = 0;
    if (!this.isWriting) void this.writeDue();
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.remote.close();
  }

  private async writeDue(): Promise<void> {
    this.isWriting = true;
    while (this.dueCount > 0) {
      const batches = this.takeDue();
      try {
        const refusals = await this.remote.ask(batches.map(({ packed, mayRefuse }) => ({ packed, mayRefuse })));
        batches.forEach((batch, index) =>
          this.settle(
            batch,
            refusals.filter((refusal) => refusal.batch === index),
          ),
        );
      } catch (error) {
        this.failure = error as Error;
      }
      // No later change may overtake one that was not written.
      if (this.failure === undefined) continue;
      for (const batch of [...batches, ...this.waiting.splice(0)]) batch.reject(this.failure);
      this.dueCount = 0;
    }
    this.isWriting = false;
  }

  private takeDue(): Waiting[] {
    let [count, bytes] = [0, 0];
    while (count < this.dueCount && bytes < MAX_TRANSACTION_BYTES) bytes += this.waiting[count++].packed.length;
    this.dueCount -= count;
    return this.waiting.splice(0, count);
  }

  private settle(batch: Waiting, refusals: readonly Refusal[]): void {
    if (this.failure !== undefined) return;
    const reader = PackedReader.of(batch.packed);
    const refused = refusals.map(({ record, message }) => new RecordRefused(message, reader.originOf(record)));
    if (!refusals.at(-1)?.isFinal) return batch.resolve(refused);
    const last = refused[refused.length - 1];
    batch.reject(last);
    this.failure = new JobError(last.message);
  }
}
