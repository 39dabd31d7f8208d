// Plans a script as `run` would, but goes on after an error, and looks at tables that no query uses.
import type { TableName } from '../sql/ast.js';
import {
  type Diagnostic,
  FollowOnError,
  type Position,
  ScriptError,
  type SourceFile,
  UnsupportedError,
} from '../sql/script-error.js';
import type { Statement } from '../sql/statement-ast.js';
import type { Binder } from './bind-table.js';
import { errorsInEitherRole, errorsInOptions } from './check-options.js';
import { statementsOf } from './plan-script.js';
import { Session } from './session.js';
import type { Table } from './table.js';
import { UnsetSecrets } from './unset-secrets.js';

export interface Finding extends Diagnostic {
  readonly severity: 'error' | 'notice';
  /** What Millrace lacks, if the script may well be valid. */
  readonly feature: string | undefined;
}

export interface Verdict {
  /** In the order of their places. */
  readonly findings: readonly Finding[];
  /** Whether it has a query, and not only declarations. */
  readonly isJob: boolean;
  /** The operators that keep state. Undefined unless the whole job could be planned. */
  readonly state: readonly string[] | undefined;
}

const QUERIES: readonly Statement['kind'][] = ['insert', 'query', 'createTableAs'];

function functionDeclaredBy(statement: Statement): TableName | undefined {
  if (statement.kind === 'createFunction') return statement.name;
  return statement.kind === 'broken' && statement.declared?.what === 'function' ? statement.declared.name : undefined;
}

/** In upper case, or empty if no call starts there. */
const nameCalledAt = ({ file, offset }: Position): string =>
  /^`?([\p{L}\p{N}_$]+)`?\s*\(/u.exec(file.text.slice(offset))?.[1].toUpperCase() ?? '';

class Checker {
  private readonly findings = new Map<string, Finding>();
  private readonly notify = (notice: Diagnostic) => this.add(notice, 'notice');
  private readonly binder: Binder = { notify: this.notify, parallelism: 1 };
  private readonly session = new Session({ display: 'json-lines', notify: this.notify, mayBeNamedLater: true });
  private readonly secrets = new UnsetSecrets(this.notify);
  /** Tables that a query uses are checked with it, and those that LIKE copies need not be complete. */
  private readonly covered = new Set<Table>();
  /** The names of the functions whose declarations were refused, in upper case. */
  private readonly refusedFunctions = new Set<string>();
  private isComplete = true;

  constructor(private readonly files: readonly SourceFile[]) {}

  check(): Verdict {
    const { session, files } = this;
    const statements = files.flatMap((file) => statementsOf(file, this.notify));
    for (const statement of statements) this.execute(this.secrets.replaceIn(statement));
    const plan = this.attempt(() => session.finish());

    const isJob = statements.some(({ kind }) => QUERIES.includes(kind));
    const runs = isJob && ![...this.findings.values()].some(({ severity }) => severity === 'error');
    for (const table of session.catalog.tables.all()) {
      if (table.kind === 'table' && table.at.file === files.at(-1) && !this.covered.has(table))
        this.checkUnused(table, runs);
    }

    const findings = [...this.findings.values()].sort(
      ({ at: left }, { at: right }) =>
        files.indexOf(left.file) - files.indexOf(right.file) || left.offset - right.offset,
    );
    return { findings, isJob, state: this.isComplete ? plan?.state : undefined };
  }

  private execute(statement: Statement): void {
    const { session } = this;
    const like = statement.kind === 'createTable' ? statement.like : undefined;
    const base = like && this.attempt(() => session.catalog.get(like.base));
    if (base !== undefined) this.covered.add(base);

    const isAccepted = this.attempt(() => {
      session.execute(statement);
      return true;
    });
    for (const { table, name, role } of session.uses) {
      this.covered.add(table);
      if (isAccepted) continue;
      const hinted = { ...table, options: [...table.options, ...name.options] };
      for (const error of errorsInOptions(hinted, role, this.binder)) this.report(error);
    }

    const name = isAccepted ? undefined : functionDeclaredBy(statement)?.parts.at(-1);
    if (name !== undefined) this.refusedFunctions.add(name.text.toUpperCase());
  }

  /** A job runs whatever is wrong with a table that it does not use. */
  private checkUnused(table: Table, isBesideJob: boolean): void {
    if (!table.options.some(({ key }) => key.text.startsWith('connector'))) {
      return this.notify({ message: `table '${table.name}' has no connector, so only LIKE can use it`, at: table.at });
    }
    for (const error of errorsInEitherRole(table, this.binder)) {
      if (!isBesideJob || this.secrets.explains(error)) this.report(error);
      else
        this.notify({
          message: `in table '${table.name}', which no query uses: ${error.message}`,
          at: error.at,
          hint: error.hint,
        });
    }
  }

  private attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      this.isComplete = false;
      this.report(error);
      return undefined;
    }
  }

  private report(error: ScriptError): void {
    if (error instanceof FollowOnError || this.refusedFunctions.has(nameCalledAt(error.at))) return;
    const feature = error instanceof UnsupportedError ? error.feature : undefined;
    if (!this.secrets.explains(error)) return this.add(error, 'error', feature);
    this.notify({ message: 'what depends on this value can be checked only when it is set', at: error.at });
  }

  /** A table that several queries use is found wrong by each. */
  private add({ message, at, hint }: Diagnostic, severity: Finding['severity'], feature?: string): void {
    const key = JSON.stringify([this.files.indexOf(at.file), at.offset, message]);
    this.findings.set(key, { message, at, hint, severity, feature });
  }
}

/** The last file is the one to check, and those before it hold its shared declarations. It opens no connection. */
export const checkScript = (files: readonly SourceFile[]): Verdict => new Checker(files).check();
