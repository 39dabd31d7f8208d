// Runs the built command on a real pseudo-terminal, and shows its output to xterm.js, so that a test sees the screen.
import { join } from 'node:path';
import xterm from '@xterm/headless';
import { projectRoot } from '../../tools/shell.js';
import { BIN, Run, scratchFile } from './millrace.js';

const RELAY = join(projectRoot, 'test', 'support', 'on-terminal.py');

export const Keys = {
  ENTER: '\r',
  ALT_ENTER: '\x1b\r',
  TAB: '\t',
  BACKSPACE: '\x7f',
  UP: '\x1b[A',
  DOWN: '\x1b[B',
  RIGHT: '\x1b[C',
  LEFT: '\x1b[D',
  HOME: '\x1b[H',
  END: '\x1b[F',
  PAGE_DOWN: '\x1b[6~',
  ctrl: (letter) => String.fromCharCode(letter.charCodeAt(0) - 96),
  paste: (text) => `\x1b[200~${text.replaceAll('\n', '\r')}\x1b[201~`,
};

export class TerminalRun extends Run {
  /** Each title that the output has given the window. */
  titles = [];

  constructor(args, { columns = 120, rows = 30, env = {} } = {}) {
    super(['python3', RELAY, columns, rows, process.execPath, BIN, ...args], { TERM: 'xterm-256color', ...env });
    this.terminal = new xterm.Terminal({ cols: columns, rows, scrollback: 10_000, allowProposedApi: true });
    this.terminal.onTitleChange((title) => this.titles.push(title));
    this.process.stdout.on('data', (text) => this.terminal.write(text));
  }

  get isOnOtherScreen() {
    return this.terminal.buffer.active.type === 'alternate';
  }

  /** With the scrollback. */
  get text() {
    const buffer = this.terminal.buffer.active;
    const lines = Array.from({ length: buffer.length }, (_, row) => buffer.getLine(row));
    const parts = lines.map((line) => (line.isWrapped ? '' : '\n') + line.translateToString(true));
    return parts.join('').replace(/ +$/gm, '').trim();
  }

  /** The line of the cursor, with a bar where that stands. */
  get cursorLine() {
    const buffer = this.terminal.buffer.active;
    const line = buffer.getLine(buffer.baseY + buffer.cursorY);
    return `${line.translateToString(false, 0, buffer.cursorX)}|${line.translateToString(true, buffer.cursorX)}`.trimEnd();
  }

  press(...keys) {
    this.process.stdin.write(keys.join(''));
  }

  /** Waits until the screen has a text or matches a pattern, or until a function gives true. */
  async shows(wanted) {
    const isThere = () =>
      typeof wanted === 'function' ? wanted() : (wanted.test?.(this.text) ?? this.text.includes(wanted));
    try {
      await this.until(
        'the screen was right',
        () => new Promise((done) => this.terminal.write('', () => done(isThere()))),
      );
    } catch (error) {
      throw new Error(`${error.message}\nwanted: ${wanted}\n${this.text}\ncursor: ${this.cursorLine}`);
    }
  }
}

export class Shell extends TerminalRun {
  static async open({ args = [], history = scratchFile('', 'history'), ...options } = {}) {
    const shell = new Shell(['shell', '--history', history, ...args], options);
    await shell.isAtPrompt();
    return shell;
  }

  isAtPrompt() {
    return this.hasCursorAt('millrace> |');
  }

  hasCursorAt(line) {
    return this.shows(() => !this.isOnOtherScreen && this.cursorLine === line);
  }

  /** Enters a statement on an empty screen. */
  async start(statement) {
    this.press(Keys.ctrl('l'), '#');
    await this.hasCursorAt('millrace> #|');
    this.terminal.clear();
    this.press(Keys.BACKSPACE, Keys.paste(statement), Keys.ENTER);
  }

  /** Gives what the last statement has printed, once the prompt is back. */
  async answer() {
    await this.shows(() => this.text.includes('\n'));
    await this.isAtPrompt();
    return this.text.replace(/^(?:millrace| {8})>.*\n?/gm, '').trim();
  }

  async ask(statement) {
    await this.start(statement);
    return this.answer();
  }

  async quit() {
    this.press('QUIT;', Keys.ENTER);
    return (await this.ended).status;
  }
}
