import { ChangeKind } from '../../batch/column-batch.js';
import type { StoredRow } from '../../batch/row-bytes.js';
import { type Form, ROW, listOf, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import type { OperatorPlan, Sessions, Windows } from '../../plan/stage-plan.js';
import { Accumulators, type Group } from '../accumulators.js';
import type { InputRow, KeyedOperator, OperatorContext, Slots } from '../operator.js';
import { countWhile, insertAt } from '../sorted.js';
import { WindowClock } from './window-clock.js';

interface OpenSession<Content> {
  startMs: number;
  endMs: number;
  readonly content: Content;
}

/** What a session keeps of its rows. */
interface Collector<Content> {
  form(slots: Slots): Form<Content>;
  empty(): Content;
  add(content: Content, row: InputRow): void;
  merge(content: Content, later: Content): void;
  /** `finishRow` adds the window's columns to the row that is being built, and emits it. */
  close(content: Content, finishRow: (kind: number) => void): void;
}

const sessionForm = <Content>(contentForm: Form<Content>): Form<OpenSession<Content>> => ({
  store: ({ startMs, endMs, content }) => [startMs, endMs, contentForm.store(content)],
  load(stored) {
    const [startMs, endMs, content] = loadTuple(stored, 3);
    return { startMs: loadNumber(startMs), endMs: loadNumber(endMs), content: contentForm.load(content) };
  },
});

/** A key's sessions lie in the order of time. Two that overlap or touch become one. */
function sessions<Content>(
  { gapMs, isZoned }: Windows & Sessions,
  windowColumn: number,
  collector: Collector<Content>,
  context: OperatorContext,
): KeyedOperator<OpenSession<Content>[]> {
  const clock = new WindowClock(isZoned, context.session);
  const keep = (open: OpenSession<Content>[]) => {
    if (open.length === 0) return undefined;
    context.wakeBy(clock.closingOf(open[0].endMs));
    return open;
  };

  return {
    form: (slots) => listOf(sessionForm(collector.form(slots))),

    onRow(open = [], row) {
      const startMs = clock.wallClockOf(row.timeMs);
      const endMs = startMs + gapMs;
      const place = countWhile(open, (session) => session.endMs < startMs);
      if (place === open.length || open[place].startMs > endMs) {
        if (clock.closingOf(endMs) <= context.watermarkMs) {
          context.countLateRow();
          return keep(open);
        }
        insertAt(open, place, { startMs, endMs, content: collector.empty() });
      }

      const session = open[place];
      session.startMs = Math.min(session.startMs, startMs);
      session.endMs = Math.max(session.endMs, endMs);
      if (place + 1 < open.length && open[place + 1].startMs <= session.endMs) {
        const [later] = open.splice(place + 1, 1);
        session.endMs = later.endMs;
        collector.merge(session.content, later.content);
      }
      collector.add(session.content, row);
      return keep(open);
    },

    onTimer(open, timeMs) {
      const [{ startMs, endMs, content }] = open;
      // The session may have grown since the timer was set.
      if (clock.closingOf(endMs) > timeMs) return keep(open);
      open.shift();
      collector.close(content, (kind) => {
        clock.setColumns(context.out, windowColumn, startMs, endMs);
        context.out.emit(kind);
      });
      return keep(open);
    },
  };
}

export function sessionAggregate(
  plan: OperatorPlan & { kind: 'windowAggregate' },
  windows: Windows & Sessions,
  context: OperatorContext,
): KeyedOperator {
  const accumulators = new Accumulators(plan, context.session);
  const collector: Collector<Group> = {
    form: (slots) => accumulators.form(slots),
    empty: accumulators.empty,
    add: (group, { kind, args }) => accumulators.change(group, kind, args),
    merge: (group, later) => accumulators.merge(group, later),
    close(group, finishRow) {
      if (group[0] <= 0) return;
      context.out.setKey();
      accumulators.setResults(context.out, accumulators.results(group));
      finishRow(ChangeKind.INSERT);
    },
  };
  return sessions(windows, plan.windowColumn, collector, context);
}

interface SessionRow {
  readonly timeMs: number;
  readonly kind: number;
  readonly row: StoredRow;
}

const SESSION_ROWS = listOf<SessionRow>({
  store: ({ timeMs, kind, row }) => [timeMs, kind, ROW.store(row)],
  load(stored) {
    const [timeMs, kind, row] = loadTuple(stored, 3);
    return { timeMs: loadNumber(timeMs), kind: loadNumber(kind), row: ROW.load(row) };
  },
});

/** SESSION without an aggregate: each row goes on when its session has closed. */
export function sessionRows(plan: OperatorPlan & { kind: 'sessionRows' }, context: OperatorContext): KeyedOperator {
  const collector: Collector<SessionRow[]> = {
    form: () => SESSION_ROWS,
    empty: () => [],
    add: (rows, row) => rows.push({ timeMs: row.timeMs, kind: row.kind, row: row.stored() }),
    merge: (rows, later) => later.forEach((row) => rows.push(row)),
    close(rows, finishRow) {
      for (const { kind, row } of rows.sort((left, right) => left.timeMs - right.timeMs)) {
        context.out.setRow(0, row);
        finishRow(kind);
      }
    },
  };
  return sessions(plan.windows, plan.windowColumn, collector, context);
}
