// node-rdkafka does all that is not per record. The addon, in native/, does the two loops that are, and the calls
// that node-rdkafka lacks.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as NodeRdkafka from 'node-rdkafka';
import { unbuiltError } from './unbuilt.js';

declare const handle: unique symbol;
export type Reader = Readonly<{ [handle]: 'reader' }>;
export type Writer = Readonly<{ [handle]: 'writer' }>;

export interface KafkaFailure {
  readonly code: number;
  readonly reason: string;
}

export interface PartitionFailure extends KafkaFailure {
  readonly topic?: string;
  readonly partition: number;
}

/** The fields of one partition's run in `PollResult.runs`. */
export const Run = {
  TOPIC: 0,
  PARTITION: 1,
  NEXT_OFFSET: 2,
  RECORDS: 3,
  BYTES: 4,
  LAST_TIMESTAMP: 5,
  FIELDS: 6,
} as const;

/** The addon's numbers for the partitioners. A custom one has chosen in the worker already. */
export const PARTITIONERS = { default: 0, custom: 0, fixed: 1, 'round-robin': 2 } as const;

export interface PollResult {
  readonly byteLength: number;
  readonly runs: Float64Array;
  /** How many more events wait. No wake-up will come for those. */
  readonly waiting: number;
  /** The size of buffer that the next record needs, if it alone does not fit this one. */
  readonly neededBytes?: number;
  /** It comes after the batch's records. */
  readonly error?: PartitionFailure;
}

/** Outside a group, the id is empty and the generation is -1. */
export interface Membership {
  readonly memberId: string;
  readonly generation: number;
  /** Whether the group may have given its partitions to another member. It holds until they are unassigned. */
  readonly isLost: boolean;
}

export type AdminRequest = Readonly<
  | { operation: 'describeGroup' | 'deleteGroup' | 'describeTopic' | 'describeConfigs' | 'deleteTopic'; name: string }
  | { operation: 'createTopic'; name: string; partitions: number; configs: Readonly<Record<string, string>> }
>;

export type AdminResult = Readonly<{ id: number; failure?: KafkaFailure; value?: unknown }>;

interface Addon {
  listen(onWake: () => void): void;
  fatalError(clientName: string): string | undefined;
  /** How many commits and aborts it has sent, with those that librdkafka repeated by itself. */
  endTransactionRequests(clientName: string): number;
  /** Breaks the connection over which it next asks for metadata. */
  cutNextLookup(clientName: string): void;
  /** Has every client log an empty line, at the level of debugging. */
  flushLogs(): void;
  membership(clientName: string): Membership;
  /** Does nothing if the client is gone. */
  startAdmin(clientName: string, request: AdminRequest, id: number, timeoutMs: number): void;
  /** Undefined once the client is gone. */
  takeAdminResults(clientName: string): AdminResult[] | undefined;
  openReader(clientName: string, readsHeaders: boolean): Reader;
  limitBatches(reader: Reader, maxRecords: number): void;
  addPartition(reader: Reader, topicIndex: number, topic: string, partition: number, stopOffset: number): void;
  poll(reader: Reader, target: Uint8Array): PollResult;
  closeReader(reader: Reader): void;
  openWriter(clientName: string, partitioner: number): Writer;
  addTopic(writer: Writer, topic: string): void;
  /** `topics` turns the topic of a record into the place at which that topic was added. */
  produce(
    writer: Writer,
    packed: Uint8Array,
    topics: Int32Array,
    deliveryId: number,
  ): (KafkaFailure & { record: number }) | undefined;
  takeDeliveries(): { id: number; failure?: PartitionFailure }[];
  closeWriter(writer: Writer): void;
}

const require = createRequire(import.meta.url);

export const ADDON_PATH = join(dirname(require.resolve('#package')), 'native/build/Release/millrace.node');

function load(module: string): unknown {
  try {
    return require(module);
  } catch (error) {
    throw unbuiltError(error as Error);
  }
}

// In this order, so that the addon binds to node-rdkafka's librdkafka and not to one of the system's.
export const Kafka = load('node-rdkafka') as typeof NodeRdkafka;
export const { err2str: errorTextOf } = load('node-rdkafka/librdkafka.js') as { err2str: (code: number) => string };
export const addon = load(ADDON_PATH) as Addon;

/** Called whenever a consumer may have records, or a delivery or an admin call may have finished. */
export const wakeListeners = new Set<() => void>();

addon.listen(() => wakeListeners.forEach((listener) => listener()));
