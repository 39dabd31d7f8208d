// The shell on statements from a file or a pipe. It stops at the first error.
import { createInterface } from 'node:readline';
import { JobError } from '../../io/job-error.js';
import type { Log } from '../../io/log.js';
import type { SourceFile } from '../../sql/script-error.js';
import { Status } from '../commands.js';
import { printDiagnostic } from '../render-diagnostic.js';
import { stopOnSignal } from '../signals.js';
import type { Front } from './front.js';
import { Interpreter } from './interpreter.js';
import { isComplete } from './statement-end.js';

/** Each statement is given as soon as it is whole. Blank lines stand for those before it, so that an error has its line. */
async function* statementsFromStdin(signal: AbortSignal): AsyncGenerator<SourceFile> {
  let [text, linesBefore, lineCount] = ['', 0, 0];
  const file = () => ({ name: '<stdin>', text: '\n'.repeat(linesBefore) + text });
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity, signal })) {
    text += `${line}\n`;
    lineCount++;
    const mayEnd = line.includes(';') || lineCount === linesBefore + 1;
    if (!mayEnd || !isComplete(text)) continue;
    yield file();
    [text, linesBefore] = ['', lineCount];
  }
  if (!signal.aborted) yield file();
}

class ScriptedFront implements Front {
  readonly terminal = undefined;
  readonly tell = printDiagnostic;
  /** By a signal, or because nobody reads the output any more. */
  readonly ending = new AbortController();
  private interrupt = () => {};

  constructor(readonly log: Log) {
    // Each write reports its own error.
    process.stdout.on('error', () => {});
  }

  end(): void {
    if (this.ending.signal.aborted) return;
    this.interrupt();
    this.ending.abort();
  }

  print(text: string): Promise<void> {
    return new Promise((resolve, reject) => {
      process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
        const isClosed = error?.code === 'EPIPE' || error?.code === 'ERR_STREAM_DESTROYED';
        if (isClosed) this.end();
        if (!error || isClosed) resolve();
        else reject(new JobError(`cannot write to the standard output: ${error.message}`));
      });
    });
  }

  async interruptibly<Result>(work: Promise<Result>, interrupt: () => void): Promise<Result> {
    this.interrupt = interrupt;
    try {
      return await work;
    } finally {
      this.interrupt = () => {};
    }
  }
}

export interface ScriptedSettings {
  readonly initFiles: readonly SourceFile[];
  /** Without it, the standard input. */
  readonly file: SourceFile | undefined;
  readonly workers: number;
}

/** At the end of the input it waits for the INSERTs that still run. QUIT, an error and a signal stop them. */
export async function runScripted({ initFiles, file, workers }: ScriptedSettings, log: Log): Promise<Status> {
  const front = new ScriptedFront(log);
  const { signal } = front.ending;
  const interpreter = new Interpreter(front, workers);
  const { inserts } = interpreter;
  stopOnSignal(() => front.end(), log);
  signal.addEventListener('abort', () => inserts.stopAll());

  async function runAll(inputs: AsyncIterable<SourceFile> | Iterable<SourceFile>): Promise<boolean> {
    for await (const input of inputs) {
      if (signal.aborted || (await interpreter.run(input, { confirms: false })) !== 'done') return false;
    }
    return true;
  }

  try {
    if ((await runAll(initFiles)) && (await runAll(file ? [file] : statementsFromStdin(signal)))) {
      interpreter.refuseOpenSet();
      await inserts.waitForAll();
    }
  } finally {
    inserts.stopAll();
    await inserts.waitForAll();
  }
  return inserts.hasFailure ? Status.FAILED : Status.DONE;
}
