import { isDeepStrictEqual } from 'node:util';
import type { JdbcSourceEndpoint } from '../../connectors/jdbc/endpoints.js';
import { ScriptError } from '../../sql/script-error.js';
import type { Flow } from '../job-plan.js';
import { allOf, placeIn } from '../relations/expressions.js';
import { splitConditions } from '../relations/lookup.js';
import type { RelationOf } from '../relations/relation.js';
import { type Lowering, type Need, alsoReading, neededAmong } from './lowering.js';

export function lowerLookup(relation: RelationOf<'lookup'>, need: Need, lowering: Lowering): Flow[] {
  const { input, table, keepsUnmatched, at } = relation;
  const { keys: compared, rest } = splitConditions(relation);
  if (compared.length === 0) {
    const hint = 'compare one of its physical columns, unchanged, by = with a value of the left side';
    throw new ScriptError(`a lookup join needs a key to look up in table '${table.name}'`, at, hint);
  }
  const width = input.columns.length;
  const read = alsoReading(need.columns, ...rest);
  const keys = compared.map(({ column, value }) => ({ name: table.fields[column].name, value }));

  const { kind, database, tableName, patienceMs, lookup: policy } = table.endpoint as JdbcSourceEndpoint;
  const endpoint = {
    ...{ kind, database, tableName, patienceMs, ...policy },
    fields: table.fields.filter((_, index) => read.has(width + index)),
    keys: keys.map(({ name, value }) => ({ name, type: value.type })),
  };
  const step = {
    // Joins that ask the same of a table share its cache.
    lookup: placeIn(lowering.lookups, { table: table.name, endpoint }, isDeepStrictEqual),
    table: table.name,
    carried: input.columns.map(({ type }, index) => (read.has(index) ? type : undefined)),
    names: table.fields.map(({ name }) => name),
    found: table.fields.map(({ type }, index) => (read.has(width + index) ? type : undefined)),
    keys,
    condition: allOf(rest),
    keepsUnmatched,
  };
  const columns = alsoReading(neededAmong(read, 0, width), ...keys.map(({ value }) => value));
  const flows = lowering.lower(input, { columns, changes: need.changes === 'whole' ? 'whole' : 'after' });
  return flows.map((flow) => ({ kind: 'lookup', input: flow, ...step }));
}
