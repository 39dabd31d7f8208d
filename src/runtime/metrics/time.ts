import type { SourceStats } from '../job-stats.js';
import type { PartitionTime } from '../time/source-time.js';
import {
  type Labels,
  type Metric,
  type Observed,
  type Sample,
  mergedBy,
  secondsOf,
  sourcesOf,
  stagesOf,
} from './declare.js';

function stateOf({ state, isPaused, watermarkMs }: PartitionTime): string {
  if (state !== 'active') return state;
  if (isPaused) return 'paused';
  return watermarkMs === -Infinity ? 'waiting' : 'active';
}

/** A source that is not open any more has no partitions, so its last ones are not shown. */
function partitionsOf(job: Observed, { time }: SourceStats): [Labels, PartitionTime][] {
  if (time === undefined || !job.sources.includes(time.source)) return [];
  const { topics } = time.source;
  return time.partitions.map((one) => [{ topic: topics[one.range.topic], partition: one.range.partition }, one]);
}

export function timeMetrics(job: Observed): Metric[] {
  const sources = sourcesOf(job);
  const ofTables = sources.each('millrace_source_watermark_seconds', "A table's watermark, since 1970.", (stats) =>
    secondsOf(stats.watermarkMs),
  );
  const ofPartitions = sources.split(
    'millrace_source_partition_watermark_seconds',
    "A partition's watermark, since 1970.",
    ['topic', 'partition'],
    (stats) => partitionsOf(job, stats).map(([labels, { watermarkMs }]) => [labels, secondsOf(watermarkMs)]),
  );
  const states = sources.split(
    'millrace_source_partition_state',
    'Is 1. The state is active, waiting (for its first row), idle, paused (by alignment) or ended.',
    ['topic', 'partition', 'state'],
    (stats) => partitionsOf(job, stats).map(([labels, one]): Sample => [{ ...labels, state: stateOf(one) }, 1]),
  );
  const ofStages = stagesOf(job).each(
    'millrace_stage_watermark_seconds',
    'The watermark of an operator that goes by event time, since 1970. It is 0 until there is one.',
    ({ watermarkMs }, stage) =>
      job.plan?.work.stages[stage].time === 'event' ? (secondsOf(watermarkMs) ?? 0) : undefined,
  );
  return [ofTables, ofPartitions, states, ofStages].map((metric) => mergedBy(Math.min, metric));
}
