import { ByteWriter } from '../../batch/byte-writer.js';
import { hashOfBytes } from '../../batch/map-order.js';
import { type StoredRow, storeRow } from '../../batch/row-bytes.js';
import { type Form, type Stored, loadBytes, loadList, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import { RowHeader } from './packet.js';

const RUN_ENDS = [RowHeader.KEY_END, RowHeader.IDENTITY_END, RowHeader.ARGUMENTS_END, RowHeader.END];

function store(rows: StoredRow): Stored {
  const bytes = Buffer.from(rows, 'latin1');
  const stored: Stored[] = [];
  for (let start = 0; start < bytes.length; start += bytes.readInt32LE(start + RowHeader.END)) {
    const parts: Stored[] = [bytes.readDoubleLE(start + RowHeader.TIME), bytes[start + RowHeader.KIND]];
    let from = start + RowHeader.BYTES;
    for (const field of RUN_ENDS) parts.push(bytes.subarray(from, (from = start + bytes.readInt32LE(start + field))));
    stored.push(parts);
  }
  return stored;
}

function load(stored: Stored): StoredRow {
  const out = new ByteWriter(256);
  for (const row of loadList(stored)) {
    const [timeMs, kind, ...runs] = loadTuple(row, 2 + RUN_ENDS.length);
    const start = out.length;
    out.writeBytes(new Uint8Array(RowHeader.BYTES));
    RUN_ENDS.forEach((field, run) => {
      out.writeBytes(loadBytes(runs[run]));
      out.view.setInt32(start + field, out.length - start, true);
    });
    const { view } = out;
    const keyEnd = start + view.getInt32(start + RowHeader.KEY_END, true);
    view.setFloat64(start + RowHeader.TIME, loadNumber(timeMs), true);
    view.setUint8(start + RowHeader.KIND, loadNumber(kind));
    view.setInt32(start + RowHeader.HASH, hashOfBytes(view, start + RowHeader.BYTES, keyEnd), true);
  }
  return storeRow(out, 0, out.length);
}

/** Rows as they lay in packets, without the packet's own layout, which is free to change. */
export const PACKET_ROWS: Form<StoredRow> = { store, load };
