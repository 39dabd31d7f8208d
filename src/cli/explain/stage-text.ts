// What a plan says of its keyed stages.
import type { FixedWindows, OperatorPlan, Sessions, SortOrder, StagePlan } from '../../plan/stage-plan.js';
import { intervalText } from './expression-text.js';

/** The texts of the parts of what a stage gets from one input. */
export type InputTexts = Readonly<Record<'key' | 'args' | 'row', readonly string[]>>;

export const WINDOW_COLUMNS = ['window_start', 'window_end', 'window_time'];

export function windowsText(windows: FixedWindows | Sessions): string {
  if (windows.kind === 'session') return `sessions with a gap of ${intervalText(windows.gapMs)}`;
  const { kind, stepMs, sizeMs, offsetMs } = windows;
  const size = intervalText(sizeMs);
  const offset = offsetMs === 0 ? '' : `, offset by ${intervalText(offsetMs)}`;
  if (kind === 'hop' && stepMs === sizeMs) return `tumbling, of ${size}${offset}`;
  return `${kind === 'hop' ? 'hopping' : 'cumulating'}, of ${size} in steps of ${intervalText(stepMs)}${offset}`;
}

function callsOf(operator: OperatorPlan, args: readonly string[]): { column: number; text: string }[] {
  if (!('calls' in operator)) return [];
  return operator.calls.map(({ name, argument, isDistinct, column }) => ({
    column,
    text: `${name}(${isDistinct ? 'DISTINCT ' : ''}${argument === undefined ? '*' : args[argument]})`,
  }));
}

/** A stage's columns have no names of their own, so each is called after what fills it. */
export function columnNamesOfStage(stage: StagePlan, inputs: readonly InputTexts[]): string[] {
  const { operator, keyColumns } = stage;
  const names = stage.columns.map((_, index) => `$${index}`);
  inputs.forEach(({ row }, input) => {
    const side = inputs.length === 1 ? '' : ['left.', 'right.'][input];
    stage.inputs[input].rowColumns.forEach((column, index) => (names[column] = side + row[index]));
  });
  keyColumns.forEach((column, index) => (names[column] = inputs[0].key[index]));
  for (const { column, text } of callsOf(operator, inputs[0].args)) names[column] = text;
  if ('windowColumn' in operator) names.splice(operator.windowColumn, WINDOW_COLUMNS.length, ...WINDOW_COLUMNS);
  if ('rankColumn' in operator && operator.rankColumn !== undefined) names[operator.rankColumn] = '$rank';
  if ('type' in operator && operator.type === 'mark') names[names.length - 1] = '$has_match';
  return names;
}

const orderText = (order: readonly SortOrder[], args: readonly string[]): string =>
  order.map(({ isDescending }, index) => args[index] + (isDescending ? ' DESC' : '')).join(', ');

function operatorDetails(operator: OperatorPlan, args: readonly string[]): string[] {
  const details: string[] = [];
  if ('type' in operator) details.push(`kind: ${operator.type}`);
  if ('windows' in operator) details.push(`windows: ${windowsText(operator.windows)}`);
  if ('lowerMs' in operator)
    details.push(
      `left time less right time: from ${intervalText(operator.lowerMs)} to ${intervalText(operator.upperMs)}`,
    );
  if ('order' in operator && operator.order.length > 0) details.push(`order: ${orderText(operator.order, args)}`);
  if ('firstRank' in operator) details.push(`ranks: ${operator.firstRank} to ${operator.lastRank}`);
  if ('keeps' in operator) details.push(`keeps: the ${operator.keeps} row`);
  if ('isBatched' in operator && operator.isBatched) details.push('updates: in mini-batches');
  if ('limit' in operator) details.push(`rows: ${operator.limit}, after ${operator.offset}`);
  if ('preceding' in operator) {
    const { unit, preceding } = operator;
    const bounded = unit === 'ROWS' ? preceding : intervalText(preceding);
    details.push(`frame: ${unit} ${preceding === Infinity ? 'UNBOUNDED' : bounded} PRECEDING`);
  }
  return [...details, ...callsOf(operator, args).map(({ text }) => `computes: ${text}`)];
}

function stateText({ operator, time, ttlMs }: StagePlan): string {
  if (operator.kind === 'gather') return 'none';
  if (ttlMs > 0) return `kept for ${intervalText(ttlMs)} after a key's last write`;
  return time === undefined ? 'kept without a time limit' : `kept, with timers in ${time} time`;
}

export function stageDetails(stage: StagePlan, inputs: readonly InputTexts[]): string[] {
  return [...operatorDetails(stage.operator, inputs[0].args), `state: ${stateText(stage)}`];
}
