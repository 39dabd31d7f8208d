import { LENGTH_BYTES, endOfCell } from '../../../formats/database/cells.js';
import { quoted } from '../../../types/data-error.js';
import { type Field, isBinary, isNumeric } from '../../../types/sql-type.js';

/** Some of the rows of cells that lie in one buffer. */
export class CellRows {
  readonly view: DataView;

  constructor(
    readonly bytes: Buffer,
    readonly starts: readonly number[],
    readonly ends: readonly number[],
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get count(): number {
    return this.starts.length;
  }

  slice(start: number, end?: number): CellRows {
    return new CellRows(this.bytes, this.starts.slice(start, end), this.ends.slice(start, end));
  }

  pick(rows: readonly number[]): CellRows {
    const [starts, ends] = [this.starts, this.ends].map((places) => rows.map((row) => places[row]));
    return new CellRows(this.bytes, starts, ends);
  }

  /** Equal for rows of equal cells. */
  identityOf(row: number): string {
    return this.bytes.toString('latin1', this.starts[row], this.ends[row]);
  }

  /** How many rows from `first` on fit one statement. That is at least one. */
  countFitting(first: number, maxRows: number, maxBytes: number): number {
    const last = Math.min(this.count, first + maxRows);
    let row = first + 1;
    for (let bytes = this.ends[first] - this.starts[first]; row < last; row++) {
      bytes += this.ends[row] - this.starts[row];
      if (bytes > maxBytes) break;
    }
    return row - first;
  }

  /** For a message, as `id = 7, name = 'Ann'`. */
  describe(row: number, fields: readonly Field[]): string {
    let at = this.starts[row];
    const parts = fields.map(({ name, type }) => {
      const length = this.view.getInt32(at);
      const text = this.bytes.toString('utf8', at + LENGTH_BYTES, endOfCell(this.view, at));
      at = endOfCell(this.view, at);
      if (length < 0) return `${name} = NULL`;
      return `${name} = ${isBinary(type) ? `${length} bytes` : isNumeric(type) ? text : quoted(text)}`;
    });
    return parts.join(', ');
  }
}
