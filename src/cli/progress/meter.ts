import type { Source } from '../../io/source.js';
import type { JobStats } from '../../runtime/job-stats.js';

export interface Watched {
  readonly stats: JobStats;
  /** None while they are not open. */
  readonly sources: readonly Source[];
}

export interface Reading {
  readonly recordsRead: number;
  readonly recordsWritten: number;
  readonly recordsPerSecond: number;
  /** Of a bounded job whose sources can tell. */
  readonly percent: number | undefined;
  readonly secondsLeft: number | undefined;
}

interface Sample {
  readonly atMs: number;
  readonly records: number;
  readonly sources: readonly Source[];
  readonly shares: readonly (number | undefined)[];
}

/** The rate and the estimate go by at least this much of the recent past. */
const WINDOW_MS = 10_000;

const isKnown = (shares: readonly (number | undefined)[]): shares is number[] =>
  shares.length > 0 && !shares.includes(undefined);

/** That of the source that will end last. One that has stood still gives no estimate. */
function secondsLeft(before: Sample, { atMs, shares }: Sample): number | undefined {
  if (!isKnown(shares)) return undefined;
  const seconds = (atMs - before.atMs) / 1000;
  const each = shares.map((share, source) =>
    share >= 1 ? 0 : ((1 - share) * seconds) / Math.max(share - (before.shares[source] ?? share), 0),
  );
  return each.every(Number.isFinite) ? Math.ceil(Math.max(...each)) : undefined;
}

/** Tells how far a job has got, and how fast it goes. */
export class ProgressMeter {
  /** Oldest first. */
  private samples: Sample[] = [];

  constructor(
    private readonly job: Watched,
    private readonly isBounded: boolean,
  ) {}

  read(nowMs: number): Reading {
    const { recordsRead, recordsWritten } = this.job.stats;
    const { sources } = this.job;
    const shares = this.isBounded ? sources.map(({ isFinished, shareRead }) => (isFinished ? 1 : shareRead)) : [];
    const sample = { atMs: nowMs, records: recordsRead, sources, shares };
    // A restore opens the sources again, and they count from where it has put them.
    if (this.samples.at(-1)?.sources[0] !== sources[0]) this.samples = [];
    this.samples.push(sample);
    while (this.samples.length > 2 && nowMs - this.samples[1].atMs >= WINDOW_MS) this.samples.shift();

    const [oldest] = this.samples;
    return {
      recordsRead,
      recordsWritten,
      recordsPerSecond: Math.round((1000 * (recordsRead - oldest.records)) / (nowMs - oldest.atMs) || 0),
      percent: isKnown(shares) ? Math.floor(100 * Math.min(...shares)) : undefined,
      secondsLeft: secondsLeft(oldest, sample),
    };
  }
}
