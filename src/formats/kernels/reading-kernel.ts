import { ChangeKind, type Rows } from '../../batch/column-batch.js';
import { mapFinisher } from '../../batch/map-order.js';
import { MapVector } from '../../batch/nested-vectors.js';
import type { PackedReader } from '../../batch/packed-reader.js';
import { findNested, isMap } from '../../types/sql-type.js';
import { type Decoder, type RunDecoder, WHOLE_MESSAGE } from '../format.js';
import { Call, Kernel, type KernelName, type KernelRequest } from './kernel.js';

/** A map's entries are put in order afterwards, which can be done only for the last map of a vector. */
export class ReadingKernel extends Kernel {
  readonly readsRuns: boolean;
  private readonly finishers = new Map<MapVector, (index: number, start: number) => void>();

  constructor(name: KernelName, request: Omit<KernelRequest, 'takesInnerMaps'>) {
    super(name, { ...request, takesInnerMaps: false }, request.heap);
    this.readsRuns = !request.fields.some(({ type }) => findNested(type, isMap));
  }

  /** Reads a span of the heap into a row. If it gives false, that row holds anything. */
  read(row: number, start: number, end: number): boolean {
    if (!this.prepare(row)) return false;
    this.call[Call.START] = start;
    this.call[Call.END] = end;
    if (this.counters.length === 0) return this.doMessage();

    this.lendSlots();
    if (!this.doMessage()) return false;
    this.takeSlotsBack();
    for (const { vector } of this.counters) {
      if (vector instanceof MapVector && vector.nulls[row] === 0) this.finisherOf(vector)(row, vector.starts[row]);
    }
    return true;
  }

  /** Reads the values of some records into the rows from this one on, and gives how many. */
  readRun(row: number, packed: PackedReader, record: number, count: number): number {
    if (this.messagesOfRest > 0 || !this.prepare(row)) return 0;
    this.call[Call.ENTRY_START] = packed.entryStartOf(record);
    this.call[Call.BATCH_START] = packed.spanShift;
    this.lendSlots();
    const done = this.doValues(count);
    this.takeSlotsBack();
    return done;
  }

  private lendSlots(): void {
    for (const { vector, slotCount } of this.counters) slotCount[0] = vector.slotCount;
  }

  private takeSlotsBack(): void {
    for (const { vector, slotCount } of this.counters) vector.slotCount = slotCount[0];
  }

  private finisherOf(map: MapVector): (index: number, start: number) => void {
    const finisher = this.finishers.get(map) ?? mapFinisher(map);
    this.finishers.set(map, finisher);
    return finisher;
  }
}

/** A message that the kernel reads is one inserted row. */
export function decodingFirstWith(kernel: ReadingKernel | undefined, rows: Rows, decodeAny: Decoder): Decoder {
  if (kernel === undefined) return decodeAny;
  const decode: Decoder = (start, length, resumeAt) => {
    const isRead = length > 0 && resumeAt === WHOLE_MESSAGE && kernel.read(rows.count, start, start + length);
    if (!isRead) return decodeAny(start, length, resumeAt);
    rows.kinds[rows.count++] = ChangeKind.INSERT;
    return WHOLE_MESSAGE;
  };
  const decodeRun: RunDecoder = (packed, record, count) => {
    const end = rows.count + kernel.readRun(rows.count, packed, record, count);
    while (rows.count < end) rows.kinds[rows.count++] = ChangeKind.INSERT;
  };
  return kernel.readsRuns ? Object.assign(decode, { decodeRun }) : decode;
}
