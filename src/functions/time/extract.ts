// Flink divides toward zero here. So before 1970 the date of a timestamp is a day late, and its clock is negative.
import { js } from '../../codegen/code.js';
import {
  MILLIS_PER_DAY,
  MILLIS_PER_HOUR,
  MILLIS_PER_MINUTE,
  MILLIS_PER_SECOND,
  civilDateOf,
  dayOfWeekOf,
  dayOfYearOf,
  isoDayOfWeekOf,
} from '../../types/calendar.js';
import * as Type from '../../types/sql-type.js';
import type { SqlType } from '../../types/sql-type.js';
import type { TimeZone } from '../../types/time-zone.js';
import { NANOS_PER_MILLI, type Timestamp, millisOf, nanosOf, withMillis } from '../../types/timestamp.js';
import type { Implementation, ScalarFunction } from '../function.js';

type Fields<Value = number> = Readonly<Record<string, ((value: Value) => number) | undefined>>;

const whole = (amount: number, unit: number): number => Math.trunc(amount / unit) + 0;
const within = (amount: number, unit: number): number => amount - whole(amount, unit) * unit;

const yearOf = (epochDay: number): number => civilDateOf(epochDay).year;

/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (epochDay: number): number => epochDay + 4 - isoDayOfWeekOf(epochDay);

/** Centuries and millennia are counted from the year 1. */
const ordinalOf = (year: number, years: number): number => whole(year + (year > 0 ? years - 1 : 1 - years), years);

const DATE_FIELDS: Fields = {
  MILLENNIUM: (epochDay) => ordinalOf(yearOf(epochDay), 1000),
  CENTURY: (epochDay) => ordinalOf(yearOf(epochDay), 100),
  DECADE: (epochDay) => whole(yearOf(epochDay), 10),
  YEAR: yearOf,
  ISOYEAR: (epochDay) => yearOf(thursdayOf(epochDay)),
  QUARTER: (epochDay) => whole(civilDateOf(epochDay).month + 2, 3),
  MONTH: (epochDay) => civilDateOf(epochDay).month,
  WEEK: (epochDay) => whole(dayOfYearOf(thursdayOf(epochDay)) + 6, 7),
  DAY: (epochDay) => civilDateOf(epochDay).day,
  DOY: dayOfYearOf,
  DOW: dayOfWeekOf,
  ISODOW: isoDayOfWeekOf,
};

const CLOCK_FIELDS: Fields = {
  HOUR: (millis) => whole(within(millis, MILLIS_PER_DAY), MILLIS_PER_HOUR),
  MINUTE: (millis) => whole(within(millis, MILLIS_PER_HOUR), MILLIS_PER_MINUTE),
  SECOND: (millis) => whole(within(millis, MILLIS_PER_MINUTE), MILLIS_PER_SECOND),
  MILLISECOND: (millis) => within(millis, MILLIS_PER_SECOND),
};

const FINE_FIELDS: Fields<Timestamp> = {
  EPOCH: (value) => whole(millisOf(value), MILLIS_PER_SECOND),
  MICROSECOND: (value) => within(millisOf(value), MILLIS_PER_SECOND) * 1000 + whole(nanosOf(value), 1000),
  NANOSECOND: (value) => within(millisOf(value), MILLIS_PER_SECOND) * NANOS_PER_MILLI + nanosOf(value),
};

const FIELDS_BY_TYPE: Partial<Record<SqlType['kind'], Fields>> = {
  // Flink reads the days of a DATE as milliseconds for the fields of the clock.
  DATE: { ...DATE_FIELDS, ...CLOCK_FIELDS, EPOCH: (epochDay) => (epochDay * MILLIS_PER_DAY) / MILLIS_PER_SECOND },
  TIME: CLOCK_FIELDS,
  INTERVAL_DAY_TIME: { ...CLOCK_FIELDS, DAY: (millis) => whole(millis, MILLIS_PER_DAY) },
  INTERVAL_YEAR_MONTH: {
    MILLENNIUM: (months) => whole(months, 12_000),
    CENTURY: (months) => whole(months, 1200),
    YEAR: (months) => whole(months, 12),
    QUARTER: (months) => whole(within(months, 12) - 1, 3) + 1,
    MONTH: (months) => within(months, 12),
  },
};

function readerOf(field: string, type: SqlType): ((value: never) => number) | undefined {
  if (!Type.isTimestamp(type)) return FIELDS_BY_TYPE[type.kind]?.[field];
  const [ofDate, ofClock] = [DATE_FIELDS[field], CLOCK_FIELDS[field]];
  if (ofDate !== undefined) return (value: Timestamp) => ofDate(whole(millisOf(value), MILLIS_PER_DAY));
  return ofClock === undefined ? FINE_FIELDS[field] : (value: Timestamp) => ofClock(millisOf(value));
}

function onWallClock(instant: Timestamp, zone: TimeZone): Timestamp {
  const millis = millisOf(instant);
  return withMillis(instant, millis + zone.legacyOffsetAt(millis));
}

/** The time is the last argument. */
function extracting(field: string, type: SqlType, zone: TimeZone): Implementation {
  return {
    code(...args) {
      const time = type.kind === 'TIMESTAMP_LTZ' ? js`${onWallClock}(${args.at(-1)}, ${zone})` : args.at(-1);
      return js`${readerOf(field, type)}(${time})`;
    },
  };
}

const extract: ScalarFunction = {
  name: 'EXTRACT',
  usage: 'EXTRACT(field FROM time)',
  doc:
    'A field of a date, a time, a timestamp or an interval: ' +
    'a unit from MILLENNIUM to NANOSECOND, or DOW, DOY, ISODOW, ISOYEAR or EPOCH.',
  resolve: (args) => readerOf(Type.keywordOf(args[0]) ?? '', args[1]) && { takes: args, gives: Type.BIGINT },
  implement: ({ takes, session }) => extracting(Type.keywordOf(takes[0]) ?? '', takes[1], session.timeZone),
};

function shortForm(name: string, field: string, doc: string): ScalarFunction {
  return {
    name,
    usage: `${name}(time)`,
    doc,
    resolve: (args) =>
      args.length === 1 && readerOf(field, args[0]) ? { takes: args, gives: Type.BIGINT } : undefined,
    implement: ({ takes, session }) => extracting(field, takes[0], session.timeZone),
  };
}

export const EXTRACTIONS: readonly ScalarFunction[] = [
  extract,
  shortForm('YEAR', 'YEAR', 'The year.'),
  shortForm('QUARTER', 'QUARTER', 'The quarter, from 1 to 4.'),
  shortForm('MONTH', 'MONTH', 'The month, from 1 to 12.'),
  shortForm('WEEK', 'WEEK', 'The ISO week, from 1 to 53.'),
  shortForm('DAYOFYEAR', 'DOY', 'The day of the year, from 1 to 366.'),
  shortForm('DAYOFMONTH', 'DAY', 'The day of the month, from 1 to 31.'),
  shortForm('DAYOFWEEK', 'DOW', 'The day of the week, from 1 for Sunday to 7.'),
  shortForm('HOUR', 'HOUR', 'The hour, from 0 to 23.'),
  shortForm('MINUTE', 'MINUTE', 'The minute, from 0 to 59.'),
  shortForm('SECOND', 'SECOND', 'The second, from 0 to 59.'),
];
