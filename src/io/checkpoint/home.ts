// What a named job needs of the cluster that keeps its checkpoints. A simulation can stand in for all of it.
import type { KafkaSinkEndpoint } from '../../connectors/kafka/endpoints.js';
import type { SinkContext } from '../open.js';
import type { Sink, SinkBatch } from '../sink.js';
import type { SlotProgress } from './head.js';
import type { ProgressRecord } from './progress-records.js';

export interface GroupListener {
  onAssigned(slots: readonly number[]): void;
  /** The slots stay with this process until it calls `letGo`. If they are lost, another may have them already. */
  onRevoked(slots: readonly number[], isLost: boolean, letGo: () => void): void;
  onFailure(error: Error): void;
}

/** The log of a job's keyed state, read from its start. */
export interface StateLog {
  /**
   * Gives `take` each packed batch, up to the end that the log has now. It waits for a transaction that is open there.
   * A batch is valid until `take` has resolved. After the signal, the next call goes on where this one stopped.
   */
  catchUp(take: (packed: Uint8Array<ArrayBuffer>) => Promise<void>, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export interface Checkpoint {
  readonly progress: readonly ProgressRecord[];
  readonly state: readonly SinkBatch[];
}

/** A producer that always has a transaction open. After any failure it is of no more use. */
export interface Transactions {
  /** A sink whose records are part of the open transaction. Nothing may be written to it during a commit. */
  openSink(endpoint: KafkaSinkEndpoint, context: SinkContext): Promise<Sink>;
  /**
   * Ends the transaction with the checkpoint in it, unless the slots have passed to another, and opens the next. If the
   * checkpoint stands but no transaction may follow it, it gives the reason.
   */
  commit(checkpoint: Checkpoint): Promise<Error | undefined>;
  /** Gives up the open transaction. Gives a failure that no new attempt can mend, if there was one behind the others. */
  close(): Promise<Error | undefined>;
}

export interface Home {
  readonly slotCount: number;
  /** The most that a record's key and value may take. */
  readonly chunkBytes: number;
  /** A reader of the state log that is further behind may miss a deletion. */
  readonly tombstoneRetentionMs: number;
  join(listener: GroupListener): void;
  /** Whether a member of the group divides the work in the other way: by slots, or not at all. */
  hasUnlikeMembers(): Promise<boolean>;
  /** Fences whoever had this process's slots. Only what is read after it is the last checkpoint. */
  openTransactions(timeoutMs: number, signal: AbortSignal): Promise<Transactions>;
  /** For each of these slots. It waits for a transaction that is open in one of them. */
  readProgress(slots: readonly number[], signal: AbortSignal): Promise<SlotProgress[]>;
  openStateLog(): Promise<StateLog>;
  /** Leaves the group. */
  close(): Promise<void>;
}
