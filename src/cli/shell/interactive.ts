// The shell for a person at a terminal.
import { JobError } from '../../io/job-error.js';
import type { Log } from '../../io/log.js';
import { ScriptError, type SourceFile } from '../../sql/script-error.js';
import { printDiagnostic } from '../render-diagnostic.js';
import { complete } from './completion.js';
import type { Front } from './front.js';
import { History } from './history.js';
import { Interpreter, type Outcome } from './interpreter.js';
import { readInput } from './line-editor.js';
import { Terminal } from './terminal.js';

export interface InteractiveSettings {
  readonly initFiles: readonly SourceFile[];
  readonly historyPath: string;
  readonly workers: number;
}

const GREETING = "Statements end with ';'. HELP lists them, and QUIT leaves.\n";

/** After SIGTERM, or the loss of the terminal, the INSERTs have so long to deliver what they have read. */
const DRAIN_MS = 10_000;

function frontOf(terminal: Terminal, log: Log): Front {
  const aside = (level: keyof Log) => (message: string) => terminal.aside(() => log[level](message));
  return {
    terminal,
    log: { info: aside('info'), warn: aside('warn'), error: aside('error') },
    // A write to a terminal does not wait for the event loop, so keys get their turn here.
    print: (text) =>
      new Promise((resolve) => {
        if (text !== '') terminal.aside(() => terminal.write(text));
        setImmediate(resolve);
      }),
    tell: (diagnostic, severity) => terminal.aside(() => printDiagnostic(diagnostic, severity)),
    interruptibly: (work, interrupt) => terminal.interruptibly(work, interrupt),
  };
}

/** No error ends the session, not even a bug: its declarations and its running jobs are worth more. */
async function attempt(run: Promise<Outcome>, front: Front): Promise<Outcome> {
  try {
    return await run;
  } catch (error) {
    if (error instanceof ScriptError) front.tell(error, 'error');
    else if (error instanceof JobError) front.log.error(error.message);
    else for (const line of String((error as Error).stack ?? error).split('\n')) front.log.error(line);
    return 'stopped';
  }
}

function endOnSignal({ inserts }: Interpreter): void {
  const end = () => {
    inserts.stopAll();
    setTimeout(() => process.exit(1), DRAIN_MS);
    void inserts.waitForAll().then(() => process.exit(0));
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, end);
  process.stdin.once('end', end).on('error', end);
  // A terminal that is gone refuses every write.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}

export async function interact({ initFiles, historyPath, workers }: InteractiveSettings, log: Log): Promise<void> {
  const terminal = new Terminal();
  const front = frontOf(terminal, log);
  const interpreter = new Interpreter(front, workers);
  endOnSignal(interpreter);
  try {
    for (const file of initFiles) if ((await interpreter.run(file, { confirms: false })) === 'quit') return;
    interpreter.refuseOpenSet();

    const history = new History(historyPath, front.log);
    const editor = {
      terminal,
      history,
      complete: (text: string, cursor: number) => complete(text, cursor, interpreter.answers),
    };
    terminal.write(GREETING);
    for (let count = 1; ;) {
      const text = (await readInput(editor))?.trimEnd();
      if (text === undefined) return;
      if (text === '') continue;
      history.add(text);
      const file = { name: `<input ${count++}>`, text };
      if ((await attempt(interpreter.run(file, { confirms: true }), front)) === 'quit') return;
    }
  } finally {
    interpreter.inserts.stopAll();
    await interpreter.inserts.waitForAll();
  }
}
