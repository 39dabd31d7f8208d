// Makes a source read, or a sink write, plain rows instead of its records. Each column keeps its place.
import { OF_VALUE } from '../../connectors/connector.js';
import { CHANGE_MARKS, type ChangeMark, changeRowsPlan } from '../../formats/change-rows.js';
import { typesOfRecord } from '../../plan/bind-table.js';
import type { RecordPlan } from '../../plan/job-plan.js';
import type { Table } from '../../plan/table.js';
import type { Position } from '../../sql/script-error.js';
import type { Field } from '../../types/sql-type.js';
import type { JsonObject } from '../exact-json.js';
import { UsageError } from '../usage-error.js';
import type { Line } from './fixture-folder.js';

/** The member of a row that holds its kind of change. */
export const OP = '$op';

export interface Declarations {
  /** Undefined for the result of a SELECT. */
  tableNamed(name: string): Table | undefined;
  /** Where an error is reported that belongs to no table. */
  readonly at: Position;
}

/** Metadata goes by the name of the column that declares it. */
function fieldsOf(plan: RecordPlan, table: Table | undefined): Field[] {
  const nameOf = (key: string) =>
    table?.columns.find((column) => column.kind === 'metadata' && column.key.text === key)?.name ?? `$${key}`;
  const keys = [...plan.metadata, ...plan.formatMetadata.map(({ name }) => OF_VALUE + name)];
  const names = [...plan.fields.map(({ name }) => name), ...keys.map(nameOf)];
  return typesOfRecord(plan).map((type, index) => ({ name: names[index], type }));
}

export function asRows<Plan extends RecordPlan>(plan: Plan, declarations: Declarations): Plan {
  const table = declarations.tableNamed(plan.table);
  const fields = fieldsOf(plan, table);
  const value = changeRowsPlan(fields, table?.at ?? declarations.at);
  const valueColumns = [...fields.keys()];
  return { ...plan, fields, value, valueColumns, key: undefined, isUpsert: false, metadata: [], formatMetadata: [] };
}

/** Takes the kind of change out of a row. A row without one is an insertion. */
export function takeMark(row: JsonObject, { place }: Line, allowed: readonly ChangeMark[] = CHANGE_MARKS): ChangeMark {
  const mark = allowed.find((candidate) => candidate === (row.get(OP) ?? '+I'));
  if (mark === undefined) throw new UsageError(`${place}: for this table, '${OP}' takes ${allowed.join(', ')}`);
  row.delete(OP);
  return mark;
}
