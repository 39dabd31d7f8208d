import { instantiate } from '../../codegen/webassembly.js';
import { Quick } from '../text/quick-numbers.js';
import { skipRichText } from './quick-values.js';
import type { Scanner } from './scanner.js';

/** What simd-skip.wat exports. */
interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly skip: (at: number) => number;
}

/** The zero after a message, and what a load of 16 bytes overshoots. */
const SLACK_BYTES = 32;

/** Passes a long value in half the time that `quickSkip` takes. WebAssembly sees only its own memory, so it gets a copy. */
class SimdSkipper {
  private readonly bytes: Buffer;
  private readonly view: DataView;
  /** Whose message is in that memory, and which. */
  private scanner: Scanner | undefined;
  private messageNumber = 0;

  constructor(private readonly kernel: Kernel) {
    this.bytes = Buffer.from(kernel.memory.buffer);
    this.view = new DataView(kernel.memory.buffer);
  }

  hasCopyOf(scanner: Scanner): boolean {
    return scanner === this.scanner && scanner.messageNumber === this.messageNumber;
  }

  skip(scanner: Scanner, at: number): number {
    const { start, end, messageNumber } = scanner;
    if (!this.hasCopyOf(scanner)) {
      if (end - start + SLACK_BYTES > this.bytes.length) return Quick.NOT;
      scanner.bytes.copy(this.bytes, 0, start, end);
      this.bytes[end - start] = 0;
      this.scanner = scanner;
      this.messageNumber = messageNumber;
    }
    const after = this.kernel.skip(at - start);
    return after === Quick.NOT ? after : start + after;
  }

  skipRichText(at: number): number {
    return skipRichText(this.bytes, this.view, at);
  }
}

/** One for each thread, made at its first use. Null if it cannot run here. */
let shared: SimdSkipper | null | undefined;

function createShared(): SimdSkipper | null {
  const kernel = instantiate<Kernel>('simd-skip', { json: { skipRichText: (at: number) => shared?.skipRichText(at) } });
  return kernel === undefined ? null : new SimdSkipper(kernel);
}

/** As `quickSkip`, for an object or an array in the scanner's message. */
export function skipWithSimd(scanner: Scanner, at: number): number {
  if (shared === undefined) shared = createShared();
  return shared === null ? Quick.NOT : shared.skip(scanner, at);
}

export const hasCopyOf = (scanner: Scanner): boolean => shared?.hasCopyOf(scanner) === true;
