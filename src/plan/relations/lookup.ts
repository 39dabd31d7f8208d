// A lookup join. Its conditions are over the columns of its input, and then the physical ones of its table.
import { type Position, UnsupportedError } from '../../sql/script-error.js';
import { BOOLEAN, type SqlType, isBinary, isExact, isNested, isText, isTimestamp } from '../../types/sql-type.js';
import { type Typed, column, literal } from '../expression.js';
import { columnKeptBy, columnsOf, conjunctsOf, isDeterministic, isTrue } from './expressions.js';
import { nameOfCall, shifted, split, substitute } from './expressions.js';
import { filter, filterHere } from './filter.js';
import { rejectsNulls } from './join-conditions.js';
import { project, unnamed } from './project.js';
import { type Changes, type LookedUpTable, type Relation, type RelationOf, allColumnsOf } from './relation.js';

type Lookup = RelationOf<'lookup'>;
type Request = Pick<Lookup, 'input' | 'table' | 'conditions' | 'keepsUnmatched' | 'at'>;

/** No database keeps more digits, and one would round a key that has them. */
const MAX_KEY_PRECISION = 6;

/** A column of the table, and the value of the input's row that it must equal. */
export interface KeyCondition {
  readonly column: number;
  readonly value: Typed;
}

function canBeCompared(stored: SqlType, value: SqlType): boolean {
  if (isNested(value) || (isTimestamp(value) && value.precision > MAX_KEY_PRECISION)) return false;
  return (
    stored.kind === value.kind || [isExact, isText, isBinary].some((isOfKind) => isOfKind(stored) && isOfKind(value))
  );
}

function keyOf(condition: Typed, { input, table }: Request): KeyCondition | undefined {
  if (nameOfCall(condition) !== '=') return undefined;
  const width = input.columns.length;
  for (const [stored, value] of [condition.operands, condition.operands.toReversed()]) {
    const column = (columnKeptBy(stored) ?? -1) - width;
    if (column < 0 || columnsOf(value).some((index) => index >= width)) continue;
    if (canBeCompared(table.fields[column].type, value.type)) return { column, value };
  }
  return undefined;
}

/** The conditions that the database decides, and the others. */
export function splitConditions(request: Request): { keys: KeyCondition[]; rest: Typed[] } {
  const keys = request.conditions.map((condition) => keyOf(condition, request));
  return {
    keys: keys.filter((key) => key !== undefined),
    rest: request.conditions.filter((_, index) => keys[index] === undefined),
  };
}

/** Each change is looked up anew, as in Flink. So the row after an update may find nothing, though the one before did. */
function changesOfLookup(request: Request): Changes {
  const { isUpdating, keys, pairsUpdates } = request.input;
  const compared = splitConditions(request).keys.map((key) => key.column);
  const findsAtMostOne = request.table.primaryKey?.every((index) => compared.includes(index)) ?? false;
  return {
    isUpdating,
    keys: findsAtMostOne ? keys : [],
    pairsUpdates: !isUpdating || (pairsUpdates && findsAtMostOne && request.keepsUnmatched),
  };
}

function readsOnlyInput(condition: Typed, input: Relation): boolean {
  return isDeterministic(condition) && columnsOf(condition).every((index) => index < input.columns.length);
}

function lookup(given: Request): Lookup {
  const { table, keepsUnmatched, at } = given;
  const all = given.conditions.flatMap(conjunctsOf).filter((condition) => !isTrue(condition));
  const [ofInput, conditions] = split(all, (one) => !keepsUnmatched && readsOnlyInput(one, given.input));
  const request = { input: filter(given.input, ofInput), table, conditions, keepsUnmatched, at };
  const added = [...table.fields.map(({ type }) => ({ type })), { type: BOOLEAN }];
  return { kind: 'lookup', ...request, columns: [...request.input.columns, ...added], ...changesOfLookup(request) };
}

/** A row that is filtered out is not looked up, and WHERE may hold the key of an inner join. */
export function filterLookup(joined: Lookup, conditions: readonly Typed[]): Relation {
  const [ofInput, others] = split(conditions, (condition) => readsOnlyInput(condition, joined.input));
  const isAdded = (index: number) => index >= joined.input.columns.length;
  const keepsUnmatched = joined.keepsUnmatched && !others.some((condition) => rejectsNulls(condition, isAdded));
  const [own, above] = split(others, () => !keepsUnmatched);
  const input = filter(joined.input, ofInput);
  return filterHere(lookup({ ...joined, input, keepsUnmatched, conditions: [...joined.conditions, ...own] }), above);
}

/** The right side of a join, as expressions and conditions over the physical columns of its table. */
interface Flattened {
  readonly table: LookedUpTable;
  readonly expressions: readonly Typed[];
  readonly conditions: readonly Typed[];
}

const over = ({ expressions }: Flattened, expression: Typed) =>
  substitute(expression, ({ index }) => expressions[index]);

function flatten(right: Relation, at: Position): Flattened {
  if (right.kind === 'scan' && right.lookedUp !== undefined)
    return { table: right.lookedUp, expressions: allColumnsOf(right), conditions: [] };
  if (right.kind !== 'filter' && right.kind !== 'project') {
    const hint = 'name a table, or a view that only selects and filters its rows; put any subquery into WHERE';
    throw new UnsupportedError('a lookup join with a query', at, hint);
  }
  const below = flatten(right.input, at);
  if (right.kind === 'filter') return { ...below, conditions: [...below.conditions, over(below, right.condition)] };
  return { ...below, expressions: right.projected.map(({ expression }) => over(below, expression)) };
}

export interface LookupJoinRequest extends Pick<Lookup, 'conditions' | 'keepsUnmatched' | 'at'> {
  readonly inputs: readonly [left: Relation, right: Relation];
}

/** Like any join, it gives the columns of both inputs, and `conditions` are over those. */
export function lookupJoin({ inputs: [input, right], conditions, keepsUnmatched, at }: LookupJoinRequest): Relation {
  const width = input.columns.length;
  const { table, ...flat } = flatten(right, at);
  const [found, ofTable] = [flat.expressions, flat.conditions].map((some) => some.map((one) => shifted(one, width)));
  const ofJoin = conditions.map((one) =>
    substitute(one, (read) => (read.index < width ? read : found[read.index - width])),
  );
  const joined = lookup({ input, table, conditions: [...ofTable, ...ofJoin], keepsUnmatched, at });

  // A computed column of a row that is not there is NULL, whatever it would make of NULLs.
  const isMatched = column(joined.columns.length - 1, BOOLEAN);
  const padded = found.map((value): Typed => {
    if (!keepsUnmatched || value.kind === 'column') return value;
    return { kind: 'case', type: value.type, operands: [isMatched, value, literal(null, value.type)] };
  });
  return project(joined, unnamed([...allColumnsOf(input), ...padded]));
}
