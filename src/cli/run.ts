import { parse } from 'node:path';
import type { Log } from '../io/log.js';
import type { JobPlan } from '../plan/job-plan.js';
import { planScript } from '../plan/plan-script.js';
import { defaultWorkers } from '../runtime/cpu-quota.js';
import type { JobStats } from '../runtime/job-stats.js';
import { Job } from '../runtime/job.js';
import { parseFlags, parseListenAddress, parseMemory, parseProgress, parseWorkers } from './arguments.js';
import { MOVE_FLAGS, moved } from './move-flags.js';
import { DEFAULT_LOG_INTERVAL_SECONDS, runWithProgress } from './progress/report.js';
import { readScript } from './read-script.js';
import { noticePrinter } from './render-diagnostic.js';
import { stopOnSignal } from './signals.js';
import { standardError } from './standard-error.js';
import { UsageError } from './usage-error.js';

function reportCounts(stats: JobStats, log: Log): void {
  for (const { table, droppedRecords, nulledFields } of stats.sources) {
    if (droppedRecords + nulledFields === 0) continue;
    log.warn(
      `table '${table}' ignored parse errors: records dropped: ${droppedRecords}, fields nulled: ${nulledFields}`,
    );
  }
  for (const { table, keylessRecords, cutRecords, deadLetters, plan } of stats.sources) {
    const fate = plan.deadLetters?.areDiscarded ? 'passed over' : 'dead letters';
    if (deadLetters > 0) log.warn(`table '${table}' had bad records: ${fate}: ${deadLetters}`);
    if (cutRecords > 0) log.warn(`table '${table}' read only the first line of records: ${cutRecords}`);
    if (keylessRecords > 0) log.warn(`table '${table}' dropped records without a key: ${keylessRecords}`);
  }
  for (const { table, droppedRows } of stats.sinks) {
    if (droppedRows > 0)
      log.warn(`table '${table}' is NOT NULL where some rows were NULL: rows dropped: ${droppedRows}`);
  }
  for (const { name, lateRows } of stats.stages) {
    if (lateRows > 0) log.warn(`${name} has dropped late rows: ${lateRows}`);
  }
  const { recordsRead, recordsWritten } = stats;
  log.info(`records read: ${recordsRead}, written: ${recordsWritten}`, { recordsRead, recordsWritten });
}

export async function run(args: string[], log: Log): Promise<void> {
  const { flags, positionals: paths } = parseFlags(args, {
    name: 'value',
    workers: 'value',
    metrics: 'value',
    memory: 'value',
    progress: 'value',
    init: 'values',
    'drop-state': 'switch',
    ...MOVE_FLAGS,
  });
  if (paths.length === 0) throw new UsageError('run needs a script', 'millrace run job.sql');
  const workers = flags.workers === undefined ? defaultWorkers() : parseWorkers(flags.workers);
  const metrics = flags.metrics === undefined ? undefined : parseListenAddress(flags.metrics);
  const memoryBytes = flags.memory === undefined ? undefined : parseMemory(flags.memory);
  const progressSeconds = flags.progress === undefined ? DEFAULT_LOG_INTERVAL_SECONDS : parseProgress(flags.progress);

  const display = process.stdout.isTTY ? 'table' : 'json-lines';
  const explained: JobPlan[] = [];
  const scriptPaths = [...(flags.init ?? []), ...paths];
  const files = scriptPaths.map(readScript);
  const planned = planScript(files, {
    display,
    name: flags.name,
    mayBeNamedLater: flags.shadow ?? false,
    notify: noticePrinter(),
    explain: (one) => explained.push(one),
  });
  if (explained.length > 0) {
    const { explainPlan } = await import('./explain/plan-tree.js');
    process.stdout.write(explained.map(explainPlan).join('\n'));
  }
  if (planned.work.sinks.length === 0) return;
  const name = planned.name ?? parse(paths[paths.length - 1]).name;
  const { plan, cutOverMs } = moved(planned, flags, log);

  const identity = { name, isNamed: plan.name !== undefined, dropsState: flags['drop-state'], scriptPaths };
  const job = new Job(plan, { ...identity, cutOverMs, workers, metrics, memoryBytes, log });
  standardError.job = name;
  stopOnSignal(() => job.stop(), log);
  await runWithProgress(job, progressSeconds);
  reportCounts(job.stats, log);
}
