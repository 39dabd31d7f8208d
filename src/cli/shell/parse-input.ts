// The statements that only the shell carries out. All others are parsed as in a script.
import type { Node, TableName, Text } from '../../sql/ast.js';
import { parseStatement } from '../../sql/parse-script.js';
import type { Position, SourceFile } from '../../sql/script-error.js';
import type { Statement } from '../../sql/statement-ast.js';
import { TokenStream } from '../../sql/token-stream.js';

export interface NameFilter {
  readonly pattern: string;
  readonly isNegated: boolean;
  readonly ignoresCase: boolean;
}

const LISTS = ['CATALOGS', 'DATABASES', 'TABLES', 'VIEWS', 'FUNCTIONS', 'USER FUNCTIONS'] as const;

export type Listing = Node<
  'list',
  { list: (typeof LISTS)[number]; place: TableName | undefined; filter: NameFilter | undefined }
>;

/** What the catalog answers. */
export type Question =
  | Listing
  | Node<'current', { what: 'CATALOG' | 'DATABASE' }>
  | Node<'columns', { name: TableName; filter: NameFilter | undefined }>
  | Node<'declaration', { what: 'TABLE' | 'VIEW'; name: TableName }>;

export type ShellCommand =
  Question | Node<'help' | 'clear' | 'quit' | 'settings' | 'jobs', unknown> | Node<'stopJob', { id: Text }>;

function acceptFilter(tokens: TokenStream): NameFilter | undefined {
  const isNegated = tokens.accept('NOT');
  const operator = tokens.acceptOneOf(['LIKE', 'ILIKE']);
  if (operator === undefined && isNegated) throw tokens.unexpected('LIKE or ILIKE');
  return operator && { pattern: tokens.expectString('a pattern').text, isNegated, ignoresCase: operator === 'ILIKE' };
}

function expectOneOf<Keyword extends string>(tokens: TokenStream, keywords: readonly Keyword[]): Keyword {
  const keyword = tokens.acceptOneOf(keywords);
  if (keyword === undefined) throw tokens.unexpected(keywords.join(' or '));
  return keyword;
}

function parseShow(tokens: TokenStream, at: Position): ShellCommand {
  if (tokens.accept('JOBS')) return { kind: 'jobs', at };
  if (tokens.accept('CURRENT')) return { kind: 'current', what: expectOneOf(tokens, ['CATALOG', 'DATABASE']), at };
  if (tokens.accept('CREATE')) {
    return { kind: 'declaration', what: expectOneOf(tokens, ['TABLE', 'VIEW']), name: tokens.expectPath('a name'), at };
  }
  if (tokens.accept('COLUMNS')) {
    expectOneOf(tokens, ['FROM', 'IN']);
    return { kind: 'columns', name: tokens.expectPath('a table name'), filter: acceptFilter(tokens), at };
  }
  const others = ['JARS', 'MODELS', 'MODULES', 'PARTITIONS', 'PROCEDURES'];
  tokens.refuseFeatures(Object.fromEntries(others.map((keyword) => [keyword, `SHOW ${keyword}`])));
  const list = LISTS.find((keywords) => tokens.accept(...keywords.split(' ')));
  if (list === undefined) throw tokens.unexpected('what to show', 'HELP lists what there is');
  const hasPlace = list !== 'CATALOGS' && tokens.acceptOneOf(['FROM', 'IN']) !== undefined;
  return {
    kind: 'list',
    list,
    place: hasPlace ? tokens.expectPath('a name') : undefined,
    filter: acceptFilter(tokens),
    at,
  };
}

function parseDescribe(tokens: TokenStream, at: Position): ShellCommand {
  const other = ['CATALOG', 'DATABASE', 'FUNCTION', 'JOB', 'MODEL'].find((keyword) => tokens.isAt(keyword));
  const isNameOfTable = [';', '.', ''].includes(tokens.peek(1).keyword);
  if (other !== undefined && !isNameOfTable) tokens.refuseFeatures({ [other]: `DESCRIBE ${other}` });
  tokens.accept('EXTENDED');
  return { kind: 'columns', name: tokens.expectPath('a table name'), filter: undefined, at };
}

/** A job here keeps no state beyond its end, and always delivers what it has read. */
function parseStopJob(tokens: TokenStream, at: Position): ShellCommand {
  const id = tokens.peek().kind === 'number' ? tokens.next() : tokens.expectString("a job's id");
  tokens.refuseFeatures({ 'WITH SAVEPOINT': 'a savepoint', 'WITH DRAIN': 'WITH DRAIN' });
  return { kind: 'stopJob', id, at };
}

function acceptCommand(tokens: TokenStream): ShellCommand | undefined {
  const { at } = tokens;
  if (tokens.accept('HELP')) return { kind: 'help', at };
  if (tokens.accept('CLEAR')) return { kind: 'clear', at };
  if (tokens.acceptOneOf(['QUIT', 'EXIT'])) return { kind: 'quit', at };
  if (tokens.accept('SHOW')) return parseShow(tokens, at);
  if (tokens.acceptOneOf(['DESCRIBE', 'DESC'])) return parseDescribe(tokens, at);
  if (tokens.accept('STOP', 'JOB')) return parseStopJob(tokens, at);
  return undefined;
}

/** Each is parsed when it is asked for, so the statements before a faulty one are carried out first. */
export function* parseInput(file: SourceFile): Generator<ShellCommand | Statement> {
  const tokens = new TokenStream(file);
  for (;;) {
    while (tokens.accept(';'));
    const command = acceptCommand(tokens);
    if (command !== undefined && !tokens.isAtStatementEnd()) tokens.expect(';');
    const next = command ?? parseStatement(tokens);
    if (next === undefined) return;
    if (next.kind === 'broken') throw next.error;
    const showsSettings = next.kind === 'passedOver' && /^SET\b/i.test(file.text.slice(next.at.offset));
    yield showsSettings ? { kind: 'settings', at: next.at } : next;
  }
}
