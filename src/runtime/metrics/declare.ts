// A metric is data: a name, a meaning, and how to read it from a job's counts when it is scraped.
import type { SinkEndpoint, SourceEndpoint } from '../../connectors/endpoints.js';
import type { Source } from '../../io/source.js';
import type { JobPlan } from '../../plan/job-plan.js';
import type { JobStats, SinkStats, SourceStats, StageStats } from '../job-stats.js';
import type { Distribution } from '../measures.js';

export interface Observed {
  readonly name: string;
  readonly stats: JobStats;
  readonly stateLimitBytes?: number;
  /** In the order of `stats.sources`. Empty while they are not open. */
  readonly sources: readonly Source[];
  readonly plan?: Pick<JobPlan, 'sourceEndpoints' | 'sinkEndpoints' | 'work'>;
}

export type Labels = Readonly<Record<string, string | number>>;

/** Without a value there is no series. The suffix tells the parts of a histogram apart. */
export type Sample = readonly [labels: Labels, value: number | undefined, suffix?: string];

type Samples = readonly Sample[] | Promise<readonly Sample[]>;

export interface Metric {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly labelNames: readonly string[];
  /** A job may read or write one table twice. This makes one value of those two. */
  readonly merge: (left: number, right: number) => number;
  read(): Samples;
}

const add = (left: number, right: number): number => left + right;

export const mergedBy = (merge: Metric['merge'], metric: Metric): Metric => ({ ...metric, merge });

/** No series for a time that is not known yet. */
export const secondsOf = (timeMs: number): number | undefined => (Number.isFinite(timeMs) ? timeMs / 1000 : undefined);

function bucketsOf({ bounds, counts, sumSeconds }: Distribution): Sample[] {
  let total = 0;
  const buckets = bounds.map((bound, index): Sample => {
    total += counts[index];
    return [{ le: bound === Infinity ? '+Inf' : bound }, total, '_bucket'];
  });
  return [...buckets, [{}, sumSeconds, '_sum'], [{}, total, '_count']];
}

/** Things of one kind, such as a job's sinks, and the labels that tell them apart. A name in `_total` is a counter's. */
export class Group<Member> {
  constructor(
    private readonly labelNames: readonly string[],
    private readonly members: () => readonly Member[],
    private readonly labelsOf: (member: Member, index: number) => Labels,
  ) {}

  /** One series for each member. */
  each(name: string, help: string, read: (member: Member, index: number) => number | undefined): Metric {
    return this.split(name, help, [], (member, index) => [[{}, read(member, index)]]);
  }

  /** Any number of series for each member, told apart by further labels. */
  split(name: string, help: string, by: readonly string[], read: (member: Member, index: number) => Samples): Metric {
    const readMember = async (member: Member, index: number) => {
      const own = this.labelsOf(member, index);
      const samples = await read(member, index);
      return samples.map(([labels, value, suffix = '']): Sample => [{ ...own, ...labels }, value, suffix]);
    };
    return {
      name,
      help,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      labelNames: [...this.labelNames, ...by],
      merge: add,
      read: async () => (await Promise.all(this.members().map(readMember))).flat(),
    };
  }

  histogram(name: string, help: string, read: (member: Member) => Distribution): Metric {
    return { ...this.split(name, help, [], (member) => bucketsOf(read(member))), type: 'histogram' };
  }
}

/** A table's labels are its name, and those that its script adds. */
function tablesOf<Stats extends { table: string }>(
  stats: readonly Stats[],
  endpoints: readonly (SourceEndpoint | SinkEndpoint)[] = [],
): Group<Stats> {
  const labelsOf = ({ table }: Stats, index: number) => {
    const endpoint = endpoints.at(index);
    return { table, ...(endpoint?.kind === 'kafka' ? endpoint.metricLabels : {}) };
  };
  return new Group(['table'], () => stats, labelsOf);
}

export const sourcesOf = (job: Observed): Group<SourceStats> => tablesOf(job.stats.sources, job.plan?.sourceEndpoints);

export const sinksOf = (job: Observed): Group<SinkStats> => tablesOf(job.stats.sinks, job.plan?.sinkEndpoints);

export function stagesOf({ stats }: Observed): Group<StageStats> {
  const labelsOf = ({ name }: StageStats, stage: number) => ({ stage, operator: name });
  return new Group(['stage', 'operator'], () => stats.stages, labelsOf);
}

export function wholeOf({ stats }: Observed): Group<JobStats> {
  const noLabels = () => ({});
  return new Group([], () => [stats], noLabels);
}
