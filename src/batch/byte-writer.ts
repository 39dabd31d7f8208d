import { DataError } from '../types/data-error.js';
import { encodeText } from '../types/utf8.js';

/** Text is read and written a few words at a time, which may overshoot its end. The kernels count on this too. */
const SLACK_BYTES = 32;

const enum Span {
  /** From here on, a call that copies natively is quicker than a loop. */
  LONG_BYTES = 112,
}

/** Spans are 32-bit integers. */
const MAX_BYTES = 2 ** 30;

/** A growing run of bytes. `bytes` and `view` are replaced when it grows, so take them after `reserve`. */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  length = 0;
  private capacity: number;
  /** Asking a view for it is a call. */
  private buffer: ArrayBufferLike;

  constructor(capacity = 1 << 16) {
    this.capacity = capacity;
    this.bytes = Buffer.allocUnsafeSlow(capacity + SLACK_BYTES);
    this.buffer = this.bytes.buffer;
    this.view = new DataView(this.buffer);
  }

  hasRoomFor(count: number): boolean {
    return this.length + count <= this.capacity;
  }

  reserve(count: number): void {
    if (this.length + count > this.capacity) this.grow(count);
  }

  writeByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  writeInt32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  writeBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Copies a span of another writer, or an earlier one of this. */
  writeSpan(source: ByteWriter, start: number, end: number): void {
    this.reserve(end - start);
    const from = source.view;
    const to = this.view;
    const shift = this.length - start;
    if (end - start >= Span.LONG_BYTES) {
      this.bytes.set(new Uint8Array(source.buffer, start, end - start), this.length);
    } else {
      for (let at = start; at < end; at += 8) {
        to.setInt32(at + shift, from.getInt32(at, true), true);
        to.setInt32(at + shift + 4, from.getInt32(at + 4, true), true);
      }
    }
    this.length += end - start;
  }

  writeText(text: string): void {
    this.reserve(text.length * 3);
    this.length = encodeText(text, this.bytes, this.length);
  }

  private grow(count: number): void {
    if (this.length + count > MAX_BYTES) throw new DataError('what is computed for one batch of rows exceeds 1 GiB');
    this.capacity = Math.min(Math.max(this.capacity * 2, this.length + count), MAX_BYTES);
    const grown = Buffer.allocUnsafeSlow(this.capacity + SLACK_BYTES);
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.buffer = grown.buffer;
    this.view = new DataView(this.buffer);
  }
}
