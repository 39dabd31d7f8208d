// The tests of `job.sql` lie in the folder `job.test`: one case, or a folder for each.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, normalize, parse, resolve } from 'node:path';
import { UsageError } from '../usage-error.js';
import { isNote } from './fixture-folder.js';
import { SCHEMAS_FOLDER } from './schema-files.js';

const SUFFIX = '.test';

export interface Suite {
  readonly script: string;
  /** The folder of each case. */
  readonly cases: readonly string[];
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
const holdsTests = (folder: string): boolean => basename(resolve(folder)).endsWith(SUFFIX);

function scriptOf(folder: string): string {
  const stem = join(folder, '..', basename(resolve(folder), SUFFIX));
  const script = [`${stem}.sql`, `${stem}.json`].find((path) => existsSync(path));
  if (script === undefined) throw new UsageError(`'${folder}' holds the tests of '${stem}.sql', which is not there`);
  return script;
}

function casesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => !isNote(name));
  const cases = names.filter((name) => name !== SCHEMAS_FOLDER && isFolder(join(folder, name)));
  if (cases.length === 0) return [folder];
  const stray = names.find((name) => !cases.includes(name));
  if (stray === undefined) return cases.sort().map((name) => join(folder, name));
  throw new UsageError(`'${join(folder, stray)}' belongs to no case`, 'move it into the folder of one');
}

/** It follows no link to a folder, which might lead in a circle. */
function suitesUnder(folder: string): Suite[] {
  if (holdsTests(folder)) return [{ script: scriptOf(folder), cases: casesIn(folder) }];
  const names = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.') && entry.name !== 'node_modules')
    .map(({ name }) => name);
  return names.sort().flatMap((name) => suitesUnder(join(folder, name)));
}

/** `path` is a script, the folder of its tests or of one case, or a folder to search. */
export function findSuites(path: string): Suite[] {
  if (isFolder(path)) {
    const parent = join(path, '..');
    return holdsTests(parent) ? [{ script: scriptOf(parent), cases: [normalize(path)] }] : suitesUnder(path);
  }
  if (!existsSync(path)) throw new UsageError(`cannot read '${path}': there is no such file`);
  const folder = join(dirname(path), parse(path).name + SUFFIX);
  if (isFolder(folder)) return [{ script: path, cases: casesIn(folder) }];
  const hint = `put the input of each table into '${join(folder, 'TABLE.jsonl')}', and run this with --update`;
  throw new UsageError(`'${path}' has no tests`, hint);
}
