import { ChangeKind } from '../../batch/column-batch.js';
import { type Form, listOf, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import type { FixedWindows, OperatorPlan } from '../../plan/stage-plan.js';
import { Accumulators, type Group } from '../accumulators.js';
import type { InputRow, KeyedOperator, OperatorContext, Slots } from '../operator.js';
import { countWhile, insertAt } from '../sorted.js';
import { Slicing } from './slicing.js';
import { WindowClock } from './window-clock.js';

interface Slice {
  readonly endMs: number;
  readonly group: Group;
}

interface OpenWindows {
  /** The end of the next window to close. */
  nextMs: number;
  /** In the order of time. */
  readonly slices: Slice[];
}

/** Aggregates tumbling, hopping and cumulating windows. Each gives one row when the watermark closes it. */
export class SlicedAggregate implements KeyedOperator<OpenWindows> {
  private readonly accumulators: Accumulators;
  private readonly slicing: Slicing;
  private readonly clock: WindowClock;

  constructor(
    private readonly plan: OperatorPlan & { kind: 'windowAggregate' },
    private readonly windows: FixedWindows,
    private readonly context: OperatorContext,
  ) {
    this.accumulators = new Accumulators(plan, context.session);
    this.slicing = new Slicing(windows);
    this.clock = new WindowClock(plan.windows.isZoned, context.session);
  }

  form(slots: Slots): Form<OpenWindows> {
    const groupForm = this.accumulators.form(slots);
    const slicesForm = listOf<Slice>({
      store: ({ endMs, group }) => [endMs, groupForm.store(group)],
      load(stored) {
        const parts = loadTuple(stored, 2);
        return { endMs: loadNumber(parts[0]), group: groupForm.load(parts[1]) };
      },
    });
    return {
      store: ({ nextMs, slices }) => [nextMs, slicesForm.store(slices)],
      load(stored) {
        const parts = loadTuple(stored, 2);
        return { nextMs: loadNumber(parts[0]), slices: slicesForm.load(parts[1]) };
      },
    };
  }

  onRow(state: OpenWindows | undefined, { timeMs, kind, args }: InputRow): OpenWindows | undefined {
    const { accumulators, slicing } = this;
    const endMs = this.plan.timeIsEnd ? timeMs : slicing.sliceOf(this.clock.wallClockOf(timeMs));
    const place = state === undefined ? 0 : countWhile(state.slices, (slice) => slice.endMs < endMs);
    // The state holds only slices that an open window needs, so a row for one of them is not late.
    if (state !== undefined && place < state.slices.length && state.slices[place].endMs === endMs) {
      accumulators.change(state.slices[place].group, kind, args);
      return state;
    }

    const windowMs = this.firstOpenWindowOf(endMs);
    if (windowMs === undefined) return state;
    const slice = { endMs, group: accumulators.empty() };
    accumulators.change(slice.group, kind, args);
    this.context.wakeBy(this.clock.closingOf(windowMs));
    if (state === undefined) return { nextMs: windowMs, slices: [slice] };
    insertAt(state.slices, place, slice);
    state.nextMs = Math.min(state.nextMs, windowMs);
    return state;
  }

  onTimer(state: OpenWindows): OpenWindows | undefined {
    const { slicing } = this;
    const { slices, nextMs: windowMs } = state;
    this.emit(windowMs, this.mergeSlices(slices, windowMs));

    while (slices.length > 0 && slicing.lastWindowOf(slices[0].endMs) <= windowMs) slices.shift();
    if (slices.length === 0) return undefined;
    state.nextMs = Math.max(windowMs + slicing.stepMs, slicing.firstWindowOf(slices[0].endMs));
    this.context.wakeBy(this.clock.closingOf(state.nextMs));
    return state;
  }

  private firstOpenWindowOf(sliceMs: number): number | undefined {
    const { slicing, context } = this;
    const [firstMs, lastMs] = [slicing.firstWindowOf(sliceMs), slicing.lastWindowOf(sliceMs)];
    const isOpen = (windowMs: number) => this.clock.closingOf(windowMs) > context.watermarkMs;
    if (firstMs > lastMs) return undefined;
    if (!isOpen(lastMs)) {
      context.countLateRow();
      return undefined;
    }
    let windowMs = firstMs;
    while (!isOpen(windowMs)) windowMs += slicing.stepMs;
    return windowMs;
  }

  private mergeSlices(slices: Slice[], windowMs: number): Group {
    const { accumulators } = this;
    const count = countWhile(slices, ({ endMs }) => endMs <= windowMs);
    if (count === 1) return slices[0].group;
    if (this.windows.kind === 'cumulate') {
      // Every later window of this run holds them all too, so they stay merged.
      for (const { group } of slices.splice(1, count - 1)) accumulators.merge(slices[0].group, group);
      return slices[0].group;
    }
    // The newest first, as in Flink, which shows in the last digit of a DOUBLE and in the order of a list.
    const merged = accumulators.empty();
    for (let place = count - 1; place >= 0; place--) accumulators.merge(merged, slices[place].group);
    return merged;
  }

  private emit(windowMs: number, group: Group): void {
    if (group[0] <= 0) return;
    const { out } = this.context;
    out.setKey();
    this.accumulators.setResults(out, this.accumulators.results(group));
    this.clock.setColumns(out, this.plan.windowColumn, this.slicing.startOf(windowMs), windowMs);
    out.emit(ChangeKind.INSERT);
  }
}
