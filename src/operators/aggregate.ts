import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import { equalityOf } from '../functions/equality.js';
import type { Aggregation } from '../plan/stage-plan.js';
import type { Nullable } from '../types/values.js';
import { Accumulators, type Group } from './accumulators.js';
import type { KeyedOperator, OperatorContext } from './operator.js';

/** GROUP BY without a window: each row that changes its group's result updates it. */
export function groupAggregate(
  plan: Aggregation & { emitsBefore: boolean },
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

  return {
    form: (slots) => accumulators.form(slots),
    onRow(group, { kind, args }) {
      if (group === undefined) {
        // A row that was never added, or whose group has expired, leaves nothing to take back.
        if (isRemoval(kind)) return undefined;
        const first = accumulators.empty();
        accumulators.add(first, args);
        emit(ChangeKind.INSERT, accumulators.results(first));
        return first;
      }

      const before = accumulators.results(group);
      accumulators.change(group, kind, args);
      if (group[0] === 0) {
        emit(ChangeKind.DELETE, before);
        return undefined;
      }
      const after = accumulators.results(group);
      if (!isWorthSending(before, after)) return group;
      if (plan.emitsBefore) emit(ChangeKind.UPDATE_BEFORE, before);
      emit(ChangeKind.UPDATE_AFTER, after);
      return group;
    },
  };
}
