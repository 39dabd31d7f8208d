// The parts of a CREATE TABLE, spelled so that they parse back to what they were, here and in Flink.
import { replaceSecrets } from '../sql/secret-spans.js';
import { type SqlType, childrenOf, describeType } from '../types/sql-type.js';
import { printable } from '../types/terminal-text.js';
import { quotedText } from './explain/expression-text.js';

/** Always in backticks, since Flink reserves hundreds of words. */
export const quotedName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export function declaredType(type: SqlType): string {
  const children = childrenOf(type).map(declaredType);
  const parts =
    type.kind === 'ROW' ? type.fields.map(({ name }, index) => `${quotedName(name)} ${children[index]}`) : children;
  const shown = type.kind === 'MULTISET' ? parts.slice(0, 1) : parts;
  const text = shown.length === 0 ? describeType(type) : `${type.kind}<${shown.join(', ')}>`;
  return type.notNull ? `${text} NOT NULL` : text;
}

/** A literal whose control characters are escapes. */
function escapedLiteral(literal: string): string {
  if (printable(literal) === literal) return literal;
  const escape = (character: string) => `\\${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const characters = [...literal.replaceAll('\\', '\\\\')];
  return `U&${characters.map((character) => (printable(character) === character ? character : escape(character))).join('')}`;
}

/** `standIn` gives what takes the place of a secret. It is told the name of one that is part of a JAAS configuration. */
export function optionText(key: string, value: string, standIn: (jaasName: string | undefined) => string): string {
  const start = `${quotedText(key)} = `;
  const safe = replaceSecrets(start + quotedText(value), (_, name) => standIn(name));
  // A secret without quotes of its own is taken to reach as far as it can, and so takes the literal's last one with it.
  const literal = safe.slice(start.length);
  return `${escapedLiteral(quotedText(key))} = ${escapedLiteral(literal.endsWith("'") ? literal : `${literal}'`)}`;
}

/** Items between brackets, each on its line. */
export const listText = (items: readonly string[]): string => `(\n${items.map((item) => `  ${item}`).join(',\n')}\n)`;

/** Keeps the line breaks. */
export const printableLines = (text: string): string => text.split('\n').map(printable).join('\n');
