import { ChangeKind, isRemoval } from '../../batch/column-batch.js';
import { type Form, ROW, loadList, loadNumber, loadTuple, pairOf } from '../../batch/stored-forms.js';
import type { JoinKind } from '../../plan/stage-plan.js';
import type { InputRow, KeyedOperator, OperatorContext } from '../operator.js';
import {
  type Kept,
  type SideRows,
  isSingle,
  oldestWith,
  rowsOf,
  searchable,
  withRow,
  withoutExpired,
  withoutRow,
} from './side-rows.js';
import { JoinSides, LEFT, RIGHT, canMatch, otherSide } from './sides.js';

interface Sides {
  left: SideRows;
  right: SideRows;
}

const rowsOn = (sides: Sides, side: number): SideRows => (side === LEFT ? sides.left : sides.right);

function setRows(sides: Sides, side: number, rows: SideRows): void {
  if (side === LEFT) sides.left = rows;
  else sides.right = rows;
}

/** A join without bounds in time. It keeps every row of both sides, and changes its result as they change. */
export class RegularJoin implements KeyedOperator<Sides> {
  private readonly join: JoinSides;

  constructor(
    private readonly type: JoinKind,
    private readonly context: OperatorContext,
    private readonly ttlsMs: readonly number[] = [context.plan.ttlMs, context.plan.ttlMs],
  ) {
    this.join = new JoinSides(type, context);
  }

  form(): Form<Sides> {
    const pair = pairOf(this.sideForm(LEFT), this.sideForm(RIGHT));
    return {
      store: ({ left, right }) => pair.store([left, right]),
      load(stored) {
        const [left, right] = pair.load(stored);
        return { left, right };
      },
    };
  }

  onRow(kept: Sides | undefined, row: InputRow): Sides | undefined {
    const sides = kept ?? { left: undefined, right: undefined };
    const isRetraction = isRemoval(row.kind);
    // As in Flink, only these hand an update on as one. The others make a deletion and an insertion of it.
    const keepsKinds = this.type === 'inner' || !this.join.givesPairs;
    const kind = keepsKinds ? row.kind : isRetraction ? ChangeKind.DELETE : ChangeKind.INSERT;

    if (!canMatch(row)) this.join.emitAlone(kind, row.input, row.stored(), false);
    else if (isRetraction) this.remove(this.withoutExpired(sides), row, kind);
    else this.add(this.withoutExpired(sides), row, kind);
    return sides.left === undefined && sides.right === undefined ? undefined : sides;
  }

  /** A row is stored with when it came, and not when it expires, so that the script may change its time to live. */
  private sideForm(side: number): Form<SideRows> {
    const ttlMs = this.ttlsMs[side];
    // Where the count does not show, storing it would change every row of a side for each row of the other.
    const counts = this.join.minds(side);
    return {
      store: (rows) =>
        Array.from(rowsOf(rows), ({ row, identity, matchCount, expiresMs }) => [
          ROW.store(row),
          identity === row ? null : ROW.store(identity),
          counts ? matchCount : 0,
          ttlMs === 0 ? null : expiresMs - ttlMs,
        ]),
      load: (stored) =>
        loadList(stored)
          .map((kept): Kept => {
            const [storedRow, identity, matchCount, cameMs] = loadTuple(kept, 4);
            const row = ROW.load(storedRow);
            return {
              row,
              identity: identity === null ? row : ROW.load(identity),
              matchCount: loadNumber(matchCount),
              expiresMs: ttlMs === 0 ? 0 : loadNumber(cameMs ?? this.context.clockMs) + ttlMs,
            };
          })
          .reduce<SideRows>(withRow, undefined),
    };
  }

  private add(sides: Sides, row: InputRow, kind: number): void {
    const { join, context } = this;
    const side = row.input;
    const identity = row.identity();
    // An insertion that repeats a primary key replaces its row, as when a snapshot is read again.
    if (identity !== undefined)
      this.remove(sides, row, kind === ChangeKind.INSERT ? ChangeKind.DELETE : ChangeKind.UPDATE_BEFORE);

    const expiresMs = this.ttlsMs[side] === 0 ? 0 : context.clockMs + this.ttlsMs[side];
    const stored = row.stored();
    const added: Kept = { row: stored, identity: identity ?? stored, matchCount: 0, expiresMs };
    const others = rowsOn(sides, otherSide(side));
    if (isSingle(others)) this.meet(kind, side, added, others);
    else if (others !== undefined) for (const other of rowsOf(others)) this.meet(kind, side, added, other);
    join.emitAlone(kind, side, added.row, added.matchCount > 0);
    setRows(sides, side, withRow(rowsOn(sides, side), added));
  }

  private meet(kind: number, side: number, added: Kept, other: Kept): void {
    const { join } = this;
    if (!join.matches(side, added.row, other.row)) return;
    added.matchCount++;
    if (other.matchCount++ === 0) this.flip(otherSide(side), other, true);
    if (join.givesPairs) join.emitPair(kind, side, added.row, other.row);
  }

  private remove(sides: Sides, row: InputRow, kind: number): void {
    const { join } = this;
    const side = row.input;
    const rows = searchable(rowsOn(sides, side));
    const removed = oldestWith(rows, row.identity() ?? row.stored());
    setRows(sides, side, removed === undefined ? rows : withoutRow(rows, removed));
    if (removed === undefined) return;

    for (const other of rowsOf(rowsOn(sides, otherSide(side)))) {
      if (!join.matches(side, removed.row, other.row)) continue;
      if (join.givesPairs) join.emitPair(kind, side, removed.row, other.row);
      if (--other.matchCount === 0) this.flip(otherSide(side), other, false);
    }
    join.emitAlone(kind, side, removed.row, removed.matchCount > 0);
  }

  /** A row has got its first match, or lost its last. */
  private flip(side: number, { row }: Kept, isMatched: boolean): void {
    this.join.emitAlone(ChangeKind.DELETE, side, row, !isMatched);
    this.join.emitAlone(ChangeKind.INSERT, side, row, isMatched);
  }

  /** A row expires by its own age, even where its key stays in use. */
  private withoutExpired(sides: Sides): Sides {
    const { ttlsMs, context } = this;
    if (ttlsMs[LEFT] > 0) sides.left = withoutExpired(sides.left, context.clockMs);
    if (ttlsMs[RIGHT] > 0) sides.right = withoutExpired(sides.right, context.clockMs);
    return sides;
  }
}
