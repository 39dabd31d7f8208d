/**
 * What a value means, as text over the columns of the job's tables. A checkpoint keeps these texts, and a later start
 * compares them with its own, so how they are written is a part of the stored format. They leave out all that changes
 * no value: aliases, views, the places of columns, and how the planner has arranged its projections.
 */
import { createHash } from 'node:crypto';
import { VALUE } from '../../batch/stored-forms.js';
import * as Type from '../../types/sql-type.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Nullable } from '../../types/values.js';
import type { Typed } from '../expression.js';
import { nameOfCall } from '../relations/expressions.js';

export interface Meaning {
  readonly text: string;
  /** A column, or a field of one. Its type is written only where it is used, so that a ROW may gain fields. */
  readonly isPath: boolean;
  /** Whether it depends on the session's time zone. */
  readonly isZoned: boolean;
}

export const pathTo = (text: string, isZoned = false): Meaning => ({ text, isPath: true, isZoned });

export const hexDigestOf = (text: string, digits: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, digits);

const MAX_TEXT_LENGTH = 160;

/** Views that use a column twice double the text at each level. */
export const shortened = (text: string): string =>
  text.length <= MAX_TEXT_LENGTH ? text : `${[...text].slice(0, 100).join('')}…#${hexDigestOf(text, 24)}`;

export const quotedName = (name: string): string => (/^\w+$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``);

/** Lengths are left out: only a cast minds them. */
export function typeText(type: SqlType): string {
  if (Type.isText(type)) return 'STRING';
  if (Type.isBinary(type)) return 'BYTES';
  if (Type.isTimestamp(type)) return `${type.kind}(${type.precision})`;
  if (type.kind === 'DECIMAL') return `DECIMAL(${type.precision}, ${type.scale})`;
  if (type.kind === 'MULTISET') return `MULTISET<${typeText(Type.childrenOf(type)[0])}>`;
  if (type.kind === 'ROW')
    return `ROW<${type.fields.map((field) => `${quotedName(field.name)} ${typeText(field.type)}`).join(', ')}>`;
  return Type.isNested(type) ? `${type.kind}<${Type.childrenOf(type).map(typeText).join(', ')}>` : type.kind;
}

/** The length to which a cast cuts or pads, at any depth. */
function lengthsOf(type: SqlType): string[] {
  if (!Type.isText(type) && !Type.isBinary(type)) return Type.childrenOf(type).flatMap(lengthsOf);
  return type.length === Type.MAX_LENGTH ? [] : [`${type.kind}(${type.length})`];
}

/** A constant may be a secret, such as a salt, so only a number or a flag stands as it is. */
export function constantText(value: Nullable, type: SqlType): string {
  if (value === null) return 'NULL';
  if (Type.isText(type) && type.keyword !== undefined) return type.keyword;
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'number' || typeof value === 'bigint') {
    const digits = Object.is(value, -0) ? '-0' : String(value);
    if (type.kind === 'DECIMAL') return `${digits}e-${type.scale}`;
    return Type.isInteger(type) ? digits : `${digits}::${typeText(type)}`;
  }
  const spelling = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(spelling);
    return Buffer.isBuffer(part) ? { hex: part.toString('hex') } : typeof part === 'number' ? { n: `${part}` } : part;
  };
  return `'#${hexDigestOf(JSON.stringify(spelling(VALUE.store(value))), 16)}'`;
}

const ZONED_FUNCTIONS = [
  'FROM_UNIXTIME',
  'UNIX_TIMESTAMP',
  'LOCALTIMESTAMP',
  'LOCALTIME',
  'CURRENT_DATE',
  'CURRENT_TIME',
];

const hasInstant = (type: SqlType): boolean => type.kind === 'TIMESTAMP_LTZ' || Type.childrenOf(type).some(hasInstant);

function readsZone(node: Typed): boolean {
  const { kind, type, operands } = node;
  const takesInstant = operands.some((operand) => hasInstant(operand.type));
  if (kind === 'cast') return takesInstant !== hasInstant(type);
  if (kind === 'userCall') return hasInstant(type);
  const name = nameOfCall(node);
  if (name === undefined || isOperator(name) || name === 'ROW') return false;
  return takesInstant || ZONED_FUNCTIONS.includes(name);
}

const isOperator = (name: string): boolean => !/^[A-Z]/.test(name);

/** Gives the meanings of expressions over one set of columns. */
export class Describer {
  private readonly known = new Map<Typed, Meaning>();

  constructor(readonly columnAt: (index: number) => Meaning) {}

  meaningOf(node: Typed): Meaning {
    const meaning = this.known.get(node) ?? this.describe(node);
    this.known.set(node, meaning);
    return meaning;
  }

  /** With its type, as it stands in a description. */
  typed(node: Typed): Meaning {
    const meaning = this.meaningOf(node);
    return { ...meaning, text: shortened(`${meaning.text}::${typeText(node.type)}`), isPath: false };
  }

  /** As a part of a larger text. */
  operand(node: Typed): string {
    return (this.meaningOf(node).isPath ? this.typed(node) : this.meaningOf(node)).text;
  }

  private describe(node: Typed): Meaning {
    const [first] = node.operands;
    if (node.kind === 'column') return this.columnAt(node.index);
    if (node.kind === 'field') {
      const { text, isZoned } = this.meaningOf(first);
      return pathTo(`${text}.${quotedName((first.type as Type.RowType).fields[node.index].name)}`, isZoned);
    }
    const changesNothing = node.kind === 'cast' && typeText(first.type) === typeText(node.type);
    if (changesNothing && lengthsOf(node.type).length === 0) return this.meaningOf(first);
    const isZoned = readsZone(node) || node.operands.some((operand) => this.meaningOf(operand).isZoned);
    return { text: shortened(this.textOf(node)), isPath: false, isZoned };
  }

  /** How a chain is nested, and from which length the planner makes a set of a list, change no value. */
  private termsOf(node: Typed, chain: 'and' | 'or'): string[] {
    if (node.kind === chain) return node.operands.flatMap((operand) => this.termsOf(operand, chain));
    if (node.kind !== 'in' || chain !== 'or') return [this.operand(node)];
    const [tested] = node.operands;
    return node.values.map((value) => shortened(`(${this.operand(tested)} = ${constantText(value, tested.type)})`));
  }

  private textOf(node: Exclude<Typed, { kind: 'column' | 'field' }>): string {
    const parts = node.operands.map((operand) => this.operand(operand));
    const call = (name: string) => `${name}(${parts.join(', ')})`;
    switch (node.kind) {
      case 'changeKind':
        return '$change_kind';
      case 'literal':
        return constantText(node.value, node.type);
      case 'call': {
        const name = nameOfCall(node) as string;
        return isOperator(name) && parts.length === 2 ? `(${parts.join(` ${name} `)})` : call(name);
      }
      case 'userCall':
        return call(`$${quotedName(node.callee.name.toLowerCase())}`);
      case 'cast':
        return `${node.isTry ? 'TRY_CAST' : 'CAST'}(${parts[0]} AS ${[typeText(node.type), ...lengthsOf(node.type)].join(' ')})`;
      case 'item':
        return `${parts[0]}[${parts[1]}]`;
      case 'isNull':
        return `(${parts[0]} IS NULL)`;
      case 'in':
      case 'or':
        return `(${this.termsOf(node, 'or').sort().join(' OR ')})`;
      case 'and':
        return `(${this.termsOf(node, 'and').sort().join(' AND ')})`;
      case 'coalesce':
      case 'case':
        return call(node.kind.toUpperCase());
    }
  }
}
