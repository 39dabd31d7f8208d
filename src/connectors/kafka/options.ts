import { javaPattern } from '../../options/java-pattern.js';
import { type OptionTable, type ValueKind, anyText, integer, oneOf } from '../../options/option.js';
import { duration } from '../../options/units.js';
import { ScriptError } from '../../sql/script-error.js';
import { parallelism } from '../parallelism.js';
import { rateLimitOptions } from '../rate-limit.js';
import { partitioner } from './partitioner-option.js';

/** Items are trimmed, and may be in quotes. */
const nameList: ValueKind<string[]> = {
  description: 'names, separated by `;`',
  parse({ text }) {
    const items = text.match(/\s*(?:'[^']*'|"[^"]*")\s*(?=;|$)|[^;]+/g) ?? [];
    return [
      ...new Set(items.map((item) => item.trim().replace(/^(['"])(.*)\1$/s, '$2')).filter((item) => item !== '')),
    ];
  },
};

export const TOPIC_NAME = /^[\w.-]{1,249}$/;

const topicList: ValueKind<string[]> = {
  ...nameList,
  parse(value) {
    const topics = nameList.parse(value);
    const invalid = topics.length === 0 ? '' : topics.find((topic) => !TOPIC_NAME.test(topic));
    if (invalid === undefined) return topics;
    const hint = invalid.includes(',') ? "separate topics with ';'" : 'use up to 249 letters, digits, dots, _ and -';
    throw new ScriptError(`'${invalid}' is not a topic name`, value.at, hint);
  },
};

const OFFSETS_EXAMPLE = 'partition:0,offset:42;partition:1,offset:300';

/** By partition. One that is repeated keeps its last offset. */
const offsetList: ValueKind<ReadonlyMap<number, number>> = {
  description: `offsets, such as \`${OFFSETS_EXAMPLE}\``,
  parse({ text, at }) {
    const pairs = text.replace(/;\s*$/, '').split(';');
    return new Map(
      pairs.map((pair) => {
        const match = /^\s*partition:(\d{1,9}),\s*offset:(\d{1,15})\s*$/.exec(pair);
        if (match === null) throw new ScriptError('these are not offsets', at, `write them as '${OFFSETS_EXAMPLE}'`);
        return [Number(match[1]), Number(match[2])];
      }),
    );
  },
};

const guarantees = oneOf('at-least-once', 'none', 'exactly-once');

const withEitherSeparator: typeof guarantees = {
  ...guarantees,
  parse: (value) => guarantees.parse({ ...value, text: value.text.replaceAll('_', '-') }),
};

/** Those of both `kafka` and `upsert-kafka`. */
export const sharedOptions = {
  topic: {
    doc: 'The topics to read or write. A sink with several writes each row to the one in its `topic` metadata column.',
    takes: topicList,
  },
  'topic-pattern': {
    doc: 'Instead of `topic`: the topics to read, or those that the `topic` metadata column may name.',
    takes: javaPattern,
  },
  'key.format': {
    doc: "The format of a record's key. Its options start with `key.`, as in `key.json.ignore-parse-errors`.",
    takes: anyText,
  },
  'value.format': {
    doc: "The format of a record's value. Its options start with `value.`.",
    takes: anyText,
  },
  'key.fields-prefix': {
    doc: "What the names of the key's columns start with in the table, and not in the key. It needs `EXCEPT_KEY`.",
    takes: anyText,
  },
  'value.fields-include': {
    doc: "Whether the key's columns are in the value too. If so, they are read from the value.",
    takes: oneOf('ALL', 'EXCEPT_KEY'),
    default: 'ALL',
  },
  'scan.bounded.mode': {
    doc: 'Before which offset a source stops in each partition. It is fixed when the job starts.',
    takes: oneOf('unbounded', 'latest-offset', 'group-offsets', 'timestamp', 'specific-offsets'),
    default: 'unbounded',
  },
  'scan.bounded.timestamp-millis': {
    doc: 'For the mode `timestamp`: stop before the first record of this time or later, or else at the end.',
    takes: integer(0),
  },
  'scan.bounded.specific-offsets': {
    doc: "For the mode `specific-offsets`. Another partition stops at the group's offset, or else is not read.",
    takes: offsetList,
  },
  'scan.topic-partition-discovery.interval': {
    doc: 'How often an unbounded source looks for new topics and partitions, which it reads from their start. 0 is never.',
    takes: duration,
    default: '5 min',
  },
  ...rateLimitOptions,
  'scan.parallelism': {
    doc: 'Accepted with a notice: `--workers` sets the threads.',
    takes: parallelism,
  },
  'sink.parallelism': {
    doc: 'The number of writers that a `fixed` or custom partitioner sees. Without it, `parallelism.default`.',
    takes: parallelism,
  },
  'sink.delivery-guarantee': {
    doc: '`none` is at least once too. `exactly-once` writes in [transactions](#exactly-once), and needs a named job.',
    takes: guarantees,
    default: 'at-least-once',
  },
  'sink.transactional-id-prefix': {
    doc: "For `exactly-once`: what the transactional ids start with, and the job's name if it has no other.",
    takes: anyText,
  },
  'sink.transaction-naming-strategy': {
    doc: 'Accepted with a notice: a process has one transactional id.',
    takes: oneOf('INCREMENTING', 'POOLING'),
  },
  'scan.watermark.emit.strategy': {
    doc: 'Either way, the watermark moves after every batch of records.',
    takes: oneOf('on-periodic', 'on-event'),
  },
  'scan.watermark.idle-timeout': {
    doc: "How long a silent partition holds the watermark back, instead of the script's `table.exec.source.idle-timeout`.",
    takes: duration,
  },
  'scan.watermark.alignment.group': {
    doc: 'The partitions of all tables that name this group are kept together in event time.',
    takes: anyText,
  },
  'scan.watermark.alignment.max-drift': {
    doc: 'How far a partition may run ahead of the slowest in its group before it is paused.',
    takes: duration,
  },
  'scan.watermark.alignment.update-interval': {
    doc: 'Whatever it is, partitions are aligned after every batch of records.',
    takes: duration,
  },
} satisfies OptionTable;

export const startupOptions = {
  'scan.startup.mode': {
    doc: 'Where a source starts in each partition.',
    takes: oneOf('earliest-offset', 'latest-offset', 'group-offsets', 'timestamp', 'specific-offsets'),
    default: 'group-offsets',
  },
  'scan.startup.timestamp-millis': {
    doc: 'For the mode `timestamp`: start at the first record of this time or later, or else at the end.',
    takes: integer(0),
  },
  'scan.startup.specific-offsets': {
    doc: "For the mode `specific-offsets`. Another partition starts at the group's offset, or else at its start.",
    takes: offsetList,
  },
} satisfies OptionTable;

export const appendOptions = {
  format: {
    doc: 'The same as `value.format`, but its options start with its name, as in `json.ignore-parse-errors`.',
    takes: anyText,
  },
  'key.fields': {
    doc: "The columns of a record's key, in their order there. It goes with `key.format`.",
    takes: nameList,
  },
  ...startupOptions,
  'sink.partitioner': {
    doc: 'How a record gets its partition: see [Partitioners](#partitioners).',
    takes: partitioner,
    default: 'default',
  },
  'sink.semantic': {
    doc: 'The older name of `sink.delivery-guarantee`, over which it wins.',
    takes: withEitherSeparator,
  },
} satisfies OptionTable;

export const upsertOptions = {
  'sink.buffer-flush.max-rows': {
    doc: 'Keep only the last record of each key, and write when this many keys wait. 0 is off.',
    takes: integer(0),
    default: '0',
  },
  'sink.buffer-flush.interval': {
    doc: 'The longest that a record waits there. Both options are set, or neither.',
    takes: duration,
    default: '0',
  },
} satisfies OptionTable;
