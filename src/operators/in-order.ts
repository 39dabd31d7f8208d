// Operators that hand rows on unchanged, in some order.
import { ChangeKind } from '../batch/column-batch.js';
import type { StoredRow } from '../batch/row-bytes.js';
import { type Form, NUMBER, ROW, VALUES, loadNumber, loadTuple } from '../batch/stored-forms.js';
import { neverCalled } from '../functions/aggregates/aggregate.js';
import type { SortOrder } from '../plan/stage-plan.js';
import { type KeyedOperator, type OperatorContext, emitRow } from './operator.js';
import { type SortKeys, compareSortKeys } from './sort-keys.js';
import { type Timed, type Waiting, addWaiting, takePeers, waitingForm } from './waiting.js';

/** The exchange before it does the work: it puts the changes from several workers into the order of their causes. */
export function gather({ out }: OperatorContext): KeyedOperator<never> {
  return {
    form: () => ({ store: neverCalled, load: neverCalled }),
    onRow(_state, row) {
      emitRow(out, row.kind, row.stored());
      return undefined;
    },
  };
}

export function limit(offset: number, count: number, { out }: OperatorContext): KeyedOperator<number> {
  return {
    form: () => NUMBER,
    onRow(seen = 0, row) {
      if (seen >= offset && seen < offset + count) emitRow(out, ChangeKind.INSERT, row.stored());
      return seen + 1;
    },
  };
}

interface Unsorted extends Timed {
  readonly keys: SortKeys;
  readonly row: StoredRow;
}

interface Sorting extends Waiting<Unsorted> {
  sentUntilMs: number;
}

const UNSORTED = waitingForm<Unsorted>(
  ({ timeMs, keys, row }) => [timeMs, VALUES.store(keys), ROW.store(row)],
  (stored, arrival) => {
    const [timeMs, keys, row] = loadTuple(stored, 3);
    return { timeMs: loadNumber(timeMs), arrival, keys: VALUES.load(keys), row: ROW.load(row) };
  },
);

const SORTING: Form<Sorting> = {
  store: ({ sentUntilMs, waiting }) => [sentUntilMs, UNSORTED.store(waiting)],
  load(stored) {
    const [sentUntilMs, rows] = loadTuple(stored, 2);
    const waiting = UNSORTED.load(rows);
    return { waiting, arrivals: waiting.length, sentUntilMs: loadNumber(sentUntilMs) };
  },
};

export function sortByTime(order: readonly SortOrder[], context: OperatorContext): KeyedOperator<Sorting> {
  const compare = compareSortKeys(order, context);
  return {
    form: () => SORTING,
    onRow(state = { waiting: [], arrivals: 0, sentUntilMs: -Infinity }, row) {
      const { timeMs } = row;
      if (timeMs <= state.sentUntilMs) context.countLateRow();
      else addWaiting(state, { timeMs, arrival: state.arrivals, keys: row.args.slice(), row: row.stored() }, context);
      return state;
    },
    onTimer(state, timeMs) {
      const peers = takePeers(state, context).sort((left, right) => compare(left.keys, right.keys));
      for (const { row } of peers) emitRow(context.out, ChangeKind.INSERT, row);
      state.sentUntilMs = timeMs;
      return state;
    },
  };
}
