import { isRemoval } from '../../batch/column-batch.js';
import type { StoredRow } from '../../batch/row-bytes.js';
import { type Form, ROW, listOf, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import type { OperatorPlan } from '../../plan/stage-plan.js';
import type { InputRow, KeyedOperator, OperatorContext } from '../operator.js';
import { countWhile, insertAt } from '../sorted.js';
import { JoinSides, LEFT, canMatch } from './sides.js';

interface Version {
  readonly timeMs: number;
  /** Undefined from a deletion on. */
  row: StoredRow | undefined;
}

const VERSIONS = listOf<Version>({
  store: ({ timeMs, row }) => [timeMs, row === undefined ? null : ROW.store(row)],
  load(stored) {
    const [timeMs, row] = loadTuple(stored, 2);
    return { timeMs: loadNumber(timeMs), row: row === null ? undefined : ROW.load(row) };
  },
});

const countUntil = (versions: readonly Version[], timeMs: number): number =>
  countWhile(versions, (version) => version.timeMs <= timeMs);

/**
 * FOR SYSTEM_TIME AS OF. A key's state is its versions, in the order of time. A left row is held back until the
 * watermark says that the version of its time is known.
 */
export class TemporalJoin implements KeyedOperator<Version[]> {
  readonly holds: Required<KeyedOperator>['holds'];
  private readonly join: JoinSides;

  constructor(
    { type, retracts = false }: OperatorPlan & { kind: 'temporalJoin' },
    private readonly context: OperatorContext,
  ) {
    this.holds = { input: LEFT, retracts };
    this.join = new JoinSides(type, context);
  }

  form(): Form<Version[]> {
    return VERSIONS;
  }

  onRow(versions: Version[] | undefined, row: InputRow): Version[] | undefined {
    if (row.input === LEFT) this.probe(versions, row);
    // A key with a NULL in it gets no versions, so its left rows find none.
    else if (canMatch(row)) return this.addVersion(versions, row);
    return versions;
  }

  /** Of the versions up to the watermark, only the last can still be asked for. */
  onTimer(versions: Version[]): Version[] | undefined {
    const passed = countUntil(versions, this.context.watermarkMs);
    if (passed < versions.length) this.context.wakeBy(versions[passed].timeMs);
    const isGone = passed === versions.length && versions[passed - 1].row === undefined;
    return isGone ? undefined : versions.slice(Math.max(passed - 1, 0));
  }

  private addVersion(versions: Version[] | undefined, input: InputRow): Version[] {
    const { timeMs } = input;
    const row = isRemoval(input.kind) ? undefined : input.stored();
    if (versions !== undefined || row === undefined) this.context.wakeBy(timeMs);
    if (versions === undefined) return [{ timeMs, row }];
    const place = countUntil(versions, timeMs);
    if (place > 0 && versions[place - 1].timeMs === timeMs) versions[place - 1].row = row;
    else insertAt(versions, place, { timeMs, row });
    return versions;
  }

  private probe(versions: readonly Version[] | undefined, input: InputRow): void {
    const { join } = this;
    const row = input.stored();
    const count = versions === undefined ? 0 : countUntil(versions, input.timeMs);
    // The version of its time may have been dropped, if there ever was one.
    const isTooLate = count === 0 && input.timeMs < this.context.watermarkMs && canMatch(input);
    if (isTooLate && !join.minds(LEFT)) this.context.countLateRow();
    const version = count === 0 ? undefined : versions?.[count - 1].row;
    if (version !== undefined && join.matches(LEFT, row, version)) join.emitPair(input.kind, LEFT, row, version);
    else join.emitAlone(input.kind, LEFT, row, false);
  }
}
