import { ChangeKind } from '../../batch/column-batch.js';
import type { StoredRow } from '../../batch/row-bytes.js';
import { ROW, listOf, loadBoolean, loadNumber, loadTuple, pairOf } from '../../batch/stored-forms.js';
import type { OperatorPlan } from '../../plan/stage-plan.js';
import type { KeyedOperator, OperatorContext } from '../operator.js';
import { countWhile, insertAt } from '../sorted.js';
import { JoinSides, LEFT, RIGHT, canMatch, otherSide } from './sides.js';

interface Kept {
  readonly timeMs: number;
  readonly row: StoredRow;
  isMatched: boolean;
}

/** Each side's rows, in the order of time. */
type Sides = [left: Kept[], right: Kept[]];

const SIDE = listOf<Kept>({
  store: ({ timeMs, row, isMatched }) => [timeMs, ROW.store(row), isMatched],
  load(stored) {
    const [timeMs, row, isMatched] = loadTuple(stored, 3);
    return { timeMs: loadNumber(timeMs), row: ROW.load(row), isMatched: loadBoolean(isMatched) };
  },
});

/** Joins rows whose times lie near each other. A row is kept until the watermark has passed all that it could meet. */
export function intervalJoin(
  { type, lowerMs, upperMs }: OperatorPlan & { kind: 'intervalJoin' },
  context: OperatorContext,
): KeyedOperator<Sides> {
  const join = new JoinSides(type, context);
  /** For each side: where the times of a row's matches begin and end, counted from its own. */
  const fromMs = [-upperMs, lowerMs];
  const untilMs = [-lowerMs, upperMs];
  // As in Flink, a match at the very time of the watermark is still waited for.
  const expiryOf = (side: number, timeMs: number) => timeMs + untilMs[side] + 1;

  function match(side: number, arrived: Kept, others: readonly Kept[]): void {
    const firstMs = arrived.timeMs + fromMs[side];
    const lastMs = arrived.timeMs + untilMs[side];
    let place = countWhile(others, ({ timeMs }) => timeMs < firstMs);
    for (; place < others.length && others[place].timeMs <= lastMs; place++) {
      if (!join.matches(side, arrived.row, others[place].row)) continue;
      arrived.isMatched = others[place].isMatched = true;
      join.emitPair(ChangeKind.INSERT, side, arrived.row, others[place].row);
    }
  }

  function keep(sides: Sides): Sides | undefined {
    for (const side of [LEFT, RIGHT]) {
      if (sides[side].length > 0) context.wakeBy(expiryOf(side, sides[side][0].timeMs));
    }
    return sides[LEFT].length + sides[RIGHT].length === 0 ? undefined : sides;
  }

  return {
    form: () => pairOf(SIDE, SIDE),

    onRow(sides = [[], []], row) {
      const { input: side, timeMs } = row;
      const arrived = { timeMs, row: row.stored(), isMatched: false };
      if (canMatch(row)) match(side, arrived, sides[otherSide(side)]);
      if (canMatch(row) && expiryOf(side, timeMs) > context.watermarkMs) {
        const place = countWhile(sides[side], (kept) => kept.timeMs <= timeMs);
        insertAt(sides[side], place, arrived);
      } else {
        const isLate = canMatch(row) && timeMs < context.watermarkMs;
        if (isLate && !arrived.isMatched && !join.minds(side)) context.countLateRow();
        join.emitAlone(ChangeKind.INSERT, side, arrived.row, arrived.isMatched);
      }
      return keep(sides);
    },

    onTimer(sides) {
      for (const side of [LEFT, RIGHT]) {
        const count = countWhile(sides[side], ({ timeMs }) => expiryOf(side, timeMs) <= context.watermarkMs);
        for (const { row, isMatched } of sides[side].splice(0, count))
          join.emitAlone(ChangeKind.INSERT, side, row, isMatched);
      }
      return keep(sides);
    },
  };
}
