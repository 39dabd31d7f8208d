import type { Source } from '../io/source.js';
import { Endpoints } from './endpoints.js';
import { RunLoop } from './run-loop.js';
import type { Runner, Surroundings } from './runner.js';

const MIN_COMMIT_INTERVAL_MS = 10;

/** A job that keeps nothing of its own in Kafka. It starts where its script says, and ends at any fault. */
export class UnnamedJob implements Runner {
  private readonly endpoints: Endpoints;
  private loop: RunLoop | undefined;
  private isStopping = false;

  constructor(private readonly around: Surroundings) {
    this.endpoints = new Endpoints(around.plan, around.stats, around.log);
  }

  get sources(): readonly Source[] {
    return this.endpoints.sources;
  }

  async run(): Promise<void> {
    const { around, endpoints } = this;
    // The workers start while the clients connect.
    const pool = around.openPool(around.cutOverMs);
    let commits: NodeJS.Timeout[] = [];
    try {
      await endpoints.open(around);
      this.tellWhatARestartLoses();
      if (this.isStopping) return;
      const { sources, sinks } = endpoints;
      this.loop = new RunLoop({ ...around, plan: around.plan.work, sources, sinks, pool });
      commits = this.startCommits();
      around.stats.phase = 'running';
      await this.loop.run();
    } finally {
      commits.forEach(clearInterval);
      await Promise.all([endpoints.closeSources(), endpoints.closeSinks(), pool.close()]);
    }
  }

  stop(): void {
    this.isStopping = true;
    this.loop?.stop();
  }

  private startCommits(): NodeJS.Timeout[] {
    return this.around.plan.sourceEndpoints.flatMap((endpoint, index) => {
      if (endpoint.kind !== 'kafka') return [];
      const source = this.sources[index];
      return setInterval(() => void source.commit(), Math.max(endpoint.commitIntervalMs, MIN_COMMIT_INTERVAL_MS));
    });
  }

  private tellWhatARestartLoses(): void {
    const { plan, log } = this.around;
    const isEndless = plan.sourceEndpoints.some((endpoint) => endpoint.kind === 'kafka' && endpoint.stop === undefined);
    if (plan.durability.home === undefined || !isEndless) return;
    const remedy = "only a job with a name ('pipeline.name' or --name) resumes from checkpoints";
    const operators = [...new Set(plan.state)].join(', ');
    if (operators === '') log.info(`a restart begins where 'scan.startup.mode' says; ${remedy}`);
    else log.warn(`this job keeps state in memory, in ${operators}, and a restart loses it; ${remedy}`);
  }
}
