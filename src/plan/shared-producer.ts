// A transaction belongs to one producer, so a job's exactly-once sinks and its dead letters must agree on one.
import { isDeepStrictEqual } from 'node:util';
import type { ClientSettings } from '../connectors/kafka/client-properties.js';
import { MAX_DEAD_LETTER_BYTES } from '../connectors/kafka/dead-letter.js';
import type { KafkaSinkEndpoint } from '../connectors/kafka/endpoints.js';
import { PLAIN_PROPERTIES } from '../connectors/kafka/java-properties.js';
import { includesTopic } from '../connectors/kafka/topic-choice.js';
import { type Position, ScriptError } from '../sql/script-error.js';
import type { Notify } from './bind-table.js';

export interface Participant {
  readonly table: string;
  readonly endpoint: KafkaSinkEndpoint;
  readonly isDeadLetters: boolean;
  /** Where exactly-once is asked for. */
  readonly at: Position;
}

const bothTables = (first: Participant, other: Participant): string => `tables '${first.table}' and '${other.table}'`;

const brokersOf = ({ endpoint }: Participant): string[] =>
  endpoint.client.global['bootstrap.servers'].toLowerCase().split(',');

function requireOneCluster(first: Participant, other: Participant): void {
  if (brokersOf(first).some((broker) => brokersOf(other).includes(broker))) return;
  const remedy = other.isDeadLetters ? 'remove the dead-letter topic' : 'run them as two jobs';
  throw new ScriptError(
    `${bothTables(first, other)} name different brokers, and a transaction cannot span two clusters`,
    other.at,
    `if it is one cluster, give both the same 'properties.bootstrap.servers'; otherwise ${remedy}`,
  );
}

function securityOf({ global, stores }: ClientSettings) {
  const properties = Object.entries({ 'security.protocol': 'PLAINTEXT', ...global });
  return { stores, ...Object.fromEntries(properties.filter(([name]) => /^(?:security|sasl|ssl|https)\./.test(name))) };
}

/** What dead letters have when their table says nothing. */
const DEAD_LETTER_DEFAULTS: Record<string, string | undefined> = {
  'max.request.size': String(MAX_DEAD_LETTER_BYTES),
  'delivery.timeout.ms': '0',
  'enable.idempotence': 'true',
};

/** Spellings of what an idempotent producer does anyway. */
const IMPLIED: Record<string, readonly string[] | undefined> = { acks: ['all', '-1'], 'compression.type': ['none'] };

/** The Java name of a property on which the two differ. A source's table also has properties for its consumer. */
function differingProperty(first: Participant, other: Participant): string | undefined {
  for (const [name, { role, as, isOfTopic, codec }] of PLAIN_PROPERTIES) {
    if (role === 'consumer' || name === 'bootstrap.servers' || name === 'security.protocol') continue;
    if (codec !== undefined && codec !== other.endpoint.client.global['compression.type']) continue;
    const [ours, theirs] = [first, other]
      .map(({ endpoint }) => endpoint.client[isOfTopic ? 'topic' : 'global'][as ?? name])
      .map((value) => (IMPLIED[name]?.includes(value) ? undefined : value));
    const isUnasked = role !== 'producer' || theirs === undefined || theirs === DEAD_LETTER_DEFAULTS[name];
    if (ours !== theirs && !(other.isDeadLetters && isUnasked)) return name;
  }
  return undefined;
}

function requireSameProperties(first: Participant, other: Participant): void {
  const isSameUser = isDeepStrictEqual(securityOf(first.endpoint.client), securityOf(other.endpoint.client));
  const property = differingProperty(first, other);
  if (isSameUser && property === undefined) return;
  const difference = isSameUser ? `'properties.${property}'` : 'their security properties';
  const message = `${bothTables(first, other)} share one transactional producer, but differ in ${difference}`;
  throw new ScriptError(message, other.at, 'make them the same');
}

function mayShareTopic(one: KafkaSinkEndpoint, other: KafkaSinkEndpoint): boolean {
  if (one.topicPattern === undefined) return one.topics.some((topic) => includesTopic(other, topic));
  return other.topicPattern !== undefined || mayShareTopic(other, one);
}

/** A producer has one partitioner for each topic. A custom one runs before it, in the workers. */
function requireOnePartitioner(one: Participant, other: Participant): void {
  const [ours, theirs] = [one, other].map(({ endpoint }) => endpoint.partitioner.replace('custom', 'default'));
  if (ours === theirs || !mayShareTopic(one.endpoint, other.endpoint)) return;
  const message = `${bothTables(one, other)} write a topic in one transaction, but by two partitioners`;
  throw new ScriptError(message, other.at, "give them the same 'sink.partitioner'");
}

export function requireOneProducer(participants: readonly Participant[]): void {
  participants.forEach((other, index) => {
    requireOneCluster(participants[0], other);
    requireSameProperties(participants[0], other);
    for (const earlier of participants.slice(0, index)) requireOnePartitioner(earlier, other);
  });
}

/** The timeout that the sinks ask for, if any does. */
export function agreedTimeoutMs(participants: readonly Participant[]): number | undefined {
  const timeoutOf = ({ endpoint }: Participant) => endpoint.transactions?.timeoutMs;
  const [first, ...others] = participants.filter((one) => timeoutOf(one) !== undefined);
  const other = others.find((one) => timeoutOf(one) !== timeoutOf(first));
  if (other === undefined) return first && timeoutOf(first);
  const message = `${bothTables(first, other)} share their transactions, but differ in 'properties.transaction.timeout.ms'`;
  throw new ScriptError(message, other.at, 'make them the same');
}

/** In Flink each sink needs a prefix of its own. Here the first stands for all. */
export function firstIdPrefix(participants: readonly Participant[], notify: Notify): string | undefined {
  const prefixOf = ({ endpoint }: Participant) => endpoint.transactions?.idPrefix;
  const [first, ...others] = participants.filter((one) => prefixOf(one) !== undefined);
  for (const { at } of others.filter((one) => prefixOf(one) !== prefixOf(first))) {
    notify({ message: `a job's sinks share their transactions, under the id prefix of table '${first.table}'`, at });
  }
  return first && prefixOf(first);
}

/** librdkafka refuses to wait for a request or a record longer than their transaction may last. */
export function withinTransaction({ endpoint, at }: Participant, timeoutMs: number, notify: Notify): ClientSettings {
  const { client } = endpoint;
  const capped = (properties: ClientSettings['global'], name: string, javaName: string) => {
    if (!(Number(properties[name]) > timeoutMs)) return properties;
    notify({ message: `'properties.${javaName}' is lowered to the ${timeoutMs} ms that a transaction may last`, at });
    return { ...properties, [name]: String(timeoutMs) };
  };
  return {
    ...client,
    global: capped(client.global, 'socket.timeout.ms', 'request.timeout.ms'),
    topic: capped(client.topic, 'message.timeout.ms', 'delivery.timeout.ms'),
  };
}
