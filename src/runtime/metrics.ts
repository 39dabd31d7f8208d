import { type Metric as Collector, Registry } from 'prom-client';
import { databaseMetrics } from './metrics/databases.js';
import type { Labels, Metric, Observed } from './metrics/declare.js';
import { lagMetrics } from './metrics/lag.js';
import { processMetrics } from './metrics/process.js';
import { lossMetrics, throughputMetrics } from './metrics/records.js';
import { checkpointMetrics, stateMetrics } from './metrics/state.js';
import { timeMetrics } from './metrics/time.js';
import { deliveryMetrics, workMetrics } from './metrics/work.js';

export type { Observed };

/** By their headings in the manual. Each metric reads the job's counts when it is scraped. */
export const METRIC_FAMILIES: Record<string, (job: Observed) => Metric[]> = {
  Throughput: throughputMetrics,
  'Lag and latency': lagMetrics,
  Watermarks: timeMetrics,
  'Records that give no row': lossMetrics,
  'Workers and back-pressure': workMetrics,
  'Sinks and brokers': deliveryMetrics,
  Databases: databaseMetrics,
  State: stateMetrics,
  Checkpoints: checkpointMetrics,
  'The process': processMetrics,
};

export const jobMetrics = (job: Observed): Metric[] => Object.values(METRIC_FAMILIES).flatMap((family) => family(job));

interface Series {
  readonly metricName: string;
  readonly labels: Labels;
  value: number;
}

async function seriesOf(metric: Metric): Promise<Series[]> {
  const byIdentity = new Map<string, Series>();
  for (const [labels, value, suffix = ''] of await metric.read()) {
    if (value === undefined) continue;
    const identity = JSON.stringify([suffix, labels]);
    const twin = byIdentity.get(identity);
    if (twin === undefined) byIdentity.set(identity, { metricName: metric.name + suffix, labels, value });
    else twin.value = metric.merge(twin.value, value);
  }
  return [...byIdentity.values()];
}

/** prom-client's own classes keep the counts themselves, but its registry takes whatever answers as they do. */
function collectorOf(metric: Metric): Collector {
  const { name, help, type } = metric;
  return { name, get: async () => ({ name, help, type, values: await seriesOf(metric) }) } as unknown as Collector;
}

export function createRegistry(job: Observed): Registry {
  const registry = new Registry();
  // Prometheus keeps the label `job` for its own scrape jobs.
  registry.setDefaultLabels({ pipeline: job.name });
  for (const metric of jobMetrics(job)) registry.registerMetric(collectorOf(metric));
  return registry;
}
