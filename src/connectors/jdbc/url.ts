// What the URLs of all drivers share. No message here quotes a value of one, which may hold a password.
import { type ValueKind, integer } from '../../options/option.js';
import type { Text } from '../../sql/ast.js';
import { type Position, ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { didYouMean } from '../../sql/suggest.js';

const AFTER_SCHEME = /^(?:\/\/(?<authority>[^/?]*)\/?)?(?<name>[^?]*)(?:\?(?<query>.*))?$/s;
const AUTHORITY = /^(?:(?<login>.*)@)?(?:\[(?<address>[\da-f:.]+)\]|(?<host>[\w.-]*))(?::(?<port>\d+))?$/is;
const PARAMETER_NAME = /^[\w.;-]+$/;

export const EXAMPLE_URLS = "'jdbc:postgresql://host:5432/database' or 'jdbc:mysql://host:3306/database'";

export function decoded(text: string, at: Position): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new ScriptError("this URL has a '%' that starts no escape", at, "write a plain one as '%25'");
  }
}

/** Remembers which parameters were asked for, so that none is ignored in silence. */
export class UrlParameters {
  private readonly values = new Map<string, string>();
  private readonly known = new Set<string>();

  constructor(
    query: string,
    readonly at: Position,
  ) {
    for (const pair of query.split('&').filter((part) => part !== '')) {
      const [name, ...value] = pair.split('=');
      this.values.set(name.trim(), decoded(value.join('='), at));
    }
  }

  text(name: string): string | undefined {
    this.known.add(name);
    return this.values.get(name);
  }

  read<Value>(name: string, kind: ValueKind<Value>): Value | undefined {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : kind.parse({ text, at: this.at });
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      const hint = `it takes ${kind.description.replaceAll('`', "'")}`;
      throw new ScriptError(`the URL's parameter '${name}' is not valid`, this.at, hint);
    }
  }

  count(name: string): number | undefined {
    return this.read(name, integer(0, 2 ** 31 - 1));
  }

  /** `tuning` are those that only change how Java's driver does its work. */
  refuseUnknown(tuning: readonly string[]): void {
    const known = [...this.known, ...tuning];
    const name = [...this.values.keys()].find((written) => !known.includes(written));
    if (name === undefined) return;
    // It may be the rest of a password that holds a '&'.
    const isShown = PARAMETER_NAME.test(name) && !this.values.has('password');
    const hint = didYouMean(name, known) ?? 'docs/jdbc.md lists those that are';
    throw new UnsupportedError(isShown ? `the URL's parameter '${name}'` : 'a parameter of this URL', this.at, hint);
  }
}

export interface UrlParts {
  readonly host: string;
  readonly port: number | undefined;
  readonly name: string | undefined;
  /** What stands before an '@'. */
  readonly login: string | undefined;
  readonly parameters: UrlParameters;
}

/** `text` is what follows `jdbc:scheme:`. */
export function splitUrl({ text, at }: Text): UrlParts {
  const { authority = '', name = '', query = '' } = AFTER_SCHEME.exec(text)?.groups ?? {};
  const server = AUTHORITY.exec(authority)?.groups;
  if (server === undefined && authority.includes(','))
    throw new UnsupportedError('a URL with several hosts', at, 'name one, or a proxy in front of them');
  if (server === undefined || Number(server.port ?? 0) > 65_535 || name.includes('//'))
    throw new ScriptError('this URL names no host and port', at, `for example, ${EXAMPLE_URLS}`);
  return {
    host: server.address ?? (server.host || 'localhost'),
    port: server.port === undefined ? undefined : Number(server.port),
    name: name === '' ? undefined : decoded(name, at),
    login: server.login,
    parameters: new UrlParameters(query, at),
  };
}
