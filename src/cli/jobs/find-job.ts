// How `status`, `reset` and `skip` are told of a job's cluster: by its script, or by flags.
import type { HomeAccess } from '../../io/kafka/job/home-client.js';
import type { SourceTable } from '../../io/kafka/job/job-status.js';
import type { Log } from '../../io/log.js';
import { planScript } from '../../plan/plan-script.js';
import { CLUSTER_FLAGS, type ClusterFlags, clusterClient } from '../cluster-flags.js';
import { readScript } from '../read-script.js';
import { noticePrinter } from '../render-diagnostic.js';
import { UsageError } from '../usage-error.js';

/** For `parseFlags`. */
export const JOB_FLAGS = { ...CLUSTER_FLAGS, init: 'values' } as const;

export type JobFlags = ClusterFlags & Readonly<{ init?: readonly string[] | undefined }>;

export interface FoundJob {
  readonly access: HomeAccess;
  /** Its Kafka sources, if the script is given. */
  readonly sources: readonly SourceTable[] | undefined;
}

const HINT = "after the job's name, add its script, or --bootstrap-server HOST:PORT";

export function findJob(name: string, scriptPaths: readonly string[], flags: JobFlags, log: Log): FoundJob {
  const paths = [...(flags.init ?? []), ...scriptPaths];
  const hasFlags = Object.keys(CLUSTER_FLAGS).some((flag) => flag in flags);
  if (paths.length === 0 && !hasFlags) throw new UsageError(`no cluster is named for job '${name}'`, HINT);
  if (paths.length > 0 && hasFlags) throw new UsageError('the cluster is named twice, by a script and by flags');
  if (hasFlags) {
    const properties = clusterClient(flags, 'consumer', noticePrinter());
    return { access: { properties, table: 'cluster', log }, sources: undefined };
  }

  // Its notices are about running it.
  const plan = planScript(paths.map(readScript), { display: 'json-lines', name, notify: () => {} });
  const { home } = plan.durability;
  if (home === undefined) {
    throw new UsageError('this script keeps no checkpoints: only INSERTs with a table in Kafka do', HINT);
  }
  const sources = plan.sourceEndpoints.flatMap((endpoint, index) =>
    endpoint.kind === 'kafka' ? { table: plan.work.sources[index].table, endpoint } : [],
  );
  return { access: { properties: home.client, table: home.table, log }, sources };
}
