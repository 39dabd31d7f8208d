// `millrace infer`: samples a topic, and prints a CREATE TABLE that reads it.
import { TOPIC_NAME } from '../connectors/kafka/options.js';
import { JobError } from '../io/job-error.js';
import { type Sample, sampleTopic } from '../io/kafka/sample.js';
import type { Log } from '../io/log.js';
import { hideFilledValues } from '../sql/secrets.js';
import { printable } from '../types/terminal-text.js';
import { parseFlags } from './arguments.js';
import { CLUSTER_FLAGS, clusterClient, clusterOptions, parseProperty } from './cluster-flags.js';
import { designFor } from './infer/design.js';
import { isNameable } from './infer/layout.js';
import { SchemaLookup } from './infer/schema-lookup.js';
import { tableText } from './infer/table-text.js';
import { noticePrinter } from './render-diagnostic.js';
import { UsageError } from './usage-error.js';

const DEFAULT_RECORDS = 1000;
const MAX_RECORDS = 100_000;
const MAX_NOTES = 40;

function parseRecords(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_RECORDS) return Number(text);
  throw new UsageError(`--records takes a number from 1 to ${MAX_RECORDS}, not '${text}'`);
}

function topicIn(positionals: readonly string[]): string {
  if (positionals.length !== 1)
    throw new UsageError('infer needs one topic', 'millrace infer orders --bootstrap-server HOST:PORT');
  if (!TOPIC_NAME.test(positionals[0]))
    throw new UsageError('that is not a topic name', 'one has up to 249 letters, digits, dots, _ and -');
  return positionals[0];
}

function registryOptions(url: string | undefined, options: readonly string[] = []): Map<string, string> {
  if (url === undefined && options.length > 0) throw new UsageError('--registry-option needs --schema-registry');
  return new Map(
    url === undefined ? [] : [['url', url], ...options.map((text) => parseProperty(text, '--registry-option'))],
  );
}

/** A note may quote a record, and must stay inside its comment. */
function commentsText({ records, partitionCount }: Sample, notes: readonly string[]): string {
  const filled = new Set(records.map(({ partition }) => partition)).size;
  const more = notes.length > MAX_NOTES ? [`and ${notes.length - MAX_NOTES} more such notes`] : [];
  const lines = [
    `records sampled: ${records.length}, from ${filled} of ${partitionCount} partitions`,
    ...notes.slice(0, MAX_NOTES),
    ...more,
  ];
  return lines.map((line) => `-- ${printable(hideFilledValues(line))}\n`).join('');
}

export async function infer(args: string[], log: Log): Promise<void> {
  const { flags, positionals } = parseFlags(args, {
    ...CLUSTER_FLAGS,
    'schema-registry': 'value',
    'registry-option': 'values',
    records: 'value',
    table: 'value',
  });
  const topic = topicIn(positionals);
  const table = flags.table ?? topic.replace(/[.-]/g, '_');
  if (!isNameable(table)) throw new UsageError('--table takes a name without control characters');
  const records = flags.records === undefined ? DEFAULT_RECORDS : parseRecords(flags.records);
  const registry = registryOptions(flags['schema-registry'], flags['registry-option']);
  const client = clusterClient(flags, 'consumer', noticePrinter());

  const lookup = registry.size === 0 ? undefined : await SchemaLookup.open(registry, table, log);
  try {
    const sample = await sampleTopic({ topic, client, records, table, log });
    if (sample.records.length === 0) throw new JobError(`topic '${topic}' has no records to infer a table from`);
    const { design, notes } = await designFor(sample.records, lookup);
    process.stdout.write(
      commentsText(sample, notes) + tableText(design, { table, topic, cluster: clusterOptions(flags), registry }),
    );
  } finally {
    lookup?.close();
  }
}
