// Generates the functions that read JSON values into the vectors of one schema.
import { mapFinisher } from '../../batch/map-order.js';
import type { ArrayVector, MapVector, RowVector } from '../../batch/nested-vectors.js';
import type { Vector } from '../../batch/vector.js';
import { FIELDS_PER_FUNCTION, chunksOf } from '../../codegen/chunks.js';
import { type Code, js, lines, link } from '../../codegen/code.js';
import { DataError } from '../../types/data-error.js';
import { INTEGER_BITS, type MapType, type RowType, type SqlType, isText, isTimestamp } from '../../types/sql-type.js';
import type { DecodedField } from '../format.js';
import { Ascii, Word } from '../text/ascii.js';
import type { Slot } from '../text/nulled-fields.js';
import { Quick, readQuickly } from '../text/quick-numbers.js';
import { QuickTimestamps } from '../text/quick-timestamps.js';
import { KeyPredictor } from './key-predictor.js';
import { END_OF_OBJECT, KeyTable } from './key-table.js';
import { timeSyntaxOf } from './options.js';
import { quickSkipText, quickText } from './quick-values.js';
import type { ReaderContext } from './reader-context.js';
import { setAllNull } from './set-null.js';
import { Skipper } from './skipper.js';
import { strayKeyChecker } from './stray-keys.js';

/** Reads the value at the cursor, which is not null, into the given index of its vector. */
export type Reader = (index: number) => void;

/** Tries the value at `at` in its usual spelling. The code gives the position after it, or Quick.NOT. */
function readUsual({ settings }: ReaderContext, type: SqlType, vector: Vector, index: Code): Code {
  if (isText(type)) return js`${quickText}(view, at, ${vector}, ${index})`;
  if (!isTimestamp(type)) return readQuickly(type, vector, index) ?? js`${Quick.NOT}`;
  return js`${new QuickTimestamps(timeSyntaxOf(type, settings))}.readQuoted(bytes, view, at, ${vector}, ${index})`;
}

/** Reads the value at the scanner's cursor in any spelling. */
function readNotNull(context: ReaderContext, type: SqlType, slot: Slot, index: Code): Code {
  const { scanner, values, settings } = context;
  const { vector } = slot;
  switch (type.kind) {
    case 'NULL':
      return js`${scanner}.skipValue()`;
    case 'BOOLEAN':
      return js`${values}.readBoolean(${vector}, ${index})`;
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
      return js`${values}.readInt32(${vector}, ${index}, ${type}, ${2 ** (INTEGER_BITS[type.kind] - 1)})`;
    case 'BIGINT':
      return js`${values}.readBigint(${vector}, ${index}, ${type})`;
    case 'FLOAT':
      return js`${values}.readFloat(${vector}, ${index})`;
    case 'DOUBLE':
      return js`${values}.readDouble(${vector}, ${index})`;
    case 'DECIMAL':
      return js`${values}.readDecimal(${vector}, ${index}, ${type})`;
    case 'CHAR':
    case 'VARCHAR':
      return js`${values}.readText(${vector}, ${index})`;
    case 'BINARY':
    case 'VARBINARY':
      return js`${values}.readBinary(${vector}, ${index})`;
    case 'DATE':
      return js`${values}.readDate(${vector}, ${index})`;
    case 'TIME':
      return js`${values}.readTime(${vector}, ${index}, ${timeSyntaxOf(type, settings)})`;
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return js`${values}.readTimestamp(${vector}, ${index}, ${timeSyntaxOf(type, settings)})`;
    case 'ARRAY':
      return js`${arrayReader(context, type.element, slot)}(${index})`;
    case 'MAP':
    case 'MULTISET':
      return js`${mapReader(context, type, slot)}(${index})`;
    case 'ROW':
      return js`${rowReader(context, type, slot)}(${index})`;
    case 'INTERVAL_YEAR_MONTH':
    case 'INTERVAL_DAY_TIME':
      throw new Error('an interval cannot be declared as a column');
  }
}

/** Reads the value at a position in any spelling, NULL and errors included, and gives the position after it. */
export type SlowReader = (index: number, at: number) => number;

function slowReader({ scanner, values, errors }: ReaderContext, slot: Slot, readValue: Code): SlowReader {
  return link(js`function readSlowly(index, at) {
    ${scanner}.at = at;
    ${values.doubtful}.path = ${slot.path};
    try {
      if (${scanner}.acceptNull()) { ${setAllNull([slot.vector])} }
      else ${readValue};
    } catch (error) {
      ${errors}.handle(error, ${slot}, index, at);
    }
    return ${scanner}.at;
  }`);
}

export const valueReader = (context: ReaderContext, type: SqlType, slot: Slot): SlowReader =>
  slowReader(context, slot, readNotNull(context, type, slot, js`index`));

/** Moves `at` past a value, which goes into the given index of the slot's vector. `field` is absent for an element. */
function readValue(context: ReaderContext, type: SqlType, slot: Slot, index: Code, field?: DecodedField): Code {
  // Any JSON value suits a STRING, so checking an unused one is passing it.
  const isSkipped = field?.isUsed === false && isText(type);
  const quickly = isSkipped ? js`${quickSkipText}(view, at)` : readUsual(context, type, slot.vector, index);
  const slowly = isSkipped ? js`${context.scanner}.skipValue()` : readNotNull(context, type, slot, js`index`);
  // A field is NULL until its key comes, so a null leaves nothing to do unless the key has come before.
  const staysNull = field && js`view.getInt32(at, true) === ${Word.NULL} && ${slot.vector}.nulls[${index}] === 1`;
  return js`{
    const after = ${quickly};
    if (after !== ${Quick.NOT}) at = after;
    ${staysNull ? js`else if (${staysNull}) at += 4;` : js``}
    else at = ${slowReader(context, slot, slowly)}(${index}, at);
  }`;
}

/** Reads the element at the scanner's cursor into the index `slot`. */
function readElement(context: ReaderContext, type: SqlType, slot: Slot): Code {
  const { scanner } = context;
  return js`
    ${scanner}.peek();
    let { bytes, view, at } = ${scanner};
    ${readValue(context, type, slot, js`slot`)}
    ${scanner}.at = at;`;
}

function arrayReader(context: ReaderContext, elementType: SqlType, { path, vector }: Slot): Reader {
  const { scanner, values } = context;
  const array = vector as ArrayVector;
  return link(js`function readArray(index) {
    ${values}.enter(${Ascii.OPEN_BRACKET});
    const first = ${array}.slotCount;
    while (${scanner}.hasNext(${array}.slotCount === first, ${Ascii.CLOSE_BRACKET})) {
      const slot = ${array}.addSlot();
      ${readElement(context, elementType, { path: `${path}[]`, vector: array.elements })}
    }
    ${array}.setRange(index, first);
  }`);
}

function mapReader(context: ReaderContext, type: MapType, { path, vector }: Slot): Reader {
  const { scanner, values } = context;
  const map = vector as MapVector;
  return link(js`function readMap(index) {
    ${values}.enter(${Ascii.OPEN_BRACE});
    const first = ${map}.slotCount;
    while (${scanner}.hasNext(${map}.slotCount === first, ${Ascii.CLOSE_BRACE})) {
      const slot = ${map}.addSlot();
      ${scanner}.readKey();
      ${map.keys}.setSpan(slot, ${scanner}.textStart, ${scanner}.textEnd);
      ${readElement(context, type.value, { path: `${path}[]`, vector: map.values })}
    }
    ${mapFinisher(map)}(index, first);
  }`);
}

function rowReader(context: ReaderContext, type: RowType, { path, vector }: Slot): Reader {
  const row = vector as RowVector;
  const fields = type.fields.map((field, position) => ({ ...field, vector: row.fields[position], isUsed: true }));
  return link(js`function readRow(index) {
    ${objectReader(context, fields, `${path}.`)}(index);
    ${row}.nulls[index] = 0;
  }`);
}

/** Moves `at` past the value of the key numbered `key`. A wide row gets a function for each group of fields. */
function readField(
  context: ReaderContext,
  fields: readonly DecodedField[],
  slots: readonly Slot[],
  skipper: Skipper,
): Code {
  const skip = js`at = ${skipper}.pass(key, at);`;
  const cases = fields.map((field, key) => {
    const { type, vector } = field;
    const read = context.verbatim?.includes(vector)
      ? js`{ const start = at; ${skip} ${vector}.setSpan(index, start, at); }`
      : readValue(context, type, slots[key], js`index`, field);
    return js`case ${key}: ${read} break;`;
  });
  const choose = (subject: Code, choices: Code[]) => js`switch (${subject}) {
    ${lines(choices)}
    default: ${skip}
  }`;
  if (cases.length <= FIELDS_PER_FUNCTION) return choose(js`key`, cases);

  const groups = chunksOf(cases).map((group, number) => {
    const readGroup = link(
      js`function readFields(key, index, bytes, view, at) { ${choose(js`key`, group)} return at; }`,
    );
    return js`case ${number}: at = ${readGroup}(key, index, bytes, view, at); break;`;
  });
  return choose(js`(key / ${FIELDS_PER_FUNCTION}) | 0`, groups);
}

function requireAllSeen(seen: Uint8Array, slots: readonly Slot[]): void {
  const missing = seen.indexOf(0);
  if (missing < 0) return;
  const error = new DataError("it is missing, and 'fail-on-missing-field' is set");
  error.field = slots[missing].path;
  throw error;
}

/** Reads an object's members into the vectors of these fields. */
export function objectReader(context: ReaderContext, fields: readonly DecodedField[], pathPrefix = ''): Reader {
  const { scanner, values, settings } = context;
  const names = fields.map(({ name }) => name);
  const keys = new KeyTable(scanner, names, strayKeyChecker(context.warnings, names, pathPrefix));
  const predictor = new KeyPredictor(scanner, keys);
  const slots = fields.map(({ name, vector }) => ({ path: pathPrefix + name, vector }));
  const vectors = fields.map(({ vector }) => vector);
  const seen = new Uint8Array(fields.length);
  const ifAllRequired = (statement: Code) => (settings['fail-on-missing-field'] ? statement : js``);

  return link(js`function readObject(index) {
    ${values}.enter(${Ascii.OPEN_BRACE});
    ${setAllNull(vectors, context.sparse)}
    ${ifAllRequired(js`${seen}.fill(0);`)}
    let { bytes, view, at } = ${scanner};
    for (let key = ${keys.beforeFirst}; ; ) {
      at = ${predictor}.pass(key, view, at);
      key = ${predictor.successors}[key];
      if (key === ${END_OF_OBJECT}) break;
      ${ifAllRequired(js`if (key < ${fields.length}) ${seen}[key] = 1;`)}
      ${readField(context, fields, slots, new Skipper(scanner, keys.capacity))}
    }
    ${scanner}.at = at;
    ${ifAllRequired(js`${requireAllSeen}(${seen}, ${slots});`)}
  }`);
}
