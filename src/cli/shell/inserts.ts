import { hasEnd } from '../../connectors/has-end.js';
import { JobError } from '../../io/job-error.js';
import type { JobPlan } from '../../plan/job-plan.js';
import type { Text } from '../../sql/ast.js';
import { ScriptError } from '../../sql/script-error.js';
import { answerText, countText } from './box.js';
import type { Front } from './front.js';
import { ShellJob } from './shell-job.js';

interface Started {
  readonly id: string;
  readonly name: string;
  readonly startedAt: Date;
  readonly job: ShellJob;
  status: 'RUNNING' | 'FINISHED' | 'CANCELED' | 'FAILED';
}

export interface InsertSettings {
  readonly name: string | undefined;
  readonly waits: boolean;
}

const HEADER = ['job id', 'job name', 'status', 'start time', 'read', 'written'];

/** The INSERTs of a session. One whose input has no end runs beside the prompt, until it is stopped or the shell ends. */
export class Inserts {
  /** Whether one has failed that nobody was waiting for. */
  hasFailure = false;
  private readonly started: Started[] = [];

  constructor(
    private readonly front: Front,
    private readonly workers: number,
  ) {}

  private get running(): Started[] {
    return this.started.filter(({ status }) => status === 'RUNNING');
  }

  /** Gives whether it was stopped. */
  async run(plan: JobPlan, settings: InsertSettings): Promise<boolean> {
    const { front, workers } = this;
    const id = String(this.started.length + 1);
    const name = settings.name ?? `insert-into_${plan.work.sinks[0].table}`;
    const job = new ShellJob(plan, { workers, log: front.log, print: (text) => front.print(text) });
    const started: Started = { id, name, startedAt: new Date(), job, status: 'RUNNING' };
    this.started.push(started);

    const waits = settings.waits || plan.sourceEndpoints.every(hasEnd);
    job.ended.then(
      () => {
        started.status = job.isStopped ? 'CANCELED' : 'FINISHED';
        const written = countText(job.stats.recordsWritten, 'record');
        front.log.info(`job ${id} has ${job.isStopped ? 'stopped' : 'finished'}, and wrote ${written}`);
      },
      (error: Error) => {
        started.status = 'FAILED';
        if (waits) return;
        this.hasFailure = true;
        front.log.error(`job ${id} has failed: ${error instanceof JobError ? error.message : error.stack}`);
      },
    );
    if (waits) await job.wait(front);
    else front.log.info(`job ${id} runs until STOP JOB '${id}'; or the end of this shell`);
    return job.isStopped;
  }

  describe(): string {
    const rows = this.started.map(({ id, name, status, startedAt, job: { stats } }) =>
      [id, name, status, startedAt.toISOString(), stats.recordsRead, stats.recordsWritten].map(String),
    );
    return answerText(HEADER, rows);
  }

  async stop({ text, at }: Text): Promise<void> {
    const found = this.running.find(({ id }) => id === text);
    if (found === undefined) throw new ScriptError(`no job '${text}' is running`, at, 'SHOW JOBS lists them');
    found.job.stop();
    await this.waitFor(found);
  }

  stopAll(): void {
    for (const { job } of this.running) job.stop();
  }

  async waitForAll(): Promise<void> {
    for (const started of this.running) await this.waitFor(started);
  }

  /** A failure has been told already. */
  private waitFor({ job }: Started): Promise<void> {
    return job.wait(this.front).catch(() => {});
  }
}
