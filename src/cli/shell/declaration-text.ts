// SHOW CREATE TABLE and SHOW CREATE VIEW. Expressions and queries are taken from the text that declared them.
import type { View } from '../../plan/catalog.js';
import type { Address } from '../../plan/databases.js';
import { type Table, bodyOf } from '../../plan/table.js';
import type { Expression, Name } from '../../sql/ast.js';
import { parseExpression } from '../../sql/parse-expression.js';
import { parseQuery } from '../../sql/parse-query.js';
import { replaceSecrets } from '../../sql/secret-spans.js';
import type { ColumnDefinition, TableElement } from '../../sql/statement-ast.js';
import { TokenStream } from '../../sql/token-stream.js';
import { declaredType, listText, optionText, printableLines, quotedName } from '../ddl-text.js';
import { quotedText } from '../explain/expression-text.js';
import { tokensOf } from './statement-end.js';

export const HIDDEN = '******';

/** As much of a text's start as a rule of the grammar takes. */
function takenBy(parse: (tokens: TokenStream) => unknown, text: string): string {
  const tokens = new TokenStream({ name: '', text });
  parse(tokens);
  const taken = tokensOf(text.slice(0, tokens.at.offset));
  return text.slice(taken[0].at.offset, taken[taken.length - 1].end);
}

/** Of a computed column or a watermark. The position of an expression is its operator's, which comes some way after AS. */
export function expressionText({ at }: Expression): string {
  const { text } = at.file;
  let depth = 0;
  const as = tokensOf(text.slice(0, at.offset)).findLast(({ keyword }) => {
    if (keyword === ')') depth++;
    if (keyword === '(' && depth > 0) depth--;
    return keyword === 'AS' && depth === 0;
  });
  const taken = takenBy(parseExpression, text.slice(as?.end));
  const parts = tokensOf(taken).map(({ at: { offset }, end }, index, tokens) => {
    const hasGap = index > 0 && tokens[index - 1].end < offset;
    return (hasGap ? ' ' : '') + taken.slice(offset, end);
  });
  return replaceSecrets(parts.join(''), () => HIDDEN);
}

/** What follows a column's name and type. */
export function extrasOf(column: ColumnDefinition): string {
  if (column.kind === 'physical') return '';
  if (column.kind === 'computed') return `AS ${expressionText(column.expression)}`;
  const from = column.key.text === column.name ? '' : ` FROM ${quotedText(column.key.text)}`;
  return `METADATA${from}${column.isVirtual ? ' VIRTUAL' : ''}`;
}

const namesText = (names: readonly Name[]): string => `(${names.map(({ text }) => quotedName(text)).join(', ')})`;

function elementText(element: TableElement): string {
  switch (element.kind) {
    case 'primaryKey':
      return `PRIMARY KEY ${namesText(element.columns)} NOT ENFORCED`;
    case 'watermark':
      return `WATERMARK FOR ${quotedName(element.column.text)} AS ${expressionText(element.expression)}`;
    case 'computed':
      return `${quotedName(element.name)} ${extrasOf(element)}`;
    default:
      return `${quotedName(element.name)} ${declaredType(element.type)} ${extrasOf(element)}`.trimEnd();
  }
}

function headOf(what: string, { path, name }: Address, isTemporary: boolean): string {
  return `CREATE ${isTemporary ? 'TEMPORARY ' : ''}${what} ${[...path, name].map(quotedName).join('.')}`;
}

export function tableDeclaration(table: Table, isTemporary: boolean): string {
  const { elements, partitions, distribution } = bodyOf(table);
  // A key that is repeated keeps its last value.
  const options = new Map(table.options.map(({ key, value }) => [key.text, value.text]));
  const pairs = [...options].map(([key, value]) => optionText(key, value, () => HIDDEN));
  const parts = [
    headOf('TABLE', table, isTemporary),
    listText(elements.map(elementText)),
    ...(distribution?.columns.length ? [`DISTRIBUTED BY ${namesText(distribution.columns)}`] : []),
    ...(partitions ? [`PARTITIONED BY ${namesText(partitions.columns)}`] : []),
    ...(pairs.length > 0 ? [`WITH ${listText(pairs)}`] : []),
  ];
  return printableLines(`${parts.join(' ')};\n`);
}

export function viewDeclaration(view: View, isTemporary: boolean): string {
  const text = view.at.file.text.slice(view.at.offset);
  const query = takenBy(parseQuery, text.slice(tokensOf(text).find(({ keyword }) => keyword === 'AS')?.end));
  const columns = view.columnNames === undefined ? '' : ` ${namesText(view.columnNames)}`;
  const shown = replaceSecrets(query, () => HIDDEN)
    .replace(/\r\n?/g, '\n')
    .replaceAll('\t', '  ');
  return printableLines(`${headOf('VIEW', view, isTemporary)}${columns} AS\n${shown};\n`);
}
