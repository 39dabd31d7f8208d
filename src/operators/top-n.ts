import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import type { StoredRow } from '../batch/row-bytes.js';
import { ROW, VALUES, listOf, loadTuple, optional } from '../batch/stored-forms.js';
import type { Ranking } from '../plan/stage-plan.js';
import type { InputRow, KeyedOperator, OperatorContext } from './operator.js';
import { type SortKeys, compareSortKeys } from './sort-keys.js';
import { countWhile, insertAt } from './sorted.js';

export interface Ranked {
  readonly keys: SortKeys;
  readonly row: StoredRow;
  readonly identity: StoredRow | undefined;
}

export const IDENTITY = optional(ROW);

export const RANKED_ROWS = listOf<Ranked>({
  store: ({ keys, row, identity }) => [VALUES.store(keys), ROW.store(row), IDENTITY.store(identity)],
  load(stored) {
    const [keys, row, identity] = loadTuple(stored, 3);
    return { keys: VALUES.load(keys), row: ROW.load(row), identity: IDENTITY.load(identity) };
  },
});

/** A key's rows, best first. Of equal ones, the first to arrive is the better. */
export class RankedRows {
  private readonly compare: (left: SortKeys, right: SortKeys) => number;

  constructor(
    private readonly plan: Ranking,
    private readonly context: OperatorContext,
  ) {
    this.compare = compareSortKeys(plan.order, context);
  }

  /** Gives the row's place, unless that is past `maxLength`. The list may then be one too long. */
  insert(rows: Ranked[], row: InputRow, maxLength: number): number | undefined {
    const place = countWhile(rows, ({ keys }) => {
      const sign = this.compare(keys, row.args);
      return sign < 0 || (sign === 0 && !this.plan.lastWins);
    });
    if (place >= maxLength) return undefined;
    insertAt(rows, place, { keys: row.args.slice(), row: row.stored(), identity: row.identity() });
    return place;
  }

  placeOf(rows: readonly Ranked[], row: InputRow): number | undefined {
    const identity = row.identity() ?? row.stored();
    let place = countWhile(rows, ({ keys }) => this.compare(keys, row.args) < 0);
    for (; place < rows.length && this.compare(rows[place].keys, row.args) === 0; place++) {
      if ((rows[place].identity ?? rows[place].row) === identity) return place;
    }
    return undefined;
  }

  emit(kind: number, { row }: Ranked, place: number): void {
    const { out } = this.context;
    out.setRow(0, row);
    if (this.plan.rankColumn !== undefined) out.set(this.plan.rankColumn, place + 1);
    out.emit(kind);
  }
}

/** Without retractions only the best rows are kept. With them all are, since any may move up. */
export function topN(plan: Ranking & { retracts: boolean }, context: OperatorContext): KeyedOperator<Ranked[]> {
  const ranked = new RankedRows(plan, context);
  const { lastRank, retracts } = plan;
  const firstPlace = plan.firstRank - 1;
  const updatesPlaces = plan.rankColumn !== undefined || firstPlace > 0 || (lastRank === 1 && !retracts);

  function replace(before: Ranked | undefined, after: Ranked | undefined, place: number): void {
    const isUpdate = before !== undefined && after !== undefined;
    if (before !== undefined) ranked.emit(isUpdate ? ChangeKind.UPDATE_BEFORE : ChangeKind.DELETE, before, place);
    if (after !== undefined) ranked.emit(isUpdate ? ChangeKind.UPDATE_AFTER : ChangeKind.INSERT, after, place);
  }

  function add(rows: Ranked[], row: InputRow): void {
    const added = ranked.insert(rows, row, retracts ? Infinity : lastRank);
    if (added === undefined || added >= lastRank) return;
    if (updatesPlaces) {
      const end = Math.min(lastRank, rows.length);
      for (let place = Math.max(added, firstPlace); place < end; place++) replace(rows[place + 1], rows[place], place);
    } else {
      replace(rows[lastRank], undefined, lastRank);
      replace(undefined, rows[added], added);
    }
    if (!retracts && rows.length > lastRank) rows.pop();
  }

  function remove(rows: Ranked[], row: InputRow): void {
    const removed = ranked.placeOf(rows, row);
    if (removed === undefined) return;
    if (updatesPlaces) {
      const end = Math.min(lastRank, rows.length);
      for (let place = Math.max(removed, firstPlace); place < end; place++)
        replace(rows[place], rows[place + 1], place);
    } else if (removed < lastRank) {
      replace(rows[removed], undefined, removed);
      replace(undefined, rows[lastRank], lastRank - 1);
    }
    rows.splice(removed, 1);
  }

  return {
    form: () => RANKED_ROWS,
    onRow(rows = [], row) {
      if (isRemoval(row.kind)) remove(rows, row);
      else add(rows, row);
      return rows.length === 0 ? undefined : rows;
    },
  };
}
