import { readFileSync } from 'node:fs';
import { JobError, JobRefused } from '../io/job-error.js';
import { type Log, textLine } from '../io/log.js';
import { ScriptError } from '../sql/script-error.js';
import { hideFilledValues } from '../sql/secrets.js';
import { didYouMean } from '../sql/suggest.js';
import { COMMANDS, type Command, Status } from './commands.js';
import { commandHelp, overallHelp } from './help.js';
import { takeLogFormat } from './log-format.js';
import { printDiagnostic } from './render-diagnostic.js';
import { standardError } from './standard-error.js';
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

function reportUsageError({ message, hint }: UsageError): void {
  const shown = hideFilledValues(message);
  const text = textLine('error', shown) + (hint === undefined ? '' : textLine('hint', hint));
  standardError.report({ level: 'error', message: shown, hint }, text);
}

/** Node would print a bug's stack trace as lines that a reader of JSON drops. */
function logBugsAsJson(log: Log): void {
  process.on('uncaughtException', (error: unknown) => {
    const stack = error instanceof Error ? hideFilledValues(error.stack ?? '') : undefined;
    log.error(String(error), { stack });
    process.exit(Status.FAILED);
  });
}

/** Gives the exit status. Any error that is thrown is a bug, and deserves its stack trace. */
export async function main(args: string[]): Promise<number> {
  const { log } = standardError;
  try {
    const { format, rest } = takeLogFormat(args);
    standardError.format = format;
    if (format === 'json') logBugsAsJson(log);
    return await dispatch(rest, log);
  } catch (error) {
    if (error instanceof ScriptError) printDiagnostic(error, 'error');
    else if (error instanceof UsageError) reportUsageError(error);
    else if (error instanceof JobError) log.error(error.message);
    else throw error;
    return error instanceof JobError && !(error instanceof JobRefused) ? Status.FAILED : Status.REFUSED;
  }
}
