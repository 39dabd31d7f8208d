import { Entry, type RecordOrigin } from '../batch/packed-layout.js';
import { PackedWriter } from '../batch/packed-writer.js';
import type { DatagenEndpoint } from '../connectors/endpoints.js';
import { writeRowRange } from '../formats/generated/format.js';
import { MILLIS_PER_SECOND } from '../types/calendar.js';
import { BATCH_BYTES, type BufferPool } from './buffer-pool.js';
import { LocalSource, copyToPool } from './local-source.js';
import type { SourceContext } from './open.js';
import type { Place, SourceBatch } from './source.js';

/** Rows are gathered for this long, so that a batch's fixed cost is not paid for each. */
const TICK_MS = 20;

const ROWS: Place = { topic: '', partition: 0 };

/** Paces a generated table. Each batch is one record that names a range of rows, which a worker then makes. */
export class DatagenSource extends LocalSource {
  private readonly writer = new PackedWriter();
  private readonly rowsPerMs: number;
  private readonly maxBatchRows: number;
  private nextRow: number;
  /** The rows that the rate allows by now. The first one need not wait. */
  private allowance = 1;
  private countedAtMs: number | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly endpoint: DatagenEndpoint,
    { table, resumption }: Pick<SourceContext, 'table' | 'resumption'>,
  ) {
    super(table);
    this.nextRow = resumption?.offsetOf(ROWS) ?? 0;
    this.rowsPerMs = endpoint.rowsPerSecond / MILLIS_PER_SECOND;
    this.maxBatchRows = Math.ceil(BATCH_BYTES / endpoint.rowBytes);
  }

  get isFinished(): boolean {
    return this.nextRow >= this.endpoint.rowCount;
  }

  get shareRead(): number {
    return this.nextRow / this.endpoint.rowCount;
  }

  describe({ offset }: RecordOrigin): string {
    return `table '${this.table}', row ${offset + 1} or one soon after it`;
  }

  placeOf(): Place {
    return ROWS;
  }

  poll(buffers: BufferPool): SourceBatch | undefined {
    this.accrue();
    const maxRows = Math.min(this.maxBatchRows, this.endpoint.rowCount - this.nextRow);
    const minRows = Math.min(maxRows, this.nextRow === 0 ? 1 : Math.ceil(this.rowsPerMs * TICK_MS));
    if (this.allowance >= minRows) return this.take(Math.min(maxRows, Math.floor(this.allowance)), buffers);

    clearTimeout(this.timer);
    this.timer = setTimeout(this.wake, Math.ceil((minRows - this.allowance) / this.rowsPerMs));
    return undefined;
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return Promise.resolve();
  }

  /** After a sink has held the job up, at most a second is made up for. */
  private accrue(): void {
    const nowMs = performance.now();
    const earned = (nowMs - (this.countedAtMs ?? nowMs)) * this.rowsPerMs;
    this.allowance = Math.min(this.allowance + earned, this.endpoint.rowsPerSecond + 1);
    this.countedAtMs = nowMs;
  }

  private take(count: number, buffers: BufferPool): SourceBatch {
    const { writer } = this;
    writer.clear();
    writer.addRecord();
    writer.setInt32(Entry.PARTITION, 0);
    writer.setFloat64(Entry.OFFSET, this.nextRow);
    const start = writer.data.length;
    writeRowRange(writer.data, this.nextRow, count);
    writer.setSpan(Entry.VALUE, start);

    this.nextRow += count;
    this.allowance -= count;
    const positions = [{ topic: 0, partition: 0, offset: this.nextRow }];
    // Whoever reads the job's counts knows of rows, and not of the record that stands for them.
    return { packed: copyToPool(writer, buffers), records: count, bytes: 0, positions };
  }
}
