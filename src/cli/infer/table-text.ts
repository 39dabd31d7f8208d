// Puts the layouts of a topic's keys and values together as a CREATE TABLE.
import { formatNamed } from '../../formats/formats.js';
import type { Field } from '../../types/sql-type.js';
import { declaredType, listText, optionText, quotedName } from '../ddl-text.js';
import type { Layout } from './layout.js';

export interface Design {
  readonly value: Layout;
  readonly key?: Layout | undefined;
  readonly isUpsert?: boolean;
}

/** Where a table is. */
export interface Place {
  readonly table: string;
  readonly topic: string;
  /** Table options. */
  readonly cluster: ReadonlyMap<string, string>;
  /** Options of a format that uses a registry, without their prefix. */
  readonly registry: ReadonlyMap<string, string>;
}

/** Such as KAFKA_SSL_KEY_PASSWORD, or REGISTRY_BASIC_AUTH_USER_INFO. */
function placeholderFor(key: string, jaasName: string | undefined): string {
  const [, ofRegistry] = key.split('-confluent.');
  const name =
    ofRegistry === undefined ? `kafka_${jaasName ?? key.replace(/^properties\./, '')}` : `registry_${ofRegistry}`;
  return `\${${name.replace(/\W/g, '_').replace(/_url$/, '_password').toUpperCase()}}`;
}

/** It keeps the key's columns apart from the value's. */
function keyPrefixFor({ key, value }: Design): string {
  const collides = (prefix: string) =>
    key?.fields.some(({ name }) => value.fields.some((field) => field.name === prefix + name));
  let prefix = key?.format === 'raw' ? '' : 'key_';
  while (collides(prefix)) prefix = `record_${prefix}`;
  return prefix;
}

function formatOptions(part: string, { format, options }: Layout, { registry }: Place): [string, string][] {
  const all = [...(formatNamed(format).describeRegistry ? registry : []), ...Object.entries(options)];
  return [
    [`${part}format`, format],
    ...all.map(([key, value]): [string, string] => [`${part}${format}.${key}`, value]),
  ];
}

const columnText = ({ name, type }: Field): string => `${quotedName(name)} ${declaredType(type)}`;

export function tableText(design: Design, place: Place): string {
  const { key, value, isUpsert } = design;
  const prefix = keyPrefixFor(design);
  const keyFields = key?.fields.map(({ name, type }) => ({ name: prefix + name, type })) ?? [];
  const keyNames = keyFields.map(({ name }) => name);
  const primaryKey = (isUpsert ? keyNames : value.primaryKey) ?? [];
  const elements = [...keyFields, ...value.fields].map(columnText);
  if (primaryKey.length > 0) elements.push(`PRIMARY KEY (${primaryKey.map(quotedName).join(', ')}) NOT ENFORCED`);

  const options = new Map([
    ['connector', isUpsert ? 'upsert-kafka' : 'kafka'],
    ['topic', place.topic],
    ...place.cluster,
  ]);
  if (!isUpsert) options.set('scan.startup.mode', 'earliest-offset');
  if (key !== undefined) {
    for (const pair of formatOptions('key.', key, place)) options.set(...pair);
    if (!isUpsert) options.set('key.fields', keyNames.join(';'));
    if (prefix !== '') options.set('key.fields-prefix', prefix);
    options.set('value.fields-include', 'EXCEPT_KEY');
  }
  for (const pair of formatOptions(key === undefined ? '' : 'value.', value, place)) options.set(...pair);

  const pairs = [...options].map(([name, text]) =>
    optionText(name, text, (jaasName) => placeholderFor(name, jaasName)),
  );
  return `CREATE TABLE ${quotedName(place.table)} ${listText(elements)} WITH ${listText(pairs)};\n`;
}
