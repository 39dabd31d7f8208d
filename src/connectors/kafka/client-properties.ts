import type { OptionTable } from '../../options/option.js';
import { parseDiscreetly } from '../../options/placeholders.js';
import type { OptionPair } from '../../sql/ast.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { didYouMean } from '../../sql/suggest.js';
import type { TableRequest } from '../connector.js';
import type { ClientProperties } from './endpoints.js';
import {
  type ClientRole,
  JAVA_PROPERTIES,
  PLAIN_PROPERTIES,
  PROPERTIES_WITHOUT_EQUIVALENT,
  REFUSED_PRODUCER_PROPERTIES,
} from './java-properties.js';
import { PROPERTIES, ownProperties } from './own-properties.js';
import { securitySettings } from './security/security.js';
import type { TlsStores } from './security/tls.js';

type Properties = Record<string, string>;

export interface ClientSettings extends ClientProperties {
  /** Present if the client speaks TLS. The stores are opened only when it connects. */
  readonly stores?: TlsStores | undefined;
}

const COMMON_DEFAULTS = {
  'socket.keepalive.enable': 'true',
  'reconnect.backoff.ms': '50',
  'reconnect.backoff.max.ms': '1000',
};

/** Java's defaults where librdkafka's differ in behaviour, and ours where they decide memory or speed. */
const DEFAULTS: Record<ClientRole, { global: Properties; topic: Properties }> = {
  consumer: {
    global: { 'isolation.level': 'read_uncommitted', 'check.crcs': 'true', 'fetch.max.bytes': String(8 << 20) },
    topic: {},
  },
  producer: {
    global: { 'message.max.bytes': String(1 << 20) },
    // Without a timeout, a job outlasts a broker that is away for longer than Java's two minutes.
    topic: { partitioner: 'murmur2_random', 'message.timeout.ms': '0' },
  },
};

const MAX_IN_FLIGHT = 'max.in.flight.requests.per.connection';

/** As in Java, idempotence is on unless another property rules it out. Without it, retries must not overtake. */
function settleIdempotence({ global, topic }: { global: Properties; topic: Properties }, table: TableRequest): void {
  const isPossible = !['0', '1'].includes(topic.acks) && global.retries !== '0' && !(Number(global[MAX_IN_FLIGHT]) > 5);
  if (global['enable.idempotence'] === 'true' && !isPossible) {
    const message = "idempotence needs 'acks' = 'all', some retries, and at most 5 requests in flight";
    throw new ScriptError(message, table.given.positionOf(`${PROPERTIES}enable.idempotence`));
  }
  global['enable.idempotence'] ??= String(isPossible);
  if (global['enable.idempotence'] === 'true') return;
  if (Number(global[MAX_IN_FLIGHT]) > 1) {
    const message = 'without idempotence, one request is in flight at a time, so that a retry keeps the order';
    table.notify({ message, at: table.given.positionOf(PROPERTIES + MAX_IN_FLIGHT) });
  }
  global[MAX_IN_FLIGHT] = '1';
}

/** Java then waits for the same time after each failure, where librdkafka would refuse the pair. */
function settleReconnectBackoff(global: Properties): void {
  const longest = Math.max(Number(global['reconnect.backoff.ms']), Number(global['reconnect.backoff.max.ms']));
  global['reconnect.backoff.max.ms'] = String(longest);
}

/** Refuses a property that would change results, and tells of any other that it does nothing. */
function reportUntranslated(name: string, { key, value }: OptionPair, table: TableRequest, role: ClientRole): void {
  const refused = REFUSED_PRODUCER_PROPERTIES.get(name);
  if (refused !== undefined) {
    if (role === 'consumer' || refused.unless?.test(value.text.trim())) return;
    throw new UnsupportedError(`the property '${name}'`, key.at, refused.hint);
  }
  const known = [...JAVA_PROPERTIES.keys(), ...Object.keys(ownProperties)];
  const hint = PROPERTIES_WITHOUT_EQUIVALENT.includes(name) ? undefined : didYouMean(name, known);
  table.notify({ message: `the property '${name}' has no equivalent here, and no effect`, at: key.at, hint });
}

function translatePlainProperties(table: TableRequest, role: ClientRole) {
  const { global, topic } = DEFAULTS[role];
  const properties = { global: { ...COMMON_DEFAULTS, ...global } as Properties, topic: { ...topic } };
  const codec = table.given.get(`${PROPERTIES}compression.type`)?.value.text.toLowerCase();

  for (const [name, { key, value }] of table.given.takePrefixed(PROPERTIES)) {
    const property = PLAIN_PROPERTIES.get(name);
    if (property === undefined || (property.role ?? role) !== role) continue;
    const parsed = String(parseDiscreetly(property.takes, value));
    if (property.codec === undefined || property.codec === codec) {
      properties[property.isOfTopic ? 'topic' : 'global'][property.as ?? name] = parsed;
    } else {
      const message = `the property '${name}' has no effect, since 'compression.type' is not '${property.codec}'`;
      table.notify({ message, at: key.at });
    }
  }
  return properties;
}

/** Translates a table's `properties.*` for one kind of client. The caller acts on those in `alsoOwn`. */
export function clientProperties(table: TableRequest, role: ClientRole, alsoOwn: OptionTable = {}): ClientSettings {
  const bootstrapKey = `${PROPERTIES}bootstrap.servers`;
  if (table.given.get(bootstrapKey) === undefined) throw table.given.missing(bootstrapKey);

  const { global, topic } = translatePlainProperties(table, role);
  const security = securitySettings(table, global['security.protocol'] ?? 'PLAINTEXT');
  for (const [name, pair] of table.given.takePrefixed(PROPERTIES)) {
    const isOwn = Object.hasOwn(ownProperties, name) || Object.hasOwn(alsoOwn, name);
    if (!JAVA_PROPERTIES.has(name) && !isOwn) reportUntranslated(name, pair, table, role);
  }

  settleReconnectBackoff(global);
  if (role === 'producer') settleIdempotence({ global, topic }, table);
  // librdkafka refuses a fetch that is smaller than its largest request.
  else global['message.max.bytes'] = String(Math.min(Number(global['fetch.max.bytes']), 1e6));
  return { global: { ...global, ...security.global }, topic, stores: security.stores };
}
