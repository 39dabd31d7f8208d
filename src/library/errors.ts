/** The script is refused, and nothing was read. It holds none of the script's text, so it is safe to log. */
export class ScriptError extends Error {
  override readonly name: string = 'ScriptError';
  readonly file: string;
  /** Both are counted from 1. */
  readonly line: number;
  readonly column: number;
  readonly hint: string | undefined;

  constructor({ message, file, line, column, hint }: Omit<ScriptError, 'name' | 'stack' | 'cause'>) {
    super(`${file}:${line}:${column}: ${message}`);
    this.file = file;
    this.line = line;
    this.column = column;
    this.hint = hint;
  }
}

/** The job cannot go on, for a reason that its message names. */
export class JobError extends Error {
  override readonly name: string = 'JobError';
}
