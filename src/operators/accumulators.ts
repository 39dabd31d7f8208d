import { isRemoval } from '../batch/column-batch.js';
import { type Form, type Stored, VALUE, loadNumber, loadTuple } from '../batch/stored-forms.js';
import type { AggregateFunction, Aggregator } from '../functions/aggregates/aggregate.js';
import { AGGREGATES } from '../functions/aggregates/aggregates.js';
import { distinctly } from '../functions/aggregates/distinct.js';
import { linkInChunks } from '../codegen/chunks.js';
import { type Code, commaSeparated, js, link } from '../codegen/code.js';
import type { Session } from '../functions/function.js';
import type { AggregateCall, Aggregation } from '../plan/stage-plan.js';
import { rowOf } from '../types/sql-type.js';
import type { Nullable } from '../types/values.js';
import type { Output, Slots } from './operator.js';

/** How many rows a group has, and then the accumulator of each call. */
export type Group = [rowCount: number, ...accumulators: unknown[]];

function aggregatorOf(call: AggregateCall, retracts: boolean, session: Session): Aggregator {
  const declared = AGGREGATES.get(call.name) as AggregateFunction;
  const aggregator = declared.implement({ ...call, retracts, session }) as Aggregator;
  if (!call.isDistinct) return aggregator;
  const getsRow = declared.takesRow || (call.name === 'COUNT' && call.takes.length > 1);
  const type = getsRow ? rowOf(call.takes.map((type) => ({ name: '', type }))) : call.takes[0];
  return distinctly(aggregator, type, retracts);
}

type Step = (group: Group, args: readonly Nullable[]) => void;

/** Each call gets a place of its own in the code, where V8 can inline its aggregator. */
const linkSteps = (statements: readonly Code[]): Step =>
  linkInChunks<Step>(
    statements,
    (body) => js`function accumulate(group, args) { let value; ${body} }`,
    (part) => js`${part}(group, args);`,
  );

/** A list of values in the order of the slots. `placeOf` says where an aggregate's value lies in memory, if it has one. */
export function valuesBySlot(slots: Slots, placeOf: (call: number) => number | undefined): Form<readonly Nullable[]> {
  const places = slots.map((call) => (call < 0 ? undefined : placeOf(call)));
  const length = places.reduce((most: number, place = -1) => Math.max(most, place + 1), 0);
  return {
    store: (values) => places.map((place) => (place === undefined ? null : VALUE.store(values[place]))),
    load(stored) {
      const values = new Array<Nullable>(length).fill(null);
      loadTuple(stored, places.length).forEach((value, slot) => {
        const place = places[slot];
        if (place !== undefined) values[place] = VALUE.load(value);
      });
      return values;
    },
  };
}

/** The aggregate calls of an operator, over the groups that are its state. */
export class Accumulators {
  readonly empty: () => Group;
  readonly results: (group: Group) => Nullable[];
  private readonly aggregators: readonly Aggregator[];
  private readonly columns: readonly number[];
  private readonly addAll: Step;
  private readonly retractAll: Step;

  constructor({ calls, retracts }: Aggregation, session: Session) {
    const aggregators = calls.map((call) => aggregatorOf(call, retracts, session));
    const steps = (method: Code) =>
      linkSteps(
        calls.map(
          ({ argument }, index) => js`value = ${argument === undefined ? true : js`args[${argument}]`};
            if (value !== null) group[${index + 1}] = ${aggregators[index]}.${method}(group[${index + 1}], value);`,
        ),
      );
    this.aggregators = aggregators;
    this.columns = calls.map(({ column }) => column);
    this.empty = link(js`() => [${commaSeparated([js`0`, ...aggregators.map((one) => js`${one}.empty()`)])}]`);
    const results = aggregators.map((one, index) => js`${one}.result(group[${index + 1}])`);
    this.results = link(js`(group) => [${commaSeparated(results)}]`);
    this.addAll = steps(js`add`);
    this.retractAll = steps(js`retract`);
  }

  form(slots: Slots): Form<Group> {
    const forms = this.aggregators.map(({ form }) => form);
    const slotOfCall = forms.map((_, call) => slots.indexOf(call));
    const stores = slots.map((call) => (call < 0 ? js`null` : js`${forms[call]}.store(group[${call + 1}])`));
    const loads = forms.map((form, call) => js`${form}.load(parts[${slotOfCall[call] + 1}])`);
    return {
      store: link<(group: Group) => Stored>(js`(group) => [${commaSeparated([js`group[0]`, ...stores])}]`),
      load: link(js`(stored) => {
        const parts = ${loadTuple}(stored, ${slots.length + 1});
        return [${commaSeparated([js`${loadNumber}(parts[0])`, ...loads])}];
      }`),
    };
  }

  add(group: Group, args: readonly Nullable[]): void {
    group[0]++;
    this.addAll(group, args);
  }

  retract(group: Group, args: readonly Nullable[]): void {
    group[0]--;
    this.retractAll(group, args);
  }

  change(group: Group, kind: number, args: readonly Nullable[]): void {
    if (isRemoval(kind)) this.retract(group, args);
    else this.add(group, args);
  }

  merge(group: Group, other: Group): void {
    const { aggregators } = this;
    group[0] += other[0];
    for (let index = 0; index < aggregators.length; index++) {
      group[index + 1] = aggregators[index].merge(group[index + 1], other[index + 1]);
    }
  }

  setResults(out: Output, results: readonly Nullable[]): void {
    for (let index = 0; index < results.length; index++) out.set(this.columns[index], results[index]);
  }
}
