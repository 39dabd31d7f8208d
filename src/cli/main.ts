import { readFileSync } from 'node:fs';
import { JobError } from '../io/job-error.js';
import { type Log, stderrLog } from '../io/log.js';
import { ScriptError } from '../sql/script-error.js';
import { didYouMean } from '../sql/suggest.js';
import { printable } from '../types/terminal-text.js';
import { COMMANDS, type Command, Status } from './commands.js';
import { commandHelp, overallHelp } from './help.js';
import { renderDiagnostic } from './render-diagnostic.js';
import { UsageError } from './usage-error.js';

const HELP_WORDS = ['help', '--help', '-h'];

function version(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function commandNamed(name: string): Command {
  const command = COMMANDS.find((candidate) => candidate.name === name);
  if (command !== undefined) return command;
  const names = COMMANDS.map((candidate) => candidate.name);
  const hint = name.endsWith('.sql') ? `did you mean 'millrace run ${name}'?` : didYouMean(name, names);
  throw new UsageError(`unknown command '${name}'`, hint ?? "see 'millrace --help'");
}

/** `millrace help run`, `millrace --help run` and `millrace run job.sql --help` all ask about `run`. */
function helpFor(args: string[]): string {
  const command = COMMANDS.find(({ name }) => name === args.find((word) => !HELP_WORDS.includes(word)));
  return command === undefined ? overallHelp() : commandHelp(command);
}

async function dispatch(args: string[], log: Log): Promise<Status> {
  const [name, ...rest] = args;
  if (args.length === 0) throw new UsageError('no command is given', "see 'millrace --help'");
  const wantsHelp = name === 'help' || args.includes('--help') || args.includes('-h');
  if (wantsHelp || name === '--version') {
    process.stdout.write(wantsHelp ? helpFor(args) : `${version()}\n`);
    return Status.DONE;
  }

  const carryOut = await commandNamed(name).load();
  return (await carryOut(rest, log)) ?? Status.DONE;
}

/** Gives the exit status. Any error that is thrown is a bug, and deserves its stack trace. */
export async function main(args: string[]): Promise<number> {
  const log = stderrLog();
  try {
    return await dispatch(args, log);
  } catch (error) {
    if (error instanceof ScriptError) {
      process.stderr.write(renderDiagnostic(error, 'error'));
      return Status.REFUSED;
    }
    if (!(error instanceof UsageError || error instanceof JobError)) throw error;
    log.error(error.message);
    if (error instanceof JobError) return Status.FAILED;
    if (error.hint !== undefined) process.stderr.write(`hint: ${printable(error.hint)}\n`);
    return Status.REFUSED;
  }
}
