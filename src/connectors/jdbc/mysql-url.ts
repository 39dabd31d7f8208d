// A URL as MySQL's Connector/J 8 reads it.
import { zoneOf } from '../../functions/time/zone-ids.js';
import { type ValueKind, oneOf } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import type { StoreSource } from '../kafka/security/tls.js';
import type { DatabaseTls, MySqlDatabase } from './endpoints.js';
import { type UrlParameters, type UrlParts, decoded } from './url.js';

/** They change no row: text always travels as UTF-8, and a column is read as the script declares it. */
export const MYSQL_TUNING = [
  'useUnicode',
  'characterEncoding',
  'characterSetResults',
  'tinyInt1isBit',
  'yearIsDateType',
  'autoReconnect',
  'autoReconnectForPools',
  'failOverReadOnly',
  'maxReconnects',
  'rewriteBatchedStatements',
  'allowMultiQueries',
  'useServerPrepStmts',
  'cachePrepStmts',
  'prepStmtCacheSize',
  'prepStmtCacheSqlLimit',
  'useCursorFetch',
  'defaultFetchSize',
  'useAffectedRows',
  'useCompression',
  'useLocalSessionState',
  'useInformationSchema',
  'nullCatalogMeansCurrent',
  'useLegacyDatetimeCode',
  'useJDBCCompliantTimezoneShift',
  'useTimezone',
  'tcpKeepAlive',
  'tcpNoDelay',
];

const words = oneOf('true', 'false', 'yes', 'no');
const yesOrNo: ValueKind<boolean> = { ...words, parse: (value) => ['true', 'yes'].includes(words.parse(value)) };

const timeZone: ValueKind<string | undefined> = {
  description: '`LOCAL`, `SERVER`, or a zone such as `Asia/Shanghai` or `GMT%2B8`',
  parse({ text, at }) {
    if (/^(?:LOCAL|SERVER)$/i.test(text)) return text.toUpperCase() === 'LOCAL' ? undefined : 'SERVER';
    const zone = zoneOf(text);
    if (zone === undefined) throw new ScriptError('unknown time zone', at);
    return zone.name;
  },
};

const VARIABLE = /\s*(\w+)\s*=\s*(?:'([^']*)'|"([^"]*)"|([\w.+-]+))\s*(?:[,;]|$)/gy;

const variables: ValueKind<MySqlDatabase['sessionVariables']> = {
  description: 'names with plain values, such as `foreign_key_checks=0,sql_mode="ANSI"`',
  parse({ text, at }) {
    if (text.replace(VARIABLE, '') !== '') throw new ScriptError('expected names and values', at);
    return [...text.matchAll(VARIABLE)].map(([, name, ...value]) => [name, value.join('')]);
  },
};

const MODES = {
  DISABLED: 'disable',
  PREFERRED: 'prefer',
  REQUIRED: 'require',
  VERIFY_CA: 'verify-ca',
  VERIFY_IDENTITY: 'verify-full',
} as const;

const ZERO_DATES = { EXCEPTION: 'exception', CONVERT_TO_NULL: 'null', convertToNull: 'null', ROUND: 'round' } as const;

function chosen<Value>(parameters: UrlParameters, name: string, choices: Record<string, Value>): Value | undefined {
  const choice = parameters.read(name, oneOf(...Object.keys(choices)));
  return choice === undefined ? undefined : choices[choice];
}

/** A file tells its own format, whatever its `Type` says. */
function storeOf(parameters: UrlParameters, stem: string): StoreSource | undefined {
  const [url, password] = ['Url', 'Password', 'Type'].map((part) => parameters.text(`${stem}KeyStore${part}`));
  return url === undefined ? undefined : { path: url.replace(/^file:(?:\/\/)?/, ''), password };
}

function tlsOf(parameters: UrlParameters): DatabaseTls {
  const [uses, requires, verifies] = ['useSSL', 'requireSSL', 'verifyServerCertificate'].map((name) =>
    parameters.read(name, yesOrNo),
  );
  const older = uses === false ? 'disable' : verifies ? 'verify-ca' : requires ? 'require' : 'prefer';
  return {
    mode: chosen(parameters, 'sslMode', MODES) ?? older,
    trust: storeOf(parameters, 'trustCertificate'),
    identity: storeOf(parameters, 'clientCertificate'),
  };
}

export function mySqlDatabase({ host, port = 3306, name, login, parameters }: UrlParts): MySqlDatabase {
  const [username, ...password] = login?.split(':').map((part) => decoded(part, parameters.at)) ?? [];
  const zones = ['connectionTimeZone', 'serverTimezone'].map((key) => parameters.read(key, timeZone));
  const database = {
    dialect: 'MySQL',
    host,
    port,
    name,
    username: parameters.text('user') ?? username,
    password: parameters.text('password') ?? (password.length > 0 ? password.join(':') : undefined),
    tls: tlsOf(parameters),
    connectTimeoutMs: parameters.count('connectTimeout') ?? 10_000,
    statementTimeoutMs: parameters.count('socketTimeout') ?? 0,
    timeZone: zones[0] ?? zones[1],
    shiftsTimes: parameters.read('preserveInstants', yesOrNo) ?? true,
    setsSessionZone: parameters.read('forceConnectionTimeZoneToSession', yesOrNo) ?? false,
    zeroDates: chosen(parameters, 'zeroDateTimeBehavior', ZERO_DATES) ?? 'exception',
    isStrict: parameters.read('jdbcCompliantTruncation', yesOrNo) ?? true,
    mayAskForPublicKey: parameters.read('allowPublicKeyRetrieval', yesOrNo) ?? false,
    sessionVariables: parameters.read('sessionVariables', variables) ?? [],
  } as const;
  parameters.refuseUnknown(MYSQL_TUNING);
  return database;
}
