import { decodeText } from '../types/utf8.js';
import { ByteWriter } from './byte-writer.js';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** AMD's processors copy several times slower between addresses that differ by a few bytes within their pages. */
const INPUT_ALIGNMENT = 64;

/**
 * The bytes that every span of a pipeline points into: the script's constants, then a copy of the input batch, then
 * the arena, which holds what was unescaped or computed for the current rows. With one array behind all three,
 * a span is two integers, and code that reads one has a single case.
 */
export class Heap extends ByteWriter {
  private constantsEnd = 0;
  private inputEnd = 0;

  /** Only before the first input is loaded. */
  addConstant(value: string | Uint8Array): Span {
    const start = this.length;
    this.writeValue(value);
    this.constantsEnd = this.length;
    return { start, end: this.length };
  }

  /** Whether the bytes before this position never change. */
  isConstant(end: number): boolean {
    return end <= this.constantsEnd;
  }

  /** Gives where the copy starts. */
  loadInput(input: Uint8Array): number {
    const start = Math.ceil(this.constantsEnd / INPUT_ALIGNMENT) * INPUT_ALIGNMENT;
    this.length = this.constantsEnd;
    this.reserve(start - this.constantsEnd + input.length);
    this.bytes.set(input, start);
    this.length = this.inputEnd = start + input.length;
    return start;
  }

  clearArena(): void {
    this.length = this.inputEnd;
  }

  writeValue(value: string | Uint8Array): void {
    if (typeof value === 'string') this.writeText(value);
    else this.writeBytes(value);
  }

  textAt(start: number, end: number): string {
    return decodeText(this.bytes, start, end);
  }

  copyOf(start: number, end: number): Uint8Array {
    return new Uint8Array(this.bytes.subarray(start, end));
  }

  equal(leftStart: number, leftEnd: number, rightStart: number, rightEnd: number): boolean {
    return (
      leftEnd - leftStart === rightEnd - rightStart && this.compare(leftStart, leftEnd, rightStart, rightEnd) === 0
    );
  }

  /** Orders by unsigned bytes, which for UTF-8 is by code points. */
  compare(leftStart: number, leftEnd: number, rightStart: number, rightEnd: number): number {
    const { bytes } = this;
    const shared = Math.min(leftEnd - leftStart, rightEnd - rightStart);
    for (let index = 0; index < shared; index++) {
      const difference = bytes[leftStart + index] - bytes[rightStart + index];
      if (difference !== 0) return difference;
    }
    return leftEnd - leftStart - (rightEnd - rightStart);
  }
}
