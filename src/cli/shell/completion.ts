// What Tab offers. It looks at tokens, since a statement that is half written does not parse.
import { CONNECTORS } from '../../connectors/connectors.js';
import { JAVA_PROPERTIES } from '../../connectors/kafka/java-properties.js';
import { PROPERTIES, ownProperties } from '../../connectors/kafka/own-properties.js';
import { FORMATS } from '../../formats/formats.js';
import type { OptionTable } from '../../options/option.js';
import { settingOptions } from '../../plan/settings.js';
import type { Token } from '../../sql/lexer.js';
import type { Field } from '../../types/sql-type.js';
import { quotedName } from '../ddl-text.js';
import { clientOptions } from './client-settings.js';
import { INNER_KEYWORDS, KEYWORDS, SHOWN_KEYWORDS, STATEMENT_KEYWORDS } from './keywords.js';
import { tokensOf } from './statement-end.js';

export interface Completion {
  /** Each choice takes the place of the text from here to the cursor. */
  readonly start: number;
  readonly choices: readonly string[];
}

/** What the session has declared. */
export interface Names {
  tables(): string[];
  /** None for an unknown table. */
  columns(table: string): readonly Field[];
  functions(): string[];
}

const BEFORE_TABLE = ['FROM', 'JOIN', 'INTO', 'TABLE', 'VIEW', 'LIKE', 'DESCRIBE'];

const isName = (token: Token | undefined): token is Token => token?.kind === 'word' || token?.kind === 'quotedName';

const startsWith = (choice: string, typed: string): boolean => choice.toLowerCase().startsWith(typed.toLowerCase());

const namesOf = (fields: readonly Field[]): string[] => fields.map(({ name }) => name);

function optionValue(statement: readonly Token[], key: string): string | undefined {
  const index = statement.findIndex(
    ({ kind, text }, at) => kind === 'string' && text === key && statement[at + 1]?.keyword === '=',
  );
  return index < 0 ? undefined : statement.at(index + 2)?.text;
}

const prefixed = (prefix: string, options: OptionTable = {}): OptionTable =>
  Object.fromEntries(Object.entries(options).map(([key, option]) => [prefix + key, option]));

/** Those of the connector and the formats that the statement names so far. */
function tableOptions(statement: readonly Token[]): OptionTable {
  const ofFormats = ['', 'key.', 'value.'].map((part) => {
    const format = FORMATS.find(({ name }) => name === optionValue(statement, `${part}format`));
    return prefixed(`${part}${format?.name}.`, format?.options);
  });
  const connector = CONNECTORS.find(({ name }) => name === optionValue(statement, 'connector'));
  return Object.assign({}, connector?.options, ...ofFormats) as OptionTable;
}

/** The names of options and settings, and their values where those are few. */
function stringChoices(before: readonly Token[]): string[] {
  const isSetting = ['SET', 'RESET'].includes(before[0].keyword);
  if (!isSetting && !['CREATE', 'ALTER'].includes(before[0].keyword)) return [];
  const options: OptionTable = isSetting ? { ...settingOptions, ...clientOptions } : tableOptions(before);
  if (before.at(-1)?.keyword !== '=') {
    const properties = 'topic' in options ? [...JAVA_PROPERTIES.keys(), ...Object.keys(ownProperties)] : [];
    return [
      ...(isSetting ? [] : ['connector']),
      ...Object.keys(options),
      ...properties.map((name) => PROPERTIES + name),
    ];
  }
  const key = before.at(-2)?.text ?? '';
  if (key === 'connector') return CONNECTORS.map(({ name }) => name);
  if (/^(?:key\.|value\.)?format$/.test(key)) return FORMATS.map(({ name }) => name);
  const description = Object.hasOwn(options, key) ? options[key].takes.description : '';
  return /^(?:`[^`]+`(?:, )?)+$/.test(description) ? description.replaceAll('`', '').split(', ') : [];
}

/** The tables that a statement names, under their own names and their aliases. */
function tablesIn(statement: readonly Token[], names: Names): Map<string, readonly Field[]> {
  const known = names.tables();
  const found = new Map<string, readonly Field[]>();
  statement.forEach((token, index) => {
    if (!isName(token) || !known.includes(token.text)) return;
    const columns = names.columns(token.text);
    const alias = statement.at(index + (statement.at(index + 1)?.keyword === 'AS' ? 2 : 1));
    found.set(token.text, columns);
    if (isName(alias) && !KEYWORDS.has(alias.keyword)) found.set(alias.text, columns);
  });
  return found;
}

/** Before its FROM is written, a query may mean any table. */
function columnsInScope(tables: Map<string, readonly Field[]>, names: Names): Field[] {
  return tables.size > 0 ? [...tables.values()].flat() : names.tables().flatMap((table) => names.columns(table));
}

/** What may follow `a.b.`: the columns of a table, or the fields of a ROW. */
function membersAfter(before: readonly Token[], tables: Map<string, readonly Field[]>, names: Names): readonly Field[] {
  const owner = before.at(-2);
  if (!isName(owner)) return [];
  const isQualified = before.at(-3)?.keyword === '.';
  const columns = isQualified ? undefined : tables.get(owner.text);
  if (columns !== undefined) return columns;
  const siblings = isQualified ? membersAfter(before.slice(0, -2), tables, names) : columnsInScope(tables, names);
  const type = siblings.find(({ name }) => name === owner.text)?.type;
  return type?.kind === 'ROW' ? type.fields : [];
}

/** The letter case of a name matters, and that of a word does not. */
function wordChoices(
  statement: readonly Token[],
  before: readonly Token[],
  known: Names,
): { names?: string[]; words?: string[] } {
  const previous = before.at(-1)?.keyword;
  if (previous === undefined) return { words: STATEMENT_KEYWORDS };
  if (previous === 'SHOW') return { words: SHOWN_KEYWORDS };
  if (BEFORE_TABLE.includes(previous) || (previous === 'DESC' && before.length === 1)) return { names: known.tables() };
  const tables = tablesIn(statement, known);
  if (previous === '.') return { names: namesOf(membersAfter(before, tables, known)) };
  return { names: namesOf(columnsInScope(tables, known)), words: [...INNER_KEYWORDS, ...known.functions()] };
}

const needsQuotes = (name: string): boolean =>
  !/^[\p{L}_][\p{L}\p{N}_$]*$/u.test(name) || KEYWORDS.has(name.toUpperCase());

export function complete(text: string, cursor: number, known: Names): Completion {
  const earlier = tokensOf(text.slice(0, cursor));
  const last = earlier.at(-1);
  const isInToken = last?.end === cursor && (last.kind === 'word' || last.kind === 'invalid');
  const start = isInToken ? last.at.offset : cursor;
  const typed = text.slice(start, cursor);

  const before = earlier.slice(earlier.findLastIndex(({ keyword }) => keyword === ';') + 1, isInToken ? -1 : undefined);
  const later = tokensOf(text.slice(cursor));
  const end = later.findIndex(({ keyword }) => keyword === ';');
  const statement = [...before, ...later.slice(0, end < 0 ? undefined : end)];
  const finish = (choices: string[]) => ({ start, choices: [...new Set(choices)].sort() });

  if (typed.startsWith("'")) {
    const choices = before.length === 0 ? [] : stringChoices(before);
    const closing = text[cursor] === "'" ? '' : "'";
    return finish(
      choices.filter((choice) => startsWith(choice, typed.slice(1))).map((choice) => `'${choice}${closing}`),
    );
  }
  const { names = [], words = [] } = wordChoices(statement, before, known);
  const isQuoted = typed.startsWith('`');
  const fitting = names.filter((name) => startsWith(name, isQuoted ? typed.slice(1) : typed));
  const inTypedCase = (word: string) => (/^[a-z]/.test(typed) ? word.toLowerCase() : word);
  // A name that starts exactly so is more likely meant than one of hundreds of words.
  const offersWords = !fitting.some((name) => name.startsWith(typed) && name !== typed);
  return finish([
    ...fitting.map((name) => (isQuoted || needsQuotes(name) ? quotedName(name) : name)),
    ...(offersWords ? words.filter((word) => startsWith(word, typed)).map(inTypedCase) : []),
  ]);
}
