import type { Position } from '../../sql/script-error.js';
import type { RateLimited } from '../rate-limit.js';

/** Properties in librdkafka's spelling. It takes those of a topic apart, and drops them if they are given with the rest. */
export interface ClientProperties {
  readonly global: Readonly<Record<string, string>>;
  readonly topic: Readonly<Record<string, string>>;
}

/** Where reading goes on when there is no committed offset, or the offset is gone. `none` fails the job. */
export type OffsetReset = 'earliest' | 'latest' | 'none';

export type OffsetChoice = Readonly<
  | { mode: 'earliest-offset' | 'latest-offset' | 'group-offsets' }
  | { mode: 'timestamp'; millis: number }
  | { mode: 'specific-offsets'; byPartition: ReadonlyMap<number, number> }
>;

/** The topics of a table: those listed, or else those that match the source of a pattern. */
export interface TopicChoice {
  readonly topics: readonly string[];
  readonly topicPattern: string | undefined;
}

/** By their names in Prometheus. */
export type MetricLabels = Readonly<Record<string, string>>;

interface KafkaEndpoint extends TopicChoice {
  readonly kind: 'kafka';
  readonly client: ClientProperties;
  /** What the table's metrics carry beside their own labels. */
  readonly metricLabels?: MetricLabels | undefined;
}

export interface WatermarkOptions {
  /** Undefined where the script's setting holds. 0 for never. */
  readonly idleMs: number | undefined;
  readonly alignment: Readonly<{ group: string; maxDriftMs: number }> | undefined;
}

export interface KafkaSourceEndpoint extends KafkaEndpoint, RateLimited {
  readonly groupId: string | undefined;
  readonly commitsOffsets: boolean;
  readonly commitIntervalMs: number;
  readonly start: OffsetChoice;
  readonly stop: OffsetChoice | undefined;
  readonly reset: OffsetReset;
  /** What the script itself says, if anything. A named job passes over lost offsets only by this. */
  readonly chosenReset: OffsetReset | undefined;
  /** 0 for never. */
  readonly discoveryIntervalMs: number;
  readonly watermarks: WatermarkOptions;
  /** Where its bad records go. */
  readonly deadLetters: KafkaSinkEndpoint | undefined;
}

export interface FlushPolicy {
  readonly maxKeys: number;
  readonly intervalMs: number;
}

export interface KafkaSinkEndpoint extends KafkaEndpoint {
  readonly partitioner: 'default' | 'fixed' | 'round-robin' | 'custom';
  /** Java's `buffer.memory`, if the script sets it. */
  readonly bufferBytes: number | undefined;
  /** Present if only the last record of each key is kept for a while. */
  readonly flush: FlushPolicy | undefined;
  /** Whether its records are in the checkpoints' transactions. Dead letters are, if any sink of their job is. */
  readonly isExactlyOnce: boolean;
  /** What an exactly-once table asks for, and where. `JobPlan.durability` has what holds for the job. */
  readonly transactions?: Readonly<{ idPrefix: string | undefined; timeoutMs: number | undefined; at: Position }>;
}
