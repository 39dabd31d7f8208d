import type { KeyDescription, Routing } from '../connectors/connector.js';
import type { SinkEndpoint, SourceEndpoint } from '../connectors/endpoints.js';
import type { JdbcLookupEndpoint } from '../connectors/jdbc/endpoints.js';
import type { MetadataKey } from '../connectors/record-metadata.js';
import type { FormatPlan } from '../formats/format.js';
import type { UserExport } from '../functions/user-call.js';
import type { Field, SqlType } from '../types/sql-type.js';
import type { Durability } from './durability.js';
import type { Typed } from './expression.js';
import type { TableRegistry } from './registry-slots.js';
import type { Exchange, FixedWindows, RowTime, StagePlan, Windows } from './stage-plan.js';

/** A record as columns: first its fields, then its own metadata, then that of its value's format. */
export interface RecordPlan {
  readonly table: string;
  readonly fields: readonly Field[];
  readonly value: FormatPlan;
  /** The fields that the value holds. */
  readonly valueColumns: readonly number[];
  readonly key: KeyDescription | undefined;
  /** Whether a null value deletes the row of its key. */
  readonly isUpsert: boolean;
  readonly metadata: readonly MetadataKey[];
  readonly formatMetadata: readonly Field[];
}

export interface SourcePlan extends RecordPlan {
  /** Only where the job depends on it. `idleMs` is the script's idle timeout, which a table may override. */
  readonly watermark?: Readonly<{ value: Typed; idleMs: number }> | undefined;
  /** The sink that takes its bad records. A bare SELECT discards them there. */
  readonly deadLetters?: Readonly<{ sink: number; areDiscarded: boolean }>;
  /** Without dead letters: how many records that cannot be decoded are dropped before the next fails the job. */
  readonly maxBadRecords?: number | undefined;
}

export interface SinkPlan extends RecordPlan {
  readonly routing: Routing | undefined;
  /** Whether each value is followed by a line feed. */
  readonly writesLines: boolean;
  readonly onNull: 'ERROR' | 'DROP';
  readonly onLength: 'IGNORE' | 'TRIM_PAD' | 'ERROR';
  readonly enforcesInside: 'IGNORE' | 'ROWS' | 'ROWS_AND_COLLECTIONS';
}

export interface NamedExpression {
  readonly name: string;
  readonly expression: Typed;
}

/** Where a flow's rows come from: a source, or a keyed stage. */
export type Origin = Readonly<{ kind: 'scan'; source: number } | { kind: 'stage'; stage: number }>;

/** For a flow that makes several rows of one: the types of its input's columns, where they are read after it. */
export type Carried = readonly (SqlType | undefined)[];

/** Adds the columns of each row that a table has for the keys, and then TRUE. */
export interface LookupStep {
  /** An index into the job's lookups. */
  readonly lookup: number;
  readonly table: string;
  readonly carried: Carried;
  /** The table's physical columns. Those that `found` has no type for are not fetched. */
  readonly names: readonly string[];
  readonly found: Carried;
  /** Each value is over the input's columns. */
  readonly keys: readonly Readonly<{ name: string; value: Typed }>[];
  /** What a row and one that was found for it must meet, over the columns of both. */
  readonly condition: Typed | undefined;
  /** Whether a row without a match goes on, with NULL in all that is added. */
  readonly keepsUnmatched: boolean;
}

/** What happens to rows on their way from an origin, all without state. */
export type Flow =
  | Origin
  | Readonly<{ kind: 'filter'; input: Flow; condition: Typed }>
  /** Keeps every row, but makes a deletion of each that fails the condition. */
  | Readonly<{ kind: 'deleteUnless'; input: Flow; condition: Typed }>
  /** A column that nothing reads has no expression. */
  | Readonly<{ kind: 'project'; input: Flow; columns: readonly { name: string; expression: Typed | undefined }[] }>
  /** These add columns, as the relations of the same kinds do. */
  | Readonly<{ kind: 'unnest'; input: Flow; carried: Carried; collection: Typed; keepsEmpty: boolean }>
  | Readonly<{ kind: 'windows'; input: Flow; carried: Carried; time: RowTime; windows: Windows & FixedWindows }>
  | Readonly<{ kind: 'lookup'; input: Flow } & LookupStep>
  | Readonly<{ kind: 'watermark'; input: Flow; width: number; type: SqlType }>;

export const originOf = (flow: Flow): Origin => ('input' in flow ? originOf(flow.input) : flow);

/** What a worker compiles. It is plain data, and holds no address or secret. */
export interface WorkerPlan {
  /** Undefined for the machine's. */
  readonly timeZone: string | undefined;
  readonly userFunctions: readonly UserExport[];
  readonly sources: readonly SourcePlan[];
  readonly sinks: readonly SinkPlan[];
  /** Each comes after all that feed it. */
  readonly stages: readonly StagePlan[];
  readonly exchanges: readonly Exchange[];
  readonly outputs: readonly Readonly<{ input: Flow; sink: number }>[];
}

export interface TableLookup {
  readonly table: string;
  readonly endpoint: JdbcLookupEndpoint;
}

/** A job as its queries make it. */
export interface JobOutline {
  /** A bare SELECT only looks: it commits no offset. */
  readonly isQuery: boolean;
  readonly work: WorkerPlan;
  /** The operators that keep state. */
  readonly state: readonly string[];
  /** In the order of `work.sources` and `work.sinks`. */
  readonly sourceEndpoints: readonly SourceEndpoint[];
  readonly sinkEndpoints: readonly SinkEndpoint[];
  readonly lookups: readonly TableLookup[];
  /** What the `registrySlot` of a format indexes. */
  readonly registries: readonly TableRegistry[];
}

export interface JobPlan extends JobOutline {
  /** That of `--name`, else `pipeline.name`, else the id prefix of an exactly-once sink. */
  readonly name: string | undefined;
  readonly durability: Durability;
}
