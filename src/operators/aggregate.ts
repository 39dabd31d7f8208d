import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import { equalityOf } from '../functions/equality.js';
import type { OperatorPlan } from '../plan/stage-plan.js';
import type { Nullable } from '../types/values.js';
import { Accumulators, type Group } from './accumulators.js';
import type { InputRow, KeyedOperator, OperatorContext } from './operator.js';

/** GROUP BY without a window: each row that changes its group's result updates it. */
export function groupAggregate(
  plan: OperatorPlan & { kind: 'aggregate' },
  context: OperatorContext,
): KeyedOperator<Group> {
  const { out } = context;
  const accumulators = new Accumulators(plan, context.session);
  const equalities = plan.calls.map(({ gives }) => equalityOf(gives));
  // With a time to live, even an unchanged result is sent, so that the state after this one lives on too.
  const isWorthSending = (before: Nullable[], after: Nullable[]) =>
    context.plan.ttlMs > 0 || equalities.some((areEqual, index) => !areEqual(before[index], after[index]));

  function emit(kind: number, results: readonly Nullable[]): void {
    out.setKey();
    accumulators.setResults(out, results);
    out.emit(kind);
  }

  function apply(kept: Group | undefined, { kind, args }: InputRow): Group | undefined {
    // A row that was never added, or whose group has expired, leaves nothing to take back.
    if (kept === undefined && isRemoval(kind)) return undefined;
    const group = kept ?? accumulators.empty();
    accumulators.change(group, kind, args);
    return group[0] === 0 ? undefined : group;
  }

  function emitChange(before: Nullable[] | undefined, after: Nullable[] | undefined): void {
    if (after === undefined) {
      if (before !== undefined) emit(ChangeKind.DELETE, before);
    } else if (before === undefined) {
      emit(ChangeKind.INSERT, after);
    } else if (isWorthSending(before, after)) {
      if (plan.emitsBefore) emit(ChangeKind.UPDATE_BEFORE, before);
      emit(ChangeKind.UPDATE_AFTER, after);
    }
  }

  const { results } = accumulators;
  return {
    form: (slots) => accumulators.form(slots),
    batching: plan.isBatched ? { resultOf: results, apply, emitChange } : undefined,
    onRow(kept, row) {
      const before = kept && results(kept);
      const group = apply(kept, row);
      emitChange(before, group && results(group));
      return group;
    },
  };
}
