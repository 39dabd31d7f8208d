import type { RecordOrigin } from '../../batch/packed-layout.js';
import { PackedReader } from '../../batch/packed-reader.js';
import { PackedWriter } from '../../batch/packed-writer.js';
import type { SourceBatch } from '../source.js';

/** Takes records out of a batch, in its own buffer. Only a batch that reaches one of them is looked into. */
export class RecordSkipper {
  private awaited: RecordOrigin[] = [];

  constructor(private readonly onSkipped: (origin: RecordOrigin) => void) {}

  add(origin: RecordOrigin): void {
    this.awaited.push(origin);
  }

  filter(batch: SourceBatch): SourceBatch {
    const reached = this.awaited.filter((skip) =>
      batch.positions.some((position) => isInPartitionOf(skip, position) && position.offset > skip.offset),
    );
    if (reached.length === 0) return batch;
    this.awaited = this.awaited.filter((skip) => !reached.includes(skip));

    const records = PackedReader.of(batch.packed);
    const kept = new PackedWriter();
    for (let record = 0; record < records.count; record++) {
      const place = records.placeOf(record);
      if (reached.some((skip) => isInPartitionOf(skip, place) && skip.offset === place.offset)) this.onSkipped(place);
      else kept.addCopy(batch.packed, records, record);
    }
    const packed = new Uint8Array(batch.packed.buffer, 0, kept.byteLength);
    kept.copyTo(packed);
    return { ...batch, packed, records: kept.count };
  }
}

const isInPartitionOf = (one: RecordOrigin, other: RecordOrigin): boolean =>
  one.topic === other.topic && one.partition === other.partition;
