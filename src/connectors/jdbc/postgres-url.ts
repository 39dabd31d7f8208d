// A URL as PostgreSQL's JDBC driver reads it.
import { type ValueKind, flag, oneOf } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import { MILLIS_PER_SECOND } from '../../types/calendar.js';
import type { DatabaseTls, PostgresDatabase } from './endpoints.js';
import type { UrlParameters, UrlParts } from './url.js';

/** They change no row. The last ones are MySQL's, which scripts carry over and the driver passes by. */
export const POSTGRES_TUNING = [
  'reWriteBatchedInserts',
  'stringtype',
  'prepareThreshold',
  'preparedStatementCacheQueries',
  'preparedStatementCacheSizeMiB',
  'preferQueryMode',
  'defaultRowFetchSize',
  'binaryTransfer',
  'tcpKeepAlive',
  'tcpNoDelay',
  'loggerLevel',
  'assumeMinServerVersion',
  'useUnicode',
  'characterEncoding',
  'autoReconnect',
  'rewriteBatchedStatements',
];

const TRUSTS_ANY = 'org.postgresql.ssl.NonValidatingFactory';
const FACTORIES = oneOf(TRUSTS_ANY, 'org.postgresql.ssl.DefaultJavaSSLFactory', 'org.postgresql.ssl.LibPQFactory');

/** A bare `ssl` is true. */
const flagOrBare: ValueKind<boolean> = { ...flag, parse: (value) => value.text === '' || flag.parse(value) };

function identityOf(parameters: UrlParameters): DatabaseTls['identity'] {
  const [keyPath, chainPath, password] = ['sslkey', 'sslcert', 'sslpassword'].map((name) => parameters.text(name));
  if (keyPath !== undefined)
    return chainPath === undefined ? { path: keyPath, password } : { keyPath, chainPath, password };
  if (chainPath !== undefined) throw new ScriptError("the URL's 'sslcert' needs 'sslkey' beside it", parameters.at);
  return undefined;
}

function tlsOf(parameters: UrlParameters): DatabaseTls {
  const usual = parameters.read('ssl', flagOrBare) ? 'verify-full' : 'prefer';
  const modes = oneOf('disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full');
  const asked = parameters.read('sslmode', modes) ?? usual;
  const trustsAny = parameters.read('sslfactory', FACTORIES) === TRUSTS_ANY;
  const path = parameters.text('sslrootcert');
  return {
    mode: asked === 'allow' ? 'prefer' : trustsAny && asked.startsWith('verify') ? 'require' : asked,
    trust: path === undefined ? undefined : { path, password: undefined },
    identity: identityOf(parameters),
  };
}

export function postgresDatabase({ host, port = 5432, name, login, parameters }: UrlParts): PostgresDatabase {
  if (login !== undefined)
    throw new ScriptError('this URL has a login before its host', parameters.at, "use 'username' and 'password'");
  const connectSeconds = parameters.count('connectTimeout');
  const loginSeconds = parameters.count('loginTimeout');
  const database = {
    dialect: 'PostgreSQL',
    host,
    port,
    name,
    username: parameters.text('user'),
    password: parameters.text('password'),
    tls: tlsOf(parameters),
    connectTimeoutMs: (loginSeconds || (connectSeconds ?? 10)) * MILLIS_PER_SECOND,
    statementTimeoutMs: (parameters.count('socketTimeout') ?? 0) * MILLIS_PER_SECOND,
    searchPath: parameters.text('currentSchema'),
    applicationName: parameters.text('ApplicationName') ?? 'millrace',
    options: parameters.text('options'),
  } as const;
  parameters.refuseUnknown(POSTGRES_TUNING);
  return database;
}
