// Node's readline edits one line, and cannot go back up into a statement of several.
import { fitToWidth, printable, widthOf } from '../../types/terminal-text.js';
import type { Completion } from './completion.js';
import { EditBuffer } from './edit-buffer.js';
import { type Layout, layOut } from './editor-layout.js';
import { Escape, cursorToColumn, cursorUp } from './escapes.js';
import type { History } from './history.js';
import { isComplete } from './statement-end.js';
import type { Foreground, Key, Terminal } from './terminal.js';

type Place = 'left' | 'right' | 'wordLeft' | 'wordRight' | 'lineStart' | 'lineEnd';

const MOVES: Record<string, Place | undefined> = {
  left: 'left',
  'ctrl-b': 'left',
  right: 'right',
  'ctrl-f': 'right',
  'ctrl-left': 'wordLeft',
  'meta-left': 'wordLeft',
  'meta-b': 'wordLeft',
  'ctrl-right': 'wordRight',
  'meta-right': 'wordRight',
  'meta-f': 'wordRight',
  home: 'lineStart',
  'ctrl-a': 'lineStart',
  end: 'lineEnd',
  'ctrl-e': 'lineEnd',
};

/** Ctrl-Y puts back what these have cut. */
const CUTS: Record<string, Place | undefined> = {
  'ctrl-u': 'lineStart',
  'ctrl-k': 'lineEnd',
  'ctrl-w': 'wordLeft',
  'meta-backspace': 'wordLeft',
  'meta-d': 'wordRight',
};

const MAX_LISTED_CHOICES = 120;

export interface EditorParts {
  readonly terminal: Terminal;
  readonly history: History;
  complete(text: string, cursor: number): Completion;
}

function commonPrefix(choices: readonly string[]): string {
  const [first] = choices;
  const isShared = (index: number) => choices.every((choice) => choice[index] === first[index]);
  let length = 0;
  while (length < first.length && isShared(length)) length++;
  return first.slice(0, length);
}

function inColumns(choices: readonly string[], screenWidth: number): string {
  const shown = choices.slice(0, MAX_LISTED_CHOICES);
  const width = Math.min(Math.max(...shown.map((choice) => widthOf(printable(choice)))), screenWidth - 3);
  const perRow = Math.floor((screenWidth - 1) / (width + 2));
  const cells = shown.map((choice, index) => fitToWidth(choice, width) + ((index + 1) % perRow === 0 ? '\n' : '  '));
  const rest = choices.length > shown.length ? `… and ${choices.length - shown.length} more\n` : '';
  return `${cells.join('').trimEnd()}\n${rest}`;
}

/** One prompt: it edits a text until that is entered. */
class LineEditor implements Foreground {
  private readonly buffer = new EditBuffer();
  private historyIndex: number;
  /** What was being written before the history was walked. */
  private draft = '';
  private cut = '';
  /** What is being searched for in the history. */
  private sought: string | undefined;
  /** The first row of the text that is on the screen, and the cursor's row below it. */
  private topRow = 0;
  private cursorRow = 0;

  constructor(
    private readonly parts: EditorParts,
    private readonly finish: (text: string | undefined) => void,
  ) {
    this.historyIndex = parts.history.entries.length;
  }

  onKey(key: Key): void {
    const { buffer } = this;
    const { name } = key;
    if (!this.searchWith(key)) {
      if (name === 'ctrl-c') return this.end('', '^C');
      if (name === 'ctrl-d' && buffer.text === '') return this.end(undefined);
      if ((name === 'return' || name === 'enter') && isComplete(buffer.text)) return this.end(buffer.text);
      this.edit(key);
    }
    if (!this.parts.terminal.hasWaitingKeys) this.draw();
  }

  draw(): void {
    const { terminal } = this.parts;
    const { rows, cursor } = this.layOut();
    const height = terminal.rows - 1;
    const lowestTop = Math.min(cursor.row, Math.max(rows.length - height, 0));
    this.topRow = Math.max(Math.min(this.topRow, lowestTop), cursor.row - height + 1);
    const shown = rows.slice(this.topRow, this.topRow + height);
    const erase = this.erase();
    this.cursorRow = cursor.row - this.topRow;
    terminal.write(
      erase + shown.join('\n') + cursorUp(shown.length - 1 - this.cursorRow) + cursorToColumn(cursor.column),
    );
  }

  makeRoom(print: () => void): void {
    this.parts.terminal.write(this.erase());
    print();
    this.draw();
  }

  private layOut(): Layout {
    const { buffer, sought } = this;
    const { columns } = this.parts.terminal;
    if (sought === undefined) return layOut(buffer.text, buffer.cursor, columns);
    const label = fitToWidth(sought, columns - 'search ``: '.length - 2).trimEnd();
    return layOut(buffer.text, buffer.cursor, columns, `search \`${label}\`: `);
  }

  private erase(): string {
    const escapes = `${cursorUp(this.cursorRow)}\r${Escape.ERASE_DOWN}`;
    this.cursorRow = 0;
    return escapes;
  }

  /** Leaves all of the text on the screen, however tall it is. */
  private end(text: string | undefined, mark = ''): void {
    this.parts.terminal.write(`${this.erase()}${this.layOut().rows.join('\n')}${mark}\n`);
    this.finish(text);
  }

  private edit({ name, text }: Key): void {
    const { buffer } = this;
    const [move, cut] = [MOVES[name], CUTS[name]];
    if (move !== undefined) buffer.cursor = buffer[move];
    if (cut !== undefined) this.cut = buffer.cutTo(buffer[cut]);
    switch (name) {
      case 'text':
      case 'paste':
        return buffer.insert(text);
      case 'return':
      case 'enter':
      case 'meta-return':
        return buffer.insert('\n');
      case 'backspace':
        return void buffer.cutTo(buffer.left);
      case 'delete':
      case 'ctrl-d':
        return void buffer.cutTo(buffer.right);
      case 'ctrl-y':
        return buffer.insert(this.cut);
      case 'up':
      case 'ctrl-p':
        return this.moveOrRecall(-1);
      case 'down':
      case 'ctrl-n':
        return this.moveOrRecall(1);
      case 'tab':
        return this.complete();
      case 'ctrl-l':
        return this.makeRoom(() => this.parts.terminal.write(Escape.HOME + Escape.ERASE_DOWN));
    }
  }

  private moveOrRecall(step: -1 | 1): void {
    const index = this.historyIndex + step;
    if (!this.buffer.moveByLine(step) && index >= 0 && index <= this.parts.history.entries.length) this.recall(index);
  }

  private recall(index: number): void {
    const { entries } = this.parts.history;
    if (this.historyIndex === entries.length) this.draft = this.buffer.text;
    this.historyIndex = index;
    this.buffer.set(entries.at(index) ?? this.draft);
  }

  /** Gives whether the key belongs to a search of the history. Any other ends the search, and keeps what it found. */
  private searchWith({ name, text }: Key): boolean {
    const { history } = this.parts;
    const { sought } = this;
    if (name !== 'ctrl-r' && (sought === undefined || !['text', 'backspace'].includes(name))) {
      this.sought = undefined;
      return false;
    }
    this.sought = name === 'backspace' ? (sought ?? '').slice(0, -1) : (sought ?? '') + text;
    const found = history.search(this.sought, name === 'ctrl-r' ? this.historyIndex : history.entries.length);
    if (found >= 0 && this.sought !== '') this.recall(found);
    return true;
  }

  private complete(): void {
    const { buffer, parts } = this;
    const { terminal } = parts;
    const isIndent = buffer.lineStart > 0 && buffer.before.slice(buffer.lineStart).trim() === '';
    if (isIndent || terminal.hasWaitingKeys) return buffer.insert('\t');

    const { start, choices } = parts.complete(buffer.text, buffer.cursor);
    if (choices.length === 0) return;
    const common = commonPrefix(choices);
    if (choices.length > 1 && common.length <= buffer.cursor - start) {
      return this.makeRoom(() => terminal.write(inColumns(choices, terminal.columns)));
    }
    buffer.cutTo(start);
    buffer.insert(common);
  }
}

/** Gives one or more whole statements, nothing after Ctrl-C, and undefined after Ctrl-D. */
export function readInput(parts: EditorParts): Promise<string | undefined> {
  return new Promise((resolve) => {
    const editor = new LineEditor(parts, (text) => {
      endTurn();
      resolve(text);
    });
    const endTurn = parts.terminal.show(editor, { takesWaitingKeys: true });
  });
}
