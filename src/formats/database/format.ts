import assert from 'node:assert';
import { ChangeKind } from '../../batch/column-batch.js';
import { rowReader } from '../../batch/row-bytes.js';
import { DataError } from '../../types/data-error.js';
import { type Format, WHOLE_MESSAGE } from '../format.js';
import { cellWriter } from './cells.js';

/** The first byte of what was read from a database. */
export const enum Read {
  /** The canonical bytes of a row follow. */
  ROW = 0,
  /** The rest is the text of why there is none. */
  PROBLEM = 1,
}

/** Rows between the workers and a database's client: cells on the way out, canonical bytes on the way in. */
export const databaseRows: Format<undefined> = {
  name: 'database rows',
  options: {},
  configure: () => assert.fail('its connector chooses it'),

  createDecoder(_, { heap, rows, fields }) {
    const vectors = fields.map(({ vector }) => vector);
    const readRow = rowReader(vectors, heap);
    return (start, length) => {
      if (heap.bytes[start] === Read.PROBLEM) throw new DataError(heap.textAt(start + 1, start + length));
      readRow(start + 1, rows.count);
      rows.kinds[rows.count++] = ChangeKind.INSERT;
      return WHOLE_MESSAGE;
    };
  },

  createEncoder(_, { fields, out }) {
    const writeCells = cellWriter(fields);
    return (row) => {
      writeCells(out, row);
      return true;
    };
  },
};
