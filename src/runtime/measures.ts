// What a job measures itself with. Each costs a few operations a batch, and none needs prom-client loaded.
import { Entry } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';

/** Adds up the time for which something is the case. */
export class Stopwatch {
  private totalMs = 0;
  private startedAtMs: number | undefined;

  get seconds(): number {
    const runningMs = this.startedAtMs === undefined ? 0 : performance.now() - this.startedAtMs;
    return (this.totalMs + runningMs) / 1000;
  }

  set(isRunning: boolean): void {
    if (isRunning) {
      this.startedAtMs ??= performance.now();
    } else if (this.startedAtMs !== undefined) {
      this.totalMs += performance.now() - this.startedAtMs;
      this.startedAtMs = undefined;
    }
  }
}

/** From a broker next door to a replay of the last hour. */
const BOUNDS_SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600, Infinity];

/** A histogram of durations. Unlike prom-client's, it takes one value for many records. */
export class Distribution {
  readonly bounds: readonly number[] = BOUNDS_SECONDS;
  /** Of the values up to each bound, and above the one before it. */
  readonly counts = BOUNDS_SECONDS.map(() => 0);
  sumSeconds = 0;

  /** The clocks of two machines can make a duration negative, which counts as none. */
  add(durationMs: number, count = 1): void {
    const seconds = Math.max(durationMs, 0) / 1000;
    this.counts[this.bounds.findIndex((bound) => seconds <= bound)] += count;
    this.sumSeconds += seconds * count;
  }
}

/** Gives what to call when a batch is done with. One record stands for all: drawn at random, it has no bias. */
export function latencyProbe(packed: Uint8Array, latency: Distribution): (() => void) | undefined {
  const batch = PackedReader.of(packed);
  const { count } = batch;
  const timestampMs = count === 0 ? 0 : batch.float64(Math.floor(Math.random() * count), Entry.TIMESTAMP);
  return timestampMs > 0 ? () => latency.add(Date.now() - timestampMs, count) : undefined;
}

/** A worker's tasks, as the main thread sees them go and come back. */
export class WorkerStats {
  readonly busy = new Stopwatch();
  /** The one that it runs, and those that wait for it. */
  tasks = 0;
  private taskStartedAtMs = 0;

  /** How long it has been at its present task. */
  get taskSeconds(): number {
    return this.tasks === 0 ? 0 : (performance.now() - this.taskStartedAtMs) / 1000;
  }

  noteSent(): void {
    if (this.tasks++ === 0) this.taskStartedAtMs = performance.now();
    this.busy.set(true);
  }

  noteReturned(): void {
    this.taskStartedAtMs = performance.now();
    this.busy.set(--this.tasks > 0);
  }
}

/** What a job waits for while it reads nothing, though it could. */
export const BOTTLENECKS = ['sinks', 'stages', 'workers', 'rate_limit'] as const;
export type Bottleneck = (typeof BOTTLENECKS)[number];

export class BackPressure {
  readonly by: Record<Bottleneck, Stopwatch> = {
    sinks: new Stopwatch(),
    stages: new Stopwatch(),
    workers: new Stopwatch(),
    rate_limit: new Stopwatch(),
  };

  set(cause: Bottleneck | undefined): void {
    for (const bottleneck of BOTTLENECKS) this.by[bottleneck].set(bottleneck === cause);
  }
}
