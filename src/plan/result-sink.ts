// Where the rows of a bare SELECT go.
import type { SinkEndpoint } from '../connectors/endpoints.js';
import { changeRowsPlan } from '../formats/change-rows.js';
import type { FormatPlan } from '../formats/format.js';
import { json } from '../formats/json/format.js';
import { layOutTable, textTable } from '../formats/text-table.js';
import { GivenOptions } from '../options/given-options.js';
import type { Position } from '../sql/script-error.js';
import { type Field, STRING } from '../types/sql-type.js';
import type { BoundTable, QueryColumn } from './bind-table.js';
import { withDistinctNames } from './distinct-names.js';
import { type Typed, column } from './expression.js';
import type { NamedExpression } from './job-plan.js';
import type { Typing } from './typing.js';

/** The last two are for a program that applies each change: with its values as they are, or cast to text. */
export type Display = 'table' | 'json-lines' | 'changes' | 'text-changes';

export interface ResultSink extends BoundTable<SinkEndpoint> {
  readonly columns: readonly NamedExpression[];
}

const TABLE_NAME = 'result';

const fieldsOf = (columns: readonly NamedExpression[]): Field[] =>
  columns.map(({ name, expression }) => ({ name, type: { ...expression.type, notNull: false } }));

/** The columns of a sink over those of the query, which it keeps in their places. */
function readBack(
  columns: readonly QueryColumn[],
  convert: (value: Typed, at: Position) => Typed = (value) => value,
): NamedExpression[] {
  return withDistinctNames(columns).map(({ name, expression, at }, index) => ({
    name,
    expression: convert(column(index, expression.type), at),
  }));
}

function linesSink(columns: readonly NamedExpression[], value: FormatPlan, header = '', footer = ''): ResultSink {
  const fields = fieldsOf(columns);
  const valueColumns = [...fields.keys()];
  const records = {
    table: TABLE_NAME,
    fields,
    value,
    valueColumns,
    key: undefined,
    isUpsert: false,
    metadata: [],
    formatMetadata: [],
  };
  return { endpoint: { kind: 'stdout', header, footer }, writesLines: true, records, columns };
}

function jsonLinesSink(queryColumns: readonly QueryColumn[], at: Position): ResultSink {
  const columns = readBack(queryColumns);
  const plainDecimals = { key: { text: 'encode.decimal-as-plain-number', at }, value: { text: 'true', at } };
  const settings = json.configure({
    given: new GivenOptions([plainDecimals], at),
    prefix: '',
    fields: fieldsOf(columns),
    role: 'sink',
  });
  return linesSink(columns, { name: json.name, settings });
}

function tableSink(queryColumns: readonly QueryColumn[], typing: Typing, maxTextWidth: number): ResultSink {
  const { settings, header, footer } = layOutTable(fieldsOf(readBack(queryColumns)), maxTextWidth);
  const columns = readBack(queryColumns, (value, at) => typing.cast(value, STRING, at));
  return linesSink(columns, { name: textTable.name, settings }, header, footer);
}

/** Whether an updating query gets a column for each row's kind of change. */
export const needsKindColumn = (display: Display): boolean => display === 'table' || display === 'json-lines';

export function resultSink(
  display: Display,
  queryColumns: readonly QueryColumn[],
  { typing, maxTextWidth, at }: Readonly<{ typing: Typing; maxTextWidth: number; at: Position }>,
): ResultSink {
  if (display === 'table') return tableSink(queryColumns, typing, maxTextWidth);
  if (display === 'json-lines') return jsonLinesSink(queryColumns, at);
  const columns = readBack(queryColumns, (value, place) =>
    display === 'changes' ? value : typing.cast(value, STRING, place),
  );
  return linesSink(columns, changeRowsPlan(fieldsOf(columns), at));
}
