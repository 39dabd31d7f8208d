import { ByteWriter } from '../../batch/byte-writer.js';
import type { ColumnBatch } from '../../batch/column-batch.js';
import { NONE } from '../../batch/packed-layout.js';
import { type StoredRow, rowWriter, storeRow } from '../../batch/row-bytes.js';
import { type Code, js } from '../../codegen/code.js';
import { cellWriter } from '../../formats/database/cells.js';
import type { LookupStep } from '../../plan/job-plan.js';
import { compileProject } from '../compile-columns.js';
import { type Environment, ROW } from '../emit-expression.js';
import { type Stage, rowLoop } from '../row-loop.js';
import { type Question, Waiting } from './question.js';

const FIRST_CAPACITY = 1 << 12;

const copyOf = ({ bytes, length }: ByteWriter) => new Uint8Array(bytes.subarray(0, length));

/** The first half of a lookup join: it keeps the rows of a task, and gathers their distinct keys. */
export class WaitingRows {
  readonly stages: readonly Stage[];
  readonly rows = new ByteWriter(FIRST_CAPACITY);
  private readonly keys = new ByteWriter(FIRST_CAPACITY);
  private readonly places = new Map<StoredRow, number>();

  constructor(step: LookupStep, place: string, input: ColumnBatch, environment: Environment) {
    const { rows, keys } = this;
    const computed = compileProject(
      step.keys.map(({ value }) => ({ place, expression: value })),
      input,
      environment,
    );
    const vectors = computed.batch.columns;
    const writeKey = cellWriter(step.keys.map(({ value }, index) => ({ type: value.type, vector: vectors[index] })));
    const writeRow = rowWriter(input.columns.filter((_, index) => step.carried[index] !== undefined));
    const hasKey = vectors.reduce<Code>((test, vector) => js`${test} && ${vector}.nulls[${ROW}] === 0`, js`true`);

    const body = js`
      let key = ${NONE};
      if (${hasKey}) {
        const keyStart = ${keys}.length;
        ${writeKey}(${keys}, ${ROW});
        key = ${this}.placeOfKey(keyStart);
      } else if (${!step.keepsUnmatched}) continue;
      const start = ${rows}.length;
      ${rows}.reserve(${Waiting.BYTES});
      ${rows}.length += ${Waiting.BYTES};
      ${writeRow}(${rows}, ${ROW});
      const { view } = ${rows};
      view.setFloat64(start + ${Waiting.ORDER}, ${input.rows.orders}[${ROW}], true);
      view.setInt32(start + ${Waiting.KEY}, key, true);
      view.setInt32(start + ${Waiting.RECORD}, ${input.rows.records}[${ROW}], true);
      view.setInt32(start + ${Waiting.END}, ${rows}.length - start, true);
      view.setUint8(start + ${Waiting.KIND}, ${input.rows.kinds}[${ROW}]);`;
    this.stages = [...computed.stages, rowLoop(input.selection, place, { body })];
  }

  /** The key that was just written stays only if it is new. */
  placeOfKey(start: number): number {
    const { keys, places } = this;
    const key = storeRow(keys, start, keys.length);
    const known = places.get(key);
    if (known === undefined) return places.set(key, places.size).size - 1;
    keys.length = start;
    return known;
  }

  take(): Pick<Question, 'keys' | 'rows'> | undefined {
    const taken = this.rows.length === 0 ? undefined : { keys: copyOf(this.keys), rows: copyOf(this.rows) };
    this.rows.length = 0;
    this.keys.length = 0;
    this.places.clear();
    return taken;
  }
}
