// `millrace shell`: Flink's SQL client, for Kafka.
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Log } from '../io/log.js';
import { parseFlags, parseWorkers } from './arguments.js';
import { Status } from './commands.js';
import { readScript } from './read-script.js';
import { interact } from './shell/interactive.js';
import { runScripted } from './shell/scripted.js';
import { UsageError } from './usage-error.js';

const HISTORY_FILE = '.millrace_history';

/** Each further worker makes every query start later, and a person reads no faster than one decodes. */
const DEFAULT_WORKERS = 1;

export async function shell(args: string[], log: Log): Promise<Status> {
  const { flags, positionals } = parseFlags(args, {
    init: 'values',
    file: 'value',
    history: 'value',
    workers: 'value',
  });
  if (positionals.length > 0) {
    throw new UsageError('shell takes only flags', "to read declarations first, write 'millrace shell -i FILE'");
  }
  const workers = flags.workers === undefined ? DEFAULT_WORKERS : parseWorkers(flags.workers);
  const initFiles = (flags.init ?? []).map(readScript);
  const file = flags.file === undefined ? undefined : readScript(flags.file);

  const hasTerminal = process.stdin.isTTY && process.stdout.isTTY && process.env.TERM !== 'dumb';
  if (file !== undefined || !hasTerminal) return runScripted({ initFiles, file, workers }, log);
  await interact({ initFiles, historyPath: flags.history ?? join(homedir(), HISTORY_FILE), workers }, log);
  return Status.DONE;
}
