import type { PartitionLag } from '../../io/source.js';

/** A time for which a partition was seen to end at one offset. */
interface Sighting {
  readonly end: number;
  readonly firstMs: number;
  lastMs: number;
}

const MAX_SIGHTINGS = 128;

/** When a record was written, of those that came between two sightings, if they came evenly. */
function interpolate(offset: number, before: Sighting, after: Sighting): number {
  const share = (offset + 1 - before.end) / (after.end - before.end);
  return before.lastMs + share * (after.firstMs - before.lastMs);
}

/**
 * Tells how long the oldest undelivered record of a partition has waited. Timestamps alone cannot: a producer may set
 * them to anything, and the record may not have been fetched yet. So the timestamp of the last record read is believed
 * only if it lies between the times at which the partition's end was last seen before that record, and first past it.
 */
export class EndHistory {
  /** Oldest first. Only the first may lie at or before the job's position. */
  private sightings: Sighting[] = [];

  secondsBehind({ offset, records, endSeenAtMs, timestampMs = Infinity }: PartitionLag, nowMs: number): number {
    if (endSeenAtMs > -Infinity) this.note(offset + records, endSeenAtMs, nowMs);
    const passed = this.sightings.findLastIndex(({ end }) => end <= offset);
    if (passed > 0) this.sightings.splice(0, passed);
    return records <= 0 ? 0 : Math.max(nowMs - this.writtenAtMs(offset, timestampMs), 0) / 1000;
  }

  private writtenAtMs(offset: number, timestampMs: number): number {
    const before = this.sightings.findLast(({ end }) => end <= offset);
    const after = this.sightings.find(({ end }) => end > offset);
    if (before === undefined || after === undefined) return Math.min(timestampMs, after?.firstMs ?? Infinity);
    const isBelievable = timestampMs >= before.lastMs && timestampMs <= after.firstMs;
    return isBelievable ? timestampMs : interpolate(offset, before, after);
  }

  private note(end: number, seenAtMs: number, nowMs: number): void {
    // A log that was cut back has other records at these offsets.
    this.sightings = this.sightings.filter((sighting) => sighting.end <= end);
    const latest = this.sightings.at(-1);
    if (latest?.end === end) latest.lastMs = seenAtMs;
    else this.sightings.push({ end, firstMs: nowMs, lastMs: seenAtMs });
    if (this.sightings.length > MAX_SIGHTINGS) this.dropLeastTelling();
  }

  /** That is the one whose neighbours lie closest, so those that stay are spread over the whole backlog. */
  private dropLeastTelling(): void {
    const { sightings } = this;
    const gapsMs = sightings.slice(2).map(({ firstMs }, before) => firstMs - sightings[before].lastMs);
    sightings.splice(1 + gapsMs.indexOf(Math.min(...gapsMs)), 1);
  }
}
