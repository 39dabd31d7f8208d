// What `kafka` and `upsert-kafka` have in common: which topics, from where to where, and with what guarantee.
import type { OptionValues } from '../../options/option.js';
import { MAX_TIMER_MS } from '../../options/units.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import type { Connector, Description, TableRequest } from '../connector.js';
import { FLINK_METADATA_KEYS } from '../record-metadata.js';
import { clientProperties } from './client-properties.js';
import { describeDeadLetters } from './dead-letter.js';
import type {
  FlushPolicy,
  KafkaSinkEndpoint,
  KafkaSourceEndpoint,
  OffsetChoice,
  OffsetReset,
  TopicChoice,
  WatermarkOptions,
} from './endpoints.js';
import type { startupOptions } from './options.js';
import { PROPERTIES, ownProperties } from './own-properties.js';
import type { Partitioner } from './partitioner-option.js';
import type { SharedValues } from './record-layout.js';
import { describeDelivery } from './transactions.js';

export type KafkaConnector = Connector<KafkaSourceEndpoint, KafkaSinkEndpoint>;

export type Startup = Pick<OptionValues<typeof startupOptions>, 'scan.startup.mode'> &
  Partial<OptionValues<typeof startupOptions>>;

type Parts<Endpoint> = Pick<Description<Endpoint>, 'endpoint' | 'metadata' | 'routing'>;

function topicChoice({ given }: TableRequest, { topic, 'topic-pattern': topicPattern }: SharedValues): TopicChoice {
  if (topic === undefined && topicPattern === undefined) throw given.missing('topic', " or 'topic-pattern'");
  if (topic !== undefined && topicPattern !== undefined) {
    throw new ScriptError("a table has 'topic' or 'topic-pattern', and not both", given.positionOf('topic-pattern'));
  }
  return { topics: topic ?? [], topicPattern };
}

/** The values of one of the two families of options, `scan.startup` and `scan.bounded`. */
interface ModeOptions {
  readonly family: 'scan.startup' | 'scan.bounded';
  readonly mode: OffsetChoice['mode'] | 'unbounded';
  readonly millis?: number | undefined;
  readonly byPartition?: ReadonlyMap<number, number> | undefined;
}

function offsetChoice(table: TableRequest, { topics }: TopicChoice, options: ModeOptions): OffsetChoice | undefined {
  const { given } = table;
  const { family, mode, millis, byPartition } = options;
  const [millisKey, offsetsKey] = [`${family}.timestamp-millis`, `${family}.specific-offsets`];
  const unused = [
    millis !== undefined && mode !== 'timestamp' && millisKey,
    byPartition && mode !== 'specific-offsets' && offsetsKey,
  ];
  for (const key of unused) {
    if (key) table.notify({ message: `'${key}' has no effect in the mode '${mode}'`, at: given.positionOf(key) });
  }

  if (mode === 'timestamp') {
    if (millis === undefined) throw given.missing(millisKey, ", for the mode 'timestamp'");
    return { mode, millis };
  }
  if (mode === 'specific-offsets') {
    if (byPartition === undefined) throw given.missing(offsetsKey, ", for the mode 'specific-offsets'");
    if (topics.length !== 1)
      throw new ScriptError('specific offsets need exactly one topic', given.positionOf(offsetsKey));
    return { mode, byPartition };
  }
  return mode === 'unbounded' ? undefined : { mode };
}

/** Only under `group-offsets` does the script choose where a lost offset goes on. */
const FORCED_RESETS: Partial<Record<OffsetChoice['mode'], OffsetReset>> = {
  'earliest-offset': 'earliest',
  'specific-offsets': 'earliest',
  'latest-offset': 'latest',
  timestamp: 'latest',
};

function settleGroup(table: TableRequest, start: OffsetChoice, stop: OffsetChoice | undefined) {
  const { given } = table;
  const properties = given.read(ownProperties, PROPERTIES);
  const writtenReset = given.get(`${PROPERTIES}auto.offset.reset`);
  let groupId = properties['group.id'];
  let reset = FORCED_RESETS[start.mode] ?? properties['auto.offset.reset'];
  if (writtenReset !== undefined && reset !== properties['auto.offset.reset']) {
    table.notify({
      message: `from '${start.mode}', a lost offset goes on at the ${reset} one, unless the job has a name`,
      at: writtenReset.key.at,
    });
  }

  if (groupId === undefined && start.mode === 'group-offsets' && given.get('scan.startup.mode') === undefined) {
    groupId = `KafkaSource-${table.name}`;
    if (writtenReset === undefined) reset = 'latest';
    const message = `table '${table.name}' names no group and no startup mode, so it uses the group '${groupId}'`;
    table.notify({
      message: reset === 'latest' ? `${message}, which at first starts at the end` : message,
      at: given.at,
    });
  }
  if (groupId === undefined && (start.mode === 'group-offsets' || stop?.mode === 'group-offsets')) {
    throw given.missing(`${PROPERTIES}group.id`, ", for the mode 'group-offsets'");
  }
  const chosenReset = writtenReset && properties['auto.offset.reset'];
  const commitsOffsets = groupId !== undefined && properties['commit.offsets.on.checkpoint'];
  return { groupId, reset, chosenReset, commitsOffsets, commitIntervalMs: properties['auto.commit.interval.ms'] };
}

function watermarkOptions(table: TableRequest, options: SharedValues): WatermarkOptions {
  const [groupKey, driftKey] = ['scan.watermark.alignment.group', 'scan.watermark.alignment.max-drift'] as const;
  const [idleMs, group, maxDriftMs] = [options['scan.watermark.idle-timeout'], options[groupKey], options[driftKey]];
  if (group !== undefined && maxDriftMs !== undefined) return { idleMs, alignment: { group, maxDriftMs } };
  if (group !== undefined || maxDriftMs !== undefined) {
    const message = `partitions are aligned only with both '${groupKey}' and '${driftKey}'`;
    table.notify({ message, at: table.given.positionOf(group === undefined ? driftKey : groupKey) });
  }
  return { idleMs, alignment: undefined };
}

export function describeReading(
  table: TableRequest,
  options: SharedValues,
  startup: Startup,
): Parts<KafkaSourceEndpoint> {
  const topics = topicChoice(table, options);
  const start = offsetChoice(table, topics, {
    family: 'scan.startup',
    mode: startup['scan.startup.mode'],
    millis: startup['scan.startup.timestamp-millis'],
    byPartition: startup['scan.startup.specific-offsets'],
  }) as OffsetChoice;
  const stop = offsetChoice(table, topics, {
    family: 'scan.bounded',
    mode: options['scan.bounded.mode'],
    millis: options['scan.bounded.timestamp-millis'],
    byPartition: options['scan.bounded.specific-offsets'],
  });
  if (options['scan.parallelism'] !== undefined) {
    table.notify({
      message: "'scan.parallelism' has no effect here: --workers sets the threads",
      at: table.given.positionOf('scan.parallelism'),
    });
  }

  const discoveryIntervalMs =
    stop === undefined ? Math.min(options['scan.topic-partition-discovery.interval'], MAX_TIMER_MS) : 0;
  const client = clientProperties(table, 'consumer');
  return {
    endpoint: {
      kind: 'kafka',
      client,
      ...topics,
      ...settleGroup(table, start, stop),
      start,
      stop,
      discoveryIntervalMs,
      recordsPerSecond: options['scan.records-per-second'],
      watermarks: watermarkOptions(table, options),
      deadLetters: describeDeadLetters(table, topics),
    },
    metadata: FLINK_METADATA_KEYS,
  };
}

export interface WritingChoices {
  readonly partitioner: Partitioner;
  readonly semantic?: SharedValues['sink.delivery-guarantee'] | undefined;
  readonly flush?: FlushPolicy | undefined;
}

export function describeWriting(
  table: TableRequest,
  options: SharedValues,
  choices: WritingChoices,
): Parts<KafkaSinkEndpoint> {
  const { given } = table;
  const { partitioner, semantic, flush } = choices;
  const topics = topicChoice(table, options);
  if (partitioner.kind === 'custom' && topics.topicPattern !== undefined) {
    throw new UnsupportedError(
      "a custom partitioner with 'topic-pattern'",
      given.positionOf('sink.partitioner'),
      "list the topics in 'topic'",
    );
  }

  const bufferBytes = given.read(ownProperties, PROPERTIES)['buffer.memory'];
  const delivery = describeDelivery(table, options, semantic);
  return {
    endpoint: { kind: 'kafka', ...delivery, ...topics, partitioner: partitioner.kind, bufferBytes, flush },
    metadata: topics.topics.length === 1 ? ['timestamp', 'headers'] : ['timestamp', 'headers', 'topic'],
    routing: { ...topics, partitioner, writers: options['sink.parallelism'] ?? table.parallelism },
  };
}
