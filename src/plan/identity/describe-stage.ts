// What the stored bytes of a stage mean. Like the meanings that it is made of, this is a part of the stored format.
import type { Typed } from '../expression.js';
import { conjunctsOf } from '../relations/expressions.js';
import type { AggregateCall, Exchange, JoinKind, OperatorPlan, SortOrder, StagePlan } from '../stage-plan.js';
import { callText, requiredBy } from './aggregate-calls.js';
import { type Feed, windowColumnAt, windowsText } from './feeds.js';
import { Describer, type Meaning, pathTo, shortened, typeText } from './meanings.js';

/** What must stay as it is, by the name that a message gives it. A trait that is absent is an empty list. */
export type Traits = Readonly<Record<string, readonly string[]>>;

/** One exchange into the stage. A union gives an input several. */
export interface Inflow {
  readonly exchange: Exchange;
  readonly feed: Feed;
}

/** The planner is free to rename its own kinds, but not these. */
const KINDS: Record<OperatorPlan['kind'], string> = {
  gather: 'gather',
  normalize: 'latest rows',
  materialize: 'rows of a sink',
  limit: 'limit',
  sortByTime: 'sort',
  deduplicate: 'deduplication',
  topN: 'Top-N',
  aggregate: 'aggregate',
  over: 'OVER by time',
  sortedOver: 'OVER by value',
  windowAggregate: 'window aggregate',
  sessionRows: 'session rows',
  windowRank: 'window Top-N',
  join: 'join',
  windowJoin: 'window join',
  intervalJoin: 'interval join',
  temporalJoin: 'temporal join',
};

export const STORED_KINDS: readonly string[] = Object.values(KINDS).filter((kind) => kind !== KINDS.gather);

const JOIN_TYPES: Record<JoinKind, string> = {
  inner: 'INNER',
  left: 'LEFT',
  right: 'RIGHT',
  full: 'FULL',
  semi: 'SEMI',
  anti: 'ANTI',
  mark: 'MARK',
};

const SIDES = ['left', 'right'];

const byText = (left: string, right: string): number => (left < right ? -1 : left > right ? 1 : 0);

/** The order of a union's branches is of no account. */
function inFixedOrder(inflows: readonly Inflow[]): Inflow[] {
  const textOf = ({ exchange: { key, row }, feed }: Inflow) =>
    [feed.origin, ...[...key, ...row].map((value) => feed.describer.operand(value))].join();
  return inflows.toSorted((left, right) => byText(textOf(left), textOf(right)));
}

export class StageDescription {
  readonly kind: string;
  readonly traits: Traits;
  /** In the order of the plan's calls. */
  readonly aggregates: readonly string[];
  /** For each input, sorted. */
  readonly filters: readonly (readonly string[])[];
  /** Whether its state depends on the session's time zone. */
  isZoned = false;
  private readonly inputs: readonly Inflow[][];
  private readonly calls: readonly AggregateCall[];
  private readonly describer = new Describer((index) => this.columnAt(index));

  constructor(
    private readonly plan: StagePlan,
    inflows: readonly Inflow[],
  ) {
    const { operator } = plan;
    this.inputs = plan.inputs.map((_, input) => inFixedOrder(inflows.filter((one) => one.exchange.input === input)));
    this.kind = KINDS[operator.kind];
    this.filters = this.inputs.map((ofInput) => [...new Set(ofInput.flatMap(({ feed }) => feed.filters))].sort(byText));
    this.calls = 'calls' in operator ? operator.calls : [];
    this.aggregates = this.calls.map((call) => `${this.callText(call)}::${typeText(call.gives)}`);
    const traits = [
      ...this.inputs.flatMap((_, input) => this.traitsOfInput(input)),
      ...Object.entries(this.traitsOfOperator(operator)),
    ];
    this.traits = Object.fromEntries(traits.filter(([, texts]) => texts.length > 0));
    const liesOnClock = 'windows' in operator ? operator.windows.isZoned : 'isZoned' in operator && operator.isZoned;
    this.isZoned ||= liesOnClock || inflows.some(({ feed }) => feed.isZoned);
  }

  /** What it gives to the stages after it. Those keep their state only as long as this one has its id. */
  feed(id: number): Feed {
    return { origin: `operator ${id}`, isZoned: false, updates: this.updates, filters: [], describer: this.describer };
  }

  private get updates(): boolean {
    const { operator } = this.plan;
    const inputUpdates = (input: number) => this.inputs[input].some(({ feed }) => feed.updates);
    switch (operator.kind) {
      case 'normalize':
      case 'materialize':
      case 'topN':
      case 'aggregate':
      case 'sortedOver':
        return true;
      case 'deduplicate':
        return operator.keeps === 'last';
      case 'join':
        return inputUpdates(0) || inputUpdates(1) || (operator.type !== 'inner' && operator.type !== 'semi');
      case 'gather':
      case 'limit':
      case 'sessionRows':
      case 'temporalJoin':
        return inputUpdates(0);
      default:
        return false;
    }
  }

  /** The others only hand their rows on, whose columns are then free to change. */
  private get keepsRows(): boolean {
    const { operator, time } = this.plan;
    const isFirstToArrive = operator.kind === 'deduplicate' && operator.keeps === 'first' && time !== 'event';
    return operator.kind !== 'limit' && !isFirstToArrive;
  }

  /** One text for all the branches of an input. */
  private across(input: number, meaningOf: (exchange: Exchange, describer: Describer) => Meaning): Meaning {
    const meanings = this.inputs[input].map(({ exchange, feed }) => meaningOf(exchange, feed.describer));
    if (meanings.length === 1) return meanings[0];
    const text = shortened(meanings.map((meaning) => meaning.text).join(' | '));
    return { text, isPath: false, isZoned: meanings.some(({ isZoned }) => isZoned) };
  }

  /** The texts of values that reach the state. */
  private stored(input: number, valuesOf: (exchange: Exchange) => readonly Typed[]): string[] {
    return valuesOf(this.inputs[input][0].exchange).map((_, index) => {
      const meaning = this.across(input, (exchange, describer) => describer.typed(valuesOf(exchange)[index]));
      this.isZoned ||= meaning.isZoned;
      return meaning.text;
    });
  }

  private traitsOfInput(input: number): [string, readonly string[]][] {
    const { operator, time } = this.plan;
    const inflows = this.inputs[input];
    const updates = inflows.some(({ feed }) => feed.updates);
    const traits: Traits = {
      input: inflows.map(({ feed }) => shortened(feed.origin)),
      key: this.stored(input, ({ key }) => key),
      columns: this.keepsRows ? this.stored(input, ({ row }) => row) : [],
      'upsert key': this.stored(input, ({ identity }) => identity),
      time: time === 'event' ? this.stored(input, (exchange) => (exchange.time ? [exchange.time.value] : [])) : [],
      // A retraction must meet the filter that its row has met. Only the latest rows are taken back from the state itself.
      'filter on changing rows': updates && operator.kind !== 'normalize' ? this.filters[input] : [],
    };
    const prefix = this.inputs.length === 1 ? '' : `${SIDES[input]} `;
    return Object.entries(traits).map(([name, texts]) => [prefix + name, texts]);
  }

  private traitsOfOperator(operator: OperatorPlan): Traits {
    const clock = { clock: this.plan.time === 'processing' ? ['processing time'] : [] };
    const retracts = { 'changelog mode': 'retracts' in operator && operator.retracts ? ['retractions'] : [] };
    return { ...this.traitsOfKind(operator), ...retracts, ...clock };
  }

  private traitsOfKind(operator: OperatorPlan): Traits {
    switch (operator.kind) {
      case 'gather':
      case 'normalize':
      case 'materialize':
      case 'aggregate':
        return {};
      case 'limit':
        return { limit: [`${operator.limit} rows after ${operator.offset}`] };
      case 'sortByTime':
        return { order: this.orderOf(operator.order) };
      case 'deduplicate':
        return { 'kept row': [operator.keeps === 'first' ? 'the first' : 'the last'] };
      case 'topN':
      case 'windowRank': {
        const { order, firstRank, lastRank, lastWins } = operator;
        return { order: this.orderOf(order), ranks: [`${firstRank}-${lastRank}`], ties: lastWins ? ['last'] : [] };
      }
      case 'over':
        return { frame: [`${operator.unit} ${operator.preceding === Infinity ? 'UNBOUNDED' : operator.preceding}`] };
      case 'sortedOver':
        return { frame: [`${operator.unit} UNBOUNDED`], order: this.orderOf(operator.order) };
      case 'windowAggregate':
        return { window: [operator.timeIsEnd ? 'that of its input' : windowsText(operator.windows)] };
      case 'sessionRows':
        return { window: [windowsText(operator.windows)] };
      case 'intervalJoin':
        return { ...this.traitsOfJoin(operator.type), bounds: [`[${operator.lowerMs}, ${operator.upperMs}] ms`] };
      case 'join':
      case 'windowJoin':
      case 'temporalJoin':
        return this.traitsOfJoin(operator.type);
    }
  }

  private traitsOfJoin(type: JoinKind): Traits {
    const { condition, operator } = this.plan;
    // The state says which rows have had a match, or retractions must find the pairs that were given.
    const remembersMatches = this.updates || (type !== 'inner' && ['join', 'intervalJoin'].includes(operator.kind));
    const conditions = condition && remembersMatches ? conjunctsOf(condition) : [];
    this.isZoned ||= conditions.some((one) => this.describer.meaningOf(one).isZoned);
    const [{ exchange, feed }] = this.inputs[0];
    const required = conjunctsOf(exchange.args[0]).map(requiredBy);
    const requiredTexts = required.map((value) => value && feed.describer.typed(value).text);
    const keys = exchange.key.filter(({ type }) => !type.notNull).map((key) => feed.describer.typed(key).text);
    return {
      'join type': [JOIN_TYPES[type]],
      condition: conditions.map((one) => this.describer.operand(one)).sort(byText),
      'keys in which NULL matches': keys.filter((key) => !requiredTexts.includes(key)),
    };
  }

  private orderOf(order: readonly SortOrder[]): string[] {
    return this.stored(0, ({ args }) => args.slice(0, order.length)).map((key, index) => {
      const { isDescending, nullsFirst } = order[index];
      return `${key} ${isDescending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
    });
  }

  private callText(call: AggregateCall): string {
    const texts = this.inputs[0].map(({ exchange, feed: { describer } }) => {
      const argument = call.argument === undefined ? undefined : exchange.args[call.argument];
      this.isZoned ||= argument !== undefined && describer.meaningOf(argument).isZoned;
      return callText(call, argument, describer);
    });
    return shortened(texts.every((text) => text === texts[0]) ? texts[0] : texts.join(' | '));
  }

  private columnAt(index: number): Meaning {
    const { operator, inputs, keyColumns } = this.plan;
    const keyPlace = keyColumns.indexOf(index);
    if (keyPlace >= 0) return this.across(0, ({ key }, describer) => describer.meaningOf(key[keyPlace]));
    for (const [input, { rowColumns }] of inputs.entries()) {
      const place = rowColumns.indexOf(index);
      if (place < 0) continue;
      const meaning = this.across(input, ({ row }, describer) => describer.meaningOf(row[place]));
      return inputs.length === 1 ? meaning : pathTo(shortened(`${SIDES[input]}(${meaning.text})`), meaning.isZoned);
    }
    const call = this.calls.find(({ column }) => column === index);
    if (call !== undefined) return pathTo(this.callText(call));
    if ('windowColumn' in operator) return windowColumnAt(index - operator.windowColumn);
    return pathTo('type' in operator ? '$is_matched' : '$rank');
  }
}
