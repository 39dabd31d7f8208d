// How much of its input a job must read again to give the results that it would give had it always run.
import { type Flow, type WorkerPlan, originOf } from '../job-plan.js';
import type { Exchange, StagePlan } from '../stage-plan.js';

/** The job cannot be moved in the way that was asked for. */
export class MoveRefused extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

const exchangesInto = ({ exchanges }: WorkerPlan, stage: number): Exchange[] =>
  exchanges.filter((exchange) => exchange.stage === stage);

/** How long before a result's time the rows of this input that count towards it can lie. */
function reachOf({ operator }: StagePlan, input: number): number {
  switch (operator.kind) {
    case 'windowAggregate':
      return operator.windows.kind === 'session' ? Infinity : operator.timeIsEnd ? 0 : operator.windows.sizeMs;
    case 'windowRank':
    case 'windowJoin':
    case 'sortByTime':
      return 0;
    case 'intervalJoin':
      return Math.max(Math.abs(operator.lowerMs), Math.abs(operator.upperMs));
    case 'temporalJoin':
      return input === 0 ? 0 : Infinity;
    default:
      return Infinity;
  }
}

/** For each source: how far back in event time a result reaches. Infinity if it can depend on any earlier record. */
export function reachBySource(work: WorkerPlan): number[] {
  const ofSources = work.sources.map(() => 0);
  const ofStages = work.stages.map(() => 0);
  function extend(flow: Flow, reachMs: number): void {
    if ('input' in flow) return extend(flow.input, reachMs + (flow.kind === 'windows' ? flow.windows.sizeMs : 0));
    if (flow.kind === 'scan') ofSources[flow.source] = Math.max(ofSources[flow.source], reachMs);
    else ofStages[flow.stage] = Math.max(ofStages[flow.stage], reachMs);
  }
  for (const { input } of work.outputs) extend(input, 0);
  for (let stage = work.stages.length - 1; stage >= 0; stage--) {
    for (const { from, input } of exchangesInto(work, stage))
      extend(from, ofStages[stage] + reachOf(work.stages[stage], input));
  }
  return ofSources;
}

/** The sources whose records are kept as a table's rows or versions, which is only whole when read from its start. */
export function sourcesOfTables(work: WorkerPlan): Set<number> {
  const sourcesOf = ({ from }: Exchange): number[] => {
    const origin = originOf(from);
    return origin.kind === 'scan' ? [origin.source] : exchangesInto(work, origin.stage).flatMap(sourcesOf);
  };
  const buildsTable = ({ stage, input }: Exchange) => {
    const { kind } = work.stages[stage].operator;
    return kind === 'normalize' || (kind === 'temporalJoin' && input === 1);
  };
  return new Set(work.exchanges.filter(buildsTable).flatMap(sourcesOf));
}
