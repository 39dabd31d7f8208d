import type { JobStats } from './job-stats.js';

export interface Verdict {
  readonly isGood: boolean;
  readonly reason: string;
}

/** A task takes milliseconds. This leaves room for a slow user function, and for collecting a very large heap. */
export const STUCK_AFTER_SECONDS = 120;

/**
 * Whether only a restart can help. A task on rows waits for nothing outside the process, so a worker that does not
 * return from one is stuck. Whatever else holds a job up would hold its successor up too: a broker, a registry, a
 * watermark, or the state that it has to read. A main thread that is stuck gives no answer at all.
 */
export function liveness({ phase, workers }: JobStats, stuckAfterSeconds: number): Verdict {
  const hasRows = phase === 'running' || phase === 'stopping';
  const stuck = hasRows ? workers.findIndex(({ taskSeconds }) => taskSeconds > stuckAfterSeconds) : -1;
  if (stuck === -1) return { isGood: true, reason: 'ok' };
  return {
    isGood: false,
    reason: `worker ${stuck} has been at one task for ${Math.round(workers[stuck].taskSeconds)} s`,
  };
}

/** A standby is ready, or a rolling update would wait for ever for the process that it has just started. */
export const readiness = ({ phase }: JobStats): Verdict => ({
  isGood: phase === 'running' || phase === 'standby',
  reason: phase,
});
