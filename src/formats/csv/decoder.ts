import { ChangeKind } from '../../batch/column-batch.js';
import { DataError, quoted } from '../../types/data-error.js';
import { isText } from '../../types/sql-type.js';
import { type Decoder, type DecoderTarget, WHOLE_MESSAGE, type Warning } from '../format.js';
import { decodingFirstWith } from '../kernels/reading-kernel.js';
import { Ascii } from '../text/ascii.js';
import { textAfterMark } from '../text/byte-order-mark.js';
import { NulledFields } from '../text/nulled-fields.js';
import { type RecordReader, recordReader } from './generate-reader.js';
import { Header } from './header.js';
import { csvReadingKernel } from './kernels.js';
import type { CsvSettings } from './options.js';
import { Splitter } from './splitter.js';
import { ValueReader } from './value-reader.js';

const USUAL_DELIMITERS = [',', ';', '\t', '|'];
const IS_HEADER = 'it is a header row, which is read as data, as in Flink';

/** A header row then raises no error that would show it. */
const isAllText = ({ fields }: DecoderTarget): boolean =>
  fields.every(({ type }) => isText(type) || type.kind === 'BOOLEAN');

/** A message is one record. As in Flink, the lines after it are not read. */
class MessageDecoder {
  private readonly splitter: Splitter;
  private readonly values: ValueReader;
  private readonly errors: NulledFields;
  private readonly readRecord: RecordReader;
  private readonly header: Header;
  private readonly headerWarning: Warning | undefined;
  private readonly isAllText: boolean;

  constructor(
    private readonly settings: CsvSettings,
    private readonly target: DecoderTarget,
  ) {
    const { heap, fields, warnings } = target;
    const splitter = (this.splitter = new Splitter(heap, settings));
    const values = (this.values = new ValueReader(heap, warnings));
    const errors = (this.errors = new NulledFields(settings['ignore-parse-errors']));
    this.readRecord = recordReader({ settings, heap, splitter, values, errors }, fields);
    this.header = new Header(fields.map(({ name }) => name));
    this.headerWarning = warnings?.of('', 'header');
    this.isAllText = isAllText(target);
  }

  decode(start: number, end: number): void {
    const { heap } = this.target;
    if (heap.bytes[start] < 0x80) {
      this.decodeText(start, end);
    } else {
      const text = textAfterMark(heap, start, end);
      this.decodeText(text.start, text.end);
    }
  }

  /** Meanwhile the byte after the message is a line feed, at which the quick readers stop. */
  private decodeText(start: number, end: number): void {
    const { heap, ignored } = this.target;
    const byteAfterEnd = heap.bytes[end];
    heap.bytes[end] = Ascii.LINE_FEED;
    try {
      this.readFirstRecord(start, end);
    } catch (error) {
      this.errors.abandonRow();
      if (!(error instanceof DataError && this.settings['ignore-parse-errors'])) throw error;
      ignored.recordDropped(error);
    } finally {
      heap.bytes[end] = byteAfterEnd;
    }
  }

  private readFirstRecord(start: number, end: number): void {
    const { splitter, errors } = this;
    const { heap, rows, fields, ignored } = this.target;
    const recordStart = splitter.findRecord(start, end);
    if (recordStart === end) return;
    splitter.open(recordStart, end);
    try {
      this.readRecord(rows.count, heap.bytes, heap.view, recordStart);
    } catch (error) {
      throw error instanceof DataError ? this.deeperCauseOf(error) : error;
    }
    splitter.finish();
    if (splitter.count !== fields.length) this.checkCount();
    if (this.isAllText || errors.hasAny) this.warnOfHeader();
    errors.endRow(ignored);
    rows.kinds[rows.count++] = ChangeKind.INSERT;
    if (splitter.at < end && splitter.findRecord(splitter.at, end) < end) {
      ignored.recordCut(new DataError('it has several lines'));
    }
  }

  /** A field often fails only because the record is not what the table expects. Throws, or gives the error to throw. */
  private deeperCauseOf(error: DataError): DataError {
    const texts = this.splitter.readAllAsText(this.target.fields.length);
    if (this.splitter.count !== this.target.fields.length) this.checkCount();
    return this.header.is(texts) ? new DataError(`${IS_HEADER}: ${error.describe()}`) : error;
  }

  private warnOfHeader(): void {
    const { header, headerWarning, splitter, target } = this;
    if (!headerWarning?.isDue || !header.mayBeAt(target.heap.bytes, splitter.recordStart)) return;
    if (header.is(splitter.readAllAsText(target.fields.length))) headerWarning.give(IS_HEADER);
  }

  /** As in Flink, one delimiter too many is passed, and a short record is padded if errors are ignored. */
  private checkCount(): void {
    const { count, fieldStart, fieldEnd } = this.splitter;
    const wanted = this.target.fields.length;
    if (count === wanted + 1 && !this.values.open(fieldStart, fieldEnd)) return;
    const error = new DataError(`expected ${wanted} fields, found ${count}${this.adviceOnCount()}`);
    if (count > wanted) throw error;
    this.errors.noteAsFirst(error);
  }

  private adviceOnCount(): string {
    const { recordStart, at, count } = this.splitter;
    const text = this.target.heap.textAt(recordStart, at);
    const delimiter = this.settings['field-delimiter'];
    if (text.includes(`${delimiter} "`)) return '; a space stands before an opening quote, which is then plain text';
    const other = count === 1 && USUAL_DELIMITERS.find((one) => one !== delimiter && text.includes(one));
    if (!other) return '';
    return `; if they are separated by ${other === '\t' ? 'tabs' : quoted(other)}, set 'csv.field-delimiter'`;
  }
}

export function generateCsvDecoder(settings: CsvSettings, target: DecoderTarget): Decoder {
  const decoder = new MessageDecoder(settings, target);
  return (start, length) => {
    if (length > 0) decoder.decode(start, start + length);
    return WHOLE_MESSAGE;
  };
}

export function createCsvDecoder(settings: CsvSettings, target: DecoderTarget): Decoder {
  const decode = generateCsvDecoder(settings, target);
  const decodeQuickly = decodingFirstWith(csvReadingKernel(settings, target), target.rows, decode);
  if (!isAllText(target)) return decodeQuickly;
  const header = new Header(target.fields.map(({ name }) => name));
  return (start, length, resumeAt) =>
    header.mayBeAt(target.heap.bytes, start) ? decode(start, length, resumeAt) : decodeQuickly(start, length, resumeAt);
}
