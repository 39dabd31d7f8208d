// Which operators of a plan go on with the state of which operators of a checkpoint.
import { isDeepStrictEqual } from 'node:util';
import { StageDescription } from './identity/describe-stage.js';
import { type Description, differences } from './identity/differences.js';
import { type Feed, feedOf, feedOfSource } from './identity/feeds.js';
import { hexDigestOf } from './identity/meanings.js';
import { type WorkerPlan, originOf } from './job-plan.js';
import { depthsOf } from './stage-depths.js';

/** Plain data, which a checkpoint's head holds. docs/checkpoint-format.md describes it. */
export interface StoredOperator extends Description {
  /** What its records are keyed by. Below 2^31. */
  readonly id: number;
  /** For messages, such as "the aggregate at job.sql:12". */
  readonly label: string;
  /** For each of `aggregates`, which call of the plan at hand it is, or -1. A later start works them out anew. */
  readonly slots: readonly number[];
}

export interface LostOperator {
  readonly operator: StoredOperator;
  readonly change: string;
}

export interface OperatorMatch {
  /** One for each stage. One that keeps its state has its stored id, and a new one an id that no stored one has. */
  readonly operators: StoredOperator[];
  readonly lost: LostOperator[];
}

interface Planned extends Description {
  readonly label: string;
}

/** Whether workers that began with the one list can go on reading records that were written under the other. */
export function haveSameLayout(some: readonly StoredOperator[], others: readonly StoredOperator[]): boolean {
  const layoutOf = (operators: readonly StoredOperator[]) => operators.map(({ id, slots }) => [id, slots]);
  return isDeepStrictEqual(layoutOf(some), layoutOf(others));
}

/** For each stage, the tables that its rows reach. */
function sinksOf({ stages, exchanges, outputs, sinks }: WorkerPlan): string[][] {
  const reached = stages.map(() => new Set<string>());
  for (const { input, sink } of outputs) {
    const origin = originOf(input);
    if (origin.kind === 'stage') reached[origin.stage].add(sinks[sink].table);
  }
  for (const { from, stage } of exchanges.toReversed()) {
    const origin = originOf(from);
    if (origin.kind === 'stage') for (const table of reached[stage]) reached[origin.stage].add(table);
  }
  return reached.map((tables) => [...tables].sort());
}

const fits = (before: Description, now: Description): boolean => differences(before, now).length === 0;
const haveSameFilters = (before: Description, now: Description) => isDeepStrictEqual(before.filters, now.filters);
const shareSink = (before: Description, now: Description) => before.sinks.some((table) => now.sinks.includes(table));

const isUnchanged = (before: Description, now: Description): boolean =>
  haveSameFilters(before, now) &&
  isDeepStrictEqual(before.sinks, now.sinks) &&
  before.aggregates.every((call) => call === null || now.aggregates.includes(call));

/** From the surest sign that two are the same operator to the least. With neither sign, it is another query. */
const SIGNS = [
  (before: Description, now: Description) => haveSameFilters(before, now) && shareSink(before, now),
  (before: Description, now: Description) => haveSameFilters(before, now) || shareSink(before, now),
];

/** Takes the pairs out of `unclaimed`. Where two could claim one state, neither gets it. */
function pairUp(unclaimed: Set<StoredOperator>, planned: readonly Planned[]): Map<Planned, StoredOperator> {
  const pairs = new Map<Planned, StoredOperator>();
  const candidatesOf = (now: Planned, sign: typeof isUnchanged) =>
    pairs.has(now) ? [] : [...unclaimed].filter((before) => sign(before, now) && fits(before, now));
  const pair = (now: Planned, before: StoredOperator) => {
    pairs.set(now, before);
    unclaimed.delete(before);
  };

  // Operators that nothing tells apart have seen the same rows, so they are taken in their order.
  for (const now of planned) {
    const [before] = candidatesOf(now, isUnchanged);
    if (before !== undefined) pair(now, before);
  }
  for (const sign of SIGNS) {
    const candidates = planned.map((now) => candidatesOf(now, sign));
    candidates.forEach(([before, ...others], index) => {
      if (others.length === 0 && candidates.filter((some) => some.includes(before)).length === 1)
        pair(planned[index], before);
    });
  }
  return pairs;
}

/** It follows from the description, so two processes that run different scripts do not give one id to two operators. */
function newId({ kind, traits, aggregates, timeZone, filters, sinks }: Description, taken: Set<number>): number {
  const text = JSON.stringify([kind, traits, aggregates, timeZone, filters, sinks]);
  let id = parseInt(hexDigestOf(text, 8), 16) % 2 ** 31;
  while (taken.has(id)) id = (id + 1) % 2 ** 31;
  taken.add(id);
  return id;
}

function slotsOf(now: Description, before: Description | undefined): number[] {
  // Two calls may mean the same, and each then has a place of its own.
  const unplaced: (string | null | undefined)[] = [...now.aggregates];
  return (before?.aggregates ?? now.aggregates.toSorted()).map((text) => {
    const call = unplaced.indexOf(text);
    if (call >= 0) unplaced[call] = undefined;
    return call;
  });
}

const keepsState = ({ kind }: Description): boolean => kind !== 'gather';

/** By the new operator that is most like it. */
function changeOf(before: StoredOperator, fresh: readonly Planned[]): string {
  const likeness = (now: Planned) =>
    (now.kind === before.kind ? 1000 : 0) + (shareSink(before, now) ? 100 : 0) - differences(before, now).length;
  const [now] = fresh
    .filter((one) => one.kind === before.kind || shareSink(before, one))
    .sort((left, right) => likeness(right) - likeness(left));
  if (now === undefined) return 'the script no longer has it';
  if (!fits(before, now)) return differences(before, now).join('; ');
  return SIGNS.some((sign) => sign(before, now))
    ? `it cannot be told which of the operators like ${now.label} it has become`
    : `both its filter and the table that it writes have changed, so ${now.label} is taken for another query`;
}

/** Queries that shared one operator may now need one each, and only one of those can have its state. */
function splitOperators(kept: readonly [StoredOperator, StoredOperator][], fresh: readonly Planned[]) {
  return kept.flatMap(([before, heir]): LostOperator[] => {
    const left = before.sinks.filter((table) => !heir.sinks.includes(table));
    const other = fresh.find(({ kind, sinks }) => kind === before.kind && left.some((table) => sinks.includes(table)));
    if (other === undefined) return [];
    const change = `it also served ${left.join(', ')}, which now needs an operator of its own that would start empty`;
    return [{ operator: before, change }];
  });
}

const zoneOf = ({ timeZone }: WorkerPlan): string => timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** Describes the stages of a plan, each once those before it have their ids. */
class Describing {
  private readonly sinks: string[][];
  private readonly sourceFeeds: Feed[];
  private readonly stageFeeds: Feed[] = [];
  private readonly descriptions: StageDescription[] = [];

  constructor(
    private readonly work: WorkerPlan,
    tables: readonly string[],
  ) {
    this.sinks = sinksOf(work);
    this.sourceFeeds = work.sources.map((source, index) => feedOfSource(source, tables[index]));
  }

  describe(stage: number): Planned {
    const { work, sourceFeeds, stageFeeds } = this;
    const exchanges = work.exchanges.filter((exchange) => exchange.stage === stage);
    const inflows = exchanges.map((exchange) => ({ exchange, feed: feedOf(exchange.from, sourceFeeds, stageFeeds) }));
    this.descriptions[stage] = new StageDescription(work.stages[stage], inflows);
    const { kind, traits, aggregates, filters, isZoned } = this.descriptions[stage];
    const [label, timeZone] = [work.stages[stage].name, isZoned ? zoneOf(work) : null];
    return { label, kind, traits, aggregates, timeZone, filters, sinks: this.sinks[stage] };
  }

  settle(stage: number, id: number): void {
    this.stageFeeds[stage] = this.descriptions[stage].feed(id);
  }
}

/** `tables` has what each source is called in a checkpoint, and what it was called in this one if that differs. */
export function matchOperators(
  stored: readonly StoredOperator[],
  work: WorkerPlan,
  tables: readonly { name: string; formerName?: string | undefined }[] = work.sources.map(({ table }) => ({
    name: table,
  })),
): OperatorMatch {
  const depths = depthsOf(work);
  const asStored = new Describing(
    work,
    tables.map(({ name, formerName = name }) => formerName),
  );
  const asNamedNow = new Describing(
    work,
    tables.map(({ name }) => name),
  );
  const operators: StoredOperator[] = [];
  const kept: [before: StoredOperator, now: StoredOperator][] = [];
  const fresh: Planned[] = [];
  const unclaimed = new Set(stored);
  const takenIds = new Set(stored.map(({ id }) => id));

  for (let depth = 1; depths.includes(depth); depth++) {
    const stages = [...depths.keys()].filter((stage) => depths[stage] === depth);
    const planned = stages.map((stage) => asStored.describe(stage));
    const pairs = pairUp(unclaimed, planned);
    stages.forEach((stage, index) => {
      const before = pairs.get(planned[index]);
      const slots = slotsOf(planned[index], before);
      const now = asNamedNow.describe(stage);
      const described = { ...now, aggregates: slots.map((call) => (call < 0 ? null : now.aggregates[call])) };
      const id = before?.id ?? newId(described, takenIds);
      operators[stage] = { id, ...described, slots };
      for (const describing of [asStored, asNamedNow]) describing.settle(stage, id);
      if (before !== undefined) kept.push([before, operators[stage]]);
      else if (keepsState(now)) fresh.push(planned[index]);
    });
  }

  const lost = [...unclaimed].filter(keepsState).map((operator) => ({ operator, change: changeOf(operator, fresh) }));
  return { operators, lost: [...lost, ...splitOperators(kept, fresh)] };
}
