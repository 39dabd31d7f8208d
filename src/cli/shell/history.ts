import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import type { Log } from '../../io/log.js';
import { replaceSecrets } from '../../sql/secret-spans.js';
import { describeFileError } from '../../types/file-error.js';
import { printable } from '../../types/terminal-text.js';
import { parseExactJson } from '../exact-json.js';

const MAX_ENTRIES = 1000;
const OWNER_ONLY = { mode: 0o600 };

/** A statement that is recalled with this asks for the variable, where stars would be sent as the password. */
const STAND_IN = '${SECRET}';

const lineOf = (entry: string): string => `${printable(JSON.stringify(entry))}\n`;

/** What was entered, oldest first. Its file has a JSON string a line, and no secret. */
export class History {
  readonly entries: string[] = [];
  private isKept = true;

  constructor(
    private readonly path: string,
    private readonly log: Log,
  ) {
    this.useFile(() => {
      appendFileSync(path, '', OWNER_ONLY);
      const lines = readFileSync(path, 'utf8').split('\n').slice(0, -1);
      const stored = lines.map(parseExactJson).filter((entry) => typeof entry === 'string');
      this.entries.push(...stored.slice(-MAX_ENTRIES));
      // Shells that run side by side append to one file, so it is seldom rewritten, and never if it holds anything else.
      const isDue = stored.length > 2 * MAX_ENTRIES && stored.length === lines.length;
      if (isDue) writeFileSync(path, this.entries.map(lineOf).join(''));
    });
  }

  add(entry: string): void {
    if (entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    this.useFile(() => appendFileSync(this.path, lineOf(replaceSecrets(entry, () => STAND_IN)), OWNER_ONLY));
  }

  /** The last entry before `index` that has the text, or -1. */
  search(text: string, index: number): number {
    return this.entries.findLastIndex((entry, at) => at < index && entry.toLowerCase().includes(text.toLowerCase()));
  }

  private useFile(use: () => void): void {
    try {
      if (this.isKept) use();
    } catch (error) {
      this.isKept = false;
      this.log.warn(`the history is not kept in '${this.path}': ${describeFileError(error)}`);
    }
  }
}
