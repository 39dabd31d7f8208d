import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import type { StoredRow } from '../batch/row-bytes.js';
import { type Form, ROW, type Stored, loadList, loadTuple } from '../batch/stored-forms.js';
import { type KeyedOperator, type OperatorContext, emitRow } from './operator.js';

/** Each row's identity and then the row, oldest first. Where they are the same, one string serves as both. */
type Rows = StoredRow[];

const ROWS: Form<Rows> = {
  store(rows) {
    const pairs: Stored[] = [];
    for (let place = 0; place < rows.length; place += 2)
      pairs.push([ROW.store(rows[place + 1]), rows[place] === rows[place + 1] ? null : ROW.store(rows[place])]);
    return pairs;
  },
  load: (stored) =>
    loadList(stored).flatMap((pair) => {
      const [storedRow, identity] = loadTuple(pair, 2);
      const row = ROW.load(storedRow);
      return [identity === null ? row : ROW.load(identity), row];
    }),
};

function placeOf(rows: Rows, identity: StoredRow): number {
  for (let place = 0; place < rows.length; place += 2) {
    if (rows[place] === identity) return place;
  }
  return -1;
}

/**
 * Before a sink whose key is not the query's. Several rows of the query may then have one key at a time, and the sink
 * must hold the latest of those that are left.
 */
export function materialize({ out }: OperatorContext): KeyedOperator<Rows> {
  return {
    form: () => ROWS,
    onRow(rows, row) {
      const stored = row.stored();
      const ownIdentity = row.identity();
      const identity = ownIdentity ?? stored;
      const place = rows === undefined ? -1 : placeOf(rows, identity);

      if (!isRemoval(row.kind)) {
        emitRow(out, rows === undefined ? ChangeKind.INSERT : ChangeKind.UPDATE_AFTER, stored);
        if (rows === undefined) return [identity, stored];
        if (place >= 0 && ownIdentity !== undefined) rows.splice(place, 2);
        rows.push(identity, stored);
        return rows;
      }

      if (rows === undefined || place < 0) return rows;
      const [, removed] = rows.splice(place, 2);
      if (rows.length === 0) emitRow(out, ChangeKind.DELETE, removed);
      else if (place === rows.length) emitRow(out, ChangeKind.UPDATE_AFTER, rows[place - 1]);
      return rows.length === 0 ? undefined : rows;
    },
  };
}
