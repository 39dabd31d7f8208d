// JSON as it was written: `JSON.parse` rounds large numbers, forgets their scale, and reorders keys such as "1".
import { type Node, parseTree } from 'jsonc-parser';

export class JsonNumber {
  constructor(readonly text: string) {}
}

export type JsonObject = Map<string, Json>;
export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject;

export const isObject = (json: Json | undefined): json is JsonObject => json instanceof Map;

function valueOf({ type, value, offset, length, children = [] }: Node, text: string): Json {
  if (type === 'number') return new JsonNumber(text.slice(offset, offset + length));
  if (type === 'array') return children.map((child) => valueOf(child, text));
  if (type !== 'object') return value as Json;
  return new Map(children.map(({ children: pair = [] }) => [pair[0].value as string, valueOf(pair[1], text)]));
}

/** Undefined for text that is not JSON, or is nested too deeply to be read. */
export function parseExactJson(text: string): Json | undefined {
  try {
    // The other parser forgives comments and more.
    JSON.parse(text);
    return valueOf(parseTree(text) as Node, text);
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Without any space. */
export function jsonText(json: Json): string {
  if (json instanceof JsonNumber) return json.text;
  if (Array.isArray(json)) return `[${json.map(jsonText).join(',')}]`;
  if (!isObject(json)) return JSON.stringify(json);
  return `{${[...json].map(([key, value]) => `${JSON.stringify(key)}:${jsonText(value)}`).join(',')}}`;
}

/** The same text for every spelling of one number: its sign, its digits without the zeros around them, its exponent. */
export function canonicalNumber(text: string): string {
  const [, sign, whole, fraction = '', exponent = '0'] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) as string[];
  const padded = (whole + fraction).replace(/^0+/, '');
  const digits = padded.replace(/(?<!0)0+$/, '');
  return digits === '' ? '0' : `${sign}${digits}e${Number(exponent) - fraction.length + padded.length - digits.length}`;
}
