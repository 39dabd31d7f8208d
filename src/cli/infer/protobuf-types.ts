import {
  type FieldType,
  type MessageField,
  type MessageType,
  type ScalarKind,
  type Schema,
  isMessage,
} from '../../formats/protobuf/schema/schema.js';
import * as Type from '../../types/sql-type.js';
import type { Field, SqlType } from '../../types/sql-type.js';
import { MAX_DEPTH, type Remarks } from './layout.js';

/** An unsigned number gets a wider type, in which it does not turn negative. */
const SCALAR_TYPES: Record<ScalarKind | 'enum', SqlType> = {
  bool: Type.BOOLEAN,
  int32: Type.INT,
  sint32: Type.INT,
  sfixed32: Type.INT,
  uint32: Type.BIGINT,
  fixed32: Type.BIGINT,
  int64: Type.BIGINT,
  sint64: Type.BIGINT,
  sfixed64: Type.BIGINT,
  uint64: Type.decimal(20, 0),
  fixed64: Type.decimal(20, 0),
  float: Type.FLOAT,
  double: Type.DOUBLE,
  string: Type.STRING,
  enum: Type.STRING,
  bytes: Type.BYTES,
};

const KNOWN_MESSAGES = new Map([
  ['google.protobuf.Timestamp', Type.timestampLtz(9)],
  ['google.type.Date', Type.DATE],
]);

const WRAPPER = /^google\.protobuf\.(?:Double|Float|U?Int(?:32|64)|Bool|String|Bytes)Value$/;

export function protobufFields({ messages }: Schema, remarks: Remarks): Field[] {
  function fieldsOf(message: MessageType, path: string, around: readonly MessageType[]): Field[] {
    const members = message.fields.map((field) => [field.name, field] as const);
    return remarks.fieldsOf(path, members, (field, place) => ofField(field, place, [...around, message]));
  }

  function ofField({ type, label }: MessageField, path: string, around: readonly MessageType[]): SqlType | undefined {
    if (label !== 'repeated') return ofValue(type, path, around);
    const entry = isMessage(type) && messages[type.index].isMapEntry ? messages[type.index] : undefined;
    const [first, second] = (entry?.fields ?? [{ type }]).map((part) => ofValue(part.type, `${path}[]`, around));
    return first && (entry === undefined ? Type.arrayOf(first) : second && Type.mapOf(first, second));
  }

  function ofValue(type: FieldType, path: string, around: readonly MessageType[]): SqlType | undefined {
    if (!isMessage(type)) return SCALAR_TYPES[type.kind];
    const message = messages[type.index];
    const known = WRAPPER.test(message.name)
      ? ofValue(message.fields[0].type, path, around)
      : KNOWN_MESSAGES.get(message.name);
    if (known !== undefined) return known;
    if (around.includes(message) || around.length >= MAX_DEPTH)
      return remarks.leaveOut(path, 'it may be nested without end');
    const fields = fieldsOf(message, path, around);
    return fields.length === 0 ? remarks.leaveOut(path, 'it has no field to read') : Type.rowOf(fields);
  }

  return fieldsOf(messages[0], '', []);
}
