import type { ByteWriter } from '../../batch/byte-writer.js';
import type { Encoder } from '../format.js';
import { Run } from '../run.js';
import { Kernel, type KernelName, type KernelRequest } from './kernel.js';

export class WritingKernel extends Kernel {
  readonly run: Run;

  constructor(name: KernelName, request: Omit<KernelRequest, 'takesInnerMaps'>, out: ByteWriter) {
    const run = new Run();
    super(name, { ...request, takesInnerMaps: true, run }, out);
    this.run = run;
  }

  /** Appends a row's message. If it gives false, it has appended nothing. */
  write(row: number): boolean {
    return this.prepare(row) && this.doMessage();
  }

  writeRun(): void {
    if (this.prepare(0)) this.doRun(this.run.count);
  }
}

export function encodingFirstWith(kernel: WritingKernel | undefined, encodeAny: Encoder): Encoder {
  if (kernel === undefined) return encodeAny;
  const encode = (row: number) => kernel.write(row) || encodeAny(row);
  return Object.assign(encode, {
    runs: { run: kernel.run, encodeRun: () => kernel.writeRun(), encodeOther: encodeAny },
  });
}
