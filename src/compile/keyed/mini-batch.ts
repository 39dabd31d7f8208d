import type { StoredRow } from '../../batch/row-bytes.js';
import type { Batching, InputRow } from '../../operators/operator.js';
import type { StageOutput } from './stage-output.js';

/** A task can end only between mini-batches, so this bounds how far it passes the cap on its output. */
const MAX_KEYS = 8192;

interface Touched {
  readonly key: StoredRow;
  /** What the key's result was last said to be. */
  readonly before: unknown;
  state: unknown;
  /** That of its last row. */
  order: number;
}

/**
 * Makes one change of all that a run of rows does to a key. It never outlasts a task: no row waits for a later one,
 * and a checkpoint finds nothing here.
 */
export class MiniBatch {
  private readonly touched = new Map<StoredRow, Touched>();

  constructor(
    private readonly operator: Batching<unknown>,
    private readonly out: StageOutput,
  ) {}

  /** Gives the key's new state. */
  take(key: StoredRow, order: number, state: unknown, row: InputRow): unknown {
    let touched = this.touched.get(key);
    if (touched === undefined) {
      touched = { key, before: this.resultOf(state), state, order };
      this.touched.set(key, touched);
    }
    touched.order = order;
    const changed = (touched.state = this.operator.apply(state, row));
    if (this.touched.size === MAX_KEYS) this.end();
    return changed;
  }

  /** Each change takes the place of its key's last row, so that the next stage can merge what several workers send. */
  end(): void {
    const inOrder = [...this.touched.values()].sort((left, right) => left.order - right.order);
    this.touched.clear();
    for (const { key, before, state, order } of inOrder) {
      this.out.startCause(key, order);
      this.operator.emitChange(before, this.resultOf(state));
    }
  }

  private resultOf(state: unknown): unknown {
    return state === undefined ? undefined : this.operator.resultOf(state);
  }
}
