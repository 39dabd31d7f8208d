// Recognises the envelopes of Debezium, Canal, Maxwell and Oracle GoldenGate.
import { type Json, type JsonObject, isObject } from '../exact-json.js';
import { type Declared, canalType, connectType } from './declared-types.js';
import { JsonTypes, valuesByKey } from './json-types.js';
import { type Layout, areMost } from './layout.js';

interface Envelope {
  readonly format: string;
  /** The member that names the operation, and what it may hold. */
  readonly operation: readonly [member: string, values: RegExp];
  /** The members that hold rows. An event has at least one of them. */
  readonly images: readonly string[];
  /** The member that lists the primary key. Without it, the record's key has those columns. */
  readonly keyList?: string;
}

const DEBEZIUM: Envelope = { format: 'debezium-json', operation: ['op', /^[crudtm]$/], images: ['after', 'before'] };

const ENVELOPES: readonly Envelope[] = [
  DEBEZIUM,
  { format: 'ogg-json', operation: ['op_type', /^[IUDT]$/], images: ['after', 'before'], keyList: 'primary_keys' },
  { format: 'canal-json', operation: ['type', /^[A-Z]+$/], images: ['data', 'old'], keyList: 'pkNames' },
  {
    format: 'maxwell-json',
    operation: ['type', /^(?:bootstrap-)?(?:insert|update|delete)$/],
    images: ['data', 'old'],
    keyList: 'primary_key_columns',
  },
];

/** Kafka Connect's JSON converter wraps every message in this, unless it is told not to. */
export const hasConnectSchema = (message: JsonObject): boolean =>
  message.size === 2 && message.has('schema') && message.has('payload');

const unwrapped = (message: JsonObject): Json | undefined =>
  hasConnectSchema(message) ? message.get('payload') : message;

function isEventOf({ operation: [member, values], images }: Envelope, event: JsonObject): boolean {
  const operation = event.get(member);
  // Plenty of plain events have a `type` and `data`, but no table.
  const namesTable = member !== 'type' || (event.has('table') && event.has('database'));
  return (
    typeof operation === 'string' && values.test(operation) && namesTable && images.some((image) => event.has(image))
  );
}

function tableOf(event: JsonObject): string | undefined {
  const source = event.get('source');
  const table = (isObject(source) ? source : event).get('table');
  return typeof table === 'string' ? table : undefined;
}

/** Only Canal's format can pick one table's events out of a topic. */
function ofOneTable(format: string, events: readonly JsonObject[]) {
  const tables = [...new Set(events.flatMap((event) => tableOf(event) ?? []))];
  if (tables.length <= 1) return { events, options: {}, notes: [], isMixed: false };
  const several = `the topic has the changes of several tables: ${tables.join(', ')}`;
  if (format !== 'canal-json')
    return { events, options: {}, notes: [`${several}; these are the columns of all`], isMixed: true };

  const groups = tables.map((table) => ({ table, events: events.filter((event) => tableOf(event) === table) }));
  const [largest] = groups.sort((left, right) => right.events.length - left.events.length);
  const options = { 'table.include': largest.table.replace(/[^\p{L}\p{N}_]/gu, '\\$&') };
  return {
    events: largest.events,
    options,
    notes: [`${several}; this reads those of ${largest.table}`],
    isMixed: false,
  };
}

function primaryKeyOf(
  { keyList }: Envelope,
  events: readonly JsonObject[],
  keys: readonly JsonObject[],
): string[] | undefined {
  if (keyList === undefined) {
    const columns = valuesByKey(keys.map(unwrapped).filter(isObject));
    return columns.size === 0 ? undefined : [...columns.keys()];
  }
  const list = events.map((event) => event.get(keyList)).find((names) => Array.isArray(names));
  return list?.filter((name) => typeof name === 'string');
}

type DeclaredTypes = (column: string) => Declared;

function typedFields(rows: readonly JsonObject[], declaredFor: DeclaredTypes | undefined) {
  const types = new JsonTypes();
  const { remarks } = types;
  const fields = remarks.fieldsOf('', valuesByKey(rows), (values, column) => {
    const declared = declaredFor?.(column);
    if (declared?.note !== undefined) remarks.note(column, declared.note);
    return declared?.type ?? types.typeOf(values, column, 1);
  });
  return { fields, options: types.options, notes: remarks.notes };
}

/** First with the types that the events state, if they do, and then with those that the values have. */
export function changeLayouts(messages: readonly JsonObject[], keys: readonly JsonObject[]): Layout[] {
  const wrapped = messages.filter(hasConnectSchema);
  const hasSchema = areMost(wrapped.length, messages.length);
  const all = (hasSchema ? wrapped.map(unwrapped) : messages).filter(isObject);
  const envelope = (hasSchema ? [DEBEZIUM] : ENVELOPES).find((candidate) =>
    areMost(all.filter((event) => isEventOf(candidate, event)).length, all.length),
  );
  if (envelope === undefined) return [];

  const { format, images } = envelope;
  const { events, isMixed, ...ofTable } = ofOneTable(
    format,
    all.filter((event) => isEventOf(envelope, event)),
  );
  const rows = events.flatMap((event) => images.flatMap((image) => event.get(image) ?? [])).filter(isObject);
  const primaryKey = isMixed ? undefined : primaryKeyOf(envelope, events, keys);

  const mysqlTypes = events.map((event) => event.get('mysqlType')).findLast(isObject);
  const stated: DeclaredTypes[] = [];
  if (hasSchema && !isMixed) stated.push((column) => connectType(wrapped.at(-1)?.get('schema'), column));
  if (mysqlTypes !== undefined) stated.push((column) => canalType(mysqlTypes, column));

  return [...stated, undefined].map((declaredFor) => {
    const { fields, options, notes } = typedFields(rows, declaredFor);
    const allOptions = { ...(hasSchema && { 'schema-include': 'true' }), ...ofTable.options, ...options };
    return { format, fields, options: allOptions, primaryKey, notes: [...ofTable.notes, ...notes] };
  });
}
