import { MILLIS_PER_SECOND, epochDayAt, millisOfDayAt } from '../../types/calendar.js';
import * as Type from '../../types/sql-type.js';
import type { SqlType } from '../../types/sql-type.js';
import type { TimeZone } from '../../types/time-zone.js';
import { type ScalarFunction, calling, taking } from '../function.js';

let batchStartMs: number | undefined;

/** The clock is read once for a batch, which a worker computes without a pause. So the clocks of one row agree. */
function now(): number {
  if (batchStartMs === undefined) {
    batchStartMs = Date.now();
    queueMicrotask(() => (batchStartMs = undefined));
  }
  return batchStartMs;
}

function clock(usage: string, doc: string, gives: SqlType, read: (zone: TimeZone) => number): ScalarFunction {
  return {
    name: usage.replace('()', ''),
    usage,
    doc,
    isNondeterministic: true,
    resolve: taking([], gives),
    implement: ({ session }) => calling(read, session.timeZone),
  };
}

const INSTANT = Type.timestampLtz(3);
const wallClock = (zone: TimeZone): number => zone.toWallClock(now());
const timeOfDay = (zone: TimeZone): number => millisOfDayAt(wallClock(zone));

export const CLOCKS: readonly ScalarFunction[] = [
  clock('CURRENT_TIMESTAMP', 'The present instant.', INSTANT, now),
  clock('NOW()', 'The same as `CURRENT_TIMESTAMP`.', INSTANT, now),
  clock('CURRENT_ROW_TIMESTAMP()', 'The present instant, read anew for each row.', INSTANT, () => Date.now()),
  clock('PROCTIME()', 'The instant at which the row is processed.', INSTANT, now),
  clock('LOCALTIMESTAMP', "The present date and time in the session's zone.", Type.timestamp(3), wallClock),
  clock('CURRENT_DATE', "Today in the session's zone.", Type.DATE, (zone) => epochDayAt(wallClock(zone))),
  clock('CURRENT_TIME', "The time of day in the session's zone.", Type.TIME, timeOfDay),
  clock('LOCALTIME', 'The same as `CURRENT_TIME`.', Type.TIME, timeOfDay),
  clock('UNIX_TIMESTAMP()', 'The seconds since 1970.', Type.BIGINT, () => Math.floor(now() / MILLIS_PER_SECOND)),
];
