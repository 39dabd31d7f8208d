import assert from 'node:assert';
import { KafkaHome } from '../../io/kafka/job/home.js';
import type { Surroundings } from '../runner.js';
import { type JobIdentity, isShared } from './job-identity.js';
import { NamedJob } from './named-job.js';

/** Connects to the cluster that keeps the job's checkpoints, and makes its topics there if they are missing. */
export async function openNamedJob(around: Surroundings, identity: JobIdentity): Promise<NamedJob> {
  const { work, durability, sourceEndpoints, sinkEndpoints } = around.plan;
  assert(durability.home !== undefined);
  const home = await KafkaHome.open({
    properties: durability.home.client,
    table: durability.home.table,
    log: around.log,
    brokerStats: around.stats.brokers,
    name: identity.name,
    idPrefix: durability.idPrefix,
    division: isShared(around.plan) ? 'shared' : 'whole',
    hasState: work.stages.length > 0,
    maxSlots: durability.slots,
    sources: sourceEndpoints.flatMap((endpoint, index) =>
      endpoint.kind === 'kafka' ? { table: work.sources[index].table, endpoint } : [],
    ),
    transactionalSinks: sinkEndpoints.flatMap((sink) => (sink.kind === 'kafka' && sink.isExactlyOnce ? sink : [])),
  });
  return new NamedJob(around, identity, home);
}
