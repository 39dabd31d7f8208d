// What one sink asks of the job's transactions. `plan/durability.ts` reconciles the sinks.
import { type OptionTable, integer } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import type { TableRequest } from '../connector.js';
import { clientProperties } from './client-properties.js';
import type { KafkaSinkEndpoint } from './endpoints.js';
import { PROPERTIES } from './own-properties.js';
import type { SharedValues } from './record-layout.js';

const TIMEOUT = 'transaction.timeout.ms';

/** The open transaction of a dead process holds back every `read_committed` reader of its topics for this long. */
const MAX_TIMEOUT_MS = 60_000;

export const transactionProperties = {
  [TIMEOUT]: {
    doc: 'For `exactly-once`: how long a transaction may stay open, up to 60 s. Without it, 10 s.',
    takes: integer(1000),
  },
} satisfies OptionTable;

/** The values with which a producer is not idempotent. */
const AGAINST_TRANSACTIONS: Record<string, (text: string) => boolean> = {
  acks: (text) => text === '0' || text === '1',
  'enable.idempotence': (text) => text.toLowerCase() === 'false',
  retries: (text) => Number(text) <= 0,
  'max.in.flight.requests.per.connection': (text) => Number(text) > 5,
};

function requireIdempotence({ given }: TableRequest): void {
  for (const [name, forbids] of Object.entries(AGAINST_TRANSACTIONS)) {
    const value = given.get(PROPERTIES + name)?.value;
    if (value === undefined || !forbids(value.text.trim())) continue;
    const hint = "remove it: they need idempotence, 'acks' = 'all', some retries, and at most 5 requests in flight";
    throw new ScriptError(`this '${name}' rules out the transactions of exactly-once delivery`, value.at, hint);
  }
}

function timeoutOf({ given, notify }: TableRequest): number | undefined {
  const askedMs = given.read(transactionProperties, PROPERTIES)[TIMEOUT];
  if (askedMs === undefined || askedMs <= MAX_TIMEOUT_MS) return askedMs;
  notify({
    message: `transactions time out after ${MAX_TIMEOUT_MS / 1000} s, since readers wait that long for a process that has died`,
    at: given.positionOf(PROPERTIES + TIMEOUT),
    hint: "a timeout loses nothing here, so neither Flink's long ones nor a higher 'transaction.max.timeout.ms' are needed",
  });
  return MAX_TIMEOUT_MS;
}

type Delivery = Pick<KafkaSinkEndpoint, 'client' | 'isExactlyOnce' | 'transactions'>;

/** A sink's producer, and its guarantee. `semantic` is the older option, where the connector has it. */
export function describeDelivery(
  table: TableRequest,
  options: SharedValues,
  semantic: SharedValues['sink.delivery-guarantee'] | undefined,
): Delivery {
  const { given, notify } = table;
  const at = given.positionOf(semantic === undefined ? 'sink.delivery-guarantee' : 'sink.semantic');
  if (semantic !== undefined && given.get('sink.delivery-guarantee') !== undefined) {
    notify({ message: "'sink.semantic' wins over 'sink.delivery-guarantee'", at });
  }
  if ((semantic ?? options['sink.delivery-guarantee']) !== 'exactly-once') {
    return { client: clientProperties(table, 'producer'), isExactlyOnce: false };
  }

  requireIdempotence(table);
  if (options['sink.transaction-naming-strategy'] !== undefined) {
    const message = "'sink.transaction-naming-strategy' has no effect here: a process has one transactional id";
    notify({ message, at: given.positionOf('sink.transaction-naming-strategy') });
  }
  return {
    client: clientProperties(table, 'producer', transactionProperties),
    isExactlyOnce: true,
    transactions: {
      idPrefix: options['sink.transactional-id-prefix']?.trim() || undefined,
      timeoutMs: timeoutOf(table),
      at,
    },
  };
}
