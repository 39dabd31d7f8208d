import { BATCH_ROWS, ChangeKind, Rows, createColumn } from '../batch/column-batch.js';
import { Entry, NONE } from '../batch/packed-layout.js';
import type { PackedReader } from '../batch/packed-reader.js';
import type { Vector } from '../batch/vector.js';
import type { KeyDescription } from '../connectors/connector.js';
import { type Decoder, type DecoderTarget, type RunDecoder, WHOLE_MESSAGE } from '../formats/format.js';
import { formatNamed } from '../formats/formats.js';
import type { SourcePlan } from '../plan/job-plan.js';
import { DataError } from '../types/data-error.js';
import type { Nullable } from '../types/values.js';
import type { KnownSchemas } from './known-schemas.js';

/** As a format's Decoder, for a whole record of the packed batch. */
export interface RecordDecoder {
  (record: number, resumeAt: number): number;
  readonly decodeRun?: RunDecoder | undefined;
}

export interface RecordTarget extends DecoderTarget {
  readonly packed: PackedReader;
  readonly schemas: KnownSchemas;
  /** Told of a record whose rows are lost because its key gives none. */
  readonly onKeyless: () => void;
}

/** A record with a key. As in Flink, its rows are those of its value times those of its key, nearly always one each. */
class KeyedDecoder {
  /** The key is decoded apart, and its columns are then copied to each row of the value. */
  private readonly keyRows = new Rows();
  private readonly decodeKey: Decoder;
  private readonly keyVectors: readonly Vector[];
  private readonly keyColumns: readonly Vector[];
  /** The positions in the key of the columns that the value does not hold. */
  private readonly keyOnly: readonly number[];
  private readonly valueVectors: readonly Vector[];

  constructor(
    private readonly plan: SourcePlan,
    key: KeyDescription,
    private readonly decodeValue: Decoder,
    private readonly target: RecordTarget,
  ) {
    const { heap, fields, metadata, ignored, warnings } = target;
    const keyFields = key.columns.map((column, position) => {
      const { type } = fields[column];
      return { name: key.names[position], type, vector: createColumn(type, heap), isUsed: true };
    });
    const registry = target.schemas.viewFor(key.format);
    const keyTarget = { heap, rows: this.keyRows, fields: keyFields, metadata: [], ignored, warnings, registry };
    this.decodeKey = formatNamed(key.format.name).createDecoder(key.format.settings, keyTarget);
    this.keyVectors = keyFields.map(({ vector }) => vector);
    this.keyColumns = key.columns.map((column) => fields[column].vector);
    this.keyOnly = [...key.columns.keys()].filter((position) => !plan.valueColumns.includes(key.columns[position]));
    this.valueVectors = [...plan.valueColumns.map((column) => fields[column]), ...metadata].map(({ vector }) => vector);
  }

  decode(record: number, resumeAt: number): number {
    const { rows } = this.target;
    const { keyRows } = this;
    const first = rows.count;
    if (this.readKey(record, WHOLE_MESSAGE) !== WHOLE_MESSAGE || keyRows.count > 1)
      return this.multiply(record, resumeAt);

    const rest = this.readValue(record, resumeAt);
    if (keyRows.count === 0) {
      if (rows.count > first) this.target.onKeyless();
      rows.count = first;
      return WHOLE_MESSAGE;
    }
    for (let row = first; row < rows.count; row++) {
      for (const position of this.positionsFromKey(rows.kinds[row])) {
        this.keyColumns[position].copyFrom(row, this.keyVectors[position], 0);
      }
    }
    return rest;
  }

  /** A tombstone has only its key. Otherwise the value wins, even where it is NULL. */
  private positionsFromKey(kind: number): Iterable<number> {
    return this.plan.isUpsert && kind === ChangeKind.DELETE ? this.keyVectors.keys() : this.keyOnly;
  }

  private readKey(record: number, resumeAt: number): number {
    const { packed } = this.target;
    for (const vector of this.keyVectors) vector.reset();
    this.keyRows.count = 0;
    try {
      return this.decodeKey(packed.startOf(record, Entry.KEY), packed.lengthOf(record, Entry.KEY), resumeAt);
    } catch (error) {
      throw error instanceof DataError ? new DataError(`in the key: ${error.describe()}`) : error;
    }
  }

  private readValue(record: number, resumeAt: number): number {
    const { packed, rows } = this.target;
    const { isUpsert } = this.plan;
    const length = packed.lengthOf(record, Entry.VALUE);
    if (isUpsert && length === NONE) {
      for (const vector of this.valueVectors) vector.setNull(rows.count);
      rows.kinds[rows.count++] = ChangeKind.DELETE;
      return WHOLE_MESSAGE;
    }
    const first = rows.count;
    const rest = this.decodeValue(packed.startOf(record, Entry.VALUE), length, resumeAt);
    for (let row = first; isUpsert && row < rows.count; row++) rows.kinds[row] = ChangeKind.UPDATE_AFTER;
    return rest;
  }

  /** For a key of several rows. `resumeAt` then counts the pairs that earlier calls have given. */
  private multiply(record: number, resumeAt: number): number {
    const { rows } = this.target;
    const keys = takeRows(this.keyRows, 0, this.keyVectors, (at) => this.readKey(record, at));
    const values = takeRows(rows, rows.count, this.valueVectors, (at) => this.readValue(record, at));
    for (let pair = resumeAt; pair < keys.length * values.length; pair++) {
      if (rows.count === BATCH_ROWS) return pair;
      const [key, value] = [keys[pair % keys.length], values[Math.floor(pair / keys.length)]];
      this.valueVectors.forEach((vector, position) => vector.setOrNull(rows.count, value.cells[position]));
      for (const position of this.positionsFromKey(value.kind))
        this.keyColumns[position].setOrNull(rows.count, key.cells[position]);
      rows.kinds[rows.count++] = value.kind;
    }
    return WHOLE_MESSAGE;
  }
}

/** Decodes a whole message into plain values, through the rows from `first` on, which it leaves empty. */
function takeRows(rows: Rows, first: number, vectors: readonly Vector[], decode: (resumeAt: number) => number) {
  const taken: { kind: number; cells: Nullable[] }[] = [];
  let resumeAt = WHOLE_MESSAGE;
  do {
    resumeAt = decode(resumeAt);
    for (let row = first; row < rows.count; row++) {
      taken.push({ kind: rows.kinds[row], cells: vectors.map((vector) => vector.getOrNull(row)) });
    }
    rows.count = first;
  } while (resumeAt !== WHOLE_MESSAGE);
  return taken;
}

export function createRecordDecoder(plan: SourcePlan, target: RecordTarget): RecordDecoder {
  const { packed } = target;
  const { value, valueColumns, key } = plan;
  const fields = valueColumns.map((column) => target.fields[column]);
  const registry = target.schemas.viewFor(value);
  const decodeValue = formatNamed(value.name).createDecoder(value.settings, { ...target, fields, registry });
  if (key === undefined) {
    const decode: RecordDecoder = (record, resumeAt) =>
      decodeValue(packed.startOf(record, Entry.VALUE), packed.lengthOf(record, Entry.VALUE), resumeAt);
    return Object.assign(decode, { decodeRun: decodeValue.decodeRun });
  }
  const decoder = new KeyedDecoder(plan, key, decodeValue, target);
  return (record, resumeAt) => decoder.decode(record, resumeAt);
}
