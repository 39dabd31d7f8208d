import { BATCH_ROWS, type ColumnBatch, Rows, Selection, createColumn } from '../batch/column-batch.js';
import type { Heap } from '../batch/heap.js';
import { PackedReader } from '../batch/packed-reader.js';
import { RECORD_METADATA } from '../connectors/record-metadata.js';
import { type IgnoredErrors, WHOLE_MESSAGE } from '../formats/format.js';
import { SchemaNeeded } from '../formats/registry/schema.js';
import type { SourcePlan } from '../plan/job-plan.js';
import { DataError } from '../types/data-error.js';
import type { Field } from '../types/sql-type.js';
import type { KnownSchemas } from './known-schemas.js';
import { LossCounter, type LossKind, type Losses } from './loss-counter.js';
import { type RecordDecoder, createRecordDecoder } from './record-decoder.js';
import { MAX_RECORD_BYTES, limitingSize } from './record-size.js';
import { ScanWarnings } from './scan-warnings.js';

/** A place in a packed batch: a record, and where its format goes on in it. */
export interface Cursor {
  readonly record: number;
  readonly resumeAt: number;
}

export const START: Cursor = { record: 0, resumeAt: WHOLE_MESSAGE };

export const isInsideRecord = ({ resumeAt }: Cursor): boolean => resumeAt !== WHOLE_MESSAGE;

/** Decodes the records of a packed batch into column batches, one after another. */
export class Scan implements IgnoredErrors {
  readonly table: string;
  readonly batch: ColumnBatch;
  readonly packed = new PackedReader();
  topics: readonly string[] = [];
  maxRecordsPerBatch = Infinity;
  /** The task at hand reads no record from this one on. */
  stopsAt = Infinity;
  readonly warnings = new ScanWarnings(() => this.packed.placeOf(this.record));
  private counter = new LossCounter(this.packed);
  private record = 0;
  private resumeAt = WHOLE_MESSAGE;
  private mayHoldHugeRecord = false;
  private readonly hasDeadLetters: boolean;
  private readonly dropsBadRecords: boolean;
  private readonly decode: RecordDecoder;
  private readonly decodeUnlessHuge: RecordDecoder;
  private readonly metadataReaders: ((row: number, record: number) => void)[];

  constructor(
    plan: SourcePlan,
    used: ReadonlySet<number>,
    readonly heap: Heap,
    schemas: KnownSchemas,
  ) {
    this.table = plan.table;
    this.hasDeadLetters = plan.deadLetters !== undefined;
    this.dropsBadRecords = !this.hasDeadLetters && (plan.maxBadRecords ?? 0) > 0;

    const withVector = (field: Field) => ({ ...field, vector: createColumn(field.type, heap) });
    const fields = plan.fields.map((field, index) => ({ ...withVector(field), isUsed: used.has(index) }));
    const ofRecord = plan.metadata.map((name) => withVector({ name, type: RECORD_METADATA[name].type }));
    const metadata = plan.formatMetadata.map(withVector);
    const rows = new Rows();
    this.batch = {
      rows,
      selection: new Selection(),
      columns: [...fields, ...ofRecord, ...metadata].map(({ vector }) => vector),
    };

    const keyless = new DataError('its key is null, or holds no row');
    const onKeyless = () => this.drop('keylessRecords', keyless);
    this.decode = createRecordDecoder(plan, {
      heap,
      rows,
      fields,
      metadata,
      ignored: this,
      warnings: this.warnings,
      schemas,
      packed: this.packed,
      onKeyless,
    });
    this.decodeUnlessHuge = limitingSize(this.decode, plan, this.packed, this);
    this.metadataReaders = plan.metadata.flatMap((key, position) =>
      used.has(fields.length + position) ? [RECORD_METADATA[key].reader(ofRecord[position].vector, this)] : [],
    );
  }

  get losses(): Losses {
    return this.counter.losses;
  }

  get cursor(): Cursor {
    return { record: this.record, resumeAt: this.resumeAt };
  }

  get isAtEnd(): boolean {
    return this.record === this.packed.count;
  }

  open(input: Uint8Array, topics: readonly string[], cursor: Cursor): void {
    const start = this.heap.loadInput(input);
    // The decoders bring the copy into the processor's cache, and not the original.
    this.packed.open(this.heap.bytes.subarray(start, start + input.length), start);
    this.topics = topics;
    this.record = cursor.record;
    this.resumeAt = cursor.resumeAt;
    this.counter = new LossCounter(this.packed);
    this.mayHoldHugeRecord = input.byteLength > MAX_RECORD_BYTES;
  }

  /**
   * Refills the batch from the records before `end`. One that is bad or lacks its schema ends it: the cursor stays
   * there, and the cause is given.
   */
  fill(
    end = Math.min(this.packed.count, this.stopsAt, this.record + this.maxRecordsPerBatch),
  ): DataError | SchemaNeeded | undefined {
    const { rows, selection, columns } = this.batch;
    this.heap.clearArena();
    for (const column of columns) column.reset();
    rows.count = 0;

    let obstacle = this.decodeRecords(end);
    while (this.dropsBadRecords && obstacle instanceof DataError) {
      this.recordDropped(obstacle);
      this.skipRecord();
      obstacle = this.decodeRecords(end);
    }
    selection.count = rows.count;
    for (const read of this.metadataReaders) {
      for (let row = 0; row < rows.count; row++) read(row, rows.records[row]);
    }
    return obstacle;
  }

  skipRecord(): void {
    this.record++;
    this.resumeAt = WHOLE_MESSAGE;
  }

  /** Takes the rows of a half-read record out of the batch, and goes back to its start. */
  unreadRecord(): void {
    const { rows, selection } = this.batch;
    while (rows.count > 0 && rows.records[rows.count - 1] === this.record) rows.count--;
    selection.count = rows.count;
    this.goBackTo(this.record);
  }

  /** Only to the start of the record that was decoded last. */
  goBackTo(record: number): void {
    this.counter.takeBack(record);
    this.record = record;
    this.resumeAt = WHOLE_MESSAGE;
  }

  recordDropped(cause: DataError): void {
    this.drop('droppedRecords', cause);
  }

  recordCut(cause: DataError): void {
    this.counter.add('cutRecords', this.record, 1, () => cause.describe());
  }

  fieldsNulled(count: number, cause: DataError): void {
    this.counter.add('nulledFields', this.record, count, () => cause.describe());
  }

  countDeadLetter(record: number, cause: string): void {
    this.counter.add('deadLetters', record, 1, () => cause);
  }

  /** A table with a dead-letter topic drops nothing: what it would drop is a bad record. */
  private drop(kind: LossKind, cause: DataError): void {
    if (this.hasDeadLetters) throw cause;
    this.counter.add(kind, this.record, 1, () => cause.describe());
  }

  private decodeRecords(end: number): DataError | SchemaNeeded | undefined {
    const decode = this.mayHoldHugeRecord ? this.decodeUnlessHuge : this.decode;
    const { decodeRun } = decode;
    const { rows } = this.batch;
    let firstRow = rows.count;
    try {
      while (this.record < end && rows.count < BATCH_ROWS) {
        if (decodeRun !== undefined && this.resumeAt === WHOLE_MESSAGE) {
          decodeRun(this.packed, this.record, Math.min(end - this.record, BATCH_ROWS - rows.count));
          while (firstRow < rows.count) rows.records[firstRow++] = this.record++;
          if (this.record === end || rows.count === BATCH_ROWS) break;
        }
        const { record } = this;
        this.resumeAt = decode(record, this.resumeAt);
        while (firstRow < rows.count) rows.records[firstRow++] = record;
        if (this.resumeAt === WHOLE_MESSAGE) this.record++;
      }
    } catch (error) {
      if (!(error instanceof DataError || error instanceof SchemaNeeded)) throw error;
      this.counter.takeBack(this.record);
      rows.count = firstRow;
      return error;
    }
    return undefined;
  }
}
