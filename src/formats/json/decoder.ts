import { BATCH_ROWS, ChangeKind } from '../../batch/column-batch.js';
import { DataError } from '../../types/data-error.js';
import { type Decoder, type DecoderTarget, WHOLE_MESSAGE } from '../format.js';
import { decodingFirstWith } from '../kernels/reading-kernel.js';
import { Ascii } from '../text/ascii.js';
import { textAfterMark } from '../text/byte-order-mark.js';
import type { FieldErrors } from './field-errors.js';
import { type Reader, objectReader } from './generate-reader.js';
import { jsonReadingKernel } from './kernels.js';
import type { JsonSettings } from './options.js';
import { type SpecialVectors, createReaderContext } from './reader-context.js';
import type { Scanner } from './scanner.js';
import type { ValueReader } from './value-reader.js';

const REGISTRY_HEADER_BYTES = 5;
const REGISTRY_FRAMING =
  "it starts with a zero byte, as a schema registry's messages do; use the format 'json-confluent'";
const ADVICE_ON_SCALARS = "; the format 'raw' reads any message as a STRING, for JSON_VALUE";

/** A message is an object, which is a row, or an array of them. As in Flink, whatever follows it is not read. */
class MessageDecoder {
  private readonly scanner: Scanner;
  private readonly values: ValueReader;
  private readonly errors: FieldErrors;
  private readonly readObject: Reader;
  private readonly ignoresErrors: boolean;
  private readonly isTree: boolean;

  constructor(
    settings: JsonSettings,
    private readonly target: DecoderTarget,
    special: SpecialVectors,
  ) {
    const context = createReaderContext(settings, target, special);
    this.scanner = context.scanner;
    this.values = context.values;
    this.errors = context.errors;
    this.readObject = objectReader(context, target.fields);
    this.ignoresErrors = settings['ignore-parse-errors'];
    this.isTree = !settings['decode.json-parser.enabled'];
  }

  decode(start: number, length: number, resumeAt: number): number {
    if (length <= 0) return WHOLE_MESSAGE;
    const { scanner } = this;
    if (this.target.heap.bytes[start] < 0x80) scanner.open(start, start + length);
    else this.openMarked(start, start + length);

    try {
      if (resumeAt !== WHOLE_MESSAGE || scanner.peek() !== Ascii.OPEN_BRACE) return this.readOther(resumeAt);
      this.readRow();
      if (!scanner.isAtEnd) this.checkRest();
    } catch (error) {
      this.dropOrThrow(error);
    } finally {
      scanner.close();
    }
    return WHOLE_MESSAGE;
  }

  /** Opens a message that may start with a byte-order mark. */
  private openMarked(start: number, end: number): void {
    const text = textAfterMark(this.target.heap, start, end);
    this.scanner.open(text.start, text.end);
  }

  private readRow(): void {
    const { rows, ignored } = this.target;
    this.readObject(rows.count);
    this.errors.endRow(ignored);
    rows.kinds[rows.count++] = ChangeKind.INSERT;
  }

  private checkRest(): void {
    const { scanner } = this;
    if (scanner.peek() === Ascii.COMMA) scanner.at++;
    const next = scanner.peek();
    if (next !== Ascii.OPEN_BRACE && next !== Ascii.OPEN_BRACKET) return;
    this.target.ignored.recordCut(new DataError('it has several JSON values'));
  }

  private readOther(resumeAt: number): number {
    const { scanner } = this;
    const first = scanner.peek();
    if (first === Ascii.OPEN_BRACKET) return this.readArray(resumeAt);
    if (scanner.isAtEnd || (this.isTree && scanner.acceptNull())) return WHOLE_MESSAGE;
    if (first === 0 && scanner.remainingBytes > REGISTRY_HEADER_BYTES) throw new DataError(REGISTRY_FRAMING);
    throw this.values.mismatch('an object', ADVICE_ON_SCALARS);
  }

  /** Rows before a syntax error are kept, as in Flink; its older decoder parses the whole message first. */
  private readArray(resumeAt: number): number {
    const { scanner } = this;
    const arrayStart = scanner.at;
    let isFirst = resumeAt === WHOLE_MESSAGE;
    if (isFirst && this.isTree) scanner.skipValue();
    scanner.at = arrayStart + (isFirst ? 1 : resumeAt);

    for (; this.target.rows.count < BATCH_ROWS; isFirst = false) {
      if (!scanner.hasNext(isFirst, Ascii.CLOSE_BRACKET)) {
        this.checkRest();
        return WHOLE_MESSAGE;
      }
      if (!this.isTree || scanner.peek() === Ascii.OPEN_BRACE) this.readRow();
      else if (!scanner.acceptNull()) this.dropOrThrow(this.values.mismatch('an object'));
    }
    return scanner.at - arrayStart;
  }

  private dropOrThrow(error: unknown): void {
    this.errors.abandonRow();
    if (!(error instanceof DataError && this.ignoresErrors)) throw error;
    this.target.ignored.recordDropped(error);
  }
}

export function generateJsonDecoder(
  settings: JsonSettings,
  target: DecoderTarget,
  special: SpecialVectors = {},
): Decoder {
  const decoder = new MessageDecoder(settings, target, special);
  return (start, length, resumeAt) => decoder.decode(start, length, resumeAt);
}

export function createJsonDecoder(
  settings: JsonSettings,
  target: DecoderTarget,
  special: SpecialVectors = {},
): Decoder {
  const decode = generateJsonDecoder(settings, target, special);
  if (special.verbatim !== undefined) return decode;
  return decodingFirstWith(jsonReadingKernel(settings, target, special.sparse), target.rows, decode);
}
