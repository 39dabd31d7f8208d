// What Connector/J does to values on their way to MySQL and back.
import type { MySqlDatabase } from '../../../connectors/jdbc/endpoints.js';
import { LENGTH_BYTES } from '../../../formats/database/cells.js';
import { zoneOf } from '../../../functions/time/zone-ids.js';
import { DataError } from '../../../types/data-error.js';
import { type Field, type SqlType, isBinary, isFloating, isInteger, isText } from '../../../types/sql-type.js';
import { parseTimestamp, timestampText } from '../../../types/temporal-text.js';
import { TimeZone } from '../../../types/time-zone.js';
import { millisOf, withMillis } from '../../../types/timestamp.js';
import type { CellRows } from './cell-rows.js';
import { type Connection, DatabaseError, type Given } from './client.js';

const MICROSECOND_DIGITS = 6;
/** A number travels as a double, which a text column would spell with an exponent from 16 digits on. */
const MAX_NUMBER_DIGITS = 15;
const ZERO_DATE = '0000-00-00';

type CellReader = (bytes: Buffer, start: number, end: number) => Given;

function moved(text: string, from: TimeZone, to: TimeZone): string {
  const value = parseTimestamp(text);
  if (value === undefined) return text;
  return timestampText(withMillis(value, to.toWallClock(from.toInstant(millisOf(value)))), MICROSECOND_DIGITS);
}

/** The zone in which the server spells times, if they are to be moved from this machine's. */
export async function serverZoneOf(database: MySqlDatabase, connection: Connection): Promise<TimeZone | undefined> {
  if (database.timeZone === undefined || !database.shiftsTimes) return undefined;
  if (database.timeZone !== 'SERVER') return new TimeZone(database.timeZone);
  const [[name]] = await connection.query("SELECT IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone)");
  const zone = zoneOf(String(name));
  if (zone !== undefined) return zone;
  throw new DatabaseError(`its time zone '${String(name)}' is ambiguous; name one in 'connectionTimeZone'`, 'setup');
}

export class MySqlValues {
  private readonly localZone = new TimeZone(undefined);

  constructor(
    private readonly zeroDates: MySqlDatabase['zeroDates'],
    private readonly serverZone: TimeZone | undefined,
  ) {}

  /** One list of the values of all rows. */
  parametersOf({ bytes, view, starts }: CellRows, fields: readonly Field[]): Given[] {
    const readers = fields.map(({ type }) => this.readerOf(type));
    const parameters: Given[] = [];
    for (let at of starts) {
      for (const read of readers) {
        const length = view.getInt32(at);
        at += LENGTH_BYTES;
        parameters.push(length < 0 ? null : read(bytes, at, (at += length)));
      }
    }
    return parameters;
  }

  /** A TIMESTAMP column holds an instant, and is moved back. A DATETIME is not. */
  adjustmentOf(type: SqlType, columnType: string): ((given: Given) => Given) | undefined {
    if (!/^(?:date|timestamp)/.test(columnType)) return undefined;
    const zone = columnType.startsWith('timestamp') && !isText(type) ? this.serverZone : undefined;
    return (given) => {
      if (typeof given !== 'string') return given;
      if (given.startsWith(ZERO_DATE)) return this.forZeroDate(given);
      return zone === undefined ? given : moved(given, zone, this.localZone);
    };
  }

  private forZeroDate(text: string): Given {
    if (this.zeroDates === 'null') return null;
    if (this.zeroDates === 'round') return text.replace(ZERO_DATE, '0001-01-01');
    throw new DataError("it is the zero date; for NULL, add 'zeroDateTimeBehavior=CONVERT_TO_NULL' to the URL");
  }

  /** Small integers go as numbers, since a BIT or an ENUM takes a text for something else. */
  private readerOf(type: SqlType): CellReader {
    const { localZone, serverZone } = this;
    const asText = (bytes: Buffer, start: number, end: number) => bytes.toString('utf8', start, end);
    if (isBinary(type)) return (bytes, start, end) => bytes.subarray(start, end);
    if (type.kind === 'TIMESTAMP' && serverZone !== undefined)
      return (bytes, start, end) => moved(asText(bytes, start, end), localZone, serverZone);
    if (!isInteger(type) && !isFloating(type) && type.kind !== 'BOOLEAN') return asText;
    return (bytes, start, end) => {
      const text = asText(bytes, start, end);
      const number = Number(text);
      // The server refuses the text of NaN and of infinity, which it has no way to store.
      return (isFloating(type) ? Number.isFinite(number) : text.length <= MAX_NUMBER_DIGITS) ? number : text;
    };
  }
}
