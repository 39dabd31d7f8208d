import type { SinkEndpoint } from '../connectors/endpoints.js';
import { CHANGE_MARKS } from '../formats/change-rows.js';
import { formatNamed } from '../formats/formats.js';
import type { Name, TableName } from '../sql/ast.js';
import type { Query } from '../sql/query-ast.js';
import { type Position, ScriptError } from '../sql/script-error.js';
import type { Insert } from '../sql/statement-ast.js';
import { suggest } from '../sql/suggest.js';
import { type Field, INT, NULL, STRING } from '../types/sql-type.js';
import { TimeZone } from '../types/time-zone.js';
import {
  type BoundTable,
  type Notify,
  type QueryColumn,
  bindSink,
  recordsFromColumns,
  writtenColumnsOf,
} from './bind-table.js';
import type { Catalog } from './catalog.js';
import { withDeadLetterSinks } from './dead-letter-sinks.js';
import { type Typed, literal } from './expression.js';
import { foldConstants } from './fold.js';
import type { JobOutline, NamedExpression, SinkPlan, WorkerPlan } from './job-plan.js';
import { JobSources, sourcesForTyping } from './job-sources.js';
import { withCarriedTimes } from './lowering/carried-times.js';
import { type Consumer, feedSink } from './lowering/feed-sink.js';
import { lowerRelation } from './lowering/lower.js';
import { CHANGE_KIND, Lowering } from './lowering/lowering.js';
import { watermarkedSources } from './lowering/watermarked.js';
import { mapExpressions } from './map-expressions.js';
import { planQuery } from './queries/query.js';
import { RegistrySlots } from './registry-slots.js';
import { project } from './relations/project.js';
import { type Relation, columnAt } from './relations/relation.js';
import { type Display, needsKindColumn, resultSink } from './result-sink.js';
import type { Settings } from './settings.js';
import { withSharedExpressions } from './share.js';
import { type Table, refuseRepeated } from './table.js';
import { Typing } from './typing.js';
import { functionsIn } from './user-calls.js';
import type { UserFunction } from './user-function.js';

const LENGTH_ENFORCER = 'table.exec.sink.type-length-enforcer';
const NESTED_ENFORCER = 'table.exec.sink.nested-constraint-enforcer';
const ENFORCERS = [LENGTH_ENFORCER, NESTED_ENFORCER] as const;

const typingFor = (settings: Settings, catalog: Catalog, onCall?: (called: UserFunction) => void) =>
  new Typing(
    { timeZone: new TimeZone(settings['table.local-time-zone']) },
    () => catalog.path[1],
    functionsIn(catalog, onCall),
  );

/** The columns of a query. It needs no table's options to be valid. */
export function fieldsOf(query: Query, catalog: Catalog, settings: Settings): Field[] {
  const typing = typingFor(settings, catalog);
  const { relation, names } = planQuery(query, { typing, catalog, sources: sourcesForTyping(typing) });
  return names.map(({ name }, index) => ({ name, type: { ...relation.columns[index].type, notNull: false } }));
}

/** The query's columns in the table's order, and NULL for those that an INSERT's list leaves out. */
function inTableOrder(
  table: Table,
  listed: readonly Name[],
  columns: readonly QueryColumn[],
  at: Position,
): QueryColumn[] {
  const targets = writtenColumnsOf(table);
  const names = targets.map(({ name }) => name);
  refuseRepeated(listed, 'this list');
  const unknown = listed.find(({ text }) => !names.includes(text));
  if (unknown !== undefined)
    throw new ScriptError(
      `table '${table.name}' has no column '${unknown.text}' to write`,
      unknown.at,
      suggest(unknown.text, names),
    );
  if (listed.length !== columns.length)
    throw new ScriptError(`the query gives ${columns.length} columns, but the list names ${listed.length}`, at);

  const required = table.physicalFields.filter(({ type }) => type.notNull).map(({ name }) => name);
  return names.map((name) => {
    const position = listed.findIndex(({ text }) => text === name);
    if (position >= 0) return columns[position];
    if (required.includes(name))
      throw new ScriptError(`column '${name}' is NOT NULL, so the list must name it`, listed[0].at);
    return { name, expression: literal(null, NULL), at };
  });
}

interface OpenedSink {
  readonly table: Table | undefined;
  readonly bound: BoundTable<SinkEndpoint>;
  readonly settings: Settings;
}

function planSink({ bound: { records, writesLines, routing }, settings }: OpenedSink): SinkPlan {
  return {
    ...records,
    routing,
    writesLines: writesLines ?? false,
    onNull: settings['table.exec.sink.not-null-enforcer'],
    onLength: settings[LENGTH_ENFORCER],
    enforcesInside: settings[NESTED_ENFORCER],
  };
}

/** A table that several queries write is one sink, which enforces its constraints in one way. */
function checkEnforcers(settings: Settings, ofSink: Settings, { at }: TableName): void {
  if (settings[LENGTH_ENFORCER] === 'TRIM_PAD' && settings[NESTED_ENFORCER] === 'ROWS_AND_COLLECTIONS') {
    const hint = `set '${NESTED_ENFORCER}' to 'ROWS', or '${LENGTH_ENFORCER}' to 'ERROR'`;
    throw new ScriptError("as in Flink, 'TRIM_PAD' cannot be used with 'ROWS_AND_COLLECTIONS'", at, hint);
  }
  const changed = ENFORCERS.find((key) => settings[key] !== ofSink[key]);
  if (changed !== undefined)
    throw new ScriptError(`an earlier INSERT writes this table under another '${changed}'`, at, 'set it above both');
}

function consumerOf({ bound, settings }: OpenedSink, at: Position): Consumer {
  const { records, acceptsUpdates, trustsKey, endpoint } = bound;
  const takesChanges = acceptsUpdates || formatNamed(records.value.name).carriesChanges;
  const topic = records.metadata.indexOf('topic');
  return {
    name: records.table,
    takes: takesChanges ? 'changes' : records.isUpsert ? 'upserts' : 'appends',
    key: [...(records.key?.columns ?? []), ...(topic < 0 ? [] : [records.fields.length + topic])],
    materializes: trustsKey ? 'NONE' : settings['table.exec.sink.upsert-materialize'],
    discards: endpoint.kind === 'blackhole',
    couldHaveKey: endpoint.kind === 'jdbc',
    at,
  };
}

/** Gathers queries into one job. */
export class JobBuilder {
  private readonly typing: Typing;
  private readonly sources: JobSources;
  private readonly lowering: Lowering;
  private readonly sinks: OpenedSink[] = [];
  private readonly outputs: WorkerPlan['outputs'][number][] = [];
  private readonly called = new Set<UserFunction>();
  private isQuery = false;

  /** `settings` may be replaced between queries, but for the time zone. */
  constructor(
    private readonly catalog: Catalog,
    public settings: Settings,
    private readonly notify: Notify,
  ) {
    this.typing = typingFor(settings, catalog, (called) => this.called.add(called));
    this.sources = new JobSources(this.typing, () => this.settings, notify);
    this.lowering = new Lowering(this.typing, lowerRelation);
  }

  addInsert({ table: name, columns: listed, query }: Insert): void {
    const { at } = query;
    const found = this.catalog.get(name);
    // A hint makes another table, of the same columns.
    const table = name.options.length === 0 ? found : { ...found, options: [...found.options, ...name.options] };
    const { relation, columns } = this.plan(query);
    const sink = this.open(table);
    checkEnforcers(this.settings, this.sinks[sink].settings, name);
    const given = listed === undefined ? columns : inTableOrder(table, listed, columns, at);
    const written = recordsFromColumns(table, this.sinks[sink].bound.records, this.typing, { columns: given, at });
    this.feed(relation, written, sink, at);
  }

  addQuery(query: Query, display: Display): void {
    const { at } = query;
    const { relation, columns } = this.plan(query);
    const showsKind = relation.isUpdating && needsKindColumn(display);
    const shown = showsKind ? [{ name: 'op', expression: this.kindColumn(at), at }, ...columns] : columns;
    const maxTextWidth = this.settings['table.display.max-column-width'];
    const result = resultSink(display, shown, { typing: this.typing, maxTextWidth, at });
    const bound = { ...result, acceptsUpdates: true } as const;
    const sink = this.sinks.push({ table: undefined, bound, settings: this.settings }) - 1;
    this.feed(project(relation, shown), result.columns, sink, at);
    this.isQuery = true;
  }

  build(): JobOutline {
    const { settings, outputs, sinks } = this;
    const { stages, exchanges } = this.lowering;
    const slots = new RegistrySlots();
    return withDeadLetterSinks({
      isQuery: this.isQuery,
      work: this.optimised({
        timeZone: settings['table.local-time-zone'],
        userFunctions: [...this.called].map(({ moduleUrl, exportName }) => ({ moduleUrl, exportName })),
        sources: this.sources
          .plans(watermarkedSources({ stages, exchanges, outputs }))
          .map((plan) => slots.detach(plan)),
        sinks: sinks.map((sink) => slots.detach(planSink(sink))),
        stages,
        exchanges: withCarriedTimes(stages, exchanges),
        outputs,
      }),
      state: stages.filter(({ operator }) => operator.kind !== 'gather').map(({ name }) => name),
      sourceEndpoints: this.sources.endpoints,
      sinkEndpoints: sinks.map(({ bound }) => bound.endpoint),
      lookups: this.lowering.lookups,
      registries: slots.registries,
    });
  }

  /** Merging views has brought constants together that were apart when they were typed. */
  private optimised(work: WorkerPlan): WorkerPlan {
    return withSharedExpressions(mapExpressions(work, (expression) => foldConstants(expression, this.typing.session)));
  }

  private plan(query: Query): { relation: Relation; columns: QueryColumn[] } {
    const { typing, catalog, sources } = this;
    const { relation, names } = planQuery(query, { typing, catalog, sources });
    return {
      relation,
      columns: names.map(({ name, at }, index) => ({ name, expression: columnAt(relation, index), at })),
    };
  }

  /** A table that several queries write is opened once, under the settings of the first. */
  private open(table: Table): number {
    const { sinks, settings, notify } = this;
    const known = sinks.findIndex((sink) => sink.table === table);
    if (known >= 0) return known;
    return (
      sinks.push({
        table,
        bound: bindSink(table, { notify, parallelism: settings['parallelism.default'] }),
        settings,
      }) - 1
    );
  }

  private feed(relation: Relation, columns: readonly NamedExpression[], sink: number, at: Position): void {
    const { lowering, settings } = this;
    lowering.ttlMs = settings['table.exec.state.ttl'];
    const isBatched = settings['table.exec.mini-batch.enabled'];
    const compactsVersions = settings['table.exec.deduplicate.mini-batch.compact-changes-enabled'];
    lowering.miniBatch = { ofAggregates: isBatched, ofLatestRows: isBatched && compactsVersions };
    const consumer = consumerOf({ ...this.sinks[sink], settings }, at);
    for (const input of feedSink(project(relation, columns), consumer, lowering)) this.outputs.push({ input, sink });
  }

  /** A column that shows each row's kind of change. */
  private kindColumn(at: Position): Typed {
    const conditions = CHANGE_MARKS.slice(0, -1).map((_, kind) =>
      this.typing.call('=', [CHANGE_KIND, literal(kind, INT)], at),
    );
    return this.typing.choose(
      conditions,
      CHANGE_MARKS.map((name) => literal(name, STRING)),
      'op',
      at,
    );
  }
}
