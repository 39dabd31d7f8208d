import type { JobPlan } from '../../plan/job-plan.js';
import { statementsOf } from '../../plan/plan-script.js';
import { Session } from '../../plan/session.js';
import { UnsetSecrets } from '../../plan/unset-secrets.js';
import { ScriptError, type SourceFile } from '../../sql/script-error.js';
import type { Declarations } from './as-rows.js';

export interface TestedScript extends Declarations {
  readonly plan: JobPlan;
}

/** A script's notices are about how it is deployed, and `millrace check` gives them. */
function ignoreNotice(): void {}

/** Plans a script as `run` would, with stand-ins for the secrets that are not set. */
export function planForTest(files: readonly SourceFile[]): TestedScript {
  const session = new Session({ display: 'changes', notify: ignoreNotice, mayBeNamedLater: true });
  const secrets = new UnsetSecrets(ignoreNotice);
  const statements = files.flatMap((file) => statementsOf(file, ignoreNotice));
  try {
    for (const statement of statements) session.execute(secrets.replaceIn(statement));
  } catch (error) {
    if (!(error instanceof ScriptError && secrets.explains(error))) throw error;
    throw new ScriptError('no stand-in suits this value', error.at, 'give its placeholder a value for the test');
  }

  const plan = session.finish();
  const at = { file: files[files.length - 1], offset: 0 };
  if (plan === undefined || plan.work.sinks.length === 0) {
    throw new ScriptError('the script has nothing to run', at, 'add an INSERT or a SELECT');
  }
  const tables = session.catalog.tables.all().filter((member) => member.kind === 'table');
  return { plan, at, tableNamed: (name) => tables.findLast((table) => table.name === name) };
}
