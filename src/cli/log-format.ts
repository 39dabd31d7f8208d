import { LOG_FORMATS, type LogFormat } from './standard-error.js';
import { UsageError } from './usage-error.js';

const FLAG = '--log-format';
const VARIABLE = 'MILLRACE_LOG_FORMAT';

/** Every command takes these. */
export const COMMON_FLAGS = {
  [`${FLAG} FORMAT`]: `text or json, for the standard error (default: $${VARIABLE}, else text)`,
};

function parseLogFormat(text: string, givenBy: string): LogFormat {
  const format = LOG_FORMATS.find((candidate) => candidate === text);
  if (format === undefined) throw new UsageError(`${givenBy} takes ${LOG_FORMATS.join(' or ')}, not '${text}'`);
  return format;
}

/** Gives the format, and the arguments without its flag. It is read first, so that their errors are in that format. */
export function takeLogFormat(args: readonly string[], env = process.env): { format: LogFormat; rest: string[] } {
  const rest: string[] = [];
  let format: LogFormat | undefined;
  for (let at = 0; at < args.length; at++) {
    const word = args[at];
    if (rest.includes('--')) rest.push(word);
    else if (word === FLAG) format = parseLogFormat(args[++at] ?? '', FLAG);
    else if (word.startsWith(`${FLAG}=`)) format = parseLogFormat(word.slice(FLAG.length + 1), FLAG);
    else rest.push(word);
  }
  return { format: format ?? parseLogFormat(env[VARIABLE] || 'text', VARIABLE), rest };
}
