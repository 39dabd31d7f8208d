import { type RecordOrigin, partitionKeyOf } from '../../batch/packed-layout.js';
import type { HighMark } from '../../compile/row-time.js';
import type { PartitionRange, Source } from '../../io/source.js';
import { NO_PROGRESS, type Progress, mergeProgress } from './progress.js';

/** One partition's progress. */
export interface PartitionTime extends Progress {
  readonly range: PartitionRange;
  watermarkMs: number;
  state: Progress['state'];
  setBy: Progress['setBy'];
  /** The first offset that no worker has finished with. */
  next: number;
  /** When it last gave anything. */
  heardAtMs: number;
  /** Whether the broker, when it was last asked, had nothing more for it. */
  isDrained: boolean;
  isPaused: boolean;
}

/** The watermarks that a checkpoint holds for a source. */
export interface RestoredTime {
  readonly watermarkMs: number;
  watermarkOf(range: PartitionRange): number;
}

/** A source that is not read in partitions has this one. */
const WHOLE_SOURCE: readonly PartitionRange[] = [{ topic: 0, partition: 0, start: 0, stop: Infinity }];

/** The watermark of one source. It sees only what workers have finished, so it never passes a row that is on its way. */
export class SourceTime {
  progress = NO_PROGRESS;
  private readonly byKey = new Map<number, PartitionTime>();

  constructor(
    private readonly index: number,
    readonly source: Source,
    /** 0 for never. */
    readonly idleMs: number,
    private readonly startedAtMs: number,
    private readonly restored?: RestoredTime,
  ) {
    if (restored !== undefined) this.progress = { watermarkMs: restored.watermarkMs, state: 'active' };
    this.findNewPartitions(startedAtMs);
  }

  get partitions(): PartitionTime[] {
    return [...this.byKey.values()];
  }

  watermarkOf(place: Omit<RecordOrigin, 'offset'>): number | undefined {
    return this.byKey.get(partitionKeyOf(place))?.watermarkMs;
  }

  advance(marks: readonly HighMark[], positions: readonly RecordOrigin[], nowMs: number): void {
    this.findNewPartitions(nowMs);
    for (const { watermarkMs, ...origin } of marks) {
      const partition = this.hear(origin, nowMs);
      if (watermarkMs <= partition.watermarkMs) continue;
      partition.watermarkMs = watermarkMs;
      partition.setBy = { source: this.index, origin };
    }
    for (const position of this.source.partitions === undefined ? [] : positions) {
      const partition = this.hear(position, nowMs);
      partition.next = position.offset;
      if (position.offset >= partition.range.stop) partition.state = 'ended';
    }
    this.merge();
  }

  end(): void {
    for (const partition of this.byKey.values()) partition.state = 'ended';
    this.progress = mergeProgress(this.progress, this.byKey.values());
  }

  /** Whether any partition has been silent for so long that it is worth asking if it has more. */
  hasQuietPartition(quietMs: number, nowMs: number): boolean {
    this.findNewPartitions(nowMs);
    if (this.byKey.size === 0) return nowMs - this.startedAtMs >= quietMs;
    return this.partitions.some(({ state, heardAtMs }) => state !== 'ended' && nowMs - heardAtMs >= quietMs);
  }

  /**
   * A partition is idle only if it is silent and all of it is read. One that is held up by back-pressure, a pause or a
   * slow fetch is silent too, and so only the ends of the partitions can tell.
   */
  noteEnds(ends: readonly RecordOrigin[], nowMs: number): void {
    for (const end of ends) {
      const partition = this.byKey.get(partitionKeyOf(end));
      if (partition === undefined || partition.state === 'ended') continue;
      partition.isDrained = partition.next >= end.offset;
      const isIdle = this.idleMs > 0 && partition.isDrained && nowMs - partition.heardAtMs >= this.idleMs;
      partition.state = isIdle ? 'idle' : 'active';
    }
    if (this.byKey.size === 0 && this.idleMs > 0) this.progress = { ...this.progress, state: 'idle' };
    this.merge();
  }

  /** A pattern that matches no topic yet has not ended. */
  private merge(): void {
    if (this.byKey.size > 0) this.progress = mergeProgress(this.progress, this.byKey.values());
  }

  private hear(place: RecordOrigin, nowMs: number): PartitionTime {
    const partition = this.byKey.get(this.source.partitions === undefined ? 0 : partitionKeyOf(place)) as PartitionTime;
    partition.heardAtMs = nowMs;
    partition.isDrained = false;
    if (partition.state === 'idle') partition.state = 'active';
    return partition;
  }

  private findNewPartitions(nowMs: number): void {
    for (const range of (this.source.partitions?.ranges ?? WHOLE_SOURCE).slice(this.byKey.size)) {
      this.byKey.set(partitionKeyOf(range), {
        range,
        watermarkMs: this.restored?.watermarkOf(range) ?? -Infinity,
        state: range.start < range.stop ? 'active' : 'ended',
        setBy: undefined,
        next: range.start,
        heardAtMs: nowMs,
        isDrained: false,
        isPaused: false,
      });
    }
  }
}
