import type { SourceEndpoint } from '../connectors/endpoints.js';
import type { JdbcSourceEndpoint } from '../connectors/jdbc/endpoints.js';
import { formatNamed } from '../formats/formats.js';
import { generated } from '../formats/generated/format.js';
import { type Position, ScriptError, UnsupportedError } from '../sql/script-error.js';
import { type BoundTable, type Notify, bindSource, columnsFromRecords, typesOfRecord } from './bind-table.js';
import { type Typed, column, literal } from './expression.js';
import type { NamedExpression, RecordPlan, SourcePlan } from './job-plan.js';
import { ExpressionPlanner } from './plan-expression.js';
import type { Sources } from './queries/context.js';
import { nameOfCall } from './relations/expressions.js';
import { project } from './relations/project.js';
import { APPENDS, type Relation, type RelationOf, type TimeAttribute } from './relations/relation.js';
import { Scope } from './scope.js';
import type { Settings } from './settings.js';
import { type Table, expandColumns } from './table.js';
import type { Typing } from './typing.js';

function timeOf({ name, expression }: NamedExpression, { watermark }: Table): TimeAttribute | undefined {
  if (nameOfCall(expression) === 'PROCTIME') return { kind: 'processing', name };
  return watermark?.column.text === name ? { kind: 'event', name } : undefined;
}

const asTable = (scan: Relation, table: Table, columns: readonly NamedExpression[]): Relation =>
  project(
    scan,
    columns.map((one) => ({ ...one, time: timeOf(one, table) })),
  );

const emptyScan = (source: number, at: Position): RelationOf<'scan'> => ({
  kind: 'scan',
  source,
  mode: 'appends',
  columns: [],
  at,
  ...APPENDS,
});

/** It is no source, so it has no index among those. */
function lookedUpScan(table: Table, endpoint: JdbcSourceEndpoint | undefined, at: Position): RelationOf<'scan'> {
  const { name, physicalFields: fields, primaryKey } = table;
  const lookedUp = { name, endpoint, fields, primaryKey: primaryKey?.columns };
  return { ...emptyScan(-1, at), columns: fields.map(({ type }) => ({ type })), lookedUp };
}

function lookedUpTable(table: Table, endpoint: JdbcSourceEndpoint | undefined, typing: Typing, at: Position): Relation {
  const names = table.physicalFields.map(({ name }) => name);
  const columns = expandColumns(table.columns, typing, ({ kind, name, type }) =>
    kind === 'physical' ? column(names.indexOf(name), type) : literal(null, type),
  );
  return project(lookedUpScan(table, endpoint, at), columns);
}

/** For a query of which only the types matter. It asks nothing of a table's connector. */
export function sourcesForTyping(typing: Typing): Sources {
  return {
    oneRow: (at) => emptyScan(0, at),
    lookUp: (table, at) => lookedUpTable(table, undefined, typing, at),
    scan(table, at) {
      const stored: Relation['columns'][number][] = [];
      const columns = expandColumns(table.columns, typing, ({ type }) => column(stored.push({ type }) - 1, type));
      return asTable({ ...emptyScan(0, at), columns: stored }, table, columns);
    },
  };
}

const ONE_ROW: BoundTable<SourceEndpoint> = {
  endpoint: { kind: 'datagen', rowCount: 1, rowsPerSecond: 1, rowBytes: 1 },
  records: {
    table: 'VALUES',
    fields: [],
    value: { name: generated.name, settings: { recipes: [] } },
    valueColumns: [],
    key: undefined,
    isUpsert: false,
    metadata: [],
    formatMetadata: [],
  },
};

interface OpenedSource {
  readonly table: Table | undefined;
  readonly bound: BoundTable<SourceEndpoint>;
  readonly columns: readonly NamedExpression[];
  readonly idleMs: number;
}

/** The tables that a job reads. One that several queries use is opened, and decoded, once. */
export class JobSources implements Sources {
  private readonly opened: OpenedSource[] = [];
  private readonly lookedUp = new Map<Table, Pick<BoundTable<SourceEndpoint>, 'endpoint'>>();

  constructor(
    private readonly typing: Typing,
    private readonly settingsNow: () => Settings,
    private readonly notify: Notify,
  ) {}

  get endpoints(): SourceEndpoint[] {
    return this.opened.map(({ bound }) => bound.endpoint);
  }

  oneRow(at: Position): Relation {
    return emptyScan(
      this.indexOf(undefined, () => ({ bound: ONE_ROW, columns: [] })),
      at,
    );
  }

  scan(table: Table, at: Position): Relation {
    const source = this.indexOf(table, () => {
      const bound = this.bind(table);
      return { bound, columns: columnsFromRecords(table, bound.records, this.typing) };
    });
    const { bound, columns } = this.opened[source];
    const mode = this.modeOf(bound.records, table, at);
    const scan: Relation = {
      ...emptyScan(source, at),
      mode,
      columns: typesOfRecord(bound.records).map((type) => ({ type })),
      isUpdating: mode !== 'appends',
      keys: table.primaryKey ? [table.primaryKey.columns] : [],
    };
    return asTable(scan, table, columns);
  }

  lookUp(table: Table, at: Position): Relation {
    const { endpoint } = this.lookedUp.get(table) ?? this.bind(table);
    if (endpoint.kind !== 'jdbc') {
      const hint =
        "only a 'jdbc' table is looked up; as in Flink, join others as of an event time, or with a plain JOIN";
      throw new UnsupportedError('a temporal join as of a processing time', at, hint);
    }
    this.lookedUp.set(table, { endpoint });
    return lookedUpTable(table, endpoint, this.typing, at);
  }

  plans(watermarked: ReadonlySet<number>): SourcePlan[] {
    return this.opened.map((source, index) => {
      const value = watermarked.has(index) ? this.watermarkOf(source) : undefined;
      return { ...source.bound.records, watermark: value && { value, idleMs: source.idleMs } };
    });
  }

  private bind(table: Table): BoundTable<SourceEndpoint> {
    return bindSource(table, { notify: this.notify, parallelism: this.settingsNow()['parallelism.default'] });
  }

  private indexOf(table: Table | undefined, open: () => Pick<OpenedSource, 'bound' | 'columns'>): number {
    const known = this.opened.findIndex((source) => source.table === table);
    if (known >= 0) return known;
    return this.opened.push({ table, ...open(), idleMs: this.settingsNow()['table.exec.source.idle-timeout'] }) - 1;
  }

  private modeOf({ isUpsert, value }: RecordPlan, table: Table, at: Position): RelationOf<'scan'>['mode'] {
    if (isUpsert) return 'upserts';
    if (!formatNamed(value.name).carriesChanges) return 'appends';
    if (!this.settingsNow()['table.exec.source.cdc-events-duplicate']) return 'retractions';
    if (table.primaryKey !== undefined) return 'repeats';
    throw new ScriptError(
      `under 'table.exec.source.cdc-events-duplicate', table '${table.name}' needs a primary key`,
      at,
    );
  }

  private watermarkOf({ table, columns }: OpenedSource): Typed | undefined {
    const expression = table?.watermark?.expression;
    if (expression?.kind === 'call' && expression.name === 'SOURCE_WATERMARK') {
      const hint = "Kafka has no watermarks of its own; write, for example, ts - INTERVAL '5' SECOND";
      throw new UnsupportedError('SOURCE_WATERMARK', expression.at, hint);
    }
    return expression && new ExpressionPlanner(this.typing, new Scope(columns)).plan(expression);
  }
}
