import type { KafkaConsumer, LibrdKafkaError, Producer } from 'node-rdkafka';
import type { ClientSettings } from '../../connectors/kafka/client-properties.js';
import { hideFilledValues } from '../../sql/secrets.js';
import { Interrupted, JobError, Unreachable } from '../job-error.js';
import type { Log } from '../log.js';
import { ADDON_PATH, Kafka, addon } from './addon.js';
import { type BrokerStats, STATISTICS_INTERVAL_MS } from './broker-stats.js';
import { explainFailure, isInterruptedLogin, tidy } from './connection-failure.js';
import { LEADERLESS, PASSING_ERRORS } from './error-codes.js';
import { requireFeatures } from './features.js';
import { tlsMaterial } from './tls-material.js';

export type Client = KafkaConsumer | Producer;

/** A request holds a thread that the process waits for when it exits, so none may take long. */
export const REQUEST_TIMEOUT_MS = 5000;

const SYSLOG_WARNING = 4;

/** node-rdkafka holds back what a client logs in its first moments until it logs again, which it may never do. */
const LOG_FLUSH_INTERVAL_MS = 500;

/** A new cluster says this to its first producer, which then simply asks again. */
const HARMLESS_WARNING = /Coordinator load in progress/;

type Callback<Result> = (error: LibrdKafkaError | null | undefined, result: Result) => void;

export function failureTo(purpose: string, cause: Readonly<{ message: string; code?: number | undefined }>): JobError {
  const { code } = cause;
  const Failure = PASSING_ERRORS.has(code) || LEADERLESS.has(code) ? Interrupted : JobError;
  return new Failure(`cannot ${purpose}: ${cause.message}`, { cause });
}

/** Makes a promise of one of node-rdkafka's calls. `purpose` completes "cannot …". */
export function request<Result>(purpose: string, start: (callback: Callback<Result>) => unknown): Promise<Result> {
  return new Promise((resolve, reject) => {
    start((error, result) => (error ? reject(failureTo(purpose, error)) : resolve(result)));
  });
}

export function disconnect(client: Client): Promise<void> {
  return new Promise((resolve) => client.disconnect(() => resolve()));
}

export interface Connection<Connected extends Client> {
  readonly client: Connected;
  /** What the addon finds it by. */
  readonly name: string;
}

export interface ConnectRequest<Connected extends Client> {
  readonly Client: new (global: object, topic: object) => Connected;
  readonly properties: ClientSettings;
  /** What the runtime depends on, and no script may change. */
  readonly fixed: Readonly<{ global: object; topic?: object }>;
  readonly table: string;
  readonly log: Log;
  /** Where a producer reports to. */
  readonly brokerStats?: BrokerStats | undefined;
}

const tryConnect = (client: Client, timeout: number) =>
  new Promise<LibrdKafkaError | undefined>((resolve) => {
    client.connect({ timeout, allTopics: false }, (error) => resolve(error ?? undefined));
  });

const fetchesTokens = (global: ClientSettings['global']): boolean => global['sasl.oauthbearer.method'] === 'oidc';

/** A client with these reaches for no broker, no token and no Kerberos ticket. */
const offline = ({ global }: ClientSettings): object => ({
  'bootstrap.servers': '',
  log_level: 0,
  // A build without one of these features refuses its properties.
  ...(fetchesTokens(global) && { 'sasl.oauthbearer.method': 'default' }),
  ...(global['sasl.mechanism'] === 'GSSAPI' && { 'sasl.kerberos.min.time.before.relogin': 0 }),
});

/**
 * With a plugin loaded, librdkafka 2.12 crashes if it refuses a configuration. So a client without the plugin and
 * without brokers is tried first.
 */
async function checkConfiguration(createOffline: () => Client, table: string): Promise<void> {
  let reason: string | undefined;
  try {
    const error = await tryConnect(createOffline(), 1);
    if (error?.code === Kafka.CODES.ERRORS.ERR__STATE) reason = error.message;
  } catch (error) {
    reason = (error as Error).message;
  }
  if (reason !== undefined)
    throw new JobError(`the Kafka client refuses the properties of table '${table}': ${hideFilledValues(reason)}`);
}

export async function connect<Connected extends Client>(
  settings: ConnectRequest<Connected>,
): Promise<Connection<Connected>> {
  const { properties, fixed, table, log } = settings;
  requireFeatures(properties.global, table);
  const material = properties.stores && (await tlsMaterial(properties.stores, settings));
  const create = (extra: object) =>
    new settings.Client(
      { 'client.id': 'millrace', ...properties.global, ...material, ...fixed.global, ...extra },
      { ...properties.topic, ...fixed.topic },
    );
  await checkConfiguration(() => create(offline(properties)), table);

  const brokerStats = settings.Client.prototype === Kafka.Producer.prototype ? settings.brokerStats : undefined;
  const reporting = brokerStats && { 'statistics.interval.ms': STATISTICS_INTERVAL_MS };
  const client = create({ 'plugin.library.paths': ADDON_PATH, ...reporting });
  const events: NodeJS.EventEmitter = client;
  events.on('event.stats', ({ message }: { message: string }) => brokerStats?.add(table, message));
  let name: string | undefined;
  let lastFailure: string | undefined;
  const linesWhileConnecting: string[] = [];
  events.on('ready', (info: { name: string }) => (name = info.name));
  // Only the log names a broker that is out of reach.
  events.on('event.log', ({ severity, fac, message }: { severity: number; fac: string; message: string }) => {
    if (fac === 'FAIL') lastFailure = tidy(message);
    if (isInterruptedLogin(message)) return;
    if (name === undefined) linesWhileConnecting.push(message);
    const isWorthTelling = name !== undefined && severity <= SYSLOG_WARNING && !HARMLESS_WARNING.test(message);
    if (isWorthTelling) log.warn(`table '${table}': ${hideFilledValues(tidy(message))}`);
  });

  const flushing = setInterval(() => addon.flushLogs(), LOG_FLUSH_INTERVAL_MS);
  const error = await tryConnect(client, REQUEST_TIMEOUT_MS).finally(() => clearInterval(flushing));
  if (name !== undefined) return { client, name };
  const place = `Kafka at ${hideFilledValues(properties.global['bootstrap.servers'])} for table '${table}'`;
  const refusal = explainFailure(linesWhileConnecting, properties.global['security.protocol']);
  if (refusal !== undefined) throw new JobError(`cannot connect to ${place}: ${hideFilledValues(refusal)}`);
  const silent = fetchesTokens(properties.global) ? ' from it or from the token endpoint' : '';
  const cause = lastFailure ?? `no answer${silent} within ${REQUEST_TIMEOUT_MS / 1000} s (${error?.message})`;
  throw new Unreachable(`cannot reach ${place}: ${hideFilledValues(cause)}`);
}
