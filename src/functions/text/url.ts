// URLs as Java's `URL` class reads them: it cuts one into parts, and neither decodes nor tidies any.
import { isIPv6 } from 'node:net';
import { trimControls } from '../../types/floating-parse.js';
import { scalar } from '../declare.js';
import type { ScalarFunction } from '../function.js';
import { utf8Of } from '../../types/charsets.js';

const URL_PARTS =
  /^(?:url:)?(https?|ftp|file|jar|mailto|jrt):(?:\/\/(?!\/\/)([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/is;
const INCOMPLETE = /^(?:mailto:$|jar:(?!.*!\/))/i;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|(?!\[)[^:]*)(?=(?::(\+?\d*|-0*[01]))?$)/;

const MAX_PORT = 2 ** 31 - 1;

/** Undefined if it is malformed. */
function hostIn(hostAndPort: string): string | undefined {
  const match = HOST_AND_PORT.exec(hostAndPort);
  if (match === null) return undefined;
  const [host, address, port = ''] = match;
  return Number(port) <= MAX_PORT && (address === undefined || isIPv6(address)) ? host : undefined;
}

function urlPart(url: string, part: string): string | undefined {
  const match = URL_PARTS.exec(trimControls(url));
  if (match === null || INCOMPLETE.test(match[0])) return undefined;
  const [, scheme, authority, path, query, fragment] = match as (string | undefined)[];
  const pieces = authority?.split('@') ?? [''];
  const host = pieces.length > 2 ? '' : hostIn(pieces[pieces.length - 1]);
  if (host === undefined) return undefined;
  switch (part) {
    case 'PROTOCOL':
      return scheme?.toLowerCase();
    case 'AUTHORITY':
      return authority;
    case 'USERINFO':
      return pieces.length === 2 ? pieces[0] : undefined;
    case 'HOST':
      return host;
    case 'PATH':
      return path;
    case 'QUERY':
      return query;
    case 'FILE':
      return query === undefined ? path : `${path}?${query}`;
    case 'REF':
      return scheme?.toLowerCase() === 'mailto' ? undefined : fragment;
    default:
      return undefined;
  }
}

function parameterIn(query: string, key: string): string | null {
  const keyAt = `&${query}`.indexOf(`&${key}=`);
  if (keyAt < 0) return null;
  const start = keyAt + key.length + 1;
  const end = query.indexOf('&', start);
  return query.slice(start, end < 0 ? undefined : end);
}

const escaped = (run: string): string =>
  utf8Of(run).toString('hex').toUpperCase().replace(/../g, '%$&').replaceAll('%20', '+');

function urlDecode(text: string): string | null {
  if (/%(?![\da-f]{2}|\+[\da-f]|-0)/i.test(text)) return null;
  return text.replace(/\+|(?:%..)+/g, (run) =>
    run === '+' ? ' ' : Buffer.from(run.replaceAll('%', '').replace(/[+-]/g, '0'), 'hex').toString(),
  );
}

export const URLS: readonly ScalarFunction[] = [
  scalar({
    usage: 'PARSE_URL(url, part)',
    doc:
      'The `PROTOCOL`, `AUTHORITY`, `USERINFO`, `HOST`, `PATH`, `QUERY`, `FILE` or `REF`, as written. ' +
      'NULL for a URL that is malformed, or not of http, https, ftp, file, jar, jrt or mailto.',
    signature: { takes: ['STRING', 'STRING'], gives: 'STRING' },
    run: (url, part) => urlPart(url, part) ?? null,
  }),
  scalar({
    usage: "PARSE_URL(url, 'QUERY', key)",
    doc: 'The first value of a key in the query, as written.',
    signature: { takes: ['STRING', 'STRING', 'STRING'], gives: 'STRING' },
    run(url, part, key) {
      const query = part === 'QUERY' ? urlPart(url, part) : undefined;
      return query === undefined ? null : parameterIn(query, key);
    },
  }),
  scalar({
    usage: 'URL_ENCODE(text)',
    doc: 'The text as an HTML form sends it, with `+` for a space.',
    signature: { takes: ['STRING'], gives: 'STRING' },
    run: (text) => text.replace(/[^\w.*-]+/g, escaped),
  }),
  scalar({
    usage: 'URL_DECODE(text)',
    doc: 'The reverse, or NULL for a broken `%` escape.',
    signature: { takes: ['STRING'], gives: 'STRING' },
    run: urlDecode,
  }),
];
