// Operators over rows that already name their window. The window is a part of the key, and its end is a row's time.
import { ChangeKind } from '../../batch/column-batch.js';
import type { StoredRow } from '../../batch/row-bytes.js';
import { type Form, ROW, listOf, loadBoolean, loadTuple } from '../../batch/stored-forms.js';
import type { JoinKind, Ranking } from '../../plan/stage-plan.js';
import { JoinSides, LEFT, RIGHT, canMatch } from '../joins/sides.js';
import { type InputRow, type KeyedOperator, MAX_ROWS_PER_TIMER, type OperatorContext } from '../operator.js';
import { RANKED_ROWS, type Ranked, RankedRows } from '../top-n.js';
import { WindowClock } from './window-clock.js';

function untilClosed<State>(
  isZoned: boolean,
  context: OperatorContext,
  form: Form<State>,
  add: (state: State | undefined, row: InputRow) => State,
  /** Gives whether it is done. If not, it is called again, perhaps in another task. */
  close: (state: State) => boolean,
): KeyedOperator<State> {
  const clock = new WindowClock(isZoned, context.session);
  return {
    form: () => form,
    onRow(state, row) {
      const closingMs = clock.closingOf(row.timeMs);
      if (closingMs <= context.watermarkMs) {
        context.countLateRow();
        return state;
      }
      context.wakeBy(closingMs);
      return add(state, row);
    },
    onTimer(state, timeMs) {
      if (close(state)) return undefined;
      context.wakeBy(timeMs);
      return state;
    },
  };
}

export function windowRank(plan: Ranking & { isZoned: boolean }, context: OperatorContext): KeyedOperator {
  const ranked = new RankedRows(plan, context);
  function add(rows: Ranked[] = [], row: InputRow): Ranked[] {
    ranked.insert(rows, row, plan.lastRank);
    if (rows.length > plan.lastRank) rows.pop();
    return rows;
  }
  return untilClosed(plan.isZoned, context, RANKED_ROWS, add, (rows) => {
    for (let place = plan.firstRank - 1; place < rows.length; place++)
      ranked.emit(ChangeKind.INSERT, rows[place], place);
    return true;
  });
}

interface WindowRows {
  readonly canMatch: boolean;
  readonly sides: readonly [left: StoredRow[], right: StoredRow[]];
  /** While the window closes: how many left rows are done, and which right ones they have matched. */
  joined?: { count: number; readonly areMatched: boolean[] };
}

const SIDE = listOf(ROW);

/** A window closes within one step, so no checkpoint sees it half joined. */
const WINDOW_ROWS: Form<WindowRows> = {
  store: ({ canMatch, sides }) => [canMatch, SIDE.store(sides[LEFT]), SIDE.store(sides[RIGHT])],
  load(stored) {
    const [canMatch, lefts, rights] = loadTuple(stored, 3);
    return { canMatch: loadBoolean(canMatch), sides: [SIDE.load(lefts), SIDE.load(rights)] };
  },
};

export function windowJoin(type: JoinKind, isZoned: boolean, context: OperatorContext): KeyedOperator {
  const join = new JoinSides(type, context);
  function add(kept: WindowRows | undefined, row: InputRow): WindowRows {
    const rows = kept ?? { canMatch: canMatch(row), sides: [[], []] };
    rows.sides[row.input].push(row.stored());
    return rows;
  }

  function joinLeft(left: StoredRow, rights: readonly StoredRow[], areMatched: boolean[]): void {
    let isMatched = false;
    for (let place = 0; place < rights.length; place++) {
      if (!join.matches(LEFT, left, rights[place])) continue;
      isMatched = areMatched[place] = true;
      if (!join.givesPairs) break;
      join.emitPair(ChangeKind.INSERT, LEFT, left, rights[place]);
    }
    join.emitAlone(ChangeKind.INSERT, LEFT, left, isMatched);
  }

  /** One key can give the product of its sides, which no task could hold. */
  function close(rows: WindowRows): boolean {
    const [lefts, rights] = rows.sides;
    const joined = (rows.joined ??= { count: 0, areMatched: rights.map(() => false) });
    for (let pairs = 0; joined.count < lefts.length; pairs += rights.length + 1) {
      if (pairs >= MAX_ROWS_PER_TIMER) return false;
      joinLeft(lefts[joined.count++], rows.canMatch ? rights : [], joined.areMatched);
    }
    rights.forEach((right, place) => join.emitAlone(ChangeKind.INSERT, RIGHT, right, joined.areMatched[place]));
    return true;
  }
  return untilClosed(isZoned, context, WINDOW_ROWS, add, close);
}
