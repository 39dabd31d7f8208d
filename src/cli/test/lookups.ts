// What a lookup join finds in a test: the rows of a file, and never those of a database.
import { ByteWriter } from '../../batch/byte-writer.js';
import { Rows, createColumn } from '../../batch/column-batch.js';
import { Heap } from '../../batch/heap.js';
import { rowWriter, storeRow } from '../../batch/row-bytes.js';
import { changeRows, changeRowsPlan } from '../../formats/change-rows.js';
import { LENGTH_BYTES, cellWriter, endOfCell } from '../../formats/database/cells.js';
import { Read } from '../../formats/database/format.js';
import { type EncodedField, type IgnoredErrors, WHOLE_MESSAGE } from '../../formats/format.js';
import type { JsonSettings } from '../../formats/json/options.js';
import type { Lookup } from '../../io/lookup.js';
import type { TableLookup } from '../../plan/job-plan.js';
import type { Table } from '../../plan/table.js';
import { DataError } from '../../types/data-error.js';
import { type Field, isExact } from '../../types/sql-type.js';
import { jsonText } from '../exact-json.js';
import { UsageError } from '../usage-error.js';
import { type Line, objectIn, readLines } from './fixture-folder.js';
import type { InputContext } from './inputs.js';

export const LOOKUP_ENDING = '.rows.jsonl';

function refuse(cause: DataError): never {
  throw cause;
}

const STRICT: IgnoredErrors = { recordDropped: refuse, recordCut: refuse, fieldsNulled: (_, cause) => refuse(cause) };

/** The columns of a table, and a function that reads a line into their first row. */
function lineReader({ physicalFields, at }: Table) {
  const [heap, rows] = [new Heap(), new Rows()];
  const fields = physicalFields.map((field) => ({ ...field, vector: createColumn(field.type, heap), isUsed: true }));
  const settings = changeRowsPlan(physicalFields, at).settings as JsonSettings;
  const decode = changeRows.createDecoder(settings, { heap, rows, fields, metadata: [], ignored: STRICT });
  const names = fields.map(({ name }) => name);
  function read(line: Line): void {
    const message = Buffer.from(`+I${jsonText(objectIn(line, names))}`);
    rows.count = 0;
    try {
      decode(heap.loadInput(message), message.length, WHOLE_MESSAGE);
    } catch (error) {
      throw error instanceof DataError ? new UsageError(`${line.place}: ${error.describe()}`) : error;
    }
  }
  return { fields, read };
}

/** One text for each key in a run of cells. An exact number is the same at any scale. */
function identitiesOf(cells: Uint8Array, keys: readonly Field[]): string[] {
  const bytes = Buffer.from(cells);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const identities: string[] = [];
  for (let at = 0; at < bytes.length;) {
    const parts = keys.map(({ type }) => {
      const text = view.getInt32(at) < 0 ? null : bytes.toString('latin1', at + LENGTH_BYTES, endOfCell(view, at));
      at = endOfCell(view, at);
      return isExact(type) && text?.includes('.') ? text.replace(/\.?0*$/, '') : text;
    });
    identities.push(JSON.stringify(parts));
  }
  return identities;
}

export function lookupOf({ table, endpoint }: TableLookup, context: InputContext): Lookup {
  const { folder } = context;
  const path = folder.pathFor(table, LOOKUP_ENDING);
  if (folder.endingsOf(table, [LOOKUP_ENDING]).length === 0)
    throw new UsageError(`table '${table}' has no rows to look up`, `write them to '${path}'; an empty file has none`);

  const { fields, read } = lineReader(context.tableNamed(table) as Table);
  const columnsFor = (wanted: readonly Field[]) =>
    wanted.map(({ name }) => fields.find((field) => field.name === name) as EncodedField);
  const writeKey = cellWriter(columnsFor(endpoint.keys));
  const writeRow = rowWriter(columnsFor(endpoint.fields).map(({ vector }) => vector));
  const rowsByKey = new Map<string, string>();
  const out = new ByteWriter();
  for (const line of readLines(path)) {
    read(line);
    out.length = 0;
    writeKey(out, 0);
    const [key] = identitiesOf(out.bytes.subarray(0, out.length), endpoint.keys);
    out.length = 0;
    out.writeByte(Read.ROW);
    writeRow(out, 0);
    rowsByKey.set(key, (rowsByKey.get(key) ?? '') + storeRow(out, 0, out.length));
  }

  return {
    ask(keys) {
      out.length = 0;
      for (const key of identitiesOf(keys, endpoint.keys)) {
        const rows = Buffer.from(rowsByKey.get(key) ?? '', 'latin1');
        out.writeInt32(rows.length);
        out.writeBytes(rows);
      }
      return Promise.resolve(new Uint8Array(out.bytes.subarray(0, out.length)));
    },
  };
}
