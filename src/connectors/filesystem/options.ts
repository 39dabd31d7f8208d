import { resolve } from 'node:path';
import { javaPattern } from '../../options/java-pattern.js';
import { type OptionTable, type ValueKind, anyText } from '../../options/option.js';
import { duration, memorySize } from '../../options/units.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';
import { parallelism } from '../parallelism.js';
import { rateLimitOptions } from '../rate-limit.js';

const URI = /^(?<scheme>[a-z][a-z\d+.-]*):(?:\/\/(?<host>[^/]*)|(?=\/))(?<path>.*)$/is;

/** Gives an absolute path. As in Flink, `%20` in a URI is not decoded. */
const localPath: ValueKind<string> = {
  description: 'a path, or a `file://` URI',
  parse({ text, at }) {
    const { scheme = 'file', host = '', path = text } = URI.exec(text)?.groups ?? {};
    if (scheme.toLowerCase() !== 'file') {
      throw new UnsupportedError(`the file system '${scheme}'`, at, 'only local files are read and written');
    }
    if (host !== '' && host !== 'localhost') {
      throw new ScriptError('this URI names a host', at, "a local one has three slashes, as in 'file:///data'");
    }
    if (path === '') throw new ScriptError('the path is empty', at);
    return resolve(path);
  },
};

function aboveZero(kind: ValueKind<number>): ValueKind<number> {
  return {
    description: kind.description,
    parse(value) {
      const amount = kind.parse(value);
      if (amount <= 0) throw new ScriptError('this must be more than 0', value.at);
      return amount;
    },
  };
}

export const filesystemOptions = {
  path: {
    doc: 'The file or folder to read, or the folder to write. A relative path starts at the working directory.',
    takes: localPath,
    required: true,
  },
  format: {
    doc: 'The format of a line. Its options start with its name, as in `json.ignore-parse-errors`.',
    takes: anyText,
    required: true,
  },
  'source.path.regex-pattern': {
    doc: 'Only the files whose whole absolute path matches are read.',
    takes: javaPattern,
  },
  'source.monitor-interval': {
    doc: 'How often to look for new files. With it, the table never ends.',
    takes: aboveZero(duration),
  },
  ...rateLimitOptions,
  'sink.rolling-policy.file-size': {
    doc: 'A part is finished by the line that takes it beyond this size.',
    takes: aboveZero(memorySize),
    default: '128 MB',
  },
  'sink.rolling-policy.rollover-interval': {
    doc: 'A part is finished once it is this old.',
    takes: aboveZero(duration),
    default: '30 min',
  },
  'sink.rolling-policy.inactivity-interval': {
    doc: 'A part is finished once nothing has been written for this long.',
    takes: aboveZero(duration),
    default: '30 min',
  },
  'sink.rolling-policy.check-interval': {
    doc: 'How often those two intervals are checked.',
    takes: aboveZero(duration),
    default: '1 min',
  },
  'sink.parallelism': {
    doc: 'Changes no row. One part is written at a time, so the rows keep their order.',
    takes: parallelism,
  },
} satisfies OptionTable;

/** Flink has the options that start with these. They are refused by name, rather than taken for misspellings. */
export const UNSUPPORTED_PREFIXES = [
  'auto-compaction',
  'compaction.',
  'partition.',
  'sink.partition-commit.',
  'sink.shuffle-by-partition.',
  'source.report-statistics',
];
