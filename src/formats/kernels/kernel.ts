// A kernel is native code that reads or writes one message, if all in it is usual. It never fails: it gives up, and the
// format's generated code does the message. So only speed depends on it.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { ByteWriter } from '../../batch/byte-writer.js';
import { ChangeKind, type Rows } from '../../batch/column-batch.js';
import { mapFinisher } from '../../batch/map-order.js';
import { MapVector } from '../../batch/nested-vectors.js';
import { growth } from '../../batch/vector.js';
import { type Decoder, WHOLE_MESSAGE } from '../format.js';
import { ColumnDescriptions, type ColumnRules, type SlotCounter } from './columns.js';

/** The layout of `call_t` in native/src/kernels/kernel.h. */
const enum Call {
  ROW,
  START,
  END,
  OUT_LENGTH,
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
};

export interface KernelRequest extends ColumnRules {
  readonly settings: Partial<typeof DEFAULT_SETTINGS>;
}

type KernelName = 'readJson' | 'writeJson' | 'readCsv' | 'writeCsv';

/** What a kernel points into. */
interface Binding {
  readonly heap: Uint8Array;
  readonly out: Uint8Array;
}

interface Kernels {
  readonly bind: (binding: Binding) => object;
  readonly run: (handle: object | undefined) => void;
}

const require = createRequire(import.meta.url);

/** Undefined where the native code is not built, which a job without Kafka does not need. */
function loadKernels(): Kernels | undefined {
  try {
    return require(join(dirname(require.resolve('#package')), 'native/build/Release/kernels.node')) as Kernels;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

const kernels = loadKernels();

abstract class Kernel {
  protected readonly call = new Int32Array(Call.FIELDS);
  protected counters: readonly SlotCounter[] = [];
  private handle: object | undefined;
  private binding: Binding | undefined;
  private boundAtGrowth = -1;
  private misses = 0;
  private messagesOfRest = 0;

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
  protected run(): boolean {
    (kernels as Kernels).run(this.handle);
    const length = this.call[Call.OUT_LENGTH];
    if (length >= 0) {
      this.out.length = length;
      this.misses = 0;
      return true;
    }
    if (++this.misses >= Rest.AFTER_MISSES) this.messagesOfRest = Rest.MESSAGES;
    return false;
  }

  private bind(): boolean {
    if (kernels === undefined) return false;
    const { name, request, call, out } = this;
    const { row, counters } = new ColumnDescriptions(request);
    const arrays = { call, row, heap: request.heap.bytes, out: out.bytes };
    this.binding = { ...DEFAULT_SETTINGS, ...request.settings, ...arrays, name } as Binding;
    this.handle = kernels.bind(this.binding);
    this.counters = counters;
    this.boundAtGrowth = growth.count;
    return true;
  }
}

export class ReadingKernel extends Kernel {
  private readonly finishers = new Map<MapVector, (index: number, start: number) => void>();

  constructor(name: KernelName, request: Omit<KernelRequest, 'takesInnerMaps'>) {
    // A map's entries are put in order afterwards, which can be done only for the last of a vector.
    super(name, { ...request, takesInnerMaps: false }, request.heap);
  }

  /** Reads a span of the heap into a row. If it gives false, that row holds anything. */
  read(row: number, start: number, end: number): boolean {
    if (!this.prepare(row)) return false;
    this.call[Call.START] = start;
    this.call[Call.END] = end;
    return this.counters.length === 0 ? this.run() : this.runWithSlots(row);
  }

  private runWithSlots(row: number): boolean {
    for (const { vector, slotCount } of this.counters) slotCount[0] = vector.slotCount;
    if (!this.run()) return false;
    for (const { vector, slotCount } of this.counters) {
      vector.slotCount = slotCount[0];
      if (vector instanceof MapVector && vector.nulls[row] === 0) this.finisherOf(vector)(row, vector.starts[row]);
    }
    return true;
  }

  private finisherOf(map: MapVector): (index: number, start: number) => void {
    const finisher = this.finishers.get(map) ?? mapFinisher(map);
    this.finishers.set(map, finisher);
    return finisher;
  }
}

export class WritingKernel extends Kernel {
  constructor(name: KernelName, request: Omit<KernelRequest, 'takesInnerMaps'>, out: ByteWriter) {
    super(name, { ...request, takesInnerMaps: true }, out);
  }

  /** Appends a row's message. If it gives false, it has appended nothing. */
  write(row: number): boolean {
    return this.prepare(row) && this.run();
  }
}

/** A message that the kernel reads is one inserted row. */
export function decodingFirstWith(kernel: ReadingKernel, rows: Rows, decode: Decoder): Decoder {
  return (start, length, resumeAt) => {
    const isRead = length > 0 && resumeAt === WHOLE_MESSAGE && kernel.read(rows.count, start, start + length);
    if (!isRead) return decode(start, length, resumeAt);
    rows.kinds[rows.count++] = ChangeKind.INSERT;
    return WHOLE_MESSAGE;
  };
}
