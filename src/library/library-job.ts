import { parse } from 'node:path';
import { diagnosticFields, noticePrinter, renderDiagnostic } from '../cli/render-diagnostic.js';
import { JobError as InnerJobError } from '../io/job-error.js';
import { type Log, logTo, stderrLog } from '../io/log.js';
import type { JobPlan } from '../plan/job-plan.js';
import { planScript } from '../plan/plan-script.js';
import { defaultWorkers } from '../runtime/cpu-quota.js';
import { Job } from '../runtime/job.js';
import { ScriptError as InnerScriptError, type SourceFile } from '../sql/script-error.js';
import { hideFilledValues } from '../sql/secrets.js';
import { checkOptions, filesOf } from './check-arguments.js';
import { JobError, ScriptError } from './errors.js';
import { LineReceiver } from './line-receiver.js';
import type { JobOptions, JobStatus, Logger, RunningJob, Script, TableCounts } from './types.js';

function logOf(logger: Logger | undefined): Log {
  if (logger === undefined) return stderrLog();
  return logTo((level, message) => (level === 'info' ? logger.info(message) : logger.warn(message)));
}

function planOf(files: readonly SourceFile[], name: string | undefined, log: Log): JobPlan {
  const notify = noticePrinter((notice) => log.info(renderDiagnostic(notice, 'notice').trimEnd()));
  const explain = () => {
    throw new TypeError("a script with EXPLAIN is no job; run 'millrace explain' on it");
  };
  try {
    return planScript(files, { display: 'json-lines', name, notify, explain });
  } catch (error) {
    throw error instanceof InnerScriptError ? new ScriptError(diagnosticFields(error)) : error;
  }
}

const countsOf = ({ table, records, bytes }: TableCounts): TableCounts => ({ table, records, bytes });

export class LibraryJob implements RunningJob {
  readonly name: string;
  readonly done: Promise<JobStatus>;
  // Private at run time too: the plan holds secrets, and whoever logs this object must not print them.
  readonly #job: Job;
  #outcome: 'ended' | 'failed' | undefined;

  constructor(script: Script, options: JobOptions) {
    checkOptions(options);
    const files = filesOf(script);
    const log = logOf(options.logger);
    const plan = planOf(files, options.name, log);
    const receiver = options.onLines && new LineReceiver(options.onLines);
    const { workers = defaultWorkers(), memoryBytes } = options;
    const metrics = options.metrics && { host: options.metrics.host || '127.0.0.1', port: options.metrics.port };

    this.name = plan.name ?? parse(files[files.length - 1].name).name;
    const settings = { name: this.name, isNamed: plan.name !== undefined, workers, metrics, memoryBytes, log };
    this.#job = new Job(receiver?.redirect(plan) ?? plan, settings);
    this.done = this.#run(options.signal, receiver);
  }

  status(): JobStatus {
    const { phase, recordsRead, recordsWritten, sources, sinks } = this.#job.stats;
    const tables = { sources: sources.map(countsOf), sinks: sinks.map(countsOf) };
    return { phase: this.#outcome ?? phase, recordsRead, recordsWritten, ...tables };
  }

  stop(): Promise<JobStatus> {
    if (this.#outcome === undefined) this.#job.stop();
    return this.done;
  }

  async #run(signal: AbortSignal | undefined, receiver: LineReceiver | undefined): Promise<JobStatus> {
    const stop = () => this.#job.stop();
    signal?.addEventListener('abort', stop);
    try {
      if (!signal?.aborted) await this.#job.run();
      this.#outcome = 'ended';
      return this.status();
    } catch (error) {
      this.#outcome = 'failed';
      if (receiver?.failure !== undefined) throw receiver.failure.thrown;
      throw error instanceof InnerJobError ? new JobError(hideFilledValues(error.message)) : error;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }
}
