import { type WorkerPlan, originOf } from './job-plan.js';

/** For each stage, how many stages lie on the longest way from a source up to and including it. */
export function depthsOf({ stages, exchanges }: WorkerPlan): number[] {
  const depths = stages.map(() => 1);
  for (const { from, stage } of exchanges) {
    const origin = originOf(from);
    if (origin.kind === 'stage') depths[stage] = Math.max(depths[stage], depths[origin.stage] + 1);
  }
  return depths;
}
