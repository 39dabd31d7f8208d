// Aggregates that keep their values in the order of arrival.
import { type Form, VALUE, VALUES, listOf } from '../../batch/stored-forms.js';
import { DataError, quoted } from '../../types/data-error.js';
import { STRING, type SqlType, arrayOf, isText } from '../../types/sql-type.js';
import type { Nullable } from '../../types/values.js';
import { equalityOf } from '../equality.js';
import { type ToJson, jsonObject, toJsonOf } from '../json/to-json.js';
import { type AggregateFunction, type Aggregator, isTyped, takingOne } from './aggregate.js';

/** A retraction takes the earliest of the equal items. */
export function listing<Item>(
  itemForm: Form<Item>,
  areEqual: (left: Item, right: Item) => boolean,
  finish: (list: readonly Item[]) => Nullable,
): Aggregator<Item[], Item> {
  return {
    form: listOf(itemForm),
    empty: () => [],
    add(list, item) {
      list.push(item);
      return list;
    },
    retract(list, item) {
      const place = list.findIndex((other) => areEqual(other, item));
      if (place >= 0) list.splice(place, 1);
      return list;
    },
    merge: (list, other) => list.concat(other),
    result: finish,
  };
}

type Arguments = readonly Nullable[];

function listingRows(types: readonly SqlType[], finish: (rows: readonly Arguments[]) => Nullable) {
  const equalities = types.map(equalityOf);
  return listing<Arguments>(VALUES, (left, right) => equalities.every((same, at) => same(left[at], right[at])), finish);
}

function arrayAggregate(suffix: string, doc: string): AggregateFunction {
  return {
    name: `ARRAY_AGG${suffix}`,
    usage: `ARRAY_AGG(value${suffix})`,
    doc,
    takesRow: true,
    resolve: takingOne(isTyped, arrayOf),
    implement: ({ takes }) =>
      listingRows(takes, (rows) => {
        const values = rows.map(([value]) => value).filter((value) => value !== null || suffix === '');
        return values.length === 0 ? null : values;
      }),
  };
}

const hasJson = (type: SqlType): boolean => toJsonOf(type) !== undefined;

function jsonArrayAggregate(suffix: string, doc: string): AggregateFunction {
  return {
    name: `JSON_ARRAYAGG${suffix}`,
    usage: `JSON_ARRAYAGG(value${suffix})`,
    doc,
    takesRow: true,
    resolve: takingOne(hasJson, () => STRING),
    implement({ takes }) {
      const textOf = toJsonOf(takes[0]) as ToJson;
      return listingRows(takes, (rows) => {
        const values = rows.map(([value]) => value).filter((value) => value !== null || suffix !== '');
        return `[${values.map(textOf).join(',')}]`;
      });
    },
  };
}

function jsonObjectAggregate(suffix: string, doc: string): AggregateFunction {
  return {
    name: `JSON_OBJECTAGG${suffix}`,
    usage: `JSON_OBJECTAGG([KEY] text VALUE value${suffix})`,
    doc,
    takesRow: true,
    resolve: (args) => (isText(args[0]) && hasJson(args[1]) ? { takes: args, gives: STRING } : undefined),
    implement({ takes }) {
      const textOf = toJsonOf(takes[1]) as ToJson;
      return listingRows(takes, (rows) => {
        const members = new Map<string, Nullable>();
        for (const [key, value] of rows as [string | null, Nullable][]) {
          if (key === null) throw new DataError('a key of JSON_OBJECTAGG is NULL');
          if (members.has(key)) throw new DataError(`JSON_OBJECTAGG has the key ${quoted(key)} twice`);
          members.set(key, value);
        }
        const shown = [...members].filter(([, value]) => suffix === '' || value !== null);
        return jsonObject(new Map(shown.map(([key, value]) => [key, textOf(value)])));
      });
    },
  };
}

export const LISTS: readonly AggregateFunction[] = [
  {
    name: 'LISTAGG',
    usage: 'LISTAGG(text[, separator])',
    doc: 'The texts, with a constant between them, which by default is a comma.',
    resolve(args, literals) {
      if (args.length === 2 && typeof literals[1] !== 'string') throw new DataError('the separator must be a constant');
      return [1, 2].includes(args.length) && args.every(isText) ? { takes: args, gives: STRING } : undefined;
    },
    implement: ({ literals: [, separator = ','] }) =>
      listing<string>(
        VALUE as Form<string>,
        (left, right) => left === right,
        (texts) => (texts.length === 0 ? null : texts.join(separator as string)),
      ),
  },
  arrayAggregate('', 'An array of the values, NULL too.'),
  arrayAggregate(' IGNORE NULLS', 'An array of the values that are not NULL.'),
  jsonArrayAggregate('', 'A JSON array of the values that are not NULL.'),
  jsonArrayAggregate(' NULL ON NULL', 'A JSON array of the values.'),
  jsonObjectAggregate('', 'A JSON object, in the order of its keys. A repeated key fails the job.'),
  jsonObjectAggregate(' ABSENT ON NULL', 'The same, without the members that are NULL.'),
];
