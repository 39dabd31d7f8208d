// Kafka's admin calls, over any connected client. They hold no thread while they wait.
import type { TopicPartition } from 'node-rdkafka';
import { persistently } from '../persistently.js';
import { type AdminRequest, type AdminResult, Kafka, type KafkaFailure, addon, wakeListeners } from './addon.js';
import { type Client, type Connection, REQUEST_TIMEOUT_MS, failureTo } from './connect.js';
import { UNCOORDINATED } from './error-codes.js';

const { ERRORS } = Kafka.CODES;

type AnyConnection = Connection<Client>;

/** A new cluster creates its topic of offsets on the first question about a group. */
const ADMIN_TIMEOUT_MS = 3 * REQUEST_TIMEOUT_MS;

/**
 * The longest that librdkafka takes. Version 2.12 aborts the process if it reaches a group's coordinator for a call that
 * it has timed out, so calls are timed here instead.
 */
const LIBRARY_TIMEOUT_MS = 3_600_000;

const CLOSED: KafkaFailure = { code: ERRORS.ERR__DESTROY, reason: 'the client is closed' };
const TIMED_OUT: KafkaFailure = { code: ERRORS.ERR__TIMED_OUT, reason: 'Kafka does not answer' };

const openCalls = new Map<number, { clientName: string; settle: (result: Omit<AdminResult, 'id'>) => void }>();
let nextCallId = 0;

function settleCalls(): void {
  for (const { clientName, settle } of openCalls.values()) {
    const results = addon.takeAdminResults(clientName);
    if (results === undefined) settle({ failure: CLOSED });
    else for (const result of results) openCalls.get(result.id)?.settle(result);
  }
}

wakeListeners.add(settleCalls);

/** For some failures, librdkafka gives only the name of the request. */
const reasonOf = ({ code, reason }: KafkaFailure): string =>
  reason.endsWith(': ') ? `${reason}error ${code}` : reason;

/** `purpose` completes "cannot …". */
function call<Value>({ name: clientName }: AnyConnection, purpose: string, request: AdminRequest): Promise<Value> {
  return new Promise((resolve, reject) => {
    const id = nextCallId++;
    // This also keeps the process alive, which the addon's wake-up does not.
    const timer = setTimeout(() => settle({ failure: TIMED_OUT }), ADMIN_TIMEOUT_MS);
    function settle({ failure, value }: Omit<AdminResult, 'id'>): void {
      clearTimeout(timer);
      openCalls.delete(id);
      if (failure === undefined) resolve(value as Value);
      else reject(failureTo(purpose, { code: failure.code, message: reasonOf(failure) }));
    }
    openCalls.set(id, { clientName, settle });
    addon.startAdmin(clientName, request, id, LIBRARY_TIMEOUT_MS);
    settleCalls();
  });
}

/** Kafka's code for a failed call. */
export const codeOf = (error: unknown): number | undefined =>
  ((error as Error).cause as Partial<KafkaFailure> | undefined)?.code;

/** Gives what `outcomes` holds for the code of a failure, and throws any other. */
async function orByCode<Value>(pending: Promise<Value>, outcomes: Readonly<Record<number, Value>>): Promise<Value> {
  try {
    return await pending;
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined || !(code in outcomes)) throw error;
    return outcomes[code];
  }
}

const PASSING_RETRY_MS = 100;

/** Asks again, for a while, after a failure with one of these codes. librdkafka does not, as Java's client does. */
export function outlasting<Answer>(codes: ReadonlySet<unknown>, ask: () => Promise<Answer>): Promise<Answer> {
  const deadline = performance.now() + REQUEST_TIMEOUT_MS;
  return persistently(PASSING_RETRY_MS, ask, (error) => codes.has(codeOf(error)) && performance.now() <= deadline);
}

const callAboutGroup = <Value>(connection: AnyConnection, purpose: string, request: AdminRequest): Promise<Value> =>
  outlasting(UNCOORDINATED, () => call<Value>(connection, purpose, request));

export interface GroupMember {
  readonly memberId: string;
  readonly clientId: string;
  readonly host: string;
  /** Empty during a rebalance. */
  readonly partitions: readonly TopicPartition[];
}

export interface GroupDescription {
  /** `Dead` for a group that does not exist. */
  readonly state: 'Unknown' | 'PreparingRebalance' | 'CompletingRebalance' | 'Stable' | 'Dead' | 'Empty';
  readonly members: readonly GroupMember[];
  /** What this client may do with it, such as `READ`. Empty if the broker does not say. */
  readonly allowed: readonly string[];
}

export function describeGroup(connection: AnyConnection, name: string): Promise<GroupDescription> {
  const pending = callAboutGroup<GroupDescription>(connection, `describe group '${name}'`, {
    operation: 'describeGroup',
    name,
  });
  return orByCode(pending, { [ERRORS.ERR_GROUP_ID_NOT_FOUND]: { state: 'Dead', members: [], allowed: [] } });
}

/** A group that does not exist is no failure. One with members is: `ERR_NON_EMPTY_GROUP`. */
export function deleteGroup(connection: AnyConnection, name: string): Promise<void> {
  const pending = callAboutGroup<undefined>(connection, `delete group '${name}'`, { operation: 'deleteGroup', name });
  return orByCode(pending, { [ERRORS.ERR_GROUP_ID_NOT_FOUND]: undefined });
}

export interface FoundTopic {
  readonly kind: 'found';
  readonly partitionCount: number;
  /** What this client may do with it, such as `WRITE`. Empty if the broker does not say. */
  readonly allowed: readonly string[];
}

/** Kafka does not tell whether a forbidden topic exists. */
export type TopicDescription = FoundTopic | Readonly<{ kind: 'missing' | 'forbidden' }>;

/** Unlike a producer's request for metadata, it never creates the topic. */
export function describeTopic(connection: AnyConnection, name: string): Promise<TopicDescription> {
  const pending = call<Omit<FoundTopic, 'kind'>>(connection, `look up topic '${name}'`, {
    operation: 'describeTopic',
    name,
  });
  return orByCode<TopicDescription>(
    pending.then((found) => ({ kind: 'found', ...found })),
    {
      [ERRORS.ERR_UNKNOWN_TOPIC_OR_PART]: { kind: 'missing' },
      [ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED]: { kind: 'forbidden' },
    },
  );
}

export type TopicConfigs = Readonly<Record<string, string | undefined>>;

/** With the broker's defaults for what the topic does not set. */
export const topicConfigs = (connection: AnyConnection, name: string): Promise<TopicConfigs> =>
  call(connection, `read the settings of topic '${name}'`, { operation: 'describeConfigs', name });

/** It gets the broker's default replication. */
export const createTopic = (
  connection: AnyConnection,
  name: string,
  settings: Readonly<{ partitions: number; configs: Readonly<Record<string, string>> }>,
): Promise<void> => call(connection, `create topic '${name}'`, { operation: 'createTopic', name, ...settings });

/** A topic that does not exist is no failure. */
export function deleteTopic(connection: AnyConnection, name: string): Promise<void> {
  const pending = call<undefined>(connection, `delete topic '${name}'`, { operation: 'deleteTopic', name });
  return orByCode(pending, { [ERRORS.ERR_UNKNOWN_TOPIC_OR_PART]: undefined });
}
