import { createRequire } from 'node:module';
import { hasEnd } from '../../connectors/has-end.js';
import type { Phase } from '../job-stats.js';
import { type Metric, type Observed, wholeOf } from './declare.js';

const PHASES = Object.keys({
  starting: true,
  standby: true,
  restoring: true,
  running: true,
  stopping: true,
} satisfies Record<Phase, true>);

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** prom-client's default metrics would wake an idle job a hundred times a second, and see only the main thread's heap. */
export function processMetrics(job: Observed): Metric[] {
  const whole = wholeOf(job);
  const { version } = createRequire(import.meta.url)('#package') as { version: string };
  const bounded = String(job.plan?.sourceEndpoints.every(hasEnd) ?? false);
  return [
    whole.split('millrace_info', 'Is 1. A job is bounded if it ends by itself.', ['version', 'bounded'], () => [
      [{ version, bounded }, 1],
    ]),
    whole.split(
      'millrace_phase',
      `Is 1 for the phase that the process is in, and 0 for the others: ${PHASES.join(', ')}.`,
      ['phase'],
      (stats) => PHASES.map((phase) => [{ phase }, Number(phase === stats.phase)]),
    ),
    whole.each('process_cpu_seconds_total', 'CPU time of all threads, in user and system mode.', cpuSeconds),
    whole.each('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss()),
    whole.each(
      'process_start_time_seconds',
      'When the process started, since 1970.',
      () => performance.timeOrigin / 1000,
    ),
  ];
}
