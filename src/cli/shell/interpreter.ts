import type { JobPlan } from '../../plan/job-plan.js';
import type { Display } from '../../plan/result-sink.js';
import { Session } from '../../plan/session.js';
import { type Diagnostic, type Position, ScriptError, type SourceFile } from '../../sql/script-error.js';
import type { Insert, Statement } from '../../sql/statement-ast.js';
import { optionText, printableLines } from '../ddl-text.js';
import { explainPlan } from '../explain/plan-tree.js';
import { Answers } from './answers.js';
import { ClientSettings, currentKey, isOfClient } from './client-settings.js';
import { HIDDEN } from './declaration-text.js';
import { Escape } from './escapes.js';
import type { Front } from './front.js';
import { HELP_TEXT } from './help-text.js';
import { Inserts } from './inserts.js';
import { type ShellCommand, parseInput } from './parse-input.js';
import { planAlone } from './plan-alone.js';
import { runAsTable, runAsTableau } from './run-query.js';

/** After `stopped`, as after an error, the rest of an input is not carried out. */
export type Outcome = 'done' | 'stopped' | 'quit';

/** Carries out statements one by one. Unlike in a script, each query is a job of its own. */
export class Interpreter {
  readonly answers: Answers;
  readonly inserts: Inserts;
  private readonly session: Session;
  private readonly settings = new ClientSettings();
  private readonly planOptions;
  private explained: JobPlan | undefined;
  private openSet: { readonly at: Position; readonly inserts: Insert[] } | undefined;
  /** A table's notices are told at its first use only. */
  private readonly told = new WeakMap<SourceFile, Set<string>>();

  constructor(
    private readonly front: Front,
    private readonly workers: number,
  ) {
    this.planOptions = {
      display: 'table' as Display,
      isInteractive: true,
      notify: (notice: Diagnostic) => this.notify(notice),
      explain: (plan: JobPlan) => (this.explained = plan),
    };
    this.session = new Session(this.planOptions);
    this.answers = new Answers(this.session.catalog);
    this.inserts = new Inserts(front, workers);
  }

  /** Throws the first error. With `confirms`, a statement that shows nothing says that it is done. */
  async run(file: SourceFile, { confirms }: { confirms: boolean }): Promise<Outcome> {
    try {
      for (const statement of parseInput(file)) {
        const outcome = await this.carryOut(statement);
        if (outcome === undefined && confirms) await this.front.print('OK\n');
        if (outcome !== undefined && outcome !== 'done') return outcome;
      }
      return 'done';
    } catch (error) {
      if (this.openSet !== undefined && confirms)
        this.front.log.warn('the statement set is dropped, since this fails:');
      this.openSet = undefined;
      throw error;
    }
  }

  /** For the end of the input. */
  refuseOpenSet(): void {
    if (this.openSet !== undefined) throw new ScriptError('this statement set never ends', this.openSet.at, 'add END;');
  }

  private notify(notice: Diagnostic): void {
    const { file, offset } = notice.at;
    const told = this.told.get(file) ?? new Set();
    const key = `${offset} ${notice.message}`;
    if (!told.has(key)) this.front.tell(notice, 'notice');
    this.told.set(file, told.add(key));
  }

  /** Gives undefined for a statement that shows nothing. */
  private async carryOut(statement: ShellCommand | Statement): Promise<Outcome | undefined> {
    const { session, openSet } = this;
    const { kind, at } = statement;
    if (openSet !== undefined && !['insert', 'endSet', 'quit'].includes(kind)) {
      throw new ScriptError('a statement set holds only INSERTs', at);
    }
    switch (statement.kind) {
      case 'quit':
        return 'quit';
      case 'help':
        return this.print(HELP_TEXT);
      case 'clear':
        return this.print(this.front.terminal === undefined ? '' : Escape.HOME + Escape.ERASE_DOWN);
      case 'settings':
        return this.print(this.settingsText());
      case 'jobs':
        return this.print(this.inserts.describe());
      case 'stopJob':
        await this.inserts.stop(statement.id);
        return 'done';
      case 'list':
      case 'current':
      case 'columns':
      case 'declaration':
        return this.print(this.answers.answer(statement));
      case 'explain':
        session.execute(statement);
        return this.print(explainPlan(this.explained as JobPlan));
      case 'query':
        return this.runQuery(statement);
      case 'beginSet':
        this.openSet = { at, inserts: [] };
        return undefined;
      case 'endSet':
        if (openSet === undefined) throw new ScriptError('this END ends no statement set', at);
        this.openSet = undefined;
        if (openSet.inserts.length === 0) throw new ScriptError('this statement set holds no INSERT', at);
        return this.runInserts(openSet.inserts, at);
      case 'insert':
        return openSet === undefined ? this.runInserts([statement], at) : void openSet.inserts.push(statement);
      case 'createTableAs':
        return this.runInserts([statement], at);
      case 'set':
      case 'reset':
        return void this.changeSetting(statement);
      default:
        return void session.execute(statement);
    }
  }

  private async print(text: string): Promise<Outcome> {
    await this.front.print(text);
    return 'done';
  }

  private changeSetting(statement: Extract<Statement, { kind: 'set' | 'reset' }>): void {
    const { session, settings } = this;
    if (statement.kind === 'reset') {
      const key = statement.key && currentKey(statement.key);
      session.execute({ ...statement, key });
      return settings.reset(key);
    }
    const pair = { ...statement, key: currentKey(statement.key) };
    if (!isOfClient(pair.key)) session.execute(pair);
    settings.set(pair);
  }

  private settingsText(): string {
    const lines = [...this.settings.pairs].map(([key, { value }]) => optionText(key, value.text, () => HIDDEN));
    return printableLines(`${lines.sort().join('\n') || 'Empty set'}\n`);
  }

  private async runQuery(statement: Statement): Promise<Outcome> {
    const { front, workers } = this;
    const client = this.settings.current(statement.at);
    const mode = client['sql-client.execution.result-mode'] ?? (front.terminal === undefined ? 'TABLEAU' : 'TABLE');
    this.planOptions.display = mode === 'TABLEAU' ? 'table' : 'text-changes';
    const plan = planAlone(this.session, [statement], this.planOptions.notify);
    const settings = {
      workers,
      isChangelog: mode === 'CHANGELOG',
      maxRows: client['sql-client.execution.max-table-result.rows'],
      maxColumnWidth: this.session.settings.current(statement.at)['table.display.max-column-width'],
    };
    const isStopped = await (mode === 'TABLEAU'
      ? runAsTableau(plan, front, workers)
      : runAsTable(plan, front, settings));
    return isStopped ? 'stopped' : 'done';
  }

  private async runInserts(statements: readonly Statement[], at: Position): Promise<Outcome> {
    const { 'pipeline.name': name, 'table.dml-sync': waits } = this.settings.current(at);
    const plan = planAlone(this.session, statements, this.planOptions.notify);
    return (await this.inserts.run(plan, { name, waits })) ? 'stopped' : 'done';
  }
}
