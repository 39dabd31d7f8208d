// All that a command says beside its results: the log, diagnostics, and on a terminal the status line below them.
import { type Fields, type Log, logTo, textLine } from '../io/log.js';
import { fitToWidth, printable } from '../types/terminal-text.js';

export const LOG_FORMATS = ['text', 'json'] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

/** What a structured log makes of one thing that happened. */
export interface LogEvent extends Fields {
  readonly level: string;
  readonly message: string;
}

const CLEAR_LINE = '\r\x1b[K';

/** What a terminal that does not tell its width is taken to have. */
const DEFAULT_COLUMNS = 80;

export class StandardError {
  format: LogFormat = 'text';
  /** Once it is known, each structured line has it. */
  job: string | undefined;
  readonly log: Log = logTo((level, message, fields) =>
    this.report({ level, message, ...fields }, textLine(level, message)),
  );
  private status = '';

  constructor(private readonly stream: NodeJS.WriteStream) {}

  get canShowStatus(): boolean {
    return this.format === 'text' && this.stream.isTTY && process.env.TERM !== 'dumb';
  }

  /** `text` is the event as a person reads it, in whole lines. */
  report({ level, message, ...fields }: LogEvent, text: string): void {
    if (this.format === 'text') {
      this.stream.write(this.status === '' ? text : CLEAR_LINE + text + this.status);
      return;
    }
    const line = JSON.stringify({ time: new Date().toISOString(), level, job: this.job, message, ...fields });
    // JSON leaves some control characters as they are, and reads these escapes as its own.
    this.stream.write(`${printable(line)}\n`);
  }

  /** Replaces the status line. An empty one removes it. */
  showStatus(text: string): void {
    if (text === '' && this.status === '') return;
    // A line that wraps could not be cleared.
    this.status = fitToWidth(text, Math.max((this.stream.columns || DEFAULT_COLUMNS) - 1, 1)).trimEnd();
    this.stream.write(CLEAR_LINE + this.status);
  }
}

export const standardError = new StandardError(process.stderr);
