// Chooses how a sample is read. Each guess is tried on it, and the first that reads all of it wins.
import type { PlainRecord } from '../../batch/plain-records.js';
import { formatNamed } from '../../formats/formats.js';
import type { Schema, SchemaAnswer, SchemaRequest } from '../../formats/registry/schema.js';
import { changeLayouts } from './change-events.js';
import { framedLayouts, schemaIdsIn } from './framed-layouts.js';
import { type Layout, areMost } from './layout.js';
import type { Design } from './table-text.js';
import { csvLayouts, jsonLayout, jsonRowsOf, rawLayout } from './text-layouts.js';
import { tryOut } from './trial.js';

export interface Schemas {
  fetch(request: SchemaRequest): Promise<SchemaAnswer>;
  /** Those that the registry has, in the same order. */
  schemasOf(ids: readonly number[]): Promise<Map<number, Schema>>;
}

const IGNORE = 'ignore-parse-errors';

class Designer {
  readonly notes = new Set<string>();
  private readonly keys: readonly Buffer[];
  private readonly values: readonly Buffer[];

  constructor(
    private readonly records: readonly PlainRecord[],
    private readonly schemas: Schemas | undefined,
  ) {
    this.keys = records.flatMap(({ key }) => key ?? []);
    this.values = records.flatMap(({ value }) => (value?.length ? value : []));
  }

  async design(): Promise<Design> {
    const value = await this.valueLayout();
    const design = formatNamed(value.format).carriesChanges
      ? await this.withPrimaryKey(value)
      : await this.withKey(value);
    for (const note of design.value.notes) this.notes.add(note);
    for (const note of design.key?.notes ?? []) this.notes.add(`in the key, ${note}`);
    return design;
  }

  private tryOut(design: Design) {
    return tryOut(design, this.records, (request) => (this.schemas as Schemas).fetch(request));
  }

  private async framed(messages: readonly Buffer[], part: 'keys' | 'values'): Promise<Layout[]> {
    const ids = schemaIdsIn(messages);
    if (ids.length === 0) return [];
    const schemas = await this.schemas?.schemasOf(ids);
    const lack = schemas === undefined ? 'name it with --schema-registry' : 'this one has none of them';
    const layouts = schemas?.size ? framedLayouts(messages, schemas) : lack;
    if (typeof layouts !== 'string') return layouts;
    this.notes.add(`the ${part} seem to name schemas of a registry, by the ids ${ids.join(', ')}; ${layouts}`);
    return [];
  }

  private async valueLayout(): Promise<Layout> {
    const { values } = this;
    const rows = jsonRowsOf(values);
    const ofText =
      rows.length > 0 ? [...changeLayouts(rows, jsonRowsOf(this.keys)), jsonLayout(rows)] : csvLayouts(values);
    const guesses = [...(await this.framed(values, 'values')), ...ofText].filter(({ fields }) => fields.length > 0);
    for (const guess of guesses) {
      const { failure } = await this.tryOut({ value: { ...guess, primaryKey: undefined } });
      const layout = failure === undefined ? guess : await this.tolerant(guess, failure);
      if (layout !== undefined) return layout;
      this.notes.add(`a first guess at '${guess.format}' does not read the sample: ${failure}`);
    }
    return rawLayout(values, 'value');
  }

  /** A layout that passes over a few whole records is still the topic's. */
  private async tolerant(strict: Layout, firstFailure: string): Promise<Layout | undefined> {
    if (!(IGNORE in formatNamed(strict.format).options)) return undefined;
    const layout = { ...strict, options: { ...strict.options, [IGNORE]: 'true' } };
    const { failure, droppedRecords } = await this.tryOut({ value: { ...layout, primaryKey: undefined } });
    if (failure !== undefined || !areMost(this.values.length - droppedRecords, this.values.length)) return undefined;
    const notes = [
      `'${IGNORE}' drops ${droppedRecords} of these records; 'scan.dead-letter.topic' would keep such records instead`,
      `the first is in ${firstFailure}`,
    ];
    return { ...layout, notes: [...notes, ...layout.notes] };
  }

  /** Debezium's key has the columns of the primary key. */
  private async withPrimaryKey(layout: Layout): Promise<Design> {
    const primaryKey =
      layout.primaryKey ?? (await this.framed(this.keys, 'keys')).at(0)?.fields.map(({ name }) => name);
    const keyed = { value: { ...layout, primaryKey } };
    const isSound = primaryKey !== undefined && (await this.tryOut(keyed)).failure === undefined;
    return isSound ? keyed : { value: { ...layout, primaryKey: undefined } };
  }

  private async withKey(value: Layout): Promise<Design> {
    const { keys, records } = this;
    const tombstones = records.filter((record) => record.value === null).length;
    const isUpsert = tombstones > 0 && keys.length === records.length;
    if (isUpsert)
      this.notes.add(`tombstones: ${tombstones}; so each record is taken to replace or delete the row of its key`);
    else if (tombstones > 0) this.notes.add(`records without a value: ${tombstones}`);
    if (keys.length === 0) return { value };

    const guesses = [...(await this.framed(keys, 'keys')), jsonLayout(jsonRowsOf(keys)), rawLayout(keys, 'key')];
    for (const key of guesses.filter(({ fields }) => fields.length > 0)) {
      if ((await this.tryOut({ value, key, isUpsert })).failure === undefined) return { value, key, isUpsert };
    }
    return { value };
  }
}

export async function designFor(
  records: readonly PlainRecord[],
  schemas?: Schemas,
): Promise<{ design: Design; notes: string[] }> {
  const designer = new Designer(records, schemas);
  return { design: await designer.design(), notes: [...designer.notes] };
}
