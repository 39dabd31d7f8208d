import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { didYouMean } from '../../sql/suggest.js';
import { type JsonObject, isObject, parseExactJson } from '../exact-json.js';
import { readScript } from '../read-script.js';
import { UsageError } from '../usage-error.js';

export interface Line {
  readonly text: string;
  /** The file and the line's number. */
  readonly place: string;
}

/** Blank lines are passed over. */
export function readLines(path: string): Line[] {
  const lines = readScript(path).text.split(/\r\n|\r|\n/);
  return lines.flatMap((text, index) => (text.trim() === '' ? [] : { text, place: `${path}:${index + 1}` }));
}

/** Without `members`, the object may have any. */
export function objectIn({ text, place }: Line, members?: readonly string[]): JsonObject {
  const object = parseExactJson(text);
  if (!isObject(object)) throw new UsageError(`${place}: this line is not a JSON object`);
  const unknown = [...object.keys()].find((name) => members?.includes(name) === false);
  if (members === undefined || unknown === undefined) return object;
  const hint = didYouMean(unknown, members) ?? `a line may have: ${members.join(', ')}`;
  throw new UsageError(`${place}: unknown member '${unknown}'`, hint);
}

export const isNote = (name: string): boolean => name.startsWith('.') || name.endsWith('.md');

const escapeByte = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** A table's name may hold what a file's cannot. */
const stemOf = (table: string): string => table.replace(/^\.|[/\\%\p{Cc}]/gu, escapeByte);

/** The files of one case. It remembers which were asked for, so that a misspelled one is not ignored in silence. */
export class FixtureFolder {
  private readonly names: readonly string[];
  private readonly known = new Set<string>();

  constructor(readonly path: string) {
    this.names = readdirSync(path).filter((name) => !isNote(name));
  }

  pathFor(table: string, ending: string): string {
    return join(this.path, stemOf(table) + ending);
  }

  /** The path of a file, if it is there. */
  find(name: string): string | undefined {
    this.known.add(name);
    return this.names.includes(name) ? join(this.path, name) : undefined;
  }

  /** Those of the endings with which a table has a file. */
  endingsOf<Ending extends string>(table: string, endings: readonly Ending[]): Ending[] {
    return endings.filter((ending) => this.find(stemOf(table) + ending) !== undefined);
  }

  refuseUnknown(): void {
    const unknown = this.names.find((name) => !this.known.has(name));
    if (unknown === undefined) return;
    const hint = didYouMean(unknown, this.known) ?? 'a file is named after a table that the script reads or writes';
    throw new UsageError(`'${join(this.path, unknown)}' is no fixture of this script`, hint);
  }
}
