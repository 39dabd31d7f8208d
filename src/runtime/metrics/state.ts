import { type Metric, type Observed, stagesOf, wholeOf } from './declare.js';

/** A job without keyed state has no series of these. */
export function stateMetrics(job: Observed): Metric[] {
  const whole = wholeOf(job);
  const isKeyed = job.stats.stages.length > 0;
  // Only tasks on rows report these, so they would be those of the last time that the process ran.
  const ifAtWork = (value: number) => (['standby', 'restoring'].includes(job.stats.phase) ? undefined : value);
  return [
    stagesOf(job).each('millrace_state_keys', 'Keys that have state.', ({ keys }) => ifAtWork(keys)),
    whole.each(
      'millrace_state_heap_bytes',
      "What the workers' heaps hold: state, and garbage that is not yet collected.",
      ({ heapBytes }) => (isKeyed ? ifAtWork(heapBytes) : undefined),
    ),
    whole.each('millrace_state_limit_bytes', 'The state past which the job stops.', () =>
      isKeyed ? job.stateLimitBytes : undefined,
    ),
  ];
}

export function checkpointMetrics(job: Observed): Metric[] {
  const whole = wholeOf(job);
  const { checkpoints } = job.stats;
  return [
    whole.each('millrace_checkpoints_total', 'Checkpoints committed.', () => checkpoints.completed),
    whole.each('millrace_checkpoint_failures_total', 'Checkpoints that failed.', () => checkpoints.failed),
    whole.each(
      'millrace_checkpoint_seconds_total',
      'The time that the committed checkpoints took, each from its barrier to its commit.',
      () => checkpoints.totalMs / 1000,
    ),
    whole.each('millrace_checkpoint_bytes_total', 'Bytes that they wrote.', () => checkpoints.totalBytes),
    whole.each('millrace_last_checkpoint_duration_seconds', 'The time that the last one took.', () =>
      checkpoints.completed === 0 ? undefined : checkpoints.lastMs / 1000,
    ),
    whole.each(
      'millrace_last_checkpoint_timestamp_seconds',
      'When the last one was committed, or was found to be still true, since 1970.',
      () => (checkpoints.lastAtMs === 0 ? undefined : checkpoints.lastAtMs / 1000),
    ),
    whole.each(
      'millrace_recoveries_total',
      'Times that a fault sent the process back to its last checkpoint.',
      ({ recoveries }) => recoveries,
    ),
    whole.each(
      'millrace_rebalances_total',
      "Changes in this process's share of a named job.",
      ({ rebalances }) => rebalances,
    ),
    whole.each(
      'millrace_owned_slots',
      'The slots of a named job that this process works on.',
      ({ ownedSlots }) => ownedSlots,
    ),
  ];
}
