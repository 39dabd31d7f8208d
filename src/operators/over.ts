import { ChangeKind } from '../batch/column-batch.js';
import type { StoredRow } from '../batch/row-bytes.js';
import { type Form, ROW, listOf, loadNumber, loadTuple } from '../batch/stored-forms.js';
import type { OperatorPlan } from '../plan/stage-plan.js';
import type { Nullable } from '../types/values.js';
import { Accumulators, type Group, valuesBySlot } from './accumulators.js';
import type { KeyedOperator, OperatorContext } from './operator.js';
import { type Timed, type Waiting, addWaiting, nextTimeOf, takePeers, waitingForm } from './waiting.js';

interface Counted {
  readonly timeMs: number;
  readonly args: readonly Nullable[];
}

interface Unsent extends Counted, Timed {
  readonly row: StoredRow;
}

interface Partition extends Waiting<Unsent> {
  readonly group: Group;
  /** The rows of a bounded frame, oldest first, from `frameStart` on. */
  readonly frame: Counted[];
  frameStart: number;
  sentUntilMs: number;
}

function partitionForm(groupForm: Form<Group>, argumentsForm: Form<readonly Nullable[]>): Form<Partition> {
  const frameForm = listOf<Counted>({
    store: ({ timeMs, args }) => [timeMs, argumentsForm.store(args)],
    load(stored) {
      const [timeMs, args] = loadTuple(stored, 2);
      return { timeMs: loadNumber(timeMs), args: argumentsForm.load(args) };
    },
  });
  const unsentForm = waitingForm<Unsent>(
    ({ timeMs, args, row }) => [timeMs, argumentsForm.store(args), ROW.store(row)],
    (stored, arrival) => {
      const [timeMs, args, row] = loadTuple(stored, 3);
      return { timeMs: loadNumber(timeMs), arrival, args: argumentsForm.load(args), row: ROW.load(row) };
    },
  );
  return {
    store: ({ sentUntilMs, group, frame, frameStart, waiting }) => [
      sentUntilMs,
      groupForm.store(group),
      frameForm.store(frame.slice(frameStart)),
      unsentForm.store(waiting),
    ],
    load(stored) {
      const [sentUntilMs, group, frame, unsent] = loadTuple(stored, 4);
      const waiting = unsentForm.load(unsent);
      return {
        waiting,
        arrivals: waiting.length,
        group: groupForm.load(group),
        frame: frameForm.load(frame),
        frameStart: 0,
        sentUntilMs: loadNumber(sentUntilMs),
      };
    },
  };
}

/** An OVER window: each row goes on with the aggregates of the frame that ends at it. */
export function over(plan: OperatorPlan & { kind: 'over' }, context: OperatorContext): KeyedOperator<Partition> {
  const { out } = context;
  const { unit, preceding } = plan;
  const accumulators = new Accumulators(plan, context.session);
  const isBounded = preceding !== Infinity;
  const spansTime = isBounded && unit === 'RANGE';
  const waits = context.plan.time === 'event' || spansTime;

  function leaveFrame(state: Partition, timeMs: number): void {
    const { frame } = state;
    const hasLeft = () =>
      spansTime ? frame[state.frameStart].timeMs < timeMs - preceding : frame.length - state.frameStart > preceding;
    while (state.frameStart < frame.length && hasLeft())
      accumulators.retract(state.group, frame[state.frameStart++].args);
    // Cutting the list only now and then keeps a long frame from being moved for every row.
    if (2 * state.frameStart < frame.length) return;
    frame.splice(0, state.frameStart);
    state.frameStart = 0;
  }

  function advance(state: Partition, rows: readonly Unsent[]): void {
    leaveFrame(state, rows[0].timeMs);
    for (const { timeMs, args } of rows) {
      accumulators.add(state.group, args);
      if (isBounded) state.frame.push({ timeMs, args });
    }
    const results = accumulators.results(state.group);
    for (const { row } of rows) {
      out.setRow(0, row);
      accumulators.setResults(out, results);
      out.emit(ChangeKind.INSERT);
    }
  }

  function empty(): Partition {
    return { waiting: [], arrivals: 0, group: accumulators.empty(), frame: [], frameStart: 0, sentUntilMs: -Infinity };
  }

  return {
    form(slots) {
      const argumentsForm = valuesBySlot(slots, (call) => plan.calls[call].argument);
      return partitionForm(accumulators.form(slots), argumentsForm);
    },

    onRow(kept, row) {
      const { timeMs } = row;
      // As in Flink, a bounded frame takes any row that is newer than the last of its own partition.
      if (timeMs <= (isBounded ? (kept?.sentUntilMs ?? -Infinity) : context.watermarkMs)) {
        context.countLateRow();
        return kept;
      }
      const state = kept ?? empty();
      const unsent = { timeMs, arrival: state.arrivals, args: row.args.slice(), row: row.stored() };
      if (waits) addWaiting(state, unsent, context);
      else advance(state, [unsent]);
      return state;
    },

    onTimer(state, timeMs) {
      if (nextTimeOf(state) > timeMs) {
        // This is the timer by which the last row has left the frame.
        context.wakeBy(nextTimeOf(state));
        return state.waiting.length === 0 ? undefined : state;
      }
      const peers = takePeers(state, context);
      if (unit === 'RANGE') advance(state, peers);
      else for (const peer of peers) advance(state, [peer]);
      state.sentUntilMs = timeMs;
      if (spansTime && state.waiting.length === 0) context.wakeBy(state.sentUntilMs + 2 * preceding + 1);
      return state;
    },
  };
}
