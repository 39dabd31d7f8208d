// Where the secrets of a script lie, for text that should stay usable: a placeholder is none, nor is a JAAS user's name.
import { maskSecrets } from './secrets.js';

export interface SecretSpan {
  readonly start: number;
  readonly end: number;
  /** For a part of a JAAS configuration, its name there. */
  readonly name?: string | undefined;
}

const MASKED = /\*+(?:[\r\n]+\*+)*/g;

/** The last one may be open, since it is still being typed. */
const PLACEHOLDERS = /^["']*(?:\$\{[^{}]*\}:?)*(?:\$(?:\{[\w:./-]*)?)?["']*$/;

/** A string such as 'token' in a query looks like an option's name, and what follows it like the value. */
const AFTER_A_STRING =
  /^(?:AND|AS|ELSE|END|ESCAPE|FROM|GROUP|IN|IS|JOIN|LIKE|LIMIT|OR|ORDER|THEN|UNION|VALUE|WHEN|WHERE|[|\]]+)$/i;

const JAAS_MODULE = /^\s*[\w.$]+LoginModule(?:\s+(?:required|requisite|sufficient|optional)\b)?/i;
const JAAS_OPTION = /\s+([\w.-]+)\s*=\s*(?:"((?:[^"\\]|\\[^])*)"|''([^'\\]+)''|([^\s;"']+)(?=[\s;]|$))/dy;
const PUBLIC_JAAS_OPTION = /^(?:username|principal|serviceName|keyTab|use\w+|storeKey|client\.?Id|scope|tokenauth)$/i;

/** Undefined for other text. What cannot be understood counts as secret. */
function spansInJaas(text: string): SecretSpan[] | undefined {
  let understood = JAAS_MODULE.exec(text)?.[0].length;
  if (understood === undefined) return undefined;
  const spans: SecretSpan[] = [];
  JAAS_OPTION.lastIndex = understood;
  for (let match = JAAS_OPTION.exec(text); match !== null; match = JAAS_OPTION.exec(text)) {
    const [start, end] = match.indices?.slice(2).find((span) => span !== undefined) as [number, number];
    if (!PUBLIC_JAAS_OPTION.test(match[1])) spans.push({ start, end, name: match[1] });
    understood = JAAS_OPTION.lastIndex;
  }
  return /^[\s;]*$/.test(text.slice(understood)) ? spans : [...spans, { start: understood, end: text.length }];
}

/** In their order. It works on text that does not parse, too. */
export function secretSpans(script: string): SecretSpan[] {
  const spans = [...maskSecrets(script).matchAll(MASKED)].flatMap(({ 0: masked, index }): SecretSpan[] => {
    const text = script.slice(index, index + masked.length);
    const followsString = /\w'\s*$/.test(script.slice(Math.max(0, index - 80), index));
    if (text === masked || (followsString && AFTER_A_STRING.test(text))) return [];
    const parts = spansInJaas(text) ?? [{ start: 0, end: text.length }];
    return parts.map(({ start, end, name }) => ({ start: index + start, end: index + end, name }));
  });
  return spans.filter(({ start, end }) => !PLACEHOLDERS.test(script.slice(start, end)));
}

export function replaceSecrets(script: string, standIn: (secret: string, name: string | undefined) => string): string {
  let [replaced, from] = ['', 0];
  for (const { start, end, name } of secretSpans(script)) {
    replaced += script.slice(from, start) + standIn(script.slice(start, end), name);
    from = end;
  }
  return replaced + script.slice(from);
}
