import { Writable } from 'node:stream';
import type { SinkEndpoint } from '../../connectors/endpoints.js';
import type { Log } from '../../io/log.js';
import type { JobPlan } from '../../plan/job-plan.js';
import { Job } from '../../runtime/job.js';
import type { Front } from './front.js';

export interface JobParts {
  readonly workers: number;
  readonly log: Log;
  /** Takes what the job would write to the standard output, in whole lines. */
  readonly print: (text: string) => Promise<void> | void;
}

function streamTo(print: JobParts['print']): Writable {
  return new Writable({
    write(chunk: Buffer, _, done) {
      Promise.resolve(print(chunk.toString())).then(() => done(), done);
    },
  });
}

/** It runs from the moment that it is made. */
export class ShellJob {
  /** Rejects if the job fails. */
  readonly ended: Promise<void>;
  isStopped = false;
  private readonly job: Job;

  constructor(plan: JobPlan, { workers, log, print }: JobParts) {
    const diverted = (endpoint: SinkEndpoint): SinkEndpoint =>
      endpoint.kind === 'stdout' ? { ...endpoint, stream: streamTo(print) } : endpoint;
    const own: JobPlan = { ...plan, sinkEndpoints: plan.sinkEndpoints.map(diverted) };
    this.job = new Job(own, { name: 'shell', workers, metrics: undefined, log });
    this.ended = this.job.run();
  }

  get stats(): Job['stats'] {
    return this.job.stats;
  }

  stop(): void {
    this.isStopped = true;
    this.job.stop();
  }

  /** Ctrl-C stops the job. If that takes too long, as when a broker is away, a second one gives up waiting for it. */
  async wait(front: Front): Promise<void> {
    let giveUp = () => {};
    const givenUp = new Promise<void>((resolve) => (giveUp = resolve));
    await front.interruptibly(Promise.race([this.ended, givenUp]), () => {
      if (!this.isStopped) return this.stop();
      front.log.warn('the job has not ended yet, and some of its output may not be delivered');
      giveUp();
    });
  }
}
