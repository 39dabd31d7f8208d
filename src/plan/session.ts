import type { TableName } from '../sql/ast.js';
import type { Query } from '../sql/query-ast.js';
import { type Position, ScriptError, UnsupportedError } from '../sql/script-error.js';
import type { Declared, Explain, Insert, Statement } from '../sql/statement-ast.js';
import type { Field } from '../types/sql-type.js';
import type { Notify } from './bind-table.js';
import { Catalog, type View } from './catalog.js';
import { createCatalog, createDatabase, use } from './database-statements.js';
import type { Path } from './databases.js';
import { Definitions } from './definitions.js';
import { withDurability } from './durability.js';
import { JobBuilder, fieldsOf } from './job-builder.js';
import type { JobOutline, JobPlan } from './job-plan.js';
import type { Display } from './result-sink.js';
import { type JobSettings, ScriptSettings } from './script-settings.js';
import { answer } from './show.js';
import { type Role, checkLayout } from './table-layout.js';
import type { Table } from './table.js';
import { refuseHiddenAggregate } from './user-calls.js';

export interface PlanOptions {
  /** How a bare SELECT shows its rows. */
  readonly display: Display;
  readonly notify: Notify;
  /** It wins over the script's. */
  readonly name?: string | undefined;
  /** The plan is only looked at, so a job that needs a name and has none gets a notice, and is not refused. */
  readonly mayBeNamedLater?: boolean;
  /** Each error is seen before the next statement is written, so a refused one leaves no mark on its name. */
  readonly isInteractive?: boolean;
  /** Gets the plan of each EXPLAIN. */
  readonly explain?: (plan: JobPlan) => void;
}

/** A table as a query names it, which may be with a hint. */
export type TableUse = Readonly<{ table: Table; name: TableName; role: Role }>;

/** What each statement leaves unknown if it is refused. */
const DEFINED = new Map<Statement['kind'], Declared['what']>([
  ['alterTable', 'table'],
  ['createTable', 'table'],
  ['createTableAs', 'table'],
  ['createView', 'view'],
  ['createFunction', 'function'],
  ['createDatabase', 'database'],
  ['createCatalog', 'catalog'],
]);

/** Carries out statements in order, and gathers their queries into one job. It can go on after one is refused. */
export class Session {
  readonly catalog = new Catalog((found, name) => this.noteRead(found, name));
  /** Those of the last query, as far as it was planned. */
  uses: TableUse[] = [];
  readonly settings: ScriptSettings;
  private readonly definitions: Definitions;
  private job: JobBuilder | undefined;
  private kindOfJob: 'insert' | 'query' | undefined;
  private isInQuery = false;
  private emptyJob: JobBuilder | undefined;
  private openSet: Position | undefined;
  /** The tables written so far, each with the statement set or the INSERT that first did. */
  private readonly writers = new Map<Table, Position>();

  constructor(private readonly options: PlanOptions) {
    this.settings = new ScriptSettings(options.notify);
    this.definitions = new Definitions(this.catalog, (query, path) => this.fieldsOf(query, path), options.notify);
  }

  execute(statement: Statement): void {
    this.uses = [];
    try {
      this.checkPlace(statement);
      this.carryOut(statement);
    } catch (error) {
      if (this.options.isInteractive) throw error;
      const what = DEFINED.get(statement.kind);
      if (what !== undefined && 'name' in statement) this.definitions.markRefused({ what, name: statement.name });
      if (statement.kind === 'broken' && statement.declared) this.definitions.markRefused(statement.declared);
      throw error;
    }
  }

  /** Gives undefined for a script without a query. One that only explains its queries is a job without sinks. */
  finish(): JobPlan | undefined {
    if (this.openSet !== undefined) throw new ScriptError('this statement set never ends', this.openSet, 'add END;');
    const job = this.job ?? this.emptyJob;
    return job && this.complete(job, this.settings.ofJob, this.options.mayBeNamedLater ?? false);
  }

  /** Plans queries as a job of their own. Whether or not they are refused, the next ones start afresh. */
  planAlone(queries: readonly Statement[]): JobOutline {
    try {
      for (const query of queries) this.execute(query);
      return (this.job as JobBuilder).build();
    } finally {
      this.job = this.kindOfJob = undefined;
      this.writers.clear();
      this.settings.forgetQueries();
    }
  }

  private complete(job: JobBuilder, settings: JobSettings, mayBeNamedLater: boolean): JobPlan {
    const { name = settings.name, notify } = this.options;
    return withDurability(job.build(), { ...settings, name, mayBeNamedLater }, notify);
  }

  private checkPlace({ kind, at }: Statement): void {
    if (kind === 'endSet' && this.openSet === undefined) throw new ScriptError('this END ends no statement set', at);
    if (this.openSet !== undefined && !['insert', 'endSet', 'broken'].includes(kind)) {
      throw new ScriptError('a statement set holds only INSERTs', at, 'move this out of it, or end it with END;');
    }
  }

  private carryOut(statement: Statement): void {
    const { catalog, definitions, settings, options } = this;
    const { at } = statement;
    switch (statement.kind) {
      case 'createTable':
        return definitions.createTable(statement);
      case 'createTableAs':
        return this.addInsert(definitions.createTableAs(statement));
      case 'createView':
        return definitions.createView(statement);
      case 'createFunction':
        refuseHiddenAggregate(statement);
        return definitions.createFunction(statement);
      case 'createDatabase':
        return createDatabase(catalog.databases, statement);
      case 'createCatalog':
        return createCatalog(catalog.databases, statement, statement.options);
      case 'alterTable':
        return definitions.alterTable(statement);
      case 'rename':
        return definitions.rename(statement);
      case 'drop':
        return definitions.drop(statement);
      case 'use':
        return use(catalog.databases, statement.what, statement.name);
      case 'set':
        return settings.set(statement);
      case 'reset':
        return settings.reset(statement.key?.text);
      case 'beginSet':
      case 'endSet':
        this.openSet = statement.kind === 'beginSet' ? at : undefined;
        return;
      case 'insert':
        return this.addInsert(statement);
      case 'query':
        return this.addToJob('query', at, (job) => job.addQuery(statement.query, options.display));
      case 'explain':
        return this.explain(statement);
      case 'show':
      case 'describe':
        return options.notify({ message: answer(statement, catalog, definitions.typing), at });
      case 'passedOver':
        return options.notify({ message: statement.reason, at });
      case 'broken':
        throw statement.error;
    }
  }

  private addInsert(insert: Insert): void {
    const writer = this.openSet ?? insert.at;
    const table = this.catalog.get(insert.table);
    this.noteUse({ table, name: insert.table, role: 'sink' });
    this.addToJob('insert', insert.at, (job) => job.addInsert(insert));

    const awaited = this.uses.find(
      (use) => use.role === 'source' && (this.writers.get(use.table) ?? writer) !== writer,
    );
    if (awaited !== undefined && this.settings.waitsForInserts) {
      const hint = `the INSERTs of a script run at the same time; read '${awaited.table.name}' in a second script`;
      throw new UnsupportedError("an INSERT that waits for another, by 'table.dml-sync',", awaited.name.at, hint);
    }
    if (!this.writers.has(table)) this.writers.set(table, writer);
  }

  private addToJob(kind: 'insert' | 'query', at: Position, add: (job: JobBuilder) => void): void {
    if (this.kindOfJob === 'query' || (this.kindOfJob !== undefined && kind === 'query')) {
      const hint = 'a script is one job: either INSERTs, or one SELECT';
      throw new UnsupportedError('a SELECT beside another query', at, hint);
    }
    this.kindOfJob = kind;
    const settings = this.settings.forQuery(at);
    const job = this.job ?? new JobBuilder(this.catalog, settings, this.options.notify);
    job.settings = settings;
    // A refused query may leave half of itself in the builder, so the next one starts afresh.
    this.job = undefined;
    this.inQuery(() => add(job));
    this.job = job;
  }

  /** Plans queries as a job of their own, which does not run. */
  private explain({ queries, at }: Explain): void {
    const { catalog, options } = this;
    const settings = this.settings.current(at);
    const job = new JobBuilder(catalog, settings, options.notify);
    for (const query of queries) {
      if ('table' in query) this.noteUse({ table: catalog.get(query.table), name: query.table, role: 'sink' });
      this.inQuery(() => ('table' in query ? job.addInsert(query) : job.addQuery(query, 'json-lines')));
    }
    options.explain?.(this.complete(job, this.settings.ofJobHere(at), true));
    this.emptyJob = new JobBuilder(catalog, settings, options.notify);
  }

  private inQuery(plan: () => void): void {
    this.isInQuery = true;
    try {
      plan();
    } finally {
      this.isInQuery = false;
    }
  }

  private noteRead(found: Table | View, name: TableName): void {
    if (found.kind === 'view') this.definitions.views.read(found, name);
    else if (this.isInQuery) this.noteUse({ table: found, name, role: 'source' });
  }

  private noteUse(use: TableUse): void {
    this.uses.push(use);
    checkLayout(use.table, use.role);
  }

  private fieldsOf(query: Query, namesIn: Path): readonly Field[] {
    const { databases } = this.catalog;
    const { current } = databases;
    databases.current = namesIn;
    try {
      return fieldsOf(query, this.catalog, this.settings.current(query.at));
    } finally {
      databases.current = current;
    }
  }
}
