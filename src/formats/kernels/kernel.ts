// A kernel is native code that reads or writes one message, if all in it is usual. It never fails: it gives up, and the
// format's generated code does the message. So only speed depends on it.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { ByteWriter } from '../../batch/byte-writer.js';
import { growth } from '../../batch/vector.js';
import type { Run } from '../run.js';
import { ColumnDescriptions, type ColumnRules, type SlotCounter } from './columns.js';

/** The layout of `call_t` in native/src/kernels/kernel.h. */
export const enum Call {
  ROW,
  START,
  END,
  OUT_LENGTH,
  ENTRY_START,
  BATCH_START,
  COUNT,
  FIELDS,
}

/** Where a kernel keeps giving up, it is tried only now and then. */
const enum Rest {
  AFTER_MISSES = 16,
  MESSAGES = 256,
}

/** kernel.h says what they mean. */
const DEFAULT_SETTINGS = {
  stripsDecimals: false,
  requiresAllFields: false,
  omitsNullFields: false,
  delimiter: 0,
  quote: 0,
  escape: 0,
  hasNullLiteral: false,
  nullLiteral: new Uint8Array(0),
  avro: undefined as object | undefined,
  frame: new Uint8Array(0) as Uint8Array,
};

export interface KernelRequest extends ColumnRules {
  readonly settings: Partial<typeof DEFAULT_SETTINGS>;
  /** Of a kernel that writes. */
  readonly run?: Run;
}

export type KernelName = `${'read' | 'write'}${'Json' | 'Csv' | 'Avro'}`;

/** What a kernel points into. */
interface Binding {
  readonly heap: Uint8Array;
  readonly out: Uint8Array;
}

interface Kernels {
  /** Undefined in a worker that is being ended. */
  readonly bind: (binding: Binding) => object | undefined;
  readonly doMessage: (handle: object | undefined) => void;
  readonly readValues: (handle: object | undefined) => void;
  readonly writeRun: (handle: object | undefined) => void;
}

const require = createRequire(import.meta.url);

/** Null where the native code is not built for this machine. A job that needs Kafka's addon then says so. */
function loadKernels(): Kernels | null {
  try {
    return require(join(dirname(require.resolve('#package')), 'native/build/Release/kernels.node')) as Kernels;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND' || code === 'ERR_DLOPEN_FAILED') return null;
    throw error;
  }
}

/** Undefined until a kernel first runs. */
let kernels: Kernels | null | undefined;

export abstract class Kernel {
  protected readonly call = new Int32Array(Call.FIELDS);
  protected counters: readonly SlotCounter[] = [];
  private handle: object | undefined;
  private binding: Binding | undefined;
  private boundAtGrowth = -1;
  private misses = 0;
  protected messagesOfRest = 0;

  constructor(
    private readonly name: KernelName,
    private readonly request: KernelRequest,
    private readonly out: ByteWriter,
  ) {}

  /** Whether it is worth a try. If so, it points into the arrays that are now in use. */
  protected prepare(row: number): boolean {
    if (this.messagesOfRest > 0) {
      this.messagesOfRest--;
      return false;
    }
    const { out, call, binding } = this;
    const isBound =
      this.boundAtGrowth === growth.count && binding?.heap === this.request.heap.bytes && binding.out === out.bytes;
    if (!isBound && !this.bind()) return false;
    call[Call.ROW] = row;
    call[Call.OUT_LENGTH] = out.length;
    return true;
  }

  /** Gives whether the kernel has done the message. */
  protected doMessage(): boolean {
    (kernels as Kernels).doMessage(this.handle);
    const length = this.call[Call.OUT_LENGTH];
    if (length < 0) {
      this.noteMiss();
      return false;
    }
    this.out.length = length;
    this.misses = 0;
    return true;
  }

  /** Gives how many values the kernel has read. */
  protected doValues(count: number): number {
    const { call } = this;
    call[Call.COUNT] = count;
    (kernels as Kernels).readValues(this.handle);
    this.out.length = call[Call.OUT_LENGTH];
    if (call[Call.COUNT] > 0) this.misses = 0;
    if (call[Call.COUNT] < count) {
      // The message that ended the run comes next. A second try could take it, and hide a new key from the decoder.
      this.messagesOfRest = 1;
      this.noteMiss();
    }
    return call[Call.COUNT];
  }

  protected doRun(count: number): void {
    this.call[Call.COUNT] = count;
    (kernels as Kernels).writeRun(this.handle);
    this.out.length = this.call[Call.OUT_LENGTH];
  }

  private noteMiss(): void {
    if (++this.misses >= Rest.AFTER_MISSES) this.messagesOfRest = Rest.MESSAGES;
  }

  private bind(): boolean {
    if (kernels === undefined) kernels = loadKernels();
    if (kernels === null) return false;
    const { name, request, call, out } = this;
    const { row, counters } = new ColumnDescriptions(request);
    const arrays = { call, row, run: request.run, heap: request.heap.bytes, out: out.bytes };
    this.binding = { ...DEFAULT_SETTINGS, ...request.settings, ...arrays, name } as Binding;
    this.handle = kernels.bind(this.binding);
    this.counters = counters;
    this.boundAtGrowth = this.handle === undefined ? -1 : growth.count;
    return this.handle !== undefined;
  }
}
