// A query's rows on the whole screen, while they change.
import { fitToWidth, printable, widthOf } from '../../types/terminal-text.js';
import { cellWidth, countText, lineOf, ruleOf } from './box.js';
import { Escape, styled } from './escapes.js';
import type { ResultTable } from './result-table.js';
import type { Foreground, Key, Terminal } from './terminal.js';

const REFRESH_MS = 100;

/** The status, the header between its rules, the last rule, a remark and the keys. */
const OTHER_LINES = 7;

/** What a cell adds to a line beside its text. */
const CELL_FRAME = '|  '.length;

/** What other jobs print meanwhile waits for the view to close, up to so many writes. */
const MAX_HELD_BACK = 1000;

const TABLE_KEYS = 'q or Ctrl-C: stop   arrows, PgUp, PgDn, Home: move   End: follow   Enter: open';
const ROW_KEYS = 'q or Enter: back   Ctrl-C: stop   arrows, PgUp, PgDn: scroll';

const clamp = (value: number, max: number): number => Math.max(Math.min(value, max), 0);

function wrapped(text: string, width: number): string[] {
  const lines = [''];
  let used = 0;
  for (const character of printable(text)) {
    if (used + widthOf(character) > width) {
      lines.push('');
      used = 0;
    }
    lines[lines.length - 1] += character;
    used += widthOf(character);
  }
  return lines;
}

export class ResultView implements Foreground {
  state = 'running';
  /** The last warning, which may say why no rows come. */
  remark = '';
  /** Resolves when the user leaves. */
  readonly left: Promise<void>;
  private leave = () => {};
  private readonly widths: number[];
  /** Undefined while the view follows the last row. */
  private selected: number | undefined;
  private firstRow = 0;
  private firstColumn = 0;
  /** One row in full, as it was when it was opened. */
  private opened: { readonly cells: readonly string[]; firstLine: number } | undefined;
  private readonly heldBack: (() => void)[] = [];
  private lostWrites = 0;
  private drawn = '';

  constructor(
    private readonly terminal: Terminal,
    private readonly table: ResultTable,
    private readonly maxColumnWidth: number,
  ) {
    this.widths = table.header.map(() => 1);
    this.left = new Promise((resolve) => (this.leave = resolve));
  }

  /** Whether there are rows or columns that the screen has no room for, or the user is looking at one. */
  get isWorthKeeping(): boolean {
    const isCut = this.fittingWidths(this.table.page(0, this.pageSize)).length < this.widths.length;
    return isCut || this.table.count > this.pageSize || this.selected !== undefined;
  }

  get pageSize(): number {
    return this.terminal.rows - OTHER_LINES;
  }

  /** Gives what closes it. */
  open(): () => void {
    const { terminal } = this;
    const restore = () => terminal.write(Escape.LEAVE_OTHER_SCREEN);
    process.once('exit', restore);
    terminal.write(Escape.ENTER_OTHER_SCREEN);
    const endTurn = terminal.show(this, { takesWaitingKeys: false });
    const timer = setInterval(() => this.draw(), REFRESH_MS);
    return () => {
      clearInterval(timer);
      endTurn();
      process.off('exit', restore);
      restore();
      for (const print of this.heldBack) print();
      if (this.lostWrites > 0) terminal.write('(more was printed meanwhile, and is not shown)\n');
    };
  }

  makeRoom(print: () => void): void {
    if (this.heldBack.length < MAX_HELD_BACK) this.heldBack.push(print);
    else this.lostWrites++;
  }

  onKey({ name, text }: Key): void {
    const key = name === 'text' ? text.toLowerCase() : name;
    const steps = new Map([
      ['up', -1],
      ['down', 1],
      ['pageup', -this.pageSize],
      ['pagedown', this.pageSize],
      ['home', -Infinity],
    ]);
    const step = steps.get(key);
    const isBack = ['q', 'escape'].includes(key);
    if (key === 'ctrl-c' || (isBack && this.opened === undefined)) return this.leave();

    if (this.opened === undefined) this.moveInTable(key, step);
    else if (isBack || key === 'return') this.opened = undefined;
    else this.opened.firstLine += step ?? 0;
    this.draw();
  }

  draw(): void {
    const { terminal, table } = this;
    const width = terminal.columns - 1;
    const fit = (text: string) => fitToWidth(text, width).trimEnd();
    const dropped = table.dropped > 0 ? `, without the oldest ${table.dropped.toLocaleString('en-US')}` : '';
    const body = this.opened === undefined ? this.tableLines() : this.rowLines(this.opened, width);
    const place = this.selected === undefined ? '' : `, at row ${(this.selected + 1).toLocaleString('en-US')}`;
    const lines = [
      styled(fit(`${this.state}: ${countText(table.count, 'row')}${dropped}${place}${this.columnsText()}`), 'bold'),
      ...body,
      ...Array<string>(Math.max(terminal.rows - 3 - body.length, 0)).fill(''),
      fit(this.remark),
      styled(fit(this.opened === undefined ? TABLE_KEYS : ROW_KEYS), 'dim'),
    ];
    const screen = Escape.HOME + lines.map((line) => line + Escape.ERASE_RIGHT).join('\n');
    if (screen !== this.drawn) terminal.write(screen);
    this.drawn = screen;
  }

  private moveInTable(key: string, step: number | undefined): void {
    const last = this.table.count - 1;
    if (step !== undefined) this.selected = clamp((this.selected ?? last) + step, last);
    if (key === 'end') this.selected = undefined;
    if (key === 'left' || key === 'right') {
      this.firstColumn = clamp(this.firstColumn + (key === 'left' ? -1 : 1), this.widths.length - 1);
    }
    if (key === 'return' && last >= 0) {
      this.selected = clamp(this.selected ?? last, last);
      this.opened = { cells: this.table.page(this.selected, 1)[0], firstLine: 0 };
    }
  }

  /** Those of the columns from the first shown on, as many as fit. A column only ever grows, so that none flickers. */
  private fittingWidths(rows: readonly (readonly string[])[]): number[] {
    const { widths, maxColumnWidth } = this;
    let room = this.terminal.columns - 2;
    const widest = Math.min(maxColumnWidth, room - CELL_FRAME);
    for (const cells of [this.table.header, ...rows]) {
      cells.forEach((cell, column) => (widths[column] = Math.min(Math.max(widths[column], cellWidth(cell)), widest)));
    }
    return widths.slice(this.firstColumn).filter((width) => (room -= width + CELL_FRAME) >= 0);
  }

  private columnsText(): string {
    const [shown, all] = [this.fittingWidths([]).length, this.widths.length];
    return shown === all ? '' : `; columns ${this.firstColumn + 1} to ${this.firstColumn + shown} of ${all}`;
  }

  private tableLines(): string[] {
    const { table, pageSize, firstColumn } = this;
    const current = clamp(this.selected ?? Infinity, table.count - 1);
    this.firstRow = clamp(Math.max(Math.min(this.firstRow, current), current - pageSize + 1), table.count - pageSize);
    const rows = table.page(this.firstRow, pageSize);
    const widths = this.fittingWidths(rows);
    const rule = ruleOf(widths);
    const lines = rows.map((cells, index) => {
      const isSelected = this.selected !== undefined && this.firstRow + index === current;
      return styled(lineOf(cells.slice(firstColumn), widths), isSelected ? 'inverse' : undefined);
    });
    return [rule, lineOf(table.header.slice(firstColumn), widths), rule, ...lines, rule];
  }

  private rowLines(opened: NonNullable<ResultView['opened']>, width: number): string[] {
    const height = this.terminal.rows - 3;
    const lines = opened.cells.flatMap((cell, column) => [
      styled(fitToWidth(this.table.header[column], width).trimEnd(), 'bold'),
      ...wrapped(cell, width - 2).map((line) => `  ${line}`),
    ]);
    opened.firstLine = clamp(opened.firstLine, lines.length - height);
    return lines.slice(opened.firstLine, opened.firstLine + height);
  }
}
