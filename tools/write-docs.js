// `make docs`: fills the marked places in docs/ from the tables that the product itself runs on.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { COMMANDS } from '#dist/cli/commands.js';
import { usageOf } from '#dist/cli/help.js';
import { COMMON_FLAGS } from '#dist/cli/log-format.js';
import { clientOptions } from '#dist/cli/shell/client-settings.js';
import { ownProperties } from '#dist/connectors/kafka/own-properties.js';
import { JAVA_PROPERTIES } from '#dist/connectors/kafka/java-properties.js';
import { SYNC_PARAMETERS } from '#dist/connectors/chunjun/parameters.js';
import { CONNECTORS } from '#dist/connectors/connectors.js';
import { upsertOptions } from '#dist/connectors/kafka/options.js';
import { transactionProperties } from '#dist/connectors/kafka/transactions.js';
import { RECORD_METADATA } from '#dist/connectors/record-metadata.js';
import { FORMATS } from '#dist/formats/formats.js';
import { clientProperties } from '#dist/formats/registry/client-properties.js';
import { registryOptions } from '#dist/formats/registry/options.js';
import { AGGREGATES } from '#dist/functions/aggregates/aggregates.js';
import { FLINK_SCALAR_NAMES } from '#dist/functions/flink-names.js';
import { FUNCTION_FAMILIES } from '#dist/functions/functions.js';
import { SPREADS } from '#dist/plan/queries/calls.js';
import { TUNING_PREFIXES, settingOptions } from '#dist/plan/settings.js';
import { FORM_FAMILIES } from '#dist/plan/special-forms.js';
import { JobStats } from '#dist/runtime/job-stats.js';
import { METRIC_FAMILIES } from '#dist/runtime/metrics.js';
import { describeType } from '#dist/types/sql-type.js';
import { PUBLISHED_RESULTS, readResults } from '../bench/report/results.js';
import { tablesOf } from '../bench/report/tables.js';
import { projectRoot } from './shell.js';

const code = (text) => `\`${text}\``;

function table(header, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function optionTable(options, prefix = '') {
  const defaultOf = (option) =>
    option.required ? 'required' : option.default === undefined ? '' : code(option.default);
  const rows = Object.entries(options).map(([key, option]) => [
    code(prefix + key),
    option.takes.description,
    defaultOf(option),
    option.doc,
  ]);
  return table(['option', 'takes', 'default', 'meaning'], rows);
}

const declarationsOf = (family) => [...FUNCTION_FAMILIES[family], ...Object.values(FORM_FAMILIES[family] ?? {})];

function functionTable(family) {
  const everyUsage = Object.keys(FUNCTION_FAMILIES).flatMap((other) => declarationsOf(other).map(({ usage }) => usage));
  const written = new Set(everyUsage.join(' ').split(/\W+/));
  // Declarations that differ only in their types share a line.
  const present = new Map(declarationsOf(family).map(({ usage, doc }) => [code(usage), doc]));
  const missing = FLINK_SCALAR_NAMES[family].filter((name) => !written.has(name));
  return table(['written', 'gives'], [...present, ...missing.map((name) => [code(name), '**Missing.**'])]);
}

function aggregateTable() {
  const spreads = Object.entries(SPREADS).map(([name, { doc }]) => ({ usage: `${name}(number)`, doc }));
  const rows = [...AGGREGATES.values(), ...spreads].map(({ usage, doc }) => [code(usage), doc]);
  return table(['written', 'gives'], rows);
}

function metricTables() {
  const job = { name: '', sources: [], stats: new JobStats({ sources: [], sinks: [], stages: [] }) };
  const rowOf = ({ name, type, labelNames, help }) => [
    code(name) + (type === 'histogram' ? ' *histogram*' : ''),
    labelNames.map(code).join(', '),
    help,
  ];
  return Object.entries(METRIC_FAMILIES)
    .map(([title, family]) => `### ${title}\n\n${table(['metric', 'labels', 'meaning'], family(job).map(rowOf))}`)
    .join('\n\n');
}

const flagTable = (flags) =>
  table(
    ['flag', 'meaning'],
    Object.entries(flags).map(([written, doc]) => [code(written), doc]),
  );

function commandSection(command) {
  const { name, doc, flags, examples, page } = command;
  const lines = Object.entries(examples).map(([line, purpose]) => `# ${purpose}\n${line}`);
  return [
    `## ${code(name)}`,
    `${code(usageOf(command))}: ${doc}. See [${page}](${page}).`,
    ...(Object.keys(flags).length > 0 ? [flagTable(flags)] : []),
    ['```sh', ...lines, '```'].join('\n'),
  ].join('\n\n');
}

function sections() {
  const metadata = Object.entries(RECORD_METADATA).map(([key, { type, doc, writer }]) => [
    code(key),
    code(describeType(type)),
    writer || key === 'topic' ? 'yes' : 'no',
    doc,
  ]);
  const properties = [...JAVA_PROPERTIES].map(([name, { role = 'both', as }]) => [
    code(name),
    role,
    as ? code(as) : 'the same',
  ]);
  return {
    ...Object.fromEntries(CONNECTORS.map(({ name, options }) => [`${name} options`, optionTable(options)])),
    ...Object.fromEntries(FORMATS.map(({ name, options }) => [`${name} options`, optionTable(options, `${name}.`)])),
    ...Object.fromEntries(
      Object.entries(SYNC_PARAMETERS).map(([name, parameters]) => [`${name} parameters`, optionTable(parameters)]),
    ),
    commands: COMMANDS.map(commandSection).join('\n\n'),
    'common flags': flagTable(COMMON_FLAGS),
    'upsert options': optionTable(upsertOptions),
    'own properties': optionTable(ownProperties, 'properties.'),
    'transaction properties': optionTable(transactionProperties, 'properties.'),
    'client properties': table(['Java property', 'client', "librdkafka's name"], properties),
    metadata: table(['key', 'type', 'writable', 'meaning'], metadata),
    'registry options': optionTable(registryOptions),
    'registry properties': optionTable(clientProperties, 'properties.'),
    ...Object.fromEntries(
      Object.keys(FUNCTION_FAMILIES).map((family) => [`${family} functions`, functionTable(family)]),
    ),
    aggregates: aggregateTable(),
    settings: optionTable(settingOptions),
    'shell settings': optionTable(clientOptions),
    'tuning keys': `${TUNING_PREFIXES.map((prefix) => code(prefix.replace(/\.$/, '.*'))).join(', ')}.`,
    'metric families': metricTables(),
    ...tablesOf(readResults(PUBLISHED_RESULTS)),
  };
}

/** Each page as it is, and as it should be. */
export function pages() {
  const generated = sections();
  const folder = join(projectRoot, 'docs');
  const names = readdirSync(folder).filter((name) => name.endsWith('.md'));
  return names.map((name) => {
    const path = join(folder, name);
    const actual = readFileSync(path, 'utf8');
    const expected = actual.replace(/<!-- generated: (.+?) -->[^]*?<!-- end -->/g, (_, section) => {
      if (!(section in generated)) throw new Error(`docs/${name} asks for '${section}', which is not generated`);
      return `<!-- generated: ${section} -->\n\n${generated[section]}\n\n<!-- end -->`;
    });
    return { name, path, actual, expected };
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { path, expected } of pages()) writeFileSync(path, expected);
}
