import type { KafkaConsumer } from 'node-rdkafka';
import { BATCH_BYTES } from '../../buffer-pool.js';
import { Interrupted, JobError } from '../../job-error.js';
import { Kafka, type PartitionFailure, type Reader, Run, addon, wakeListeners } from '../addon.js';
import { type Connection, connect, disconnect } from '../connect.js';
import { isInterruptedLogin } from '../connection-failure.js';
import { LEADERLESS, PASSING_ERRORS } from '../error-codes.js';
import { NO_OFFSET_RESET, READER_PROPERTIES } from '../polling.js';
import { type HomeAccess, connectionOf } from './home-client.js';

const { ERRORS } = Kafka.CODES;

const BEGINNING = -2;

export interface ReadRequest {
  readonly topic: string;
  readonly partitions: readonly number[];
  /** The reader neither joins it nor commits to it. */
  readonly group: string;
  /** A commit's marker ends a partition, and is known to be passed only after a fetch has waited so long in vain. */
  readonly fetchWaitMs: number;
}

/** Reads the committed records of one of a job's own topics, from its start. */
export class TopicReader {
  readonly consumer: KafkaConsumer;
  private readonly reader: Reader;
  private readonly next = new Map<number, number>();
  private buffer = new Uint8Array(BATCH_BYTES);

  static async open(access: HomeAccess, request: ReadRequest): Promise<TopicReader> {
    const global = {
      ...READER_PROPERTIES,
      'group.id': request.group,
      'isolation.level': 'read_committed',
      'check.crcs': true,
      'fetch.max.bytes': 8 << 20,
      'fetch.wait.max.ms': request.fetchWaitMs,
    };
    const properties = connectionOf(access.properties);
    const fixed = { global, topic: NO_OFFSET_RESET };
    return new TopicReader(await connect({ ...access, Client: Kafka.KafkaConsumer, properties, fixed }), request);
  }

  private constructor(
    connection: Connection<KafkaConsumer>,
    private readonly request: ReadRequest,
  ) {
    const { topic, partitions } = request;
    this.consumer = connection.client;
    this.reader = addon.openReader(connection.name, false);
    for (const partition of partitions) addon.addPartition(this.reader, 0, topic, partition, Infinity);
    this.consumer.assign(partitions.map((partition) => ({ topic, partition, offset: BEGINNING })));
  }

  /** `ends` has an offset for each partition. A batch is valid until `take` has resolved, and may go past them. */
  async readUntil(
    ends: readonly number[],
    take: (packed: Uint8Array<ArrayBuffer>) => Promise<void> | void,
    signal?: AbortSignal,
  ): Promise<void> {
    const isBehind = (partition: number, index: number) => (this.next.get(partition) ?? 0) < ends[index];
    while (this.request.partitions.some(isBehind)) {
      signal?.throwIfAborted();
      const { runs, byteLength, neededBytes, waiting, error } = addon.poll(this.reader, this.buffer);
      for (let run = 0; run < runs.length; run += Run.FIELDS)
        this.next.set(runs[run + Run.PARTITION], runs[run + Run.NEXT_OFFSET]);
      if (error !== undefined) this.check(error);
      if (runs.length > 0) await take(this.buffer.subarray(0, byteLength));
      else if (waiting === 0) await nextWake(signal);
      if (neededBytes !== undefined) this.buffer = new Uint8Array(neededBytes);
    }
  }

  close(): Promise<void> {
    addon.closeReader(this.reader);
    return disconnect(this.consumer);
  }

  private check({ code, reason }: PartitionFailure): void {
    if (PASSING_ERRORS.has(code) || LEADERLESS.has(code) || isInterruptedLogin(reason)) return;
    if (code === ERRORS.ERR_GROUP_AUTHORIZATION_FAILED) return;
    const mayPass = code === ERRORS.ERR__AUTO_OFFSET_RESET || code === ERRORS.ERR_UNKNOWN_TOPIC_OR_PART;
    throw new (mayPass ? Interrupted : JobError)(`cannot read topic '${this.request.topic}': ${reason}`);
  }
}

/** It also looks again now and then, and that timer keeps the process alive. */
const MAX_WAIT_MS = 1000;

function nextWake(signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      wakeListeners.delete(wake);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, MAX_WAIT_MS);
    wakeListeners.add(wake);
    signal?.addEventListener('abort', wake);
  });
}
