import { Writable } from 'node:stream';
import type { JobPlan } from '../plan/job-plan.js';

/** Stands in for the standard output. Each write to it is whole lines. */
export class LineReceiver {
  /** What the caller's function has thrown. */
  failure: Readonly<{ thrown: unknown }> | undefined;
  readonly stream = new Writable({
    write: (bytes: Buffer, _, done) => void this.receive(bytes).then(() => done(), done),
  });

  constructor(private readonly onLines: (lines: string[]) => unknown) {}

  redirect(plan: JobPlan): JobPlan {
    const sinkEndpoints = plan.sinkEndpoints.map((endpoint) =>
      endpoint.kind === 'stdout' && !endpoint.usesStandardError ? { ...endpoint, stream: this.stream } : endpoint,
    );
    return { ...plan, sinkEndpoints };
  }

  private async receive(bytes: Buffer): Promise<void> {
    try {
      if (bytes.length > 0) await this.onLines(bytes.toString().split('\n').slice(0, -1));
    } catch (thrown) {
      this.failure = { thrown };
      throw new Error('onLines has failed', { cause: thrown });
    }
  }
}
