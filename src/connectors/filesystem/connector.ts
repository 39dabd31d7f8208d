import { CHANGE_FORMATS } from '../../formats/cdc/formats.js';
import type { CsvSettings } from '../../formats/csv/options.js';
import type { FormatPlan } from '../../formats/format.js';
import { INLONG_FORMATS } from '../../formats/inlong/formats.js';
import { UnsupportedError } from '../../sql/script-error.js';
import { configureFormat } from '../configure-format.js';
import type { Connector, TableRequest } from '../connector.js';
import { noteParallelism } from '../parallelism.js';
import { UNSUPPORTED_PREFIXES, filesystemOptions } from './options.js';

/** The formats whose files are one message a line. Flink frames the others in their own ways. */
const LINE_FORMATS = ['json', 'csv', 'raw', ...[...CHANGE_FORMATS, ...INLONG_FORMATS].map(({ name }) => name)];

/** In a file, though not in a topic, Flink writes the DECIMAL 100.00 as `1E+2`. */
const SCIENTIFIC = 'write-bigdecimal-in-scientific-notation' satisfies keyof CsvSettings;

function readOptions({ given }: TableRequest) {
  const unsupported = UNSUPPORTED_PREFIXES.flatMap((prefix) => [...given.takePrefixed(prefix).values()]).at(0);
  if (unsupported !== undefined) throw new UnsupportedError(`the option '${unsupported.key.text}'`, unsupported.key.at);
  return given.read(filesystemOptions);
}

function lineFormat(table: TableRequest, role: 'source' | 'sink'): FormatPlan {
  const { given, physicalFields: fields } = table;
  const format = configureFormat('format', { given, fields, role, topics: [], notify: table.notify.bind(table) });
  if (!LINE_FORMATS.includes(format.name))
    throw new UnsupportedError(`the format '${format.name}' in files`, given.positionOf('format'));
  if (format.name !== 'csv' || given.get(`csv.${SCIENTIFIC}`) !== undefined) return format;
  return { ...format, settings: { ...(format.settings as CsvSettings), [SCIENTIFIC]: true } };
}

/** Otherwise a quoted line break fails the job, as a quote that is never closed. */
function noteSplitRecords(table: TableRequest, { name, settings }: FormatPlan): void {
  if (name !== 'csv' || !(settings as CsvSettings)['ignore-parse-errors']) return;
  const message = 'each line is a record: one with a line break inside quotes is dropped, and its rest read as another';
  table.notify({ message, at: table.given.positionOf('csv.ignore-parse-errors') });
}

export const filesystem: Connector = {
  name: 'filesystem',
  options: filesystemOptions,

  describeSource(table) {
    const options = readOptions(table);
    const value = lineFormat(table, 'source');
    noteSplitRecords(table, value);
    return {
      endpoint: {
        kind: 'files',
        path: options.path,
        pattern: options['source.path.regex-pattern'],
        monitorIntervalMs: options['source.monitor-interval'],
        recordsPerSecond: options['scan.records-per-second'],
      },
      value,
      metadata: [],
    };
  },

  describeSink(table) {
    const options = readOptions(table);
    noteParallelism(table, 'sink.parallelism', options['sink.parallelism']);
    const rolling = {
      maxBytes: options['sink.rolling-policy.file-size'],
      maxAgeMs: options['sink.rolling-policy.rollover-interval'],
      maxIdleMs: options['sink.rolling-policy.inactivity-interval'],
      checkIntervalMs: options['sink.rolling-policy.check-interval'],
    };
    return {
      endpoint: { kind: 'files', folder: options.path, rolling },
      value: lineFormat(table, 'sink'),
      metadata: [],
      writesLines: true,
    };
  },
};
