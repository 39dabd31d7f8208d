import { BATCH_ROWS } from '../batch/column-batch.js';

/** Some rows of a column batch that are encoded together, and where their messages then lie. */
export class Run {
  readonly rows = new Int32Array(BATCH_ROWS);
  count = 0;
  /** These two are indexed by row. An encoder sets them only for the rows that it writes. */
  readonly starts = new Int32Array(BATCH_ROWS);
  readonly lengths = new Int32Array(BATCH_ROWS);
}
