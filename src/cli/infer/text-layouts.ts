// The layouts of messages that no schema describes: JSON, CSV, and bytes as they are.
import { isUtf8 } from 'node:buffer';
import { BOOLEAN, BYTES, STRING, type SqlType } from '../../types/sql-type.js';
import { type JsonObject, isObject, parseExactJson } from '../exact-json.js';
import { hasConnectSchema } from './change-events.js';
import { JsonTypes } from './json-types.js';
import { type Layout, MAX_FIELDS, areMost } from './layout.js';
import { NUMBER, typeOfNumbers, typeOfTexts } from './scalar-types.js';

const isText = (message: Buffer): boolean => isUtf8(message) && !message.includes(0);

/** The rows of the messages, if most are JSON: each an object, or an array of objects. */
export function jsonRowsOf(messages: readonly Buffer[]): JsonObject[] {
  const parsed = messages.map((message) => parseExactJson(message.toString().replace(/^\uFEFF/, '')));
  const rows = parsed.map((json) => (Array.isArray(json) ? json : [json])).filter((items) => items.every(isObject));
  return areMost(rows.length, messages.length) ? rows.flat() : [];
}

export function jsonLayout(rows: readonly JsonObject[], format = 'json'): Layout {
  const types = new JsonTypes();
  // Kafka Connect's schema is the same in every message, and no data.
  const data = rows.every(hasConnectSchema)
    ? rows.map((row) => new Map([...row].filter(([key]) => key !== 'schema')))
    : rows;
  const fields = types.fieldsOf(data);
  return { format, fields, options: types.options, notes: types.remarks.notes };
}

/** Each delimiter, as the option spells it. */
const DELIMITERS = new Map([
  [',', ','],
  ['\t', '\\t'],
  ['|', '|'],
  [';', ';'],
  ['\u0001', '\\u0001'],
]);

/** Undefined if its quotes are not those of CSV. */
function splitLine(line: string, delimiter: string): string[] | undefined {
  const field = new RegExp(`(?:"([^"]*(?:""[^"]*)*)"|([^"\\n${delimiter}]*))([${delimiter}]|$)`, 'y');
  const fields: string[] = [];
  for (let match = field.exec(line); match !== null && fields.length < MAX_FIELDS; match = field.exec(line)) {
    fields.push(match[1]?.replaceAll('""', '"') ?? match[2]);
    if (match[3] === '') return fields;
  }
  return undefined;
}

function typeOfCells(cells: readonly string[]): SqlType {
  const texts = cells.filter((cell) => cell !== '');
  if (texts.length === 0) return STRING;
  if (texts.every((text) => /^(?:true|false)$/i.test(text))) return BOOLEAN;
  return texts.every((text) => NUMBER.test(text)) ? typeOfNumbers(texts) : typeOfTexts(texts);
}

function csvRows(lines: readonly string[], delimiter: string): string[][] {
  const rows = lines.map((line) => splitLine(line, delimiter) ?? []);
  const medianWidth = rows.map(({ length }) => length).sort((left, right) => left - right)[rows.length >> 1];
  const fitting = rows.filter(({ length }) => length === medianWidth && length > 1);
  // Prose has a space after its commas.
  const isProse = fitting.every((row) => row.slice(1).every((cell) => cell.startsWith(' ')));
  return areMost(fitting.length, lines.length) && !isProse ? fitting : [];
}

/** Of the delimiters that fit, that which gives the most columns comes first. */
export function csvLayouts(messages: readonly Buffer[]): Layout[] {
  const lines = messages.filter(isText).map((message) => message.toString().replace(/\r?\n$/, ''));
  if (!areMost(lines.length, messages.length) || lines.every((line) => /^[[{]/.test(line))) return [];
  const layouts = [...DELIMITERS].flatMap(([delimiter, spelling]): Layout[] => {
    const rows = csvRows(lines, delimiter);
    if (rows.length === 0) return [];
    const fields = rows[0].map((_, column) => ({
      name: `column_${column + 1}`,
      type: typeOfCells(rows.map((row) => row[column])),
    }));
    const notes = ['CSV has no names: the columns go by their order, and may be renamed'];
    return [{ format: 'csv', fields, options: delimiter === ',' ? {} : { 'field-delimiter': spelling }, notes }];
  });
  return layouts.sort((left, right) => right.fields.length - left.fields.length);
}

/** It reads anything. */
export const rawLayout = (messages: readonly Buffer[], name: string): Layout => ({
  format: 'raw',
  fields: [{ name, type: messages.every(isText) ? STRING : BYTES }],
  options: {},
  notes: [],
});
