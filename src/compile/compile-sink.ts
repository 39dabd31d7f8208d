import { Entry } from '../batch/packed-layout.js';
import type { PackedReader } from '../batch/packed-reader.js';
import type { PackedWriter } from '../batch/packed-writer.js';
import { type Code, js, lines } from '../codegen/code.js';
import { RECORD_METADATA } from '../connectors/record-metadata.js';
import { Ascii } from '../formats/text/ascii.js';
import { compileMessage } from './compile-message.js';
import { ROW } from './emit-expression.js';
import type { KnownSchemas } from './known-schemas.js';
import { type SinkParts, routeRecord } from './routing.js';
import { type Stage, rowLoop } from './row-loop.js';
import { compileConstraints } from './sink-constraints.js';

export function copyOrigin(to: PackedWriter, from: PackedReader, record: number): void {
  to.setFloat64(Entry.OFFSET, from.float64(record, Entry.OFFSET));
  to.setInt32(Entry.ORIGIN_TOPIC, from.int32(record, Entry.TOPIC));
  to.setInt32(Entry.ORIGIN_PARTITION, from.int32(record, Entry.PARTITION));
}

function writeMetadata({ plan, batch, output }: SinkParts): Code {
  const statements = plan.metadata.map((key, position) => {
    const column = batch.columns[plan.fields.length + position];
    const write = RECORD_METADATA[key].writer?.(column, output.packed);
    return write === undefined ? js`` : js`if (${column}.nulls[${ROW}] === 0) ${write}(${ROW});`;
  });
  return lines(statements);
}

/** The stages that turn the rows of a batch into a sink's records. */
export function compileSink(given: SinkParts, schemas: KnownSchemas): Stage[] {
  const constrained = compileConstraints(given);
  const parts = { ...given, batch: constrained.batch };
  const { plan, batch, source } = parts;
  const { packed } = parts.output;
  const key = plan.key && compileMessage(parts, schemas, Entry.KEY, plan.key);
  const value = compileMessage(parts, schemas, Entry.VALUE, { format: plan.value, columns: plan.valueColumns });
  const before = js`${key?.before ?? js``} ${value.before}`;
  const body = js`
    ${packed}.addRecord();
    ${copyOrigin}(${packed}, ${source.packed}, ${batch.rows.records}[${ROW}]);
    ${key?.body ?? js``}
    ${value.body}
    ${plan.writesLines ? js`${packed.data}.writeByte(${Ascii.LINE_FEED});` : js``}
    ${writeMetadata(parts)}
    ${routeRecord(parts)}`;

  return [...constrained.stages, rowLoop(batch.selection, `table '${plan.table}'`, { before, body })];
}
