import type { Log } from '../../io/log.js';
import type { Diagnostic } from '../../sql/script-error.js';
import type { Terminal } from './terminal.js';

/** Who the shell talks to: a person at a terminal, or whatever feeds it statements. */
export interface Front {
  /** Only for a person. */
  readonly terminal: Terminal | undefined;
  readonly log: Log;
  /** Writes results. It resolves when more may be written. */
  print(text: string): Promise<void>;
  tell(diagnostic: Diagnostic, severity: 'error' | 'notice'): void;
  /** While `work` runs, Ctrl-C calls `interrupt`. */
  interruptibly<Result>(work: Promise<Result>, interrupt: () => void): Promise<Result>;
}
