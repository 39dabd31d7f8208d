import { Entry, type RecordOrigin, partitionKeyOf } from '../batch/packed-layout.js';
import type { TimestampVector } from '../batch/scalar-vectors.js';
import type { Typed } from '../plan/expression.js';
import { DataError } from '../types/data-error.js';
import { compileColumn } from './compile-columns.js';
import type { Environment } from './emit-expression.js';
import type { Stage } from './row-loop.js';
import type { Scan } from './scan.js';

export const missingTime = (): DataError =>
  new DataError(
    'the event time is NULL, so this row belongs to no window or version; ' +
      'its key may be missing or in other letter case, or its text may not have been read',
  );

/** The highest value of a partition's watermark in a task, and the record that has it. */
export interface HighMark extends RecordOrigin {
  offset: number;
  watermarkMs: number;
}

/** Finds each partition's high mark. As in Flink it sees every row, also those that a filter drops, and skips NULL. */
export class HighMarks {
  readonly stages: readonly Stage[];
  private readonly marks = new Map<number, HighMark>();

  constructor(
    watermark: Typed,
    private readonly scan: Scan,
    environment: Environment,
  ) {
    const { vector, stages } = compileColumn('the WATERMARK', watermark, scan.batch, environment);
    this.stages = [...stages, () => this.raise(vector as TimestampVector)];
  }

  take(): HighMark[] {
    const marks = [...this.marks.values()];
    this.marks.clear();
    return marks;
  }

  private raise({ nulls, millis }: TimestampVector): void {
    const { packed, batch } = this.scan;
    const { selection, rows } = batch;
    let mark: HighMark | undefined;
    for (let position = 0; position < selection.count; position++) {
      const row = selection.rows[position];
      if (nulls[row] === 1) continue;
      const record = rows.records[row];
      const topic = packed.int32(record, Entry.TOPIC);
      const partition = packed.int32(record, Entry.PARTITION);
      if (mark?.partition !== partition || mark.topic !== topic) mark = this.markOf(topic, partition);
      if (millis[row] <= mark.watermarkMs) continue;
      mark.watermarkMs = millis[row];
      mark.offset = packed.float64(record, Entry.OFFSET);
    }
  }

  private markOf(topic: number, partition: number): HighMark {
    const key = partitionKeyOf({ topic, partition });
    const mark = this.marks.get(key) ?? { topic, partition, offset: 0, watermarkMs: -Infinity };
    this.marks.set(key, mark);
    return mark;
  }
}
