import { planScript } from '../plan/plan-script.js';
import type { JobPlan } from '../plan/job-plan.js';
import { parseFlags } from './arguments.js';
import { Status } from './commands.js';
import { explainCode } from './explain/code-text.js';
import { explainPlan } from './explain/plan-tree.js';
import { readScript } from './read-script.js';
import { noticePrinter } from './render-diagnostic.js';
import { UsageError } from './usage-error.js';

export function explain(args: string[]): Status {
  const { flags, positionals } = parseFlags(args, { init: 'values', code: 'switch' });
  if (positionals.length === 0) throw new UsageError('explain needs a script', 'millrace explain job.sql');
  const files = [...(flags.init ?? []), ...positionals].map(readScript);

  const plans: JobPlan[] = [];
  const job = planScript(files, {
    display: 'json-lines',
    notify: noticePrinter(),
    mayBeNamedLater: true,
    explain: (plan) => plans.push(plan),
  });
  if (job.work.sinks.length > 0) plans.push(job);
  const parts = plans.flatMap((plan) => [explainPlan(plan), ...(flags.code ? [explainCode(plan)] : [])]);
  process.stdout.write(parts.join('\n'));
  return Status.DONE;
}
