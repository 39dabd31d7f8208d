import type { LibrdKafkaError, Producer } from 'node-rdkafka';
import type { KafkaSinkEndpoint } from '../../../connectors/kafka/endpoints.js';
import type { Checkpoint, Transactions } from '../../checkpoint/home.js';
import { packRecords } from '../../checkpoint/progress-records.js';
import { Interrupted, JobError } from '../../job-error.js';
import type { SinkContext } from '../../open.js';
import type { Sink, SinkBatch } from '../../sink.js';
import { Kafka, type KafkaFailure, PARTITIONERS, type PartitionFailure, addon } from '../addon.js';
import { BatchWriter, EVENT_POLL_INTERVAL_MS, reportDeliveries } from '../batch-writer.js';
import { type Connection, disconnect } from '../connect.js';
import { FINAL_TRANSACTION_ERRORS } from '../error-codes.js';
import { KafkaSink } from '../sink.js';
import type { SlotFence } from './fence.js';
import { findUnwritable, missingPermission } from './permissions.js';
import { sendOffsets } from './send-offsets.js';
import type { JobNames } from './topics.js';

const { ERRORS } = Kafka.CODES;

/** A call holds a thread, and cannot be cancelled. So it is short, and is repeated while librdkafka says that it may. */
const CALL_TIMEOUT_MS = 1000;

type Outcome = LibrdKafkaError | null | undefined;
type Call = (done: (error: Outcome | Promise<Outcome>) => void) => void;

export interface TransactionParts {
  readonly connection: Connection<Producer>;
  readonly transactionalId: string;
  readonly timeoutMs: number;
  readonly names: JobNames;
  readonly fence: SlotFence;
}

/**
 * One epoch of a transactional producer. Whatever goes wrong, abortable or fatal, it is not used again: the next one's
 * `initTransactions` settles what this one has left, and makes the broker refuse its requests that are still on their way.
 */
export class KafkaTransactions implements Transactions {
  private readonly producer: Producer;
  private readonly writer: BatchWriter;
  private readonly eventPoll: NodeJS.Timeout;
  private readonly undeliveredTopics = new Set<string>();
  private runningCall: Promise<unknown> | undefined;
  private finalFailure: JobError | undefined;
  /** Not before a transaction has begun, nor once its commit may have reached the broker. */
  private mayAbort = false;
  private isClosed = false;

  constructor(private readonly parts: TransactionParts) {
    const { connection } = parts;
    this.producer = connection.client;
    this.writer = new BatchWriter(connection.name, PARTITIONERS.default, []);
    this.eventPoll = setInterval(() => this.producer.poll(), EVENT_POLL_INTERVAL_MS);
  }

  /** It waits for as long as the coordinator is away. */
  async start(signal: AbortSignal): Promise<void> {
    const init: Call = (done) => this.producer.initTransactions(CALL_TIMEOUT_MS, done);
    await this.call('start transactions', init, () => !signal.aborted);
    await this.begin();
  }

  openSink(endpoint: KafkaSinkEndpoint, context: SinkContext): Promise<Sink> {
    return KafkaSink.open(endpoint, context, {
      connection: this.parts.connection,
      judge: (error, failure) => this.judge(error, failure),
      close: () => Promise.resolve(),
    });
  }

  async commit({ progress, state }: Checkpoint): Promise<Error | undefined> {
    const { connection, names, fence, timeoutMs } = this.parts;
    const writes = state.map((batch) => this.write(names.stateTopic, batch));
    await Promise.all([...writes, this.write(names.progressTopic, packRecords(progress))]);

    const deadline = performance.now() + timeoutMs;
    const isInTime = () => performance.now() < deadline;
    await fence.pass(progress, (offsets, consumer) => {
      // Unlike the other calls, a repeated one starts anew. With no more time, it would never reach a distant broker.
      let tries = 0;
      const send: Call = (done) => done(sendOffsets(connection, offsets, consumer, CALL_TIMEOUT_MS * 2 ** tries++));
      return this.call("confirm this process's slots", send, isInTime);
    });

    this.requireOpen();
    const requestsBefore = addon.endTransactionRequests(connection.name);
    this.mayAbort = false;
    await this.call('commit a checkpoint', (done) => this.producer.commitTransaction(CALL_TIMEOUT_MS, done), isInTime);
    // librdkafka repeats a commit that got no answer, and the first could still arrive, to end the next transaction.
    if (addon.endTransactionRequests(connection.name) > requestsBefore + 1)
      return new Interrupted('a commit had to be sent twice, so its producer is not used again');
    await this.begin();
    return undefined;
  }

  async close(): Promise<Error | undefined> {
    this.isClosed = true;
    clearInterval(this.eventPoll);
    await this.runningCall;
    if (this.mayAbort) {
      await this.noteWhyAborted();
      // Readers would otherwise wait for the timeout, if no successor comes. A failure leaves it at that.
      await new Promise((resolve) => this.producer.abortTransaction(CALL_TIMEOUT_MS, resolve));
    }
    this.writer.close();
    await disconnect(this.producer);
    // The record that a broker refused may be told of after those that were purged because of it.
    reportDeliveries();
    await new Promise(setImmediate);
    return this.finalFailure;
  }

  private async begin(): Promise<void> {
    await this.call('begin a transaction', (done) => this.producer.beginTransaction(done));
    this.mayAbort = true;
  }

  /** Records are only said to be purged when their transaction fails. A call that it cannot take gives the cause. */
  private async noteWhyAborted(): Promise<void> {
    const error = await new Promise<Outcome>((done) => this.producer.beginTransaction(done));
    if (!error) return;
    const failure = { code: error.code, reason: error.message };
    if (error.code === ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED)
      this.finalFailure ??= await findUnwritable(this.parts.connection, this.undeliveredTopics);
    this.judge(this.explain('go on with a transaction', failure), failure);
  }

  private requireOpen(): void {
    if (this.isClosed) throw new Interrupted('the transaction was given up');
  }

  private async write(topic: string, { packed }: SinkBatch): Promise<void> {
    this.requireOpen();
    const failure = await this.writer.write(packed, [topic]);
    if (failure === undefined) return;
    const cause = (this.isClosed ? undefined : addon.fatalError(this.parts.connection.name)) ?? failure.reason;
    throw this.judge(new JobError(`cannot write a checkpoint to topic '${topic}': ${cause}`), failure);
  }

  private async call(purpose: string, start: Call, mayRepeat = () => false): Promise<void> {
    for (;;) {
      this.requireOpen();
      const call = new Promise<Outcome>(start);
      this.runningCall = call;
      const error = await call;
      if (!error) return this.requireOpen();
      if (error.isTxnRequiresAbort) this.mayAbort = true;
      if (error.isRetriable && mayRepeat()) continue;
      const failure = { code: error.code, reason: error.message };
      throw this.judge(this.explain(purpose, failure), failure);
    }
  }

  private explain(purpose: string, { code, reason }: KafkaFailure): JobError {
    const { transactionalId, names } = this.parts;
    if (code === ERRORS.ERR_TRANSACTIONAL_ID_AUTHORIZATION_FAILED)
      return missingPermission(['Write'], { kind: 'transactional id', name: transactionalId });
    if (code === ERRORS.ERR_GROUP_AUTHORIZATION_FAILED)
      return missingPermission(['Read'], { kind: 'group', name: names.group });
    return new JobError(`cannot ${purpose}: ${reason}`);
  }

  private judge(error: JobError, { code, topic }: KafkaFailure & Partial<PartitionFailure>): JobError {
    if (topic !== undefined) this.undeliveredTopics.add(topic);
    if (!FINAL_TRANSACTION_ERRORS.has(code)) return new Interrupted(error.message);
    this.finalFailure ??= error;
    return error;
  }
}
