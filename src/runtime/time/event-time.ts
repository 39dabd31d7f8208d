import type { RecordOrigin } from '../../batch/packed-layout.js';
import type { HighMark } from '../../compile/row-time.js';
import type { Log } from '../../io/log.js';
import type { Source } from '../../io/source.js';
import type { WorkerPlan } from '../../plan/job-plan.js';
import { sourcesOfStages } from '../../plan/lowering/watermarked.js';
import type { JobStats } from '../job-stats.js';
import { type Aligned, align } from './alignment.js';
import type { Progress } from './progress.js';
import { type PartitionTime, type RestoredTime, SourceTime } from './source-time.js';

/** After so long, a silent partition that holds the others back is named. */
const QUIET_MS = 5000;
const MAX_NAMED_PARTITIONS = 5;

const MIN_CHECK_INTERVAL_MS = 50;
const MAX_CHECK_INTERVAL_MS = 1000;

/** The watermarks of a job's sources. */
export class EventTime {
  readonly times: readonly SourceTime[];
  private readonly watermarked: readonly SourceTime[];
  /** For each source, the others that a stage waits for together with it. */
  private readonly peers: readonly (readonly number[])[];
  private readonly groups = new Map<string, Aligned[]>();
  private readonly named = new Set<PartitionTime>();
  private readonly asking = new Set<SourceTime>();
  /** Whether an answer has changed a source's progress since `check` last said so. */
  private hasNews = false;

  constructor(
    private readonly plan: WorkerPlan,
    sources: readonly Source[],
    private readonly stats: JobStats,
    private readonly log: Log,
    private readonly now: () => number,
    restored?: readonly RestoredTime[],
  ) {
    this.times = sources.map((source, index) => {
      const idleMs = source.partitions?.idleMs ?? plan.sources[index].watermark?.idleMs ?? 0;
      return new SourceTime(index, source, idleMs, now(), restored?.[index]);
    });
    this.watermarked = this.times.filter((_, index) => plan.sources[index].watermark !== undefined);
    for (const time of this.watermarked) stats.sources[this.times.indexOf(time)].time = time;
    const together = sourcesOfStages(plan).filter((_, stage) => plan.stages[stage].time === 'event');
    this.peers = sources.map((_, index) => {
      const all = together.filter((group) => group.has(index)).flatMap((group) => [...group]);
      return [...new Set(all)].filter((other) => other !== index);
    });
    for (const time of this.watermarked) {
      const { group, maxDriftMs } = time.source.partitions?.alignment ?? {};
      if (group !== undefined && maxDriftMs !== undefined)
        this.groups.set(group, [...(this.groups.get(group) ?? []), { time, maxDriftMs }]);
    }
  }

  /** For each source. */
  get progress(): Progress[] {
    return this.times.map(({ progress }) => progress);
  }

  /** How often `check` is worth calling, if at all. */
  get checkIntervalMs(): number | undefined {
    if (this.watermarked.length === 0) return undefined;
    const shortestMs = Math.min(...this.watermarked.map(({ idleMs }) => idleMs || Infinity));
    return Math.max(MIN_CHECK_INTERVAL_MS, Math.min(shortestMs / 4, MAX_CHECK_INTERVAL_MS));
  }

  advance(source: number, marks: readonly HighMark[], positions: readonly RecordOrigin[]): void {
    if (this.plan.sources[source].watermark === undefined) return;
    this.times[source].advance(marks, positions, this.now());
    this.settle();
  }

  end(source: number): void {
    this.times[source].end();
    this.settle();
  }

  /** The rows of a source that is ahead would only wait in state, so a peer that is behind is read first. */
  peersBehind(source: number): number[] {
    const { times } = this;
    const isBehind = ({ state, watermarkMs }: Progress) =>
      state === 'active' && watermarkMs < times[source].progress.watermarkMs;
    return this.peers[source].filter((peer) => isBehind(times[peer].progress));
  }

  /**
   * Finds the partitions that have fallen idle, or have lag again. `isDrained` tells the same of a source without
   * partitions. Resolves to whether any source's progress has changed.
   */
  async check(isDrained: (source: number) => boolean): Promise<boolean> {
    const due = this.watermarked.filter(
      (time) =>
        !this.asking.has(time) &&
        time.hasQuietPartition(time.idleMs || QUIET_MS, this.now()) &&
        this.isWorthAsking(time),
    );
    await Promise.all(due.map((time) => this.ask(time, isDrained)));
    const { hasNews } = this;
    this.hasNews = false;
    return hasNews;
  }

  private isWorthAsking(time: SourceTime): boolean {
    return time.idleMs > 0 || this.holderOf(time) !== undefined;
  }

  private async ask(time: SourceTime, isDrained: (source: number) => boolean): Promise<void> {
    const { partitions } = time.source;
    this.asking.add(time);
    // While the broker does not answer, nothing is known to be idle that was not before.
    const ends = await (partitions?.askEnds().catch(() => []) ??
      Promise.resolve([{ topic: 0, partition: 0, offset: isDrained(this.times.indexOf(time)) ? 0 : Infinity }]));
    this.asking.delete(time);
    const before = time.progress;
    time.noteEnds(ends, this.now());
    if (time.progress.state !== before.state || time.progress.watermarkMs !== before.watermarkMs) this.hasNews = true;
    this.settle();
    if (time.idleMs === 0) this.nameHolder(time);
  }

  /** The slowest partition, if it is silent while another that it is merged with is ahead, and has not been named. */
  private holderOf(time: SourceTime): PartitionTime | undefined {
    const [slowest] = time.partitions
      .filter(({ state }) => state === 'active')
      .sort((left, right) => left.watermarkMs - right.watermarkMs || 0);
    if (slowest === undefined || this.named.has(slowest) || this.named.size >= MAX_NAMED_PARTITIONS) return undefined;
    const merged = [time, ...this.peers[this.times.indexOf(time)].map((peer) => this.times[peer])];
    const others = merged.flatMap(({ partitions }) => partitions).filter(({ state }) => state !== 'idle');
    const isSlowestOfAll = others.every(
      ({ state, watermarkMs }) => state === 'ended' || watermarkMs >= slowest.watermarkMs,
    );
    const holdsBack = others.some(({ watermarkMs }) => watermarkMs > slowest.watermarkMs);
    return isSlowestOfAll && holdsBack && this.now() - slowest.heardAtMs >= QUIET_MS ? slowest : undefined;
  }

  private nameHolder(time: SourceTime): void {
    const holder = this.holderOf(time);
    if (holder === undefined || !holder.isDrained) return;
    this.named.add(holder);
    const { table } = this.plan.sources[this.times.indexOf(time)];
    const place = time.source.partitions === undefined ? '' : `, ${time.source.partitions.describe(holder.range)},`;
    const reason = holder.watermarkMs === -Infinity ? 'has given no row with a time' : 'has nothing new';
    this.log.warn(
      `table '${table}'${place} ${reason} and holds the watermark back, so results wait for it; ` +
        `to go on without a silent partition, SET 'table.exec.source.idle-timeout' = '1 min'`,
    );
  }

  private settle(): void {
    this.groups.forEach(align);
    this.times.forEach(({ progress }, index) => (this.stats.sources[index].watermarkMs = progress.watermarkMs));
  }
}
