// `run --shadow`: the same job, reading the same input, with every trace that it would leave taken out.
import type { SinkEndpoint, SourceEndpoint } from '../../connectors/endpoints.js';
import { AVRO_FORMATS } from '../../formats/avro/formats.js';
import type { FormatPlan } from '../../formats/format.js';
import { type PrintedSettings, printed } from '../../formats/printed/format.js';
import { PROTOBUF_FORMATS } from '../../formats/protobuf/formats.js';
import type { JobPlan, SinkPlan } from '../job-plan.js';

const AS_ROW: FormatPlan = { name: printed.name, settings: { prefix: '' } satisfies PrintedSettings };

/** Nobody can read these, and one with a registry has no bytes before its schema is registered. */
const isBinary = ({ name, registrySlot }: FormatPlan): boolean =>
  registrySlot !== undefined || [...AVRO_FORMATS, ...PROTOBUF_FORMATS].some((format) => format.name === name);

const leavesTrace = ({ kind }: SinkEndpoint): boolean => kind !== 'stdout' && kind !== 'blackhole';

function shadowSink(sink: SinkPlan, endpoint: SinkEndpoint): SinkPlan {
  if (!leavesTrace(endpoint)) return sink;
  const { key, value, routing } = sink;
  const hasMessages = endpoint.kind === 'kafka' || endpoint.kind === 'files';
  const readable = (format: FormatPlan) => (hasMessages && !isBinary(format) ? format : AS_ROW);
  return {
    ...sink,
    key: key && { ...key, format: readable(key.format) },
    value: readable(value),
    writesLines: false,
    // A custom partitioner needs the topic's partitions, and the topic need not exist.
    routing: routing && { ...routing, partitioner: { kind: 'default' } },
  };
}

function shadowEndpoint(endpoint: SinkEndpoint, { table }: SinkPlan): SinkEndpoint {
  if (!leavesTrace(endpoint)) return endpoint;
  const topics = endpoint.kind === 'kafka' ? endpoint.topics : undefined;
  return { kind: 'stdout', header: '', footer: '', shadows: { table, topics } };
}

function onlyReading(endpoint: SourceEndpoint): SourceEndpoint {
  if (endpoint.kind !== 'kafka') return endpoint;
  const global = { ...endpoint.client.global, 'allow.auto.create.topics': 'false' };
  return { ...endpoint, commitsOffsets: false, client: { ...endpoint.client, global } };
}

export function asShadow(plan: JobPlan): JobPlan {
  const { work, sinkEndpoints } = plan;
  return {
    ...plan,
    name: undefined,
    isQuery: true,
    durability: { ...plan.durability, home: undefined },
    work: { ...work, sinks: work.sinks.map((sink, index) => shadowSink(sink, sinkEndpoints[index])) },
    sourceEndpoints: plan.sourceEndpoints.map(onlyReading),
    sinkEndpoints: sinkEndpoints.map((endpoint, index) => shadowEndpoint(endpoint, work.sinks[index])),
    registries: plan.registries.map((registry) => ({ ...registry, registration: undefined })),
  };
}
