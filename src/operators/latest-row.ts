// Operators that keep one row for each key.
import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import type { StoredRow } from '../batch/row-bytes.js';
import { type Form, ROW, loadNumber, loadTuple } from '../batch/stored-forms.js';
import type { OperatorPlan } from '../plan/stage-plan.js';
import { type InputRow, type KeyedOperator, type OperatorContext, emitRow } from './operator.js';

function replacer(emitsBefore: boolean, { out }: OperatorContext) {
  return (before: StoredRow | undefined, after: StoredRow): void => {
    if (before !== undefined && emitsBefore) emitRow(out, ChangeKind.UPDATE_BEFORE, before);
    emitRow(out, before === undefined ? ChangeKind.INSERT : ChangeKind.UPDATE_AFTER, after);
  };
}

/** Turns upserts into whole changes, and drops those that change nothing. It also keeps the last row to arrive. */
export function normalize(emitsBefore: boolean, context: OperatorContext): KeyedOperator<StoredRow> {
  const replace = replacer(emitsBefore, context);
  return {
    form: () => ROW,
    onRow(before, row) {
      if (isRemoval(row.kind)) {
        if (before !== undefined) emitRow(context.out, ChangeKind.DELETE, before);
        return undefined;
      }
      const after = row.stored();
      if (after !== before || context.plan.ttlMs > 0) replace(before, after);
      return after;
    },
  };
}

/**
 * That a key's row has been sent, and with a time to live, when. As in Flink the time counts from then, so a key that
 * keeps coming is let through once in each such span.
 */
type Sent = true | number;

const sentNow = ({ plan, clockMs }: OperatorContext): Sent => plan.ttlMs === 0 || clockMs;

const hasExpired = (kept: unknown, { plan, clockMs }: OperatorContext): boolean =>
  typeof kept === 'number' && clockMs - kept >= plan.ttlMs;

/** The script may have gained or lost its time to live since. */
const sentForm = (context: OperatorContext): Form<Sent> => ({
  store: (sent) => sent,
  load: (stored) => (stored === true || context.plan.ttlMs === 0 ? sentNow(context) : loadNumber(stored)),
});

function firstToArrive(context: OperatorContext): KeyedOperator<Sent> {
  return {
    form: () => sentForm(context),
    onRow(sent, row) {
      if (sent !== undefined && !hasExpired(sent, context)) return sent;
      emitRow(context.out, ChangeKind.INSERT, row.stored());
      return sentNow(context);
    },
  };
}

interface Candidate {
  timeMs: number;
  row: StoredRow;
}

const CANDIDATE: Form<Candidate> = {
  store: ({ timeMs, row }) => [timeMs, ROW.store(row)],
  load(stored) {
    const [timeMs, row] = loadTuple(stored, 2);
    return { timeMs: loadNumber(timeMs), row: ROW.load(row) };
  },
};

/** The row is sent once the watermark says that no earlier one can come. */
function earliest(context: OperatorContext): KeyedOperator<Candidate | Sent> {
  const sent = sentForm(context);
  return {
    form: () => ({
      store: (state) => (typeof state === 'object' ? CANDIDATE.store(state) : sent.store(state)),
      load: (stored) => (Array.isArray(stored) ? CANDIDATE.load(stored) : sent.load(stored)),
    }),
    onRow(state, row) {
      const kept = hasExpired(state, context) ? undefined : state;
      if (kept !== undefined && typeof kept !== 'object') return kept;
      if (row.timeMs < context.watermarkMs) {
        context.countLateRow();
        return kept;
      }
      if (kept !== undefined && kept.timeMs <= row.timeMs) return kept;
      context.wakeBy(row.timeMs);
      return { timeMs: row.timeMs, row: row.stored() };
    },
    onTimer(kept) {
      emitRow(context.out, ChangeKind.INSERT, (kept as Candidate).row);
      return sentNow(context);
    },
  };
}

type Deduplication = OperatorPlan & { kind: 'deduplicate' };

function latest({ emitsBefore, isBatched }: Deduplication, context: OperatorContext): KeyedOperator<Candidate> {
  const replace = replacer(emitsBefore, context);
  const apply = (kept: Candidate | undefined, row: InputRow): Candidate =>
    kept !== undefined && row.timeMs < kept.timeMs ? kept : { timeMs: row.timeMs, row: row.stored() };
  function emitChange(before: Candidate | undefined, after: Candidate): void {
    if (after !== before) replace(before?.row, after.row);
  }
  return {
    form: () => CANDIDATE,
    batching: isBatched ? { resultOf: (kept) => kept, apply, emitChange } : undefined,
    onRow(kept, row) {
      const best = apply(kept, row);
      emitChange(kept, best);
      return best;
    },
  };
}

export function deduplicate(plan: Deduplication, context: OperatorContext): KeyedOperator {
  if (context.plan.time === 'event') return plan.keeps === 'first' ? earliest(context) : latest(plan, context);
  return plan.keeps === 'first' ? firstToArrive(context) : normalize(plan.emitsBefore, context);
}
