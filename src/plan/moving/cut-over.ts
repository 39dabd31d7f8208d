// `run --cut-over`: a job that replays its input writes only the windows that end after a time.
import type { SourceEndpoint } from '../../connectors/endpoints.js';
import { timestamp } from '../../types/sql-type.js';
import { timestampText } from '../../types/temporal-text.js';
import { TimeZone } from '../../types/time-zone.js';
import { type Typed, column, literal } from '../expression.js';
import { type Flow, type JobPlan, type WorkerPlan, originOf } from '../job-plan.js';
import type { StagePlan } from '../stage-plan.js';
import { Typing } from '../typing.js';
import { MoveRefused, reachBySource } from './replay.js';

const WINDOW_END = timestamp(3);
const NOWHERE = { file: { name: '--cut-over', text: '' }, offset: 0 };

/** Where a stage's window ends are known: in a column that it gives, or as the time of the rows that it takes. */
type WindowEnds = Readonly<{ isZoned: boolean; column: number | undefined }>;

function windowEndsOf({ operator }: StagePlan): WindowEnds | undefined {
  switch (operator.kind) {
    case 'windowAggregate':
      return { isZoned: operator.windows.isZoned, column: operator.timeIsEnd ? undefined : operator.windowColumn + 1 };
    case 'sessionRows':
      return { isZoned: operator.windows.isZoned, column: operator.windowColumn + 1 };
    case 'windowRank':
    case 'windowJoin':
      return { isZoned: operator.isZoned, column: undefined };
    default:
      return undefined;
  }
}

/** The stage of windows whose rows a flow writes, or else why it cannot be cut. */
function windowsBehind(work: WorkerPlan, flow: Flow): (WindowEnds & { stage: number }) | string {
  const origin = originOf(flow);
  const ends = origin.kind === 'stage' ? windowEndsOf(work.stages[origin.stage]) : undefined;
  if (origin.kind === 'scan' || ends === undefined) return 'its last operator closes no windows';
  const { stage } = origin;
  const { name, time } = work.stages[stage];
  if (time !== 'event') return `${name} goes by processing time, which no replay repeats`;
  const feedsAnother = work.exchanges.some(({ from }) => {
    const other = originOf(from);
    return other.kind === 'stage' && other.stage === stage;
  });
  if (ends.column === undefined && feedsAnother) return `${name} also feeds another operator, which needs all its rows`;
  return { ...ends, stage };
}

function filteredAtOrigin(flow: Flow, condition: Typed): Flow {
  return 'input' in flow
    ? { ...flow, input: filteredAtOrigin(flow.input, condition) }
    : { kind: 'filter', input: flow, condition };
}

/**
 * Only adds filters, so the state keeps its form. `cutOverMs` is on the wall clock, as `window_end` is. What does not
 * come from windows is left alone: a later version of the job may have added it.
 */
export function withCutOver(work: WorkerPlan, cutOverMs: number | undefined): WorkerPlan {
  if (cutOverMs === undefined) return work;
  const typing = new Typing({ timeZone: new TimeZone(work.timeZone) });
  const isAfter = (end: Typed) => typing.call('>', [end, literal(cutOverMs, WINDOW_END)], NOWHERE);

  const cutBefore = new Set<number>();
  const outputs = work.outputs.map((output) => {
    const windows = windowsBehind(work, output.input);
    if (typeof windows === 'string') return output;
    if (windows.column !== undefined)
      return { ...output, input: filteredAtOrigin(output.input, isAfter(column(windows.column, WINDOW_END))) };
    cutBefore.add(windows.stage);
    return output;
  });
  const exchanges = work.exchanges.map((exchange) => {
    const { stage, from, time } = exchange;
    if (!cutBefore.has(stage) || time === undefined) return exchange;
    return { ...exchange, from: { kind: 'filter', input: from, condition: isAfter(time.value) } satisfies Flow };
  });
  return { ...work, outputs, exchanges };
}

function requireReplay(table: string, endpoint: SourceEndpoint, neededMs: number): void {
  if (endpoint.kind !== 'kafka') return;
  const { start } = endpoint;
  if (start.mode === 'earliest-offset' || (start.mode === 'timestamp' && start.millis <= neededMs)) return;
  const from = neededMs > 0 ? new Date(neededMs).toISOString() : 'earliest-offset';
  const reason = neededMs > 0 ? '' : ', since any earlier record can count';
  throw new MoveRefused(
    `the first windows after the cut-over could be partial, by where table '${table}' starts`,
    `replay it with --start-from ${from}${neededMs > 0 ? ', or earlier' : reason}`,
  );
}

/** Refuses a job whose windows after the cut-over would not be whole, or which would write anything else twice. */
export function checkCutOver({ work, sourceEndpoints }: JobPlan, cutOverMs: number): void {
  const zone = new TimeZone(work.timeZone);
  let instantMs = zone.toInstant(cutOverMs);
  for (const { input, sink } of work.outputs) {
    const windows = windowsBehind(work, input);
    if (typeof windows === 'string') {
      const hint = work.stages.length === 0 ? 'a job without state moves with --start-from group-offsets' : undefined;
      throw new MoveRefused(
        `--cut-over cannot hold back the rows of table '${work.sinks[sink].table}': ${windows}`,
        hint,
      );
    }
    // A TIMESTAMP does not say whether it is in UTC or in the job's zone, so the earlier of the two counts.
    if (!windows.isZoned) instantMs = Math.min(instantMs, cutOverMs);
  }
  const byClock = work.stages.find(({ time }) => time === 'processing');
  if (byClock !== undefined) throw new MoveRefused(`${byClock.name} goes by processing time, which no replay repeats`);

  for (const [source, reachMs] of reachBySource(work).entries())
    requireReplay(work.sources[source].table, sourceEndpoints[source], instantMs - reachMs);
}

export const cutOverText = (cutOverMs: number): string => timestampText(cutOverMs, cutOverMs % 1000 === 0 ? 0 : 3);
