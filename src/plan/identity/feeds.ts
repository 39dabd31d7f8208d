// Where the rows of a flow come from, and what their columns mean.
import { formatNamed } from '../../formats/formats.js';
import type { Typed } from '../expression.js';
import type { Flow, SourcePlan } from '../job-plan.js';
import { conjunctsOf } from '../relations/expressions.js';
import type { Windows } from '../stage-plan.js';
import { Describer, type Meaning, pathTo, quotedName, shortened } from './meanings.js';

export interface Feed {
  /** A table or an operator, and each step that makes several rows of one. */
  readonly origin: string;
  readonly isZoned: boolean;
  /** Whether its rows are ever updated or deleted. */
  readonly updates: boolean;
  readonly filters: readonly string[];
  readonly describer: Describer;
}

const WINDOW_COLUMNS = ['window_start', 'window_end', 'window_time'];

export const windowColumnAt = (part: number): Meaning => pathTo(WINDOW_COLUMNS[part]);

export function windowsText(windows: Windows): string {
  if (windows.kind === 'session') return `SESSION with a gap of ${windows.gapMs} ms`;
  const { kind, sizeMs, stepMs, offsetMs } = windows;
  const name = kind === 'cumulate' ? 'CUMULATE' : stepMs === sizeMs ? 'TUMBLE' : 'HOP';
  const step = name === 'TUMBLE' ? '' : ` every ${stepMs} ms`;
  return `${name} of ${sizeMs} ms${step}${offsetMs === 0 ? '' : `, offset by ${offsetMs} ms`}`;
}

export function feedOfSource({ fields, metadata, formatMetadata, isUpsert, value }: SourcePlan, table: string): Feed {
  const names = [
    ...fields.map(({ name }) => quotedName(name)),
    ...metadata.map((key) => `$${key}`),
    ...formatMetadata.map(({ name }) => `$value.${name}`),
  ];
  const carriesChanges = formatNamed(value.name).carriesChanges === true;
  const mode = isUpsert ? ' (upserts)' : carriesChanges ? ' (change events)' : '';
  return {
    origin: `table ${quotedName(table)}${mode}`,
    isZoned: false,
    updates: isUpsert || carriesChanges,
    filters: [],
    describer: new Describer((index) => pathTo(`${quotedName(table)}.${names[index]}`)),
  };
}

/** The planner adds these, for the kinds of change that the next operator wants. */
const testsChangeKind = (condition: Typed): boolean => condition.operands.at(0)?.kind === 'changeKind';

/** The columns of `input`, and then others. */
const widened = ({ describer }: Feed, width: number, addedAt: (index: number) => Meaning): Describer =>
  new Describer((index) => (index < width ? describer.columnAt(index) : addedAt(index - width)));

export function feedOf(flow: Flow, sources: readonly Feed[], stages: readonly Feed[]): Feed {
  if (flow.kind === 'scan') return sources[flow.source];
  if (flow.kind === 'stage') return stages[flow.stage];
  const input = feedOf(flow.input, sources, stages);
  const { describer } = input;
  switch (flow.kind) {
    case 'filter':
    case 'deleteUnless': {
      const conditions = conjunctsOf(flow.condition).filter((condition) => !testsChangeKind(condition));
      return { ...input, filters: [...input.filters, ...conditions.map((one) => describer.operand(one))] };
    }
    case 'project':
      return { ...input, describer: new Describer((at) => describer.meaningOf(flow.columns[at].expression as Typed)) };
    case 'unnest': {
      const { text, isZoned } = describer.meaningOf(flow.collection);
      const { type } = flow.collection;
      const isRows = type.kind === 'ARRAY' && type.element.kind === 'ROW';
      const names = isRows ? type.element.fields.map(({ name }) => quotedName(name)) : [];
      const partAt = (part: number) =>
        pathTo(`UNNEST(${text}).${names.at(part) ?? (isRows ? '$place' : part)}`, isZoned);
      return {
        ...input,
        origin: `${input.origin} ${flow.keepsEmpty ? 'left' : 'cross'} joined with UNNEST(${text})`,
        describer: widened(input, flow.carried.length, partAt),
      };
    }
    case 'windows': {
      const time = describer.typed(flow.time.value);
      return {
        ...input,
        origin: `${input.origin} in ${windowsText(flow.windows)} by ${time.text}`,
        isZoned: input.isZoned || flow.windows.isZoned || time.isZoned,
        describer: widened(input, flow.carried.length, windowColumnAt),
      };
    }
    case 'lookup': {
      const { table, names, keys, condition, keepsUnmatched } = flow;
      const nameOf = (name: string) => `${quotedName(table)}.${quotedName(name)}`;
      const by = keys.map(({ name, value }) => `${nameOf(name)} = ${describer.operand(value)}`).sort();
      // Two joins with one table differ in their keys.
      const foundAt = (index: number) => pathTo(shortened(`${nameOf(names.at(index) ?? '$found')}[${by.join(', ')}]`));
      const both = widened(input, flow.carried.length, foundAt);
      const conditions = condition ? conjunctsOf(condition).map((one) => both.operand(one)) : [];
      return {
        ...input,
        origin: `${input.origin} ${keepsUnmatched ? 'left ' : ''}joined with a lookup of ${by.join(' AND ')}`,
        filters: [...input.filters, ...conditions],
        describer: both,
      };
    }
    case 'watermark':
      return { ...input, describer: widened(input, flow.width, () => pathTo('CURRENT_WATERMARK')) };
  }
}
