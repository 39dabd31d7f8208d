import type { BufferPool } from '../io/buffer-pool.js';
import type { Source, SourceBatch } from '../io/source.js';
import type { RateLimits } from './rate-limits.js';
import type { EventTime } from './time/event-time.js';

interface IntakeParts {
  readonly sources: readonly Source[];
  readonly buffers: BufferPool;
  readonly limits: RateLimits;
  readonly time: EventTime;
}

/** Polls the sources in turn. Those whose time is behind go before the one whose turn it is. */
export class Intake {
  /** The sources whose last poll gave nothing. */
  private readonly drained = new Set<number>();
  private nextSource = 0;

  constructor(private readonly parts: IntakeParts) {}

  isDrained(source: number): boolean {
    return this.drained.has(source);
  }

  /** Gives the first batch that any source has. Throws if one has failed. */
  poll(): Readonly<{ source: number; batch: SourceBatch }> | undefined {
    const { sources, time } = this.parts;
    for (let tried = 0; tried < sources.length; tried++) {
      const inTurn = this.nextSource;
      this.nextSource = (inTurn + 1) % sources.length;
      for (const source of [...time.peersBehind(inTurn), inTurn]) {
        const batch = this.pollSource(source);
        if (batch !== undefined) return { source, batch };
      }
    }
    return undefined;
  }

  private pollSource(source: number): SourceBatch | undefined {
    const { sources, buffers, limits } = this.parts;
    // A source that is held back is not drained, and so does not fall idle.
    if (limits.delays(source)) return undefined;
    const batch = sources[source].isFinished ? undefined : sources[source].poll(buffers);
    if (batch === undefined) {
      this.drained.add(source);
    } else {
      this.drained.delete(source);
      limits.charge(source, batch.records);
    }
    return batch;
  }
}
