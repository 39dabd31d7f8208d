// An aggregate's call as a script would write it, whatever the planner has made of its arguments.
import { isDeepStrictEqual } from 'node:util';
import { AGGREGATES } from '../../functions/aggregates/aggregates.js';
import type { Typed } from '../expression.js';
import { conjunctsOf, nameOfCall, split } from '../relations/expressions.js';
import type { AggregateCall } from '../stage-plan.js';
import { type Describer, constantText } from './meanings.js';

/** The value of which a condition says IS NOT NULL, if it says that. */
export function requiredBy(condition: Typed): Typed | undefined {
  const [negated] = condition.operands;
  return nameOfCall(condition) === 'NOT' && negated.kind === 'isNull' ? negated.operands[0] : undefined;
}

/** An aggregate passes over NULL, so the planner makes a CASE of a FILTER. */
function withoutFilter(argument: Typed): { value: Typed; conditions: readonly Typed[] } {
  const [condition, value, otherwise] = argument.operands;
  const isFilter =
    argument.kind === 'case' &&
    argument.operands.length === 3 &&
    otherwise.kind === 'literal' &&
    otherwise.value === null;
  return isFilter ? { value, conditions: conjunctsOf(condition) } : { value: argument, conditions: [] };
}

function partsOf({ name, isDistinct, takes }: AggregateCall, argument: Typed) {
  const { value, conditions } = withoutFilter(argument);
  const isRow = AGGREGATES.get(name)?.takesRow === true || (name === 'COUNT' && takes.length > 1);
  const given = isRow && nameOfCall(value) === 'ROW' ? value.operands : [value];
  if (name !== 'COUNT') return { values: given, conditions };
  // The planner leaves out the rows in which one of several values is NULL.
  const isImplied = (condition: Typed) => given.some((one) => isDeepStrictEqual(one, requiredBy(condition)));
  if (isDistinct) return { values: given, conditions: conditions.filter((condition) => !isImplied(condition)) };
  // COUNT gets only whether its values are there.
  const [tests, others] = split(conditions, (condition) => requiredBy(condition) !== undefined);
  const values = tests.map((test) => requiredBy(test) as Typed);
  return { values: value.kind === 'literal' && value.value === true ? values : [...values, value], conditions: others };
}

export function callText(call: AggregateCall, argument: Typed | undefined, describer: Describer): string {
  const { name, isDistinct, takes, literals } = call;
  const { values, conditions } = argument === undefined ? { values: [], conditions: [] } : partsOf(call, argument);
  const texts = values.map((value) => describer.operand(value));
  // These reach the aggregate without being a part of its argument.
  if (name !== 'COUNT')
    literals
      .slice(texts.length)
      .forEach((value = null, index) => texts.push(constantText(value, takes[values.length + index])));
  const filter = conditions
    .map((condition) => describer.operand(condition))
    .sort()
    .join(' AND ');
  return `${name}(${isDistinct ? 'DISTINCT ' : ''}${texts.join(', ') || '*'})${filter && ` FILTER (WHERE ${filter})`}`;
}
