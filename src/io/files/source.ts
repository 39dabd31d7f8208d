import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Entry, type RecordOrigin, SPAN_LENGTH } from '../../batch/packed-layout.js';
import { PackedWriter } from '../../batch/packed-writer.js';
import type { FileSourceEndpoint } from '../../connectors/filesystem/endpoints.js';
import { maxBatchRecords } from '../../connectors/rate-limit.js';
import { Ascii } from '../../formats/text/ascii.js';
import { MAX_TIMER_MS } from '../../options/units.js';
import { BATCH_BYTES, type BufferPool } from '../buffer-pool.js';
import { LocalSource, copyToPool } from '../local-source.js';
import type { SourceContext } from '../open.js';
import type { Place, Resumption, SourceBatch } from '../source.js';
import { listFiles } from './list-files.js';
import { LineReader } from './read-lines.js';

/** A file that cannot be looked at fails the job when its turn comes. */
const sizeOf = async (path: string): Promise<number> => (await stat(path).catch(() => undefined))?.size ?? 0;

/**
 * Reads files one after another, with each line as a record. A record's partition is its file's number, and its offset
 * is its line's. One batch is read ahead, so memory does not grow with the size of a file.
 */
export class FileSource extends LocalSource {
  isFinished = false;
  /** Every file that was found so far, in the order in which they are read. */
  private readonly files: string[] = [];
  private readonly writer = new PackedWriter();
  private readonly closing = new AbortController();
  /** Pauses each time that it has filled `writer`. */
  private readonly reading = this.readFiles();
  private state: 'reading' | 'filled' | Error = 'reading';
  /** Of the line after those in `writer`. */
  private position: RecordOrigin = { topic: 0, partition: 0, offset: 1 };
  /** As they lie on the disk: those of all the files of a bounded table, and those before `position`. */
  private allBytes = 0;
  private readBytes = 0;

  private constructor(
    private readonly endpoint: FileSourceEndpoint,
    table: string,
    private readonly resumption: Resumption | undefined,
  ) {
    super(table);
  }

  static async open(endpoint: FileSourceEndpoint, { table, log, resumption }: SourceContext): Promise<FileSource> {
    const source = new FileSource(endpoint, table, resumption);
    await source.findNewFiles();
    if (source.files.length === 0 && endpoint.monitorIntervalMs === undefined) {
      const which = endpoint.pattern === undefined ? 'to read' : 'that matches its pattern';
      log.warn(`table '${table}' is empty: ${endpoint.path} holds no file ${which}`);
    }
    if (endpoint.monitorIntervalMs === undefined)
      source.allBytes = (await Promise.all(source.files.map(sizeOf))).reduce((sum, size) => sum + size, 0);
    source.readAhead();
    return source;
  }

  get shareRead(): number | undefined {
    return this.allBytes === 0 ? undefined : Math.min(this.readBytes / this.allBytes, 1);
  }

  get recordsPerSecond(): number | undefined {
    return this.endpoint.recordsPerSecond;
  }

  describe({ partition, offset }: RecordOrigin): string {
    return `${this.files[partition]}, line ${offset}`;
  }

  placeOf({ partition: file }: Omit<RecordOrigin, 'offset'>): Place {
    return { topic: this.files[file], partition: 0 };
  }

  poll(buffers: BufferPool): SourceBatch | undefined {
    if (this.state === 'reading') return undefined;
    if (this.state !== 'filled') throw this.state;
    const { writer } = this;
    const packed = copyToPool(writer, buffers);
    const batch = { packed, records: writer.count, bytes: writer.payloadBytes, positions: [this.position] };
    this.readAhead();
    return batch;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.reading.return();
  }

  private readAhead(): void {
    this.state = 'reading';
    void this.reading
      .next()
      .then(
        ({ done }) => (done ? (this.isFinished = true) : (this.state = 'filled')),
        (error: Error) => (this.state = error),
      )
      .then(() => this.wake());
  }

  private async findNewFiles(): Promise<void> {
    const { path, pattern } = this.endpoint;
    const wanted = new RegExp(pattern ?? '', 'u');
    const known = new Set(this.files);
    for (const file of await listFiles(path)) {
      if (!known.has(file) && wanted.test(file)) this.files.push(file);
    }
  }

  private async *readFiles(): AsyncGenerator<void, void> {
    const { monitorIntervalMs } = this.endpoint;
    for (let file = 0; ;) {
      while (file < this.files.length) yield* this.readFile(file++);
      if (monitorIntervalMs === undefined) return;
      await sleep(Math.min(monitorIntervalMs, MAX_TIMER_MS), undefined, { signal: this.closing.signal });
      await this.findNewFiles();
    }
  }

  private async *readFile(file: number): AsyncGenerator<void, void> {
    const reader = new LineReader(this.files[file]);
    const firstLine = this.resumption?.offsetOf(this.placeOf({ topic: 0, partition: file })) ?? 1;
    const bytesBefore = this.readBytes;
    for await (const run of reader.runs()) {
      const [runStart, runEnd] = [this.readBytes, bytesBefore + reader.fileOffset];
      for (let rest = reader.passLinesBefore(firstLine, run); rest.length > 0;) {
        rest = rest.subarray(this.pack(rest, file, reader.lineNumber));
        reader.lineNumber += this.writer.count;
        this.position = { topic: 0, partition: file, offset: reader.lineNumber };
        this.readBytes = runEnd - ((runEnd - runStart) * rest.length) / run.length;
        yield;
      }
      this.readBytes = runEnd;
    }
  }

  /** Fills `writer` with as many lines as fit a batch, and at least one. Gives how many bytes that took. */
  private pack(lines: Buffer, file: number, firstLine: number): number {
    const { writer } = this;
    writer.clear();
    const shift = writer.data.length;
    let start = 0;
    const maxLines = maxBatchRecords(this.endpoint);
    while (start < lines.length && writer.count < maxLines) {
      const lineFeed = lines.indexOf(Ascii.LINE_FEED, start);
      const end = lineFeed < 0 ? lines.length : lineFeed;
      // The second entry's worth is for the header and the padding.
      if (writer.count > 0 && end + (writer.count + 2) * Entry.BYTES > BATCH_BYTES) break;
      writer.addRecord();
      writer.setInt32(Entry.PARTITION, file);
      writer.setFloat64(Entry.OFFSET, firstLine + writer.count - 1);
      writer.setInt32(Entry.VALUE, shift + start);
      writer.setInt32(Entry.VALUE + SPAN_LENGTH, end - start - (lines[end - 1] === Ascii.CARRIAGE_RETURN ? 1 : 0));
      start = end + 1;
    }
    writer.data.writeBytes(lines.subarray(0, start));
    return start;
  }
}
