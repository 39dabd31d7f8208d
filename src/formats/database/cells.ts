/**
 * Values on their way to a database are cells: a big-endian 32-bit length, which is -1 for NULL, and the value as SQL
 * spells it, or its bytes. That is how PostgreSQL lays out the elements of an array, so they are copied into one unread.
 */
import { isUtf8 } from 'node:buffer';
import type { ByteWriter } from '../../batch/byte-writer.js';
import { NONE } from '../../batch/packed-layout.js';
import type { SpanVector } from '../../batch/scalar-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { linkInChunks } from '../../codegen/chunks.js';
import { type Code, js } from '../../codegen/code.js';
import type { SqlType } from '../../types/sql-type.js';
import { Ascii } from '../text/ascii.js';
import { writeDouble, writeFloat, writeInteger, writePlainDecimal } from '../text/write-numbers.js';
import { TimestampWriter, writeDate, writeTime } from '../text/write-temporal.js';

export const LENGTH_BYTES = 4;

/** Where the cell after this one starts. */
export const endOfCell = (view: DataView, at: number): number => at + LENGTH_BYTES + Math.max(view.getInt32(at), 0);

/** What is not UTF-8 becomes U+FFFD, as it does in Java. */
function writeText(out: ByteWriter, { heap, starts, ends }: SpanVector, row: number): void {
  const { bytes } = heap;
  const [start, end] = [starts[row], ends[row]];
  let at = start;
  while (at < end && bytes[at] < 0x80) at++;
  if (at === end || isUtf8(bytes.subarray(at, end))) out.writeSpan(heap, start, end);
  else out.writeText(bytes.toString('utf8', start, end));
}

function writeValue(type: SqlType, vector: Vector): Code {
  const value = js`${vector}.get(row)`;
  const timestamp = js`${new TimestampWriter(Ascii.SPACE)}.write(out, ${vector}.millis[row], ${vector}.nanos[row]);`;
  switch (type.kind) {
    case 'BOOLEAN':
      return js`out.writeByte(${Ascii.ZERO} + ${vector}.values[row]);`;
    case 'FLOAT':
      return js`${writeFloat}(out, ${value});`;
    case 'DOUBLE':
      return js`${writeDouble}(out, ${value});`;
    case 'DECIMAL':
      return js`${writePlainDecimal}(out, ${value}, ${type.scale});`;
    case 'CHAR':
    case 'VARCHAR':
      return js`${writeText}(out, ${vector}, row);`;
    case 'BINARY':
    case 'VARBINARY':
      return js`out.writeSpan(${vector}.heap, ${vector}.starts[row], ${vector}.ends[row]);`;
    case 'DATE':
      return js`${writeDate}(out, ${value});`;
    case 'TIME':
      return js`${writeTime}(out, ${value});`;
    case 'TIMESTAMP':
      return timestamp;
    case 'TIMESTAMP_LTZ':
      return js`${timestamp} out.writeByte(${Ascii.UPPER_Z});`;
    default:
      return js`${writeInteger}(out, ${value});`;
  }
}

export type CellWriter = (out: ByteWriter, row: number) => void;

export function cellWriter(columns: readonly { type: SqlType; vector: Vector }[]): CellWriter {
  const statements = columns.map(
    ({ type, vector }) => js`{
      const start = out.length;
      out.writeInt32(${NONE});
      if (${vector}.nulls[row] === 0) {
        ${writeValue(type, vector)}
        out.view.setInt32(start, out.length - start - ${LENGTH_BYTES});
      }
    }`,
  );
  return linkInChunks<CellWriter>(
    statements,
    (body) => js`function writeCells(out, row) { ${body} }`,
    (part) => js`${part}(out, row);`,
  );
}
