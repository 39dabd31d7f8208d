import type { Typed } from '../expression.js';
import { allOf, columnsOf, conjunctsOf, isDeterministic, isTrue, readsOnly, split } from './expressions.js';
import { filterJoin } from './join.js';
import { filterLookup } from './lookup.js';
import { project, through } from './project.js';
import { rankWithin } from './rank.js';
import { type Relation, changesOf } from './relation.js';
import { union } from './simple.js';

/** A filter where it stands. */
export function filterHere(input: Relation, conditions: readonly Typed[]): Relation {
  const condition = allOf(conditions);
  if (condition === undefined) return input;
  // Upserts are made whole after their filter, which turns a row that leaves it into a deletion.
  const keepsPairs =
    (input.kind === 'scan' && input.mode === 'upserts') ||
    (input.keys.length > 0 && isDeterministic(condition) && input.keys.every((key) => readsOnly(condition, key)));
  const pairsUpdates = input.pairsUpdates && (keepsPairs || !input.isUpdating);
  return { ...changesOf(input), kind: 'filter', input, condition, columns: input.columns, pairsUpdates };
}

/**
 * Filters as early as it can. That spares work, and as in Flink a row that is filtered out fails no projection. It is
 * also how a join gets its condition from WHERE, and how ROW_NUMBER becomes a Top-N.
 */
export function filter(input: Relation, given: readonly Typed[]): Relation {
  const conditions = given.flatMap(conjunctsOf).filter((condition) => !isTrue(condition));
  if (conditions.length === 0) return input;

  switch (input.kind) {
    case 'filter':
      return filter(input.input, [input.condition, ...conditions]);
    case 'project': {
      const isFixed = (index: number) => isDeterministic(input.projected[index].expression);
      const [movable, staying] = split(conditions, (condition) => columnsOf(condition).every(isFixed));
      const moved = through(input, movable);
      if (moved === undefined) return filterHere(input, conditions);
      return filterHere(project(filter(input.input, moved), input.projected), staying);
    }
    case 'union':
      return union(input.inputs.map((one) => filter(one, conditions)));
    case 'windows':
    case 'unnest': {
      // A row that is filtered out still holds its session together.
      if (input.kind === 'windows' && input.windowing.windows.kind === 'session') return filterHere(input, conditions);
      const readsInput = (condition: Typed) => columnsOf(condition).every((at) => at < input.input.columns.length);
      const [movable, staying] = split(conditions, (one) => readsInput(one) && isDeterministic(one));
      return filterHere({ ...input, input: filter(input.input, movable) }, staying);
    }
    case 'join':
      return filterJoin(input, conditions);
    case 'lookup':
      return filterLookup(input, conditions);
    case 'over': {
      const { ranked, others } = rankWithin(input, conditions);
      return filterHere(ranked, others);
    }
    default:
      return filterHere(input, conditions);
  }
}
