import { parseArgs } from 'node:util';
import type { ListenAddress } from '../runtime/metrics-server.js';
import { didYouMean } from '../sql/suggest.js';
import { UsageError } from './usage-error.js';

/** What each kind of flag gives. One that takes `values` may be repeated. */
interface FlagValues {
  value: string;
  values: string[];
  switch: true;
}

type Flags<Kinds extends Record<string, keyof FlagValues>> = { [Name in keyof Kinds]?: FlagValues[Kinds[Name]] };

/** As in Flink's SQL client. */
const SHORT_NAMES: Record<string, { short: string } | undefined> = { init: { short: 'i' }, file: { short: 'f' } };

/** Reads flags, and the arguments between them. */
export function parseFlags<const Kinds extends Record<string, keyof FlagValues>>(args: string[], kinds: Kinds) {
  const names = Object.keys(kinds);
  const optionOf = (name: string) =>
    ({ type: kinds[name] === 'switch' ? 'boolean' : 'string', ...SHORT_NAMES[name] }) as const;
  const options = Object.fromEntries(names.map((name) => [name, optionOf(name)]));
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });

  const flags: Record<string, FlagValues[keyof FlagValues] | undefined> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value } = token;
    if (!names.includes(name)) {
      const spellings = names.map((known) => `--${known}`);
      throw new UsageError(`unknown flag '${rawName}'`, didYouMean(rawName, spellings));
    }
    if (kinds[name] === 'switch') {
      if (value !== undefined) throw new UsageError(`${rawName} takes no value`);
      flags[name] = true;
    } else {
      if (!value || value.startsWith('--')) throw new UsageError(`${rawName} needs a value`);
      flags[name] = kinds[name] === 'value' ? value : [...((flags[name] ?? []) as string[]), value];
    }
  }
  return { flags: flags as Flags<Kinds>, positionals };
}

export const MAX_WORKERS = 256;

export function parseWorkers(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_WORKERS) return Number(text);
  throw new UsageError(`--workers takes a number from 1 to ${MAX_WORKERS}, not '${text}'`);
}

export function parseMemory(text: string): number {
  const [, count, unit] = /^(\d+)\s*([mg])(?:i?b)?$/i.exec(text) ?? [];
  if (!(Number(count) > 0)) throw new UsageError(`--memory takes a size such as 512m or 4g, not '${text}'`);
  return Number(count) * 2 ** (unit.toLowerCase() === 'g' ? 30 : 20);
}

export function parseProgress(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new UsageError(`--progress takes a whole number of seconds, or 0 for none, not '${text}'`);
}

/** Without a host, it is loopback. */
export function parseListenAddress(text: string): ListenAddress {
  const match = /^(?:(?:\[(?<ipv6>.+)\]|(?<name>[^:]*)):)?(?<port>\d{1,5})$/.exec(text)?.groups;
  if (match === undefined || Number(match.port) > 65_535) {
    throw new UsageError(`--metrics takes HOST:PORT, not '${text}'`, 'for example, 127.0.0.1:9464');
  }
  return { host: match.ipv6 || match.name || '127.0.0.1', port: Number(match.port) };
}
