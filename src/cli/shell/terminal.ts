import { type Key as Keypress, emitKeypressEvents } from 'node:readline';
import { Escape, PASTE_END, PASTE_START } from './escapes.js';

export interface Key {
  /** Such as `up`, `ctrl-c` or `meta-b`. Typed text is `text`, and all of a paste is one `paste`. */
  readonly name: string;
  readonly text: string;
}

/** What holds the screen, and gets the keys. */
export interface Foreground {
  onKey(key: Key): void;
  draw(): void;
  /** Lets `print` write lines that stay, now or when there is room for them. */
  makeRoom(print: () => void): void;
}

const DEFAULT_SIZE = { columns: 80, rows: 24 };
const MIN_SIZE = { columns: 20, rows: 8 };

function keyOf(typed: string | undefined, { name, ctrl, meta }: Keypress): Key {
  if (typed !== undefined && !/\p{Cc}/u.test(typed) && !meta) return { name: 'text', text: typed };
  const modifier = ctrl ? 'ctrl-' : meta && name !== 'escape' ? 'meta-' : '';
  return { name: modifier + name, text: '' };
}

/** The keyboard and the screen. Keys that nothing takes now, such as the rest of a paste, wait for the next prompt. */
export class Terminal {
  private readonly waiting: Key[] = [];
  private foreground: Foreground | undefined;
  private onInterrupt: (() => void) | undefined;
  private pasted: string | undefined;
  private lastName = '';

  constructor() {
    emitKeypressEvents(process.stdin);
    process.stdin.setRawMode(true).on('keypress', (typed: string | undefined, key: Keypress) => this.hear(typed, key));
    process.stdout.on('resize', () => this.foreground?.draw());
    this.write(Escape.PASTE_MARKS_ON);
    // Even a bug must leave the terminal as it was found. Node itself ends the raw mode.
    process.once('exit', () => this.write(Escape.PASTE_MARKS_OFF));
  }

  get columns(): number {
    return Math.max(process.stdout.columns || DEFAULT_SIZE.columns, MIN_SIZE.columns);
  }

  get rows(): number {
    return Math.max(process.stdout.rows || DEFAULT_SIZE.rows, MIN_SIZE.rows);
  }

  /** Whether more keys have come than were taken, which is how a paste looks on a terminal that marks none. */
  get hasWaitingKeys(): boolean {
    return this.waiting.length > 0;
  }

  write(text: string): void {
    process.stdout.write(text);
  }

  /** Lets `print` write without harm to what is on the screen. */
  aside(print: () => void): void {
    if (this.foreground === undefined) print();
    else this.foreground.makeRoom(print);
  }

  /** Only a prompt takes the keys that were typed before it was there. Gives what ends its turn. */
  show(foreground: Foreground, { takesWaitingKeys }: { takesWaitingKeys: boolean }): () => void {
    const held = takesWaitingKeys ? [] : this.waiting.splice(0);
    this.foreground = foreground;
    foreground.draw();
    this.deliverSoon();
    return () => {
      this.foreground = undefined;
      this.waiting.unshift(...held);
    };
  }

  /** While `work` runs, Ctrl-C calls `interrupt`. */
  async interruptibly<Result>(work: Promise<Result>, interrupt: () => void): Promise<Result> {
    this.onInterrupt = interrupt;
    this.deliverSoon();
    try {
      return await work;
    } finally {
      this.onInterrupt = undefined;
    }
  }

  private hear(typed: string | undefined, keypress: Keypress): void {
    const { sequence = '' } = keypress;
    if (sequence === PASTE_START) {
      this.pasted = '';
    } else if (this.pasted === undefined) {
      const key = keyOf(typed, keypress);
      // A line that ends with CR LF ends once.
      if (key.name !== 'enter' || this.lastName !== 'return') this.add(key);
      this.lastName = key.name;
    } else if (sequence === PASTE_END) {
      this.add({ name: 'paste', text: this.pasted.replace(/\r\n?/g, '\n') });
      this.pasted = undefined;
    } else {
      this.pasted += sequence;
    }
  }

  private add(key: Key): void {
    this.waiting.push(key);
    this.deliverSoon();
  }

  /** Keys that came together are first all queued. */
  private deliverSoon(): void {
    queueMicrotask(() => {
      const { waiting, onInterrupt } = this;
      while (this.foreground !== undefined && waiting.length > 0) this.foreground.onKey(waiting.shift() as Key);
      const interrupt = waiting.findIndex(({ name }) => name === 'ctrl-c');
      if (onInterrupt === undefined || interrupt < 0) return;
      waiting.splice(0, interrupt + 1);
      onInterrupt();
    });
  }
}
