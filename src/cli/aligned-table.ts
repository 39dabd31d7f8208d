import { printable, widthOf } from '../types/terminal-text.js';

/** Lines of cells, in columns as wide as their widest. */
export function alignedTable(rows: readonly (readonly string[])[]): string {
  const shown = rows.map((cells) => cells.map(printable));
  const widths = shown[0].map((_, column) => shown.reduce((most, cells) => Math.max(most, widthOf(cells[column])), 0));
  const padded = (cell: string, column: number) => cell + ' '.repeat(widths[column] - widthOf(cell));
  return shown.map((cells) => `${cells.map(padded).join('  ').trimEnd()}\n`).join('');
}
