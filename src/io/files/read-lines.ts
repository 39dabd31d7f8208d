import { createReadStream } from 'node:fs';
import { extname } from 'node:path';
import { type Transform, pipeline } from 'node:stream';
import { type Zlib, createGunzip, createInflate } from 'node:zlib';
import { Ascii } from '../../formats/text/ascii.js';
import { JobError } from '../job-error.js';
import { explained } from './file-errors.js';

const CHUNK_BYTES = 256 << 10;

/** A line is held in memory whole, several times over. A longer one is more likely a file of another kind. */
const MAX_LINE_MIB = 64;

/** Flink tells a compressed file by its extension, and so do we. */
const DECOMPRESSORS = new Map<string, (options: { chunkSize: number }) => Transform & Zlib>([
  ['.gz', createGunzip],
  ['.gzip', createGunzip],
  ['.deflate', createInflate],
]);
const UNSUPPORTED_COMPRESSIONS = ['.bz2', '.xz', '.zst'];

const UTF8_MARK = Buffer.from('\uFEFF');
const UTF16_MARKS = [Buffer.of(0xfe, 0xff), Buffer.of(0xff, 0xfe)];

const startsWith = (bytes: Buffer, mark: Buffer): boolean => mark.equals(bytes.subarray(0, mark.length));

/** A decompressor also tells how much of the file it has taken. */
function chunksOf(path: string): AsyncIterable<Buffer> & Partial<Zlib> {
  const extension = extname(path);
  if (UNSUPPORTED_COMPRESSIONS.includes(extension)) {
    throw new JobError(`cannot read ${path}: the compression '${extension}' is not supported; gzip is`);
  }
  const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const decompressor = DECOMPRESSORS.get(extension)?.({ chunkSize: CHUNK_BYTES });
  // An error of either stream reaches whoever reads the last.
  return decompressor === undefined ? file : pipeline(file, decompressor, () => {});
}

/** Reads one file in runs of whole lines. */
export class LineReader {
  /** The number of the next line, counted from 1. Whoever takes the lines counts them here. */
  lineNumber = 1;
  /** About where in the file the last run ends. */
  fileOffset = 0;

  constructor(private readonly path: string) {}

  /** Each run ends with a line feed, except perhaps the last. */
  async *runs(): AsyncGenerator<Buffer> {
    let unfinished: Buffer[] = [];
    try {
      const chunks = chunksOf(this.path);
      for await (const chunk of chunks) {
        this.fileOffset = chunks.bytesWritten ?? this.fileOffset + chunk.length;
        const end = chunk.lastIndexOf(Ascii.LINE_FEED) + 1;
        if (end > 0) {
          yield this.joined([...unfinished, chunk.subarray(0, end)]);
          unfinished = [];
        }
        unfinished.push(chunk.subarray(end));
        this.checkLength(unfinished);
      }
    } catch (error) {
      throw explained(error, `cannot read ${this.path}`);
    }
    yield this.joined(unfinished);
  }

  /** Gives what is left of a run from that line on. */
  passLinesBefore(lineNumber: number, run: Buffer): Buffer {
    let start = 0;
    for (; this.lineNumber < lineNumber && start < run.length; this.lineNumber++) {
      start = run.indexOf(Ascii.LINE_FEED, start) + 1 || run.length;
    }
    return run.subarray(start);
  }

  private checkLength(pieces: readonly Buffer[]): void {
    if (pieces.reduce((sum, { length }) => sum + length, 0) <= MAX_LINE_MIB << 20) return;
    throw new JobError(`${this.path}, line ${this.lineNumber}: it is longer than ${MAX_LINE_MIB} MiB`);
  }

  /** Leaves out the byte-order mark at the start of the file. */
  private joined(pieces: readonly Buffer[]): Buffer {
    const run = Buffer.concat(pieces);
    if (this.lineNumber > 1) return run;
    if (UTF16_MARKS.some((mark) => startsWith(run, mark))) {
      throw new JobError(`cannot read ${this.path}: it is UTF-16, and only UTF-8 is read`);
    }
    return startsWith(run, UTF8_MARK) ? run.subarray(UTF8_MARK.length) : run;
  }
}
