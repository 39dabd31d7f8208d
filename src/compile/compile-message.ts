// Writes some columns of each row as its record's key or value.
import { type ColumnBatch, isRemoval } from '../batch/column-batch.js';
import { Entry, NONE, type SpanField } from '../batch/packed-layout.js';
import { type Code, js } from '../codegen/code.js';
import type { Encoder, FormatPlan, RunEncoder } from '../formats/format.js';
import { formatNamed } from '../formats/formats.js';
import { ROW } from './emit-expression.js';
import type { KnownSchemas } from './known-schemas.js';
import type { SinkParts } from './routing.js';

interface Message {
  readonly format: FormatPlan;
  readonly columns: readonly number[];
  readonly names?: readonly string[];
}

interface MessageCode {
  /** Runs once for a batch. */
  readonly before: Code;
  /** Runs for each row, when its record has been added. */
  readonly body: Code;
}

function encoderOf(parts: SinkParts, schemas: KnownSchemas, { format, columns, names }: Message): Encoder {
  const { plan, batch, output, environment } = parts;
  const fields = columns.map((column, position) => {
    const { name, type } = plan.fields[column];
    return { name: names?.[position] ?? name, type, vector: batch.columns[column] };
  });
  return formatNamed(format.name).createEncoder(format.settings, {
    heap: environment.heap,
    rows: batch.rows,
    fields,
    out: output.packed.data,
    registry: schemas.viewFor(format),
  });
}

function encodeAhead(encoder: RunEncoder, { selection, rows }: ColumnBatch, skipsRemovals: boolean): void {
  const { run } = encoder;
  let count = 0;
  for (let position = 0; position < selection.count; position++) {
    const row = selection.rows[position];
    run.lengths[row] = NONE;
    if (!skipsRemovals || !isRemoval(rows.kinds[row])) run.rows[count++] = row;
  }
  run.count = count;
  if (count > 0) encoder.encodeRun();
}

export function compileMessage(
  parts: SinkParts,
  schemas: KnownSchemas,
  part: SpanField,
  message: Message,
): MessageCode {
  const { plan, batch } = parts;
  const { packed } = parts.output;
  const encode = encoderOf(parts, schemas, message);
  // A removal becomes a tombstone.
  const skipsRemovals = plan.isUpsert && part === Entry.VALUE;
  // Lines must lie in the order of their records.
  const runs = plan.writesLines ? undefined : encode.runs;

  const write = js`{
    const start = ${packed.data}.length;
    if (${runs?.encodeOther ?? encode}(${ROW})) ${packed}.setSpan(${part}, start);
  }`;
  const alone = skipsRemovals ? js`if (!${isRemoval}(${batch.rows.kinds}[${ROW}])) ${write}` : write;
  if (runs === undefined) return { before: js``, body: alone };

  const { starts, lengths } = runs.run;
  return {
    before: js`${() => encodeAhead(runs, batch, skipsRemovals)}();`,
    body: js`if (${lengths}[${ROW}] >= 0) ${packed}.setSpanAt(${part}, ${starts}[${ROW}], ${lengths}[${ROW}]);
      else ${alone}`,
  };
}
