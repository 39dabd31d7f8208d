import { Lexer, type Token } from '../../sql/lexer.js';

/** Without the end. */
export function tokensOf(text: string): Token[] {
  const lexer = new Lexer({ name: '', text });
  const tokens: Token[] = [];
  for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) tokens.push(token);
  return tokens;
}

const NEEDS_NO_SEMICOLON = ['HELP', 'QUIT', 'EXIT', 'CLEAR'];

/** In `SET a = file:///b;` the lexer sees a comment, where the parser takes the text as it stands. */
const BARE_VALUE_AT_END = /(?:^|;)\s*(?:SET\s+[\w.$-]+\s*=|ADD\s+JAR)[^'\n;]*;\s*$/i;

function isInStatementSet(keywords: readonly string[]): boolean {
  const opening = keywords.findLastIndex(
    (_, index) => keywords.slice(index, index + 3).join(' ') === 'STATEMENT SET BEGIN',
  );
  const ends = (keyword: string, index: number) => keyword === 'END' && [';', 'BEGIN'].includes(keywords[index - 1]);
  return opening >= 0 && keywords.findLastIndex(ends) < opening;
}

/** Whether a text is whole statements, or nothing. A semicolon in a string, a comment or a statement set ends none. */
export function isComplete(text: string): boolean {
  const keywords = tokensOf(text).map(({ keyword }) => keyword);
  if (keywords.length === 0 || (keywords.length === 1 && NEEDS_NO_SEMICOLON.includes(keywords[0]))) return true;
  return (keywords.at(-1) === ';' || BARE_VALUE_AT_END.test(text)) && !isInStatementSet(keywords);
}
