import type { StoredRow } from '../batch/row-bytes.js';
import type { Form } from '../batch/stored-forms.js';
import type { Session } from '../functions/function.js';
import type { StagePlan } from '../plan/stage-plan.js';
import type { Nullable } from '../types/values.js';

/** The row at hand. It is one object that is refilled, so an operator keeps only what it takes out of it. */
export interface InputRow {
  /** Which of the stage's inputs it came by. */
  readonly input: number;
  readonly kind: number;
  /** In a stage that goes by processing time, the clock. */
  readonly timeMs: number;
  readonly args: readonly Nullable[];
  stored(): StoredRow;
  /** Undefined if only the whole row tells it from others. */
  identity(): StoredRow | undefined;
}

/** Builds the stage's next row, a part at a time. */
export interface Output {
  /** Sets the columns of one input. Without a row, they are NULL. */
  setRow(input: number, row: StoredRow | undefined): void;
  /** Sets the columns of the key at hand. */
  setKey(): void;
  set(column: number, value: Nullable): void;
  emit(kind: number): void;
  /** Whether two rows meet the join's condition. It spoils a row that is being built. */
  matches(left: StoredRow, right: StoredRow): boolean;
}

export interface OperatorContext {
  readonly plan: StagePlan;
  readonly session: Session;
  readonly out: Output;
  /** No row at or before this time is expected any more. */
  readonly watermarkMs: number;
  readonly clockMs: number;
  /** Asks for `onTimer` for the key at hand, once the watermark reaches the time. A key has one timer, its earliest. */
  wakeBy(timeMs: number): void;
  countLateRow(): void;
}

/**
 * For each place in a stored group, which of the operator's aggregates lies there, or -1 for one that the script no
 * longer computes. The places are fixed when the state is first made, so the script may reorder its aggregates.
 */
export type Slots = readonly number[];

/** For an operator whose result is one row for each key, so that several rows can be taken before it is told. */
export interface Batching<State, Result = unknown> {
  /** It must not change when the state does. */
  resultOf(state: State): Result;
  /** As `onRow`, but it emits nothing. */
  apply(state: State | undefined, row: InputRow): State | undefined;
  /** Undefined is no row. */
  emitChange(before: Result | undefined, after: Result | undefined): void;
}

/**
 * What a keyed operator does for one key. It gets the key's state, may change it in place, and gives the state to keep,
 * or undefined to free the key. State is plain data: primitives, arrays, Maps, Sets and objects of them.
 */
export interface KeyedOperator<State = unknown> {
  /**
   * The rows of this input come only once the watermark has reached their times, and then before any timer. They only
   * read their key's state.
   */
  readonly holds?: Readonly<{ input: number; retracts: boolean }>;
  /** If there is one, rows go to it in mini-batches, and not to `onRow`. */
  readonly batching?: Batching<State> | undefined;
  /** How a checkpoint holds a key's state. */
  form(slots: Slots): Form<State>;
  onRow(state: State | undefined, row: InputRow): State | undefined;
  /** The timer is then spent, so it asks again for any later time. */
  onTimer?(state: State, timeMs: number): State | undefined;
}

export function emitRow(out: Output, kind: number, row: StoredRow): void {
  out.setRow(0, row);
  out.emit(kind);
}

/** So that a key with a long backlog lets its task end in between. */
export const MAX_ROWS_PER_TIMER = 512;
