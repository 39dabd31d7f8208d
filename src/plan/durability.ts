// Where and how often a named job keeps its checkpoints, and which of its sinks are in their transactions.
import type { ClientProperties } from '../connectors/kafka/endpoints.js';
import { MAX_TIMER_MS } from '../options/units.js';
import { type Position, ScriptError } from '../sql/script-error.js';
import type { Notify } from './bind-table.js';
import type { JobOutline, JobPlan } from './job-plan.js';
import {
  type Participant,
  agreedTimeoutMs,
  firstIdPrefix,
  requireOneProducer,
  withinTransaction,
} from './shared-producer.js';

export interface Durability {
  /**
   * The cluster that holds the job's checkpoints if it has a name, and the table whose properties lead there. With
   * exactly-once sinks, `client` is that of their one producer.
   */
  readonly home: Readonly<{ client: ClientProperties; table: string }> | undefined;
  readonly intervalMs: number;
  readonly transactionTimeoutMs: number;
  readonly idPrefix: string | undefined;
  /** How many processes may share a stateless job, if the script says. */
  readonly slots: number | undefined;
}

/** What the script's settings and the command line say of the job as a whole. */
export interface JobWishes {
  readonly name: string | undefined;
  /** The plan is only looked at, and whoever runs it may still name it. */
  readonly mayBeNamedLater: boolean;
  readonly interval: Readonly<{ ms: number; at: Position }> | undefined;
  readonly slots: number | undefined;
}

const DEFAULT_INTERVAL_MS = 1000;
/** As in Flink. */
const MIN_INTERVAL_MS = 10;
const DEFAULT_TRANSACTION_TIMEOUT_MS = 10_000;

const NAMING_HINT = "SET 'pipeline.name', or run it with --name";

function kafkaSinksOf({ work, sinkEndpoints }: JobOutline) {
  return sinkEndpoints.flatMap((endpoint, index) => {
    const isDeadLetters = work.sources.some(({ deadLetters }) => deadLetters?.sink === index);
    return endpoint.kind === 'kafka' ? [{ endpoint, table: work.sinks[index].table, isDeadLetters }] : [];
  });
}

/** The exactly-once sinks, and with them the dead letters. */
function participantsOf(job: JobOutline): Participant[] {
  const sinks = kafkaSinksOf(job);
  const first = sinks.find(({ endpoint }) => endpoint.isExactlyOnce)?.endpoint.transactions;
  if (first === undefined) return [];
  return sinks
    .filter(({ endpoint, isDeadLetters }) => endpoint.isExactlyOnce || isDeadLetters)
    .map((sink) => ({ ...sink, at: (sink.endpoint.transactions ?? first).at }));
}

function homeOf(job: JobOutline): Durability['home'] {
  if (job.isQuery) return undefined;
  const sinks = kafkaSinksOf(job).filter(({ isDeadLetters }) => !isDeadLetters);
  const sources = job.sourceEndpoints.flatMap((endpoint, index) =>
    endpoint.kind === 'kafka' ? [{ endpoint, table: job.work.sources[index].table }] : [],
  );
  const first = [...sinks, ...sources].at(0);
  return first && { client: first.endpoint.client, table: first.table };
}

function intervalOf({ interval }: JobWishes, transactionTimeoutMs: number | undefined, notify: Notify): number {
  const longestMs = transactionTimeoutMs === undefined ? MAX_TIMER_MS : Math.floor(transactionTimeoutMs / 3);
  const usualMs = Math.min(DEFAULT_INTERVAL_MS, longestMs);
  if (interval === undefined) return usualMs;
  const { ms, at } = interval;
  if (ms < MIN_INTERVAL_MS) {
    notify({ message: `a named job always keeps checkpoints, and takes one every ${usualMs} ms`, at });
    return usualMs;
  }
  if (ms > longestMs && transactionTimeoutMs !== undefined) {
    notify({
      message: `a checkpoint is taken every ${longestMs} ms, a third of the time that its transaction may last`,
      at,
      hint: "raise the sink's 'properties.transaction.timeout.ms' for longer ones",
    });
  }
  return Math.min(Math.round(ms), longestMs);
}

function atLeastOnce(job: JobOutline, wishes: JobWishes, notify: Notify): JobPlan {
  const { name, interval, slots } = wishes;
  const home = homeOf(job);
  if (interval !== undefined && home === undefined) {
    const reason = job.isQuery ? 'a SELECT leaves no trace' : 'they lie in Kafka, and this job has no table there';
    notify({ message: `no checkpoints are kept: ${reason}`, at: interval.at });
  } else if (interval !== undefined && name === undefined) {
    notify({ message: 'only a job with a name keeps checkpoints', at: interval.at, hint: NAMING_HINT });
  }
  const keepsCheckpoints = home !== undefined && name !== undefined;
  const intervalMs = intervalOf(wishes, undefined, keepsCheckpoints ? notify : () => {});
  const transactionTimeoutMs = DEFAULT_TRANSACTION_TIMEOUT_MS;
  return { ...job, name, durability: { home, intervalMs, transactionTimeoutMs, idPrefix: undefined, slots } };
}

export function withDurability(job: JobOutline, wishes: JobWishes, notify: Notify): JobPlan {
  const participants = participantsOf(job);
  if (participants.length === 0) return atLeastOnce(job, wishes, notify);

  requireOneProducer(participants);
  const [first] = participants;
  const idPrefix = firstIdPrefix(participants, notify);
  const name = wishes.name ?? idPrefix;
  if (name === undefined) {
    const message = 'exactly-once delivery needs checkpoints, which only a job with a name keeps';
    const hint = `give the sink a 'sink.transactional-id-prefix', ${NAMING_HINT}`;
    if (!wishes.mayBeNamedLater) throw new ScriptError(message, first.at, hint);
    notify({ message, at: first.at, hint });
  }

  const transactionTimeoutMs = agreedTimeoutMs(participants) ?? DEFAULT_TRANSACTION_TIMEOUT_MS;
  const client = withinTransaction(first, transactionTimeoutMs, notify);
  const sinkEndpoints = job.sinkEndpoints.map((endpoint) => {
    const participant = participants.find((one) => one.endpoint === endpoint);
    return participant === undefined ? endpoint : { ...participant.endpoint, client, isExactlyOnce: true };
  });
  const intervalMs = intervalOf(wishes, transactionTimeoutMs, notify);
  const home = { client, table: first.table };
  const durability = { home, intervalMs, transactionTimeoutMs, idPrefix, slots: wishes.slots };
  return { ...job, name, sinkEndpoints, durability };
}
