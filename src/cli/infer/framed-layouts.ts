// The layouts of messages that name their schema in a registry.
import { parseSchema } from '../../formats/avro/parse-schema.js';
import { withoutNull } from '../../formats/avro/schema.js';
import { IndexReader } from '../../formats/protobuf/confluent/message-indexes.js';
import { linkSchema } from '../../formats/protobuf/schema/link-schema.js';
import { parseProtoFile } from '../../formats/protobuf/schema/proto-file.js';
import { SchemaError } from '../../formats/protobuf/schema/schema.js';
import { Frame } from '../../formats/registry/framing.js';
import type { Schema } from '../../formats/registry/schema.js';
import { DataError } from '../../types/data-error.js';
import { type Field, type SqlType, childrenOf, isNested, rowOf, withChildren } from '../../types/sql-type.js';
import { avroFields, debeziumRowOf } from './avro-types.js';
import { type Layout, Remarks, areMost } from './layout.js';
import { protobufFields } from './protobuf-types.js';
import { jsonLayout, jsonRowsOf } from './text-layouts.js';

/** Binary numbers start with a zero too, but give another id each. */
const MAX_SCHEMAS = 50;

const idOf = (message: Buffer): number =>
  message.length >= Frame.BYTES && message[0] === Frame.MAGIC ? message.readInt32BE(1) : 0;

/** Newest first. None unless most messages have a registry's frame. */
export function schemaIdsIn(messages: readonly Buffer[]): number[] {
  const ids = messages.map(idOf).filter((id) => id > 0);
  const distinct = [...new Set(ids)].sort((left, right) => right - left);
  return areMost(ids.length, messages.length) && distinct.length <= MAX_SCHEMAS ? distinct : [];
}

function mergedType(newer: SqlType, older: SqlType | undefined): SqlType {
  if (newer.kind === 'ROW' && older?.kind === 'ROW') return rowOf(mergedFields(newer.fields, older.fields));
  if (!isNested(newer) || newer.kind !== older?.kind) return newer;
  return withChildren(
    newer,
    childrenOf(newer).map((child, index) => mergedType(child, childrenOf(older)[index])),
  );
}

/** The fields of a newer version, and then those that only an older one has. */
function mergedFields(newer: readonly Field[], older: readonly Field[]): Field[] {
  return [
    ...newer.map(({ name, type }) => ({
      name,
      type: mergedType(type, older.find((field) => field.name === name)?.type),
    })),
    ...older.filter(({ name }) => !newer.some((field) => field.name === name)),
  ];
}

function layoutOf(format: string, versions: readonly ((remarks: Remarks) => Field[])[]): Layout {
  const typed = versions.map((fieldsOf) => {
    const remarks = new Remarks();
    return { fields: fieldsOf(remarks), notes: remarks.notes };
  });
  const fields = typed.map((version) => version.fields).reduce(mergedFields);
  return { format, fields, options: {}, notes: [...new Set(typed.flatMap(({ notes }) => notes))] };
}

function avroLayouts(schemas: readonly Schema[]): Layout[] {
  const records = schemas.map(({ text, references }) => {
    const schema = withoutNull(
      parseSchema(
        text,
        references.map((reference) => reference.text),
      ),
    );
    if (schema.kind !== 'record') throw new DataError(`it is a plain ${schema.kind}, and a table needs a record`);
    return schema;
  });
  const rows = records.flatMap((record) => debeziumRowOf(record) ?? []);
  const of = (format: string, roots: typeof records) =>
    layoutOf(
      format,
      roots.map((root) => (remarks) => avroFields(root, remarks)),
    );
  return [
    ...(rows.length === records.length ? [of('debezium-avro-confluent', rows)] : []),
    of('avro-confluent', records),
  ];
}

/** One for each message of the schema that the sample has. */
function protobufVersions({ text, references }: Schema, messages: readonly Buffer[]) {
  const file = parseProtoFile('it', text);
  const findImport = (name: string) => {
    const reference = references.find((candidate) => candidate.name === name);
    return reference && parseProtoFile(name, reference.text);
  };
  const types = messages.map((bytes) => new IndexReader({ bytes }, file.package).read(Frame.BYTES, bytes.length));
  return [...new Set(types)].map(
    (message) => (remarks: Remarks) => protobufFields(linkSchema({ file, message, findImport }), remarks),
  );
}

/** `schemas` has the newest first. Gives the reason instead, if they describe no table. */
export function framedLayouts(messages: readonly Buffer[], schemas: ReadonlyMap<number, Schema>): Layout[] | string {
  const [{ type }] = schemas.values();
  const alike = [...schemas].filter(([, schema]) => schema.type === type);
  const messagesOf = (id: number) => messages.filter((message) => idOf(message) === id);
  try {
    if (type === 'AVRO') return avroLayouts(alike.map(([, schema]) => schema));
    if (type === 'PROTOBUF') {
      return [
        layoutOf(
          'protobuf-confluent',
          alike.flatMap(([id, schema]) => protobufVersions(schema, messagesOf(id))),
        ),
      ];
    }
    // The values say more than a JSON Schema, which has one type for every number.
    const bodies = alike.flatMap(([id]) => messagesOf(id)).map((message) => message.subarray(Frame.BYTES));
    return [jsonLayout(jsonRowsOf(bodies), 'json-confluent')];
  } catch (error) {
    if (!(error instanceof DataError || error instanceof SchemaError)) throw error;
    return `their schema cannot be used: ${error.message}`;
  }
}
