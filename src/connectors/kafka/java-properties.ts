// The Java client's properties, and what each is to librdkafka. An unknown name makes librdkafka throw, and several
// known names mean something else there, so nothing is passed through.
import { type ValueKind, anyText, flag, integer, oneOf } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import { saslProperties, tlsProperties } from './security/properties.js';

export type ClientRole = 'consumer' | 'producer';

export interface JavaProperty {
  /** Absent if both clients have it. */
  readonly role?: ClientRole;
  readonly takes: ValueKind<string | number | boolean>;
  /** librdkafka's name, if it differs. */
  readonly as?: string;
  readonly isOfTopic?: true;
  /** It only counts if `compression.type` is this. */
  readonly codec?: string;
}

const MAX_INT = 2 ** 31 - 1;
const HOUR_MS = 3_600_000;

/** Java's limits are wider than librdkafka's, and beyond these the two behave alike. */
function clamped(min: number, max: number): ValueKind<number> {
  const number = integer(-1);
  return { description: 'a whole number', parse: (value) => Math.min(Math.max(number.parse(value), min), max) };
}

/** librdkafka has one scale of levels for all codecs, which ends at 12. */
function levelOf(codec: string, javaLevels: ValueKind<number>): JavaProperty {
  const parse: ValueKind<number>['parse'] = (value) => {
    const level = javaLevels.parse(value);
    return codec === 'gzip' ? level : Math.min(Math.max(level, 1), 12);
  };
  return { role: 'producer', takes: { ...javaLevels, parse }, as: 'compression.level', isOfTopic: true, codec };
}

const BROKER_ADDRESS = /^(?:\w+:\/\/)?(?:[\w.-]+|\[[\w:.%]+\]):\d{1,5}$/;

const brokerList: ValueKind<string> = {
  description: '`host:port`, separated by commas',
  parse({ text, at }) {
    const brokers = text.split(/[,\s]+/).filter((broker) => broker !== '');
    const invalid = brokers.length === 0 ? '' : brokers.find((broker) => !BROKER_ADDRESS.test(broker));
    if (invalid !== undefined) {
      const hint = "write it as 'host:9092,other:9092', or as '${NAME}' to take it from the environment";
      throw new ScriptError(`'${invalid}' is not a broker's address`, at, hint);
    }
    // Java ignores a scheme, and librdkafka takes it for the protocol.
    return brokers.map((broker) => broker.replace(/^\w+:\/\//, '')).join(',');
  },
};

/** Each of these becomes one property of librdkafka, whatever the others say. */
const PROPERTIES: Record<string, JavaProperty> = {
  'bootstrap.servers': { takes: brokerList },
  'client.id': { takes: anyText },
  'client.rack': { takes: anyText },
  'client.dns.lookup': { takes: oneOf('use_all_dns_ips', 'resolve_canonical_bootstrap_servers_only') },
  'connections.max.idle.ms': { takes: clamped(0, MAX_INT) },
  'enable.metrics.push': { takes: flag },
  'metadata.max.age.ms': { takes: clamped(1, HOUR_MS), as: 'topic.metadata.refresh.interval.ms' },
  'metadata.recovery.strategy': { takes: oneOf('none', 'rebootstrap') },
  'metadata.recovery.rebootstrap.trigger.ms': { takes: clamped(0, MAX_INT) },
  'receive.buffer.bytes': { takes: clamped(0, 1e8), as: 'socket.receive.buffer.bytes' },
  'send.buffer.bytes': { takes: clamped(0, 1e8), as: 'socket.send.buffer.bytes' },
  'reconnect.backoff.ms': { takes: clamped(0, HOUR_MS) },
  'reconnect.backoff.max.ms': { takes: clamped(0, HOUR_MS) },
  'request.timeout.ms': { takes: clamped(10, 300_000), as: 'socket.timeout.ms' },
  'retry.backoff.ms': { takes: clamped(1, 300_000) },
  'retry.backoff.max.ms': { takes: clamped(1, 300_000) },
  'socket.connection.setup.timeout.ms': { takes: clamped(1000, MAX_INT) },
  'security.protocol': { takes: oneOf('PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL') },

  'allow.auto.create.topics': { role: 'consumer', takes: flag },
  'check.crcs': { role: 'consumer', takes: flag },
  'fetch.max.bytes': { role: 'consumer', takes: clamped(1000, 1e9) },
  'fetch.max.wait.ms': { role: 'consumer', takes: clamped(0, 300_000), as: 'fetch.wait.max.ms' },
  'fetch.min.bytes': { role: 'consumer', takes: clamped(1, 1e8) },
  'isolation.level': { role: 'consumer', takes: oneOf('read_uncommitted', 'read_committed') },
  'max.partition.fetch.bytes': { role: 'consumer', takes: clamped(1, 1e9) },

  acks: { role: 'producer', takes: oneOf('all', '-1', '0', '1'), isOfTopic: true },
  'batch.size': { role: 'producer', takes: clamped(1, MAX_INT) },
  'compression.type': { role: 'producer', takes: oneOf('none', 'gzip', 'snappy', 'lz4', 'zstd') },
  'compression.gzip.level': levelOf('gzip', integer(-1, 9)),
  'compression.lz4.level': levelOf('lz4', integer(1, 17)),
  'compression.zstd.level': levelOf('zstd', integer(-131_072, 22)),
  'delivery.timeout.ms': { role: 'producer', takes: clamped(1, MAX_INT), as: 'message.timeout.ms', isOfTopic: true },
  'enable.idempotence': { role: 'producer', takes: flag },
  'linger.ms': { role: 'producer', takes: clamped(0, 900_000) },
  'max.in.flight.requests.per.connection': { role: 'producer', takes: clamped(1, 1e6) },
  'max.request.size': { role: 'producer', takes: clamped(1000, 1e9), as: 'message.max.bytes' },
  retries: { role: 'producer', takes: clamped(0, MAX_INT) },
};

export const PLAIN_PROPERTIES: ReadonlyMap<string, JavaProperty> = new Map(Object.entries(PROPERTIES));

/** All that are translated. */
export const JAVA_PROPERTIES: ReadonlyMap<string, JavaProperty> = new Map(
  Object.entries({ ...PROPERTIES, ...tlsProperties, ...saslProperties }),
);

export interface RefusedProperty {
  /** The value that asks for what a producer does anyway. */
  readonly unless?: RegExp;
  readonly hint: string;
}

/** These would change what a producer writes, or where, and librdkafka cannot follow them. */
export const REFUSED_PRODUCER_PROPERTIES: ReadonlyMap<string, RefusedProperty> = new Map([
  [
    'partitioner.class',
    {
      unless: /kafka\.clients\.producer\.internals\.DefaultPartitioner$/,
      hint: "a Java class cannot run here; see the option 'sink.partitioner'",
    },
  ],
  ['partitioner.ignore.keys', { unless: /^false$/i, hint: "see the option 'sink.partitioner'" }],
  ['transactional.id', { hint: "transactions are the job's to manage; see the option 'sink.delivery-guarantee'" }],
  ['transaction.two.phase.commit.enable', { unless: /^false$/i, hint: 'remove it' }],
]);

/** Java or Flink has these, and nothing here answers to them. None changes which records are read or written. */
export const PROPERTIES_WITHOUT_EQUIVALENT = [
  'auto.include.jmx.reporter',
  'client.id.prefix',
  'config.providers',
  'default.api.timeout.ms',
  'enable.auto.commit',
  'exclude.internal.topics',
  'group.instance.id',
  'group.protocol',
  'group.remote.assignor',
  'heartbeat.interval.ms',
  'interceptor.classes',
  'key.deserializer',
  'key.serializer',
  'max.block.ms',
  'max.poll.interval.ms',
  'max.poll.records',
  'metadata.max.idle.ms',
  'metric.reporters',
  'metrics.num.samples',
  'metrics.recording.level',
  'metrics.sample.window.ms',
  'partition.assignment.strategy',
  'partitioner.adaptive.partitioning.enable',
  'partitioner.availability.timeout.ms',
  'register.consumer.metrics',
  'sasl.kerberos.ticket.renew.jitter',
  'sasl.kerberos.ticket.renew.window.factor',
  'sasl.login.connect.timeout.ms',
  'sasl.login.read.timeout.ms',
  'sasl.login.refresh.buffer.seconds',
  'sasl.login.refresh.min.period.seconds',
  'sasl.login.refresh.window.factor',
  'sasl.login.refresh.window.jitter',
  'sasl.login.retry.backoff.max.ms',
  'sasl.login.retry.backoff.ms',
  'sasl.oauthbearer.header.urlencode',
  'sasl.oauthbearer.scope.claim.name',
  'sasl.oauthbearer.sub.claim.name',
  'session.timeout.ms',
  'socket.connection.setup.timeout.max.ms',
  'ssl.keymanager.algorithm',
  'ssl.protocol',
  'ssl.provider',
  'ssl.secure.random.implementation',
  'ssl.trustmanager.algorithm',
  'transaction.timeout.ms',
  'value.deserializer',
  'value.serializer',
  'zookeeper.connect',
];
