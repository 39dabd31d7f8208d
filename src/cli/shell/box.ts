// Tables of text, drawn as Flink's client draws them.
import { fitToWidth, printable, widthOf } from '../../types/terminal-text.js';

export const cellWidth = (cell: string): number => Math.max(widthOf(printable(cell)), 1);

export const ruleOf = (widths: readonly number[]): string =>
  `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;

export const lineOf = (cells: readonly string[], widths: readonly number[]): string =>
  `| ${widths.map((width, column) => fitToWidth(cells[column], width)).join(' | ')} |`;

export const countText = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** A longer cell than `maxWidth` is cut. */
export function boxText(header: readonly string[], rows: readonly (readonly string[])[], maxWidth = Infinity): string {
  const widths = header.map((name, column) =>
    Math.min(
      rows.reduce((widest, row) => Math.max(widest, cellWidth(row[column])), cellWidth(name)),
      maxWidth,
    ),
  );
  const rule = ruleOf(widths);
  const body = rows.length === 0 ? [] : [...rows.map((row) => lineOf(row, widths)), rule];
  return `${[rule, lineOf(header, widths), rule, ...body].join('\n')}\n`;
}

export const answerText = (header: readonly string[], rows: readonly (readonly string[])[]): string =>
  rows.length === 0 ? 'Empty set\n' : `${boxText(header, rows)}${countText(rows.length, 'row')} in set\n`;
