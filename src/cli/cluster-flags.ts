// How a command without a script is told of a cluster. The flags are those of Kafka's own tools.
import { type ClientSettings, clientProperties } from '../connectors/kafka/client-properties.js';
import type { ClientRole } from '../connectors/kafka/java-properties.js';
import { PROPERTIES } from '../connectors/kafka/own-properties.js';
import { GivenOptions } from '../options/given-options.js';
import type { Notify } from '../plan/bind-table.js';
import type { OptionPair } from '../sql/ast.js';
import { readScript } from './read-script.js';
import { UsageError } from './usage-error.js';

/** For `parseFlags`. */
export const CLUSTER_FLAGS = { 'bootstrap-server': 'value', property: 'values', 'command-config': 'value' } as const;

export interface ClusterFlags {
  readonly 'bootstrap-server'?: string | undefined;
  readonly property?: readonly string[] | undefined;
  readonly 'command-config'?: string | undefined;
}

/** The refusal does not quote the text, which may be a password that lost its name. */
export function parseProperty(text: string, flag: string): [name: string, value: string] {
  const [, name, value] = /^([\w.-]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new UsageError(`${flag} takes NAME=VALUE`);
  return [name, value];
}

const ESCAPES: Record<string, string | undefined> = { n: '\n', r: '\r', t: '\t', f: '\f' };

const unescape = (text: string): string =>
  text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, hex: string | undefined, character: string) =>
    hex === undefined ? (ESCAPES[character] ?? character) : String.fromCharCode(parseInt(hex, 16)),
  );

/** Reads a file of Java's properties, in which a backslash at the end of a line continues it. */
function readProperties(path: string): [string, string][] {
  const uncommented = readScript(path).text.replace(/(?<!\\\r?\n)^[ \t]*[#!].*/gm, '');
  const joined = uncommented.replace(/\\\\|\\\r?\n[ \t]*/g, (found) => (found === '\\\\' ? found : ''));
  const lines = joined.split(/\r?\n/).filter((line) => line.trim() !== '');
  return lines.map((line) => {
    const [, name, value] = /^\s*([\w.-]+)(?:\s*[=:]\s*|\s+|$)(.*)$/s.exec(line) ?? [];
    if (name === undefined) throw new UsageError(`'${path}' has a line that is not NAME=VALUE`);
    return [name, unescape(value)];
  });
}

/** The flags as a table's options, such as `properties.bootstrap.servers`. Placeholders are not yet filled. */
export function clusterOptions(flags: ClusterFlags): Map<string, string> {
  const { 'bootstrap-server': servers, 'command-config': path, property = [] } = flags;
  const properties = new Map([
    ...(path === undefined ? [] : readProperties(path)),
    ...property.map((text) => parseProperty(text, '--property')),
  ]);
  if (servers !== undefined) properties.set('bootstrap.servers', servers);
  if (!properties.has('bootstrap.servers')) {
    throw new UsageError('no cluster is named', 'add --bootstrap-server HOST:PORT');
  }
  return new Map([...properties].map(([name, value]) => [PROPERTIES + name, value]));
}

/** Spelled as in a script, so that a refusal can point at one with its secret masked. */
export function optionPairs(options: ReadonlyMap<string, string>, flag: string): OptionPair[] {
  return [...options].map(([key, value]) => {
    const start = `'${key}' = `;
    const file = { name: flag, text: `${start}'${value.replaceAll("'", "''")}'` };
    return { key: { text: key, at: { file, offset: 0 } }, value: { text: value, at: { file, offset: start.length } } };
  });
}

/** What `connect` takes. The properties are checked, translated and filled in as those of a table are. */
export function clusterClient(flags: ClusterFlags, role: ClientRole, notify: Notify): ClientSettings {
  const pairs = optionPairs(clusterOptions(flags), '--property');
  const given = new GivenOptions(pairs, pairs[0].key.at);
  const table = { name: 'cluster', physicalFields: [], primaryKey: undefined, writtenMetadata: [], parallelism: 1 };
  return clientProperties({ ...table, given, notify }, role);
}
