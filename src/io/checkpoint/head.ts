// What a checkpoint holds beside keyed state. head-form.ts says how it is stored.
import type { StoredOperator } from '../../plan/operator-identity.js';

/** The next offset to read in a partition. A file is a topic whose offsets are lines. */
export interface StoredPosition {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** -Infinity while it has none. */
  readonly watermarkMs: number;
}

export interface StoredTable {
  readonly name: string;
  readonly watermarkMs: number;
  /** Whether a table that has no positions has been read whole. */
  readonly isRead: boolean;
  /** Whether the script no longer has it. It is kept, so that the script can be rolled back. */
  readonly isRetired: boolean;
  readonly positions: readonly StoredPosition[];
}

/** How far a stage has come. */
export interface StageTime {
  /** To notice a state topic that has lost records. */
  readonly keyCount: number;
  readonly watermarkMs: number;
  /** Infinity once its input has ended. */
  readonly firedUntilMs: number;
}

export interface StoredStage extends StageTime {
  readonly operator: StoredOperator;
}

/** A slot's part of one checkpoint. */
export interface Head {
  /** It grows with each checkpoint that changes the slot. */
  readonly number: number;
  readonly takenAtMs: number;
  /** Every source table, with those of its partitions that belong to the slot. */
  readonly tables: readonly StoredTable[];
  readonly stages: readonly StoredStage[];
  /** The `--cut-over` of the job's first start, on the wall clock. */
  readonly cutOverMs?: number;
}

/** A record that a user has told the job to step over. */
export interface Skip {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

export interface SlotProgress {
  /** Undefined before the slot's first checkpoint. */
  readonly head: Head | undefined;
  readonly skips: readonly Skip[];
}

const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** Fixed by the format. A topic's partitions go round the slots, so that these get equal shares. */
export function slotOf({ topic, partition }: Omit<Skip, 'offset'>, slotCount: number): number {
  const hash = Buffer.from(topic).reduce((sum, byte) => Math.imul(sum ^ byte, FNV_PRIME), FNV_OFFSET) >>> 0;
  return (hash + partition) % slotCount;
}
