import type { Text } from './ast.js';
import { type CreateHead, acceptCreateHead, parseAlter, parseCreate, parseDrop } from './parse-definitions.js';
import { parseExplain } from './parse-explain.js';
import { parseColumnNames, parseTableUse } from './parse-names.js';
import { parseQuery } from './parse-query.js';
import { type Position, ScriptError, type SourceFile } from './script-error.js';
import { LISTS, type Statement } from './statement-ast.js';
import { TokenStream } from './token-stream.js';

type Parser = (tokens: TokenStream, at: Position) => Statement;

const BARE_KEY = /(?!--)[\w.$-]+/y;
const BARE_VALUE = /[^'‘’“\s;](?:(?!\s--)[^;\r\n])*/y;

const parseKey = (tokens: TokenStream): Text => tokens.readRaw(BARE_KEY) ?? tokens.expectString('an option name');

const passedOver = (reason: string, at: Position): Statement => ({ kind: 'passedOver', reason, at });

const parseSet: Parser = (tokens, at) => {
  if (tokens.isAt(';')) return passedOver('this only shows the settings', at);
  const key = parseKey(tokens);
  tokens.expect('=');
  const bare = tokens.readRaw(BARE_VALUE);
  return { kind: 'set', key, value: bare ? { ...bare, text: bare.text.trim() } : tokens.expectString('a value'), at };
};

const parseInsert: Parser = (tokens, at) => {
  tokens.refuseFeatures({ OVERWRITE: 'INSERT OVERWRITE' });
  tokens.expect('INTO');
  const table = parseTableUse(tokens);
  tokens.refuseFeatures({ PARTITION: 'INSERT … PARTITION' });
  const columns = tokens.isAt('(') && tokens.isAtName(1) ? parseColumnNames(tokens) : undefined;
  return { kind: 'insert', table, columns, query: parseQuery(tokens), at };
};

const parseExecute: Parser = (tokens, at) => {
  tokens.refuseFeatures({ PLAN: 'EXECUTE PLAN' });
  if (tokens.accept('INSERT')) return parseInsert(tokens, at);
  tokens.expect('STATEMENT', 'SET', 'BEGIN');
  return { kind: 'beginSet', at };
};

const parseBegin: Parser = (tokens, at) => {
  tokens.expect('STATEMENT', 'SET');
  return { kind: 'beginSet', at };
};

const parseUse: Parser = (tokens, at) => {
  tokens.refuseFeatures({ MODULES: 'USE MODULES' });
  const what = tokens.accept('CATALOG') ? 'catalog' : 'database';
  return { kind: 'use', what, name: tokens.expectPath(`a ${what} name`), at };
};

const parseJar: Parser = (tokens, at) => {
  tokens.expect('JAR');
  if (tokens.readRaw(BARE_VALUE) === undefined) tokens.expectString('a path');
  return passedOver('no JAR is loaded: connectors and formats are built in, and functions are JavaScript', at);
};

/** Passes over a statement that only prints in Flink's client, so that the job around it runs. */
const skipShowing: Parser = (tokens, at) => {
  while (!tokens.isAtStatementEnd()) tokens.next();
  return passedOver("this only shows something in Flink's client", at);
};

const parseShow: Parser = (tokens, at) => {
  const list = LISTS.find((keywords) => tokens.accept(...keywords.split(' ')));
  return list !== undefined && tokens.isAtStatementEnd() ? { kind: 'show', list, at } : skipShowing(tokens, at);
};

const parseDescribe: Parser = (tokens, at) => {
  const isOfOther = ['CATALOG', 'DATABASE', 'FUNCTION', 'JOB', 'MODEL'].some((keyword) => tokens.isAt(keyword));
  if (isOfOther) return skipShowing(tokens, at);
  tokens.accept('EXTENDED');
  return { kind: 'describe', name: tokens.expectPath('a table name'), at };
};

/** Flink's client would stop here, and never see what follows. */
const parseQuit: Parser = (tokens, at) => {
  tokens.accept(';');
  if (tokens.peek().kind === 'end') return passedOver('the job runs until it ends, or until a signal stops it', at);
  throw new ScriptError('nothing after this would run', at, 'remove it, or what follows it');
};

/** By their first word. CREATE and queries stand apart. */
const PARSERS: Readonly<Record<string, Parser>> = {
  INSERT: parseInsert,
  EXECUTE: parseExecute,
  BEGIN: parseBegin,
  END: (_, at) => ({ kind: 'endSet', at }),
  SET: parseSet,
  RESET: (tokens, at) => ({ kind: 'reset', key: tokens.isAtStatementEnd() ? undefined : parseKey(tokens), at }),
  DROP: parseDrop,
  ALTER: parseAlter,
  USE: parseUse,
  ADD: parseJar,
  REMOVE: parseJar,
  SHOW: parseShow,
  DESCRIBE: parseDescribe,
  DESC: parseDescribe,
  EXPLAIN: (tokens, at) => parseExplain(tokens, at, () => parseOther(tokens)),
  QUIT: parseQuit,
  EXIT: parseQuit,
};

const OTHER_STATEMENTS = {
  ANALYZE: 'ANALYZE TABLE',
  CALL: 'CALL',
  COMPILE: 'COMPILE PLAN',
  DELETE: 'DELETE',
  LOAD: 'LOAD MODULE',
  STOP: 'STOP JOB',
  TRUNCATE: 'TRUNCATE TABLE',
  UNLOAD: 'UNLOAD MODULE',
  UPDATE: 'UPDATE',
};

function parseOther(tokens: TokenStream): Statement {
  const { at } = tokens;
  if (['SELECT', 'WITH', 'VALUES', '('].some((keyword) => tokens.isAt(keyword))) {
    return { kind: 'query', query: parseQuery(tokens), at };
  }
  const keyword = tokens.acceptOneOf(Object.keys(PARSERS));
  if (keyword !== undefined) return PARSERS[keyword](tokens, at);
  tokens.refuseFeatures(OTHER_STATEMENTS);
  throw tokens.unexpected('a statement');
}

/** Gives undefined at the end of the file. */
export function parseStatement(tokens: TokenStream): Statement | undefined {
  let declared: CreateHead | undefined;
  try {
    while (tokens.accept(';'));
    if (tokens.peek().kind === 'end') return undefined;
    declared = acceptCreateHead(tokens);
    const statement = declared ? parseCreate(tokens, declared) : parseOther(tokens);
    if (statement.kind !== 'beginSet' && !tokens.isAtStatementEnd()) tokens.expect(';');
    return statement;
  } catch (thrown) {
    if (!(thrown instanceof ScriptError)) throw thrown;
    const error = tokens.recover(thrown);
    return { kind: 'broken', error, declared, at: error.at };
  }
}

/** A statement that does not parse is given as its error, so that those after it can be checked too. */
export function parseScript(file: SourceFile): Statement[] {
  const tokens = new TokenStream(file);
  const statements: Statement[] = [];
  for (let next = parseStatement(tokens); next !== undefined; next = parseStatement(tokens)) statements.push(next);
  return statements;
}
