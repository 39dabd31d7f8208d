import { type RecordOrigin, partitionKeyOf } from '../../batch/packed-layout.js';
import type { StoredPosition, StoredTable } from '../../io/checkpoint/head.js';
import type { Place, Source } from '../../io/source.js';
import type { RestoredTime, SourceTime } from '../time/source-time.js';

const nameOf = ({ topic, partition }: Place): string => `${partition}:${topic}`;

/** How far one table has been read: by the checkpoint that was restored, and by the steps released since. */
export class TableLedger {
  /** It keeps partitions that the source does not have now, since they may come back. */
  private readonly stored: Map<string, StoredPosition>;
  private readonly moved = new Map<number, RecordOrigin>();
  private readonly watermarkMs: number;
  private hasMoved = false;
  private hasEnded = false;
  readonly wasRead: boolean;

  /** `parts` is what each slot's head holds of the table. */
  constructor(
    readonly name: string,
    parts: readonly StoredTable[],
  ) {
    const positions = parts.flatMap((part) => part.positions);
    this.stored = new Map(positions.map((position) => [nameOf(position), position]));
    this.watermarkMs = parts.length === 0 ? -Infinity : Math.min(...parts.map((part) => part.watermarkMs));
    this.wasRead = parts.some(({ isRead }) => isRead);
  }

  offsetOf(place: Place): number | undefined {
    return this.stored.get(nameOf(place))?.offset;
  }

  restoredTime(source: Source): RestoredTime {
    const { watermarkMs } = this;
    if (source.partitions === undefined) return { watermarkMs, watermarkOf: () => watermarkMs };
    return {
      watermarkMs,
      watermarkOf: (range) => this.stored.get(nameOf(source.placeOf?.(range) as Place))?.watermarkMs ?? -Infinity,
    };
  }

  move(positions: readonly RecordOrigin[]): void {
    this.hasMoved = true;
    for (const position of positions) this.moved.set(partitionKeyOf(position), position);
  }

  end(): void {
    this.hasEnded = true;
  }

  /** Undefined while a source that cannot go on from its middle is half read. */
  cut(source: Source, time: SourceTime): { table: StoredTable; positions: RecordOrigin[] } | undefined {
    const table = { name: this.name, watermarkMs: time.progress.watermarkMs, isRead: false, isRetired: false };
    if (source.placeOf === undefined) {
      if (this.hasMoved && !this.hasEnded) return undefined;
      return { table: { ...table, isRead: this.wasRead || this.hasEnded, positions: [] }, positions: [] };
    }

    for (const { topic, partition, start } of source.partitions?.ranges ?? []) {
      const position = { topic, partition, offset: start };
      if (!this.moved.has(partitionKeyOf(position))) this.moved.set(partitionKeyOf(position), position);
    }
    const positions = [...this.moved.values()];
    for (const position of positions) {
      const place = source.placeOf(position);
      const watermarkMs = (source.partitions && time.watermarkOf(position)) ?? -Infinity;
      this.stored.set(nameOf(place), { ...place, offset: position.offset, watermarkMs });
    }
    return { table: { ...table, positions: [...this.stored.values()] }, positions };
  }
}
