import { type OptionTable, type OptionValues, anyText, flag } from '../../options/option.js';
import { UnsupportedError } from '../../sql/script-error.js';
import { didYouMean } from '../../sql/suggest.js';
import type { TableRequest } from '../connector.js';
import { DEAD_LETTER_OPTION } from '../kafka/dead-letter.js';
import { metricLabels } from './metric-labels.js';

const FOR_AUDIT = "Accepted with a notice: nothing is sent to InLong's audit service.";

export const inlongOptions = {
  'sink.ignore.changelog': {
    doc: 'Whether a sink takes rows of every kind of change: see [Changes in a sink](#changes-in-a-sink).',
    takes: flag,
    default: 'false',
  },
  'inlong.metric.labels': {
    doc: "Labels for the table's metrics: see [Metric labels](#metric-labels).",
    takes: metricLabels,
  },
  'metrics.audit.proxy.hosts': { doc: FOR_AUDIT, takes: anyText },
  'metrics.audit.key': { doc: FOR_AUDIT, takes: anyText },
  'dirty.ignore': {
    doc:
      'Whether a source drops and counts the records that it cannot read. ' +
      'A sink still fails at a row that it cannot write, and says so in a notice.',
    takes: flag,
    default: 'false',
  },
  'dirty.side-output.enable': {
    doc: '`true` is refused. Any other option under `dirty.` is accepted with a notice.',
    takes: flag,
    default: 'false',
  },
} satisfies OptionTable;

export type InlongValues = OptionValues<typeof inlongOptions>;

const MULTI_SINK_PREFIXES = [
  'sink.multiple.',
  'sink.schema-change.',
  'sink.fixed.identifier',
  'pattern.partition.map',
  'datasource.partition.map',
];

const OWN_PARTITIONERS = ['raw-hash', 'inlong-fixed-partition', 'primaryKey'];

/** Comes before any other option is read, since a multi-sink's `topic-pattern` is a template with `${…}` in it. */
function refuseMultiSink({ given }: TableRequest): void {
  const partitioner = given.get('sink.partitioner')?.value;
  const isMultiple = given.hasPrefixed('sink.multiple.format');
  if (partitioner !== undefined && OWN_PARTITIONERS.includes(partitioner.text) && !isMultiple) {
    const hint = "'key.fields' keeps the rows of a key in one partition, and a partitioner may be a JavaScript module";
    throw new UnsupportedError(`InLong's partitioner '${partitioner.text}'`, partitioner.at, hint);
  }
  const key = MULTI_SINK_PREFIXES.flatMap((prefix) => given.takeUnread(prefix)).at(0);
  if (key === undefined) return;
  const hint = "to choose each row's topic, give the table a column: topic STRING METADATA";
  throw new UnsupportedError(`InLong's multi-sink ('${key.text}')`, key.at, hint);
}

function reportUnused(table: TableRequest, options: InlongValues): void {
  const { given } = table;
  if (options['dirty.side-output.enable']) {
    const hint = `'${DEAD_LETTER_OPTION}' names a topic that keeps bad records`;
    throw new UnsupportedError(
      "InLong's side output of dirty data",
      given.positionOf('dirty.side-output.enable'),
      hint,
    );
  }
  for (const { text, at } of given.takeUnread('dirty.')) {
    const hint = didYouMean(text, ['dirty.ignore', 'dirty.side-output.enable']);
    table.notify({ message: `'${text}' has no effect, since dirty data has no side output here`, at, hint });
  }
  for (const key of ['metrics.audit.proxy.hosts', 'metrics.audit.key'] as const) {
    if (!options[key]) continue;
    const message = `'${key}' has no effect: nothing is sent to InLong's audit service`;
    table.notify({ message, at: given.positionOf(key), hint: '--metrics serves the counts to Prometheus' });
  }
}

export function readInlongOptions(table: TableRequest): InlongValues {
  refuseMultiSink(table);
  const options = table.given.read(inlongOptions);
  reportUnused(table, options);
  return options;
}
