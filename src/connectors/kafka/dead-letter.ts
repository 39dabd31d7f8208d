// The topic that takes a source table's bad records, so that the job can go on without losing them.
import type { OptionTable, ValueKind } from '../../options/option.js';
import { ScriptError } from '../../sql/script-error.js';
import type { TableRequest } from '../connector.js';
import { clientProperties } from './client-properties.js';
import type { KafkaSinkEndpoint, TopicChoice } from './endpoints.js';
import { TOPIC_NAME } from './options.js';
import { PROPERTIES } from './own-properties.js';
import { includesTopic } from './topic-choice.js';

export const DEAD_LETTER_OPTION = 'scan.dead-letter.topic';

/** The most that librdkafka allows. */
export const MAX_DEAD_LETTER_BYTES = 1e9;

const topicName: ValueKind<string> = {
  description: 'the name of one topic',
  parse({ text, at }) {
    if (TOPIC_NAME.test(text)) return text;
    throw new ScriptError(`'${text}' is not a topic name`, at, 'use up to 249 letters, digits, dots, _ and -');
  },
};

export const deadLetterOptions = {
  [DEAD_LETTER_OPTION]: {
    doc: 'Where a source writes its bad records, instead of failing: see [Dead letters](dead-letters.md).',
    takes: topicName,
  },
} satisfies OptionTable;

/** The sink for a source's dead letters, if it has one: on its cluster, and with its security. */
export function describeDeadLetters(table: TableRequest, read: TopicChoice): KafkaSinkEndpoint | undefined {
  const { given } = table;
  const topic = given.read(deadLetterOptions)[DEAD_LETTER_OPTION];
  if (topic === undefined) return undefined;
  if (includesTopic(read, topic)) {
    const message = 'the table reads this topic, so its dead letters would go round for ever';
    throw new ScriptError(message, given.positionOf(DEAD_LETTER_OPTION), 'name a topic that it does not read');
  }

  const client = clientProperties(table, 'producer');
  // A record may be bad for its very size, so only the broker limits that, unless the script does.
  const isLimited = given.get(`${PROPERTIES}max.request.size`) !== undefined;
  const global = isLimited ? client.global : { ...client.global, 'message.max.bytes': String(MAX_DEAD_LETTER_BYTES) };
  return {
    kind: 'kafka',
    client: { ...client, global },
    topics: [topic],
    topicPattern: undefined,
    partitioner: 'default',
    bufferBytes: undefined,
    flush: undefined,
    isExactlyOnce: false,
  };
}
