import { hideFilledValues } from '../sql/secrets.js';
import { printable } from '../types/terminal-text.js';

/** What a message says, for a program to read. Only a structured log shows them, so the message must stand alone. */
export type Fields = Readonly<Record<string, string | number | undefined>>;

export type Level = 'info' | 'warning' | 'error';

export interface Log {
  info(message: string, fields?: Fields): void;
  warn(message: string, fields?: Fields): void;
  error(message: string, fields?: Fields): void;
}

/** Warnings and errors quote what others said, and so may hold what a placeholder was filled with. That is hidden. */
export function logTo(write: (level: Level, message: string, fields: Fields) => void): Log {
  return {
    info: (message, fields = {}) => write('info', message, fields),
    warn: (message, fields = {}) => write('warning', hideFilledValues(message), fields),
    error: (message, fields = {}) => write('error', hideFilledValues(message), fields),
  };
}

/** One line, whatever a script or a record has put into the message. */
export const textLine = (level: string, message: string): string => `${level}: ${printable(message)}\n`;

export const stderrLog = (): Log => logTo((level, message) => process.stderr.write(textLine(level, message)));
