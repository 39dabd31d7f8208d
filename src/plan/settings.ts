import { parallelism } from '../connectors/parallelism.js';
import {
  type OptionTable,
  type OptionValues,
  type ValueKind,
  anyText,
  flag,
  integer,
  oneOf,
} from '../options/option.js';
import { durationOrNever } from '../options/units.js';
import type { OptionPair } from '../sql/ast.js';
import { type Diagnostic, ScriptError, UnsupportedError } from '../sql/script-error.js';
import { didYouMean } from '../sql/suggest.js';
import { isTimeZone } from '../types/time-zone.js';

const timeZone: ValueKind<string | undefined> = {
  description: 'a region such as `Asia/Shanghai`, or an offset such as `GMT+08:00`',
  parse({ text, at }) {
    if (text === 'default') return undefined;
    if (!isTimeZone(text))
      throw new ScriptError(`unknown time zone '${text}'`, at, "write 'Asia/Shanghai' or 'GMT+08:00'");
    return text;
  },
};

/** -1 leaves it open, as in Flink. */
const maxParallelism: ValueKind<number | undefined> = {
  description: parallelism.description,
  parse: (value) => (value.text.trim() === '-1' ? undefined : parallelism.parse(value)),
};

export const settingOptions = {
  'pipeline.name': {
    doc: "The job's name, under which it keeps checkpoints in Kafka and resumes from them. `--name` overrides it.",
    takes: anyText,
  },
  'execution.checkpointing.interval': {
    doc:
      'How often a named job takes a checkpoint: ' +
      "every second without it, and at most a third of an exactly-once transaction's timeout apart.",
    takes: durationOrNever,
  },
  'pipeline.max-parallelism': {
    doc: 'How many processes can share a named job without state. Its first start fixes that.',
    takes: maxParallelism,
  },
  'parallelism.default': {
    doc: "The number of Flink's writers that a `fixed` or custom partitioner sees. `--workers` sets the threads.",
    takes: parallelism,
    default: '1',
  },
  'table.local-time-zone': {
    doc: "The zone in which a TIMESTAMP_LTZ is cast to and from other types. Without it, the machine's.",
    takes: timeZone,
  },
  'table.exec.sink.not-null-enforcer': {
    doc: 'Whether a NULL for a NOT NULL column fails the job, or its row is dropped and counted.',
    takes: oneOf('ERROR', 'DROP'),
    default: 'ERROR',
  },
  'table.exec.sink.type-length-enforcer': {
    doc: 'Whether text and bytes that do not fit the length of their column pass, are cut or padded, or fail the job.',
    takes: oneOf('IGNORE', 'TRIM_PAD', 'ERROR'),
    default: 'IGNORE',
  },
  'table.exec.sink.nested-constraint-enforcer': {
    doc: 'Whether NOT NULL and lengths are enforced inside rows, or inside rows, arrays and maps.',
    takes: oneOf('IGNORE', 'ROWS', 'ROWS_AND_COLLECTIONS'),
    default: 'IGNORE',
  },
  'table.exec.sink.upsert-materialize': {
    doc: "Whether the rows of each key of a sink are kept, to put changes in order. `AUTO` does so if the query's key differs.",
    takes: oneOf('NONE', 'AUTO', 'FORCE'),
    default: 'AUTO',
  },
  'table.exec.source.cdc-events-duplicate': {
    doc: "Whether change events may repeat, and are put right by their table's primary key.",
    takes: flag,
    default: 'false',
  },
  'table.exec.source.idle-timeout': {
    doc: 'How long a silent partition holds the watermark back. 0 is for ever.',
    takes: durationOrNever,
    default: '0 ms',
  },
  'table.exec.state.ttl': {
    doc: "How long a key's state is kept after it was last written. 0 is for ever.",
    takes: durationOrNever,
    default: '0 ms',
  },
  'table.exec.mini-batch.enabled': {
    doc: 'Whether a `GROUP BY` without a window sends one change for all the rows of a group that arrive together.',
    takes: flag,
    default: 'false',
  },
  'table.exec.deduplicate.mini-batch.compact-changes-enabled': {
    doc: 'Whether a deduplication to the last row by event time then does so too. A temporal join with it misses versions.',
    takes: flag,
    default: 'false',
  },
  'table.display.max-column-width': {
    doc: 'The width at which a SELECT on a terminal cuts text.',
    takes: integer(1, 10_000),
    default: '30',
  },
} satisfies OptionTable;

export type Settings = OptionValues<typeof settingOptions>;

/** What earlier versions of Flink and of its client called them. */
export const OLD_KEYS = new Map([
  ['execution.min-idle-state-retention', 'table.exec.state.ttl'],
  ['execution.parallelism', 'parallelism.default'],
  ['execution.savepoint.path', 'execution.state-recovery.path'],
  ['execution.time-characteristic', 'pipeline.time-characteristic'],
  ['execution.type', 'execution.runtime-mode'],
  [
    'table.exec.deduplicate.mini-batch.compact-changes.enabled',
    'table.exec.deduplicate.mini-batch.compact-changes-enabled',
  ],
  ['table.planner', 'execution.planner'],
]);

export const currentKeyOf = (key: string): string => OLD_KEYS.get(key) ?? key;

/** Settings that change results, of which only the value that is Flink's default is honoured. */
export const DEFAULT_ONLY = new Map([
  ['execution.planner', 'blink'],
  ['execution.runtime-mode', 'streaming'],
  ['execution.state-recovery.path', ''],
  ['pipeline.time-characteristic', 'EventTime'],
  ['table.column-expansion-strategy', ''],
  ['table.dynamic-table-options.enabled', 'true'],
  ['table.exec.deduplicate.insert-update-after-sensitive-enabled', 'true'],
  ['table.exec.emit.allow-lateness', '0'],
  ['table.exec.emit.early-fire.enabled', 'false'],
  ['table.exec.emit.late-fire.enabled', 'false'],
  ['table.exec.legacy-cast-behaviour', 'disabled'],
  ['table.exec.sort.non-temporal.enabled', 'false'],
  ['table.legacy-nested-row-nullability', 'false'],
  ['table.sql-dialect', 'default'],
]);

const under = (family: string, names: string): string[] => names.split(/\s+/).map((name) => `${family}.${name}`);

/** The starts of keys that tune a Flink cluster or its operators, and change no final result of a job that runs here. */
export const TUNING_PREFIXES = [
  ...under(
    'execution',
    `allow-client-job-configurations async-state. attached batch buffer-timeout checkpointing. job-listeners
    job-status-changed-listeners max-idle-state-retention max-parallelism max-table-result-rows
    periodic-watermarks-interval program-config. restart-strategy. result-mode savepoint shutdown-on- sort state-recovery.
    submit-failed-job-on-application-error target`,
  ),
  ...under(
    'pipeline',
    `auto- cached-files classpaths closure-cleaner-level default-kryo-serializers force- generic-types
    global-job-parameters jars jobvertex-parallelism-overrides object-reuse operator-chaining registered-
    serialization-config vertex- watermark-alignment.`,
  ),
  ...under(
    'table',
    `builtin- catalog-modification. catalog-store. dml-sync generated-code. optimizer. plan. resources. rtas-ctas.`,
  ),
  ...under(
    'table.exec',
    `async- deduplicate.mini-batch. delta-join. disabled-operators emit.early-fire.delay emit.late-fire.delay hive.
    interval-join. legacy-transformation-uids local-hash-agg. mini-batch. operator-fusion-codegen. rank. resource.
    shuffle-mode simplify-operator-name-enabled sink.keyed-shuffle sink.rowtime-inserter sink.upsert-materialize-strategy.
    sort. spill-compression. topn. uid. unbounded-over. window-agg.`,
  ),
  ...`akka. blob. classloader. client. cluster. deployment. env. heartbeat. high-availability jobmanager. kubernetes.
    metrics. pekko. python. rest. restart-strategy security. slotmanager. sql-client. sql-gateway. state. task.
    taskmanager. web. yarn.`.split(/\s+/),
];

/** Every key that can change a result is in one of these, so an unknown one there might be a newer Flink's that does. */
const OF_RESULTS = /^(?:execution|pipeline|table)\./;

/** Scripts spell one value as `EventTime` and as `event-time`, and 0 with or without a unit. */
const looseValue = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[\s_-]/g, '')
    .replace(/^0[a-z]+$/, '0');

/** Throws for a setting that is refused. Gives a notice for one that is accepted and does nothing. */
export function checkSetting({ key, value }: OptionPair): Diagnostic | undefined {
  if (Object.hasOwn(settingOptions, key.text)) return undefined;
  const onlyValue = DEFAULT_ONLY.get(key.text);
  if (onlyValue !== undefined) {
    if (looseValue(onlyValue) === looseValue(value.text)) return undefined;
    const isSavepoint = key.text === 'execution.state-recovery.path';
    if (!isSavepoint) throw new UnsupportedError(`'${key.text}' = '${value.text}'`, value.at);
    const hint = "remove it; 'millrace run --start-from' goes on where Flink stopped, or rebuilds state by replay";
    throw new UnsupportedError("a start from Flink's savepoint", key.at, hint);
  }
  if (key.text === 'execution.checkpointing.mode') {
    const message = "state is always kept exactly once, and each sink has its own 'sink.delivery-guarantee'";
    return { message, at: key.at };
  }
  if (key.text.startsWith('execution.checkpointing.')) {
    const hint = "a named job keeps its checkpoints in Kafka, at each 'execution.checkpointing.interval'";
    return { message: `'${key.text}' tunes Flink, and has no effect here`, at: key.at, hint };
  }
  if (TUNING_PREFIXES.some((prefix) => key.text.startsWith(prefix))) {
    return { message: `'${key.text}' tunes Flink, and has no effect here`, at: key.at };
  }
  const hint = didYouMean(key.text, [...Object.keys(settingOptions), ...DEFAULT_ONLY.keys(), ...TUNING_PREFIXES]);
  if (OF_RESULTS.test(key.text) || didYouMean(key.text, Object.keys(settingOptions)) !== undefined) {
    throw new UnsupportedError(`the setting '${key.text}'`, key.at, hint);
  }
  return { message: `'${key.text}' is no setting of queries, and has no effect here`, at: key.at, hint };
}
