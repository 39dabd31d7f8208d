// A caller in plain JavaScript has no compiler to tell it.
import { MAX_WORKERS } from '../cli/arguments.js';
import type { SourceFile } from '../sql/script-error.js';
import { didYouMean } from '../sql/suggest.js';
import type { JobOptions, Script } from './types.js';

const isWhole = (value: unknown, min: number, max = Infinity): boolean =>
  Number.isInteger(value) && (value as number) >= min && (value as number) <= max;

const isText = (value: unknown): value is string => typeof value === 'string';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const member = (value: unknown, name: string): unknown => (value as Record<string, unknown> | null)?.[name];

const OPTIONS: Record<keyof JobOptions, Readonly<{ takes: string; accepts: (value: unknown) => boolean }>> = {
  name: { takes: 'some text', accepts: (value) => isText(value) && value !== '' },
  workers: { takes: `a number from 1 to ${MAX_WORKERS}`, accepts: (value) => isWhole(value, 1, MAX_WORKERS) },
  memoryBytes: { takes: 'a whole number, 1 or more', accepts: (value) => isWhole(value, 1) },
  metrics: {
    takes: 'a port and perhaps a host, such as { port: 9464 }',
    accepts: (value) => isWhole(member(value, 'port'), 0, 65_535) && isText(member(value, 'host') ?? ''),
  },
  logger: {
    takes: 'an object with the methods info and warn',
    accepts: (value) => isFunction(member(value, 'info')) && isFunction(member(value, 'warn')),
  },
  onLines: { takes: 'a function', accepts: isFunction },
  signal: { takes: 'an AbortSignal', accepts: (value) => value instanceof AbortSignal },
};

export function checkOptions(options: JobOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTIONS, name)) {
      const names = Object.keys(OPTIONS);
      throw new TypeError(`unknown option '${name}'; ${didYouMean(name, names) ?? `there are ${names.join(', ')}`}`);
    }
    const { takes, accepts } = OPTIONS[name as keyof JobOptions];
    if (value !== undefined && !accepts(value)) throw new TypeError(`the option '${name}' takes ${takes}`);
  }
}

export function filesOf(script: Script): SourceFile[] {
  const files = [script].flat().map((file) => (isText(file) ? { name: 'script.sql', text: file } : file));
  if (files.length === 0 || !files.every((file) => isText(member(file, 'name')) && isText(member(file, 'text')))) {
    throw new TypeError('a script is its text, or { name, text }, or a list of one or more of those');
  }
  return files.map(({ name, text }) => ({ name, text: text.replace(/^\uFEFF/, '') }));
}
