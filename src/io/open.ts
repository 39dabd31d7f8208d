// Each kind of endpoint loads its client only when a job needs it.
import type { SinkEndpoint, SourceEndpoint } from '../connectors/endpoints.js';
import type { TableRegistry } from '../plan/registry-slots.js';
import { DatagenSource } from './datagen-source.js';
import type { BrokerStats } from './kafka/broker-stats.js';
import type { Log } from './log.js';
import type { OpenRegistries } from './registry/registries.js';
import type { Sink } from './sink.js';
import type { Resumption, Source } from './source.js';
import { openStdoutSink } from './stdout-sink.js';

export interface SourceContext {
  readonly table: string;
  readonly log: Log;
  readonly readsHeaders: boolean;
  /** False for a query that only looks, and must leave no trace. */
  readonly mayCommit: boolean;
  /** Present in a named job. */
  readonly resumption?: Resumption | undefined;
  /** Told of offsets that were gone before they could be read. */
  onOffsetsLost(count: number): void;
}

export interface SinkContext {
  readonly table: string;
  readonly log: Log;
  readonly brokerStats?: BrokerStats | undefined;
}

export async function openSource(endpoint: SourceEndpoint, context: SourceContext): Promise<Source> {
  switch (endpoint.kind) {
    case 'datagen':
      return new DatagenSource(endpoint, context);
    case 'files':
      return (await import('./files/source.js')).FileSource.open(endpoint, context);
    case 'jdbc':
      return (await import('./jdbc/source.js')).JdbcSource.open(endpoint, context);
    case 'kafka':
      return (await import('./kafka/source.js')).KafkaSource.open(endpoint, context);
  }
}

export async function openSink(endpoint: SinkEndpoint, context: SinkContext): Promise<Sink> {
  switch (endpoint.kind) {
    case 'stdout':
      return openStdoutSink(endpoint);
    case 'blackhole':
      return { write: () => Promise.resolve(), close: () => Promise.resolve() };
    case 'files':
      return (await import('./files/sink.js')).FileSink.open(endpoint, context);
    case 'jdbc':
      return (await import('./jdbc/sink.js')).JdbcSink.open(endpoint, context);
    case 'kafka':
      return (await import('./kafka/sink.js')).KafkaSink.open(endpoint, context);
  }
}

export async function openRegistries(uses: readonly TableRegistry[], log: Log): Promise<OpenRegistries | undefined> {
  return uses.length === 0 ? undefined : (await import('./registry/job-registries.js')).JobRegistries.open(uses, log);
}
