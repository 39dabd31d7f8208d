import { ChangeKind, isRemoval } from '../batch/column-batch.js';
import { type Form, ROW, VALUE, listOf, loadTuple } from '../batch/stored-forms.js';
import { equalityOf } from '../functions/equality.js';
import type { Aggregation, OperatorPlan } from '../plan/stage-plan.js';
import type { Nullable } from '../types/values.js';
import { Accumulators, type Group, valuesBySlot } from './accumulators.js';
import type { KeyedOperator, OperatorContext, Slots } from './operator.js';
import { compareSortKeys } from './sort-keys.js';
import { IDENTITY, type Ranked, RankedRows } from './top-n.js';

/** Its `keys` are all its arguments: the one that orders it, and then those of the calls. */
interface Sent extends Ranked {
  results?: readonly Nullable[];
}

interface Partition {
  readonly rows: Sent[];
  /** Of all the rows, so that one more at the end costs no pass over them. */
  group: Group;
}

function sentForm({ calls }: Aggregation, slots: Slots): Form<Sent> {
  const argumentsForm = valuesBySlot(slots, (call) => calls[call].argument);
  const resultsForm = valuesBySlot(slots, (call) => call);
  return {
    store: ({ keys, row, identity, results = [] }) => [
      VALUE.store(keys[0]),
      argumentsForm.store(keys),
      ROW.store(row),
      IDENTITY.store(identity),
      resultsForm.store(results),
    ],
    load(stored) {
      const [sortKey, args, row, identity, results] = loadTuple(stored, 5);
      const keys = [VALUE.load(sortKey), ...argumentsForm.load(args).slice(1)];
      return { keys, row: ROW.load(row), identity: IDENTITY.load(identity), results: resultsForm.load(results) };
    },
  };
}

/** An OVER window that no time orders. A row can come in anywhere, and then updates the rows after it. */
export function sortedOver(
  plan: OperatorPlan & { kind: 'sortedOver' },
  context: OperatorContext,
): KeyedOperator<Partition> {
  const { out } = context;
  const { order } = plan;
  const compare = compareSortKeys(order, context);
  const sorted = new RankedRows({ order, firstRank: 1, lastRank: Infinity, rankColumn: undefined }, context);
  const accumulators = new Accumulators(plan, context.session);
  const equalities = plan.calls.map(({ gives }) => equalityOf(gives));
  const sharesFrame = (one: Sent, other: Sent | undefined) =>
    plan.unit === 'RANGE' && other !== undefined && compare(one.keys, other.keys) === 0;

  function emit(kind: number, { row, results = [] }: Sent): void {
    out.setRow(0, row);
    accumulators.setResults(out, results);
    out.emit(kind);
  }

  function update(sent: Sent, results: readonly Nullable[]): void {
    const before = sent.results;
    if (before && equalities.every((areEqual, call) => areEqual(before[call], results[call]))) return;
    if (before) emit(ChangeKind.UPDATE_BEFORE, sent);
    sent.results = results;
    emit(before ? ChangeKind.UPDATE_AFTER : ChangeKind.INSERT, sent);
  }

  /** `group` holds the rows before `start`. */
  function accumulateFrom({ rows, group }: Partition, start: number): void {
    for (let place = start; place < rows.length; place++) {
      accumulators.add(group, rows[place].keys);
      if (sharesFrame(rows[place], rows.at(place + 1))) continue;
      const results = accumulators.results(group);
      let first = place;
      while (first > 0 && sharesFrame(rows[place], rows[first - 1])) first--;
      for (; first <= place; first++) update(rows[first], results);
    }
  }

  return {
    form(slots) {
      const [groupForm, rowsForm] = [accumulators.form(slots), listOf(sentForm(plan, slots))];
      return {
        store: ({ group, rows }) => [groupForm.store(group), rowsForm.store(rows)],
        load(stored) {
          const [group, rows] = loadTuple(stored, 2);
          return { rows: rowsForm.load(rows), group: groupForm.load(group) };
        },
      };
    },

    onRow(state = { rows: [], group: accumulators.empty() }, row) {
      const { rows } = state;
      const removes = isRemoval(row.kind);
      const place = removes ? sorted.placeOf(rows, row) : sorted.insert(rows, row, Infinity);
      if (removes && place !== undefined) emit(ChangeKind.DELETE, rows.splice(place, 1)[0]);

      const isAppended = !removes && place === rows.length - 1;
      if (!isAppended) state.group = accumulators.empty();
      accumulateFrom(state, isAppended ? place : 0);
      return rows.length === 0 ? undefined : state;
    },
  };
}
