// Bytes and UTF-8 need no conversion, so many messages are done in one loop.
import type { ByteWriter } from '../../batch/byte-writer.js';
import { ChangeKind, type Rows } from '../../batch/column-batch.js';
import { Entry } from '../../batch/packed-layout.js';
import type { SpanVector } from '../../batch/scalar-vectors.js';
import type { RunDecoder, Warning } from '../format.js';
import type { Run } from '../run.js';
import { holdsUtf8 } from './doubts.js';

/** A run ends before a record that the warning is about, since that must name it. */
export function spanRunDecoder(vector: SpanVector, rows: Rows, charsetWarning: Warning | undefined): RunDecoder {
  return (packed, first, count) => {
    let row = rows.count;
    for (let record = first; record < first + count; record++) {
      const start = packed.startOf(record, Entry.VALUE);
      const length = packed.lengthOf(record, Entry.VALUE);
      if (charsetWarning?.isDue && length > 0 && !holdsUtf8(vector.heap, start, start + length)) break;
      if (length < 0) vector.setNull(row);
      else vector.setSpan(row, start, start + length);
      rows.kinds[row++] = ChangeKind.INSERT;
    }
    rows.count = row;
  };
}

/** Spans that follow one another, as the values of a batch do, are copied as one. */
export function writeSpans(run: Run, { heap, nulls, starts, ends }: SpanVector, out: ByteWriter): void {
  let waitingStart = 0;
  let waitingEnd = 0;
  for (let position = 0; position < run.count; position++) {
    const row = run.rows[position];
    if (nulls[row] !== 0) continue;
    // Making room may fail, and only the writing of a single row can say which.
    if (!out.hasRoomFor(waitingEnd - waitingStart + ends[row] - starts[row])) break;
    if (starts[row] !== waitingEnd) {
      out.writeSpan(heap, waitingStart, waitingEnd);
      waitingStart = waitingEnd = starts[row];
    }
    run.starts[row] = out.length + waitingEnd - waitingStart;
    run.lengths[row] = ends[row] - starts[row];
    waitingEnd = ends[row];
  }
  out.writeSpan(heap, waitingStart, waitingEnd);
}
