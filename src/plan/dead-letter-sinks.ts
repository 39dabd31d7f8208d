import { discarded } from '../formats/discarded.js';
import type { JobOutline, SinkPlan } from './job-plan.js';

/** No query feeds it: the worker copies whole records into its output. */
function sinkFor(source: string, topics: readonly string[]): SinkPlan {
  return {
    table: `${source} (dead letters)`,
    fields: [],
    value: { name: discarded.name, settings: undefined },
    valueColumns: [],
    key: undefined,
    isUpsert: false,
    metadata: [],
    formatMetadata: [],
    routing: { topics, topicPattern: undefined, partitioner: { kind: 'default' }, writers: 1 },
    writesLines: false,
    onNull: 'ERROR',
    onLength: 'IGNORE',
    enforcesInside: 'IGNORE',
  };
}

/** Gives a job one more sink for each source with a dead-letter topic. A bare SELECT leaves no trace, and discards them. */
export function withDeadLetterSinks(job: JobOutline): JobOutline {
  const [sinks, sinkEndpoints] = [[...job.work.sinks], [...job.sinkEndpoints]];
  const sources = job.work.sources.map((source, index) => {
    const read = job.sourceEndpoints[index];
    const endpoint = read.kind === 'kafka' ? read.deadLetters : undefined;
    if (endpoint === undefined) return source;
    sinkEndpoints.push(job.isQuery ? { kind: 'blackhole' } : endpoint);
    const sink = sinks.push(sinkFor(source.table, endpoint.topics)) - 1;
    return { ...source, deadLetters: { sink, areDiscarded: job.isQuery } };
  });
  return { ...job, work: { ...job.work, sources, sinks }, sinkEndpoints };
}
