// The type that holds every one of some numbers, or of some texts.
import {
  BIGINT,
  DATE,
  DOUBLE,
  MAX_DECIMAL_PRECISION,
  STRING,
  type SqlType,
  TIME,
  decimal,
  timestamp,
  timestampLtz,
} from '../../types/sql-type.js';
import { canonicalNumber } from '../exact-json.js';

/** As JSON writes one. So `007` is text, and keeps its zeros. */
export const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const INTEGER = /^-?\d+$/;

/** The DECIMAL that is still quick, and leaves room for larger values than the sample has. */
const USUAL_PRECISION = 18;

const highest = (numbers: readonly number[]): number => numbers.reduce((most, number) => Math.max(most, number), 0);

const isBigint = (text: string): boolean =>
  INTEGER.test(text) && text.length <= 20 && BigInt.asIntN(64, BigInt(text)) === BigInt(text);

/** A DOUBLE that is printed with 17 digits is one too, though its shortest text has fewer. */
function fitsDouble(text: string): boolean {
  const number = Number(text);
  if (!Number.isFinite(number)) return false;
  const spellings = INTEGER.test(text) ? [String(number)] : [String(number), number.toPrecision(17)];
  return spellings.some((spelling) => canonicalNumber(spelling) === canonicalNumber(text));
}

function digitsOf(text: string): { whole: number; scale: number } {
  const [, whole, fraction = '', exponent = '0'] = /^-?0?(\d*)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) as string[];
  return { whole: whole.length + Number(exponent), scale: fraction.length - Number(exponent) };
}

/** Whole numbers are never INT: the next record may well be larger than any in a sample. */
export function typeOfNumbers(texts: readonly string[]): SqlType {
  if (texts.every(isBigint)) return BIGINT;
  const digits = texts.map(digitsOf);
  const [whole, scale] = [highest(digits.map((one) => one.whole)), highest(digits.map((one) => one.scale))];
  // No floating number is written as `10.50`.
  const hasFixedScale =
    scale > 1 && digits.every((one) => one.scale === scale) && texts.some((text) => /\.\d*0$/.test(text));
  const areWhole = texts.every((text) => INTEGER.test(text));
  if (!hasFixedScale && !areWhole && texts.every(fitsDouble)) return DOUBLE;
  if (whole + scale > MAX_DECIMAL_PRECISION) return STRING;
  return decimal(whole + scale < USUAL_PRECISION - 2 ? USUAL_PRECISION : MAX_DECIMAL_PRECISION, scale);
}

const DAY = /^\d{4}-\d\d-\d\d$/;
const TIME_OF_DAY = /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
const TIMESTAMP = /^(?<day>.{10})[T ](?<time>.{8})(?:\.(?<fraction>\d{1,9}))?(?<zone>Z|[+-](?:0\d|1[0-4]):?[0-5]\d)?$/;

const isDay = (text: string): boolean => DAY.test(text) && (new Date(text).toJSON() ?? '').startsWith(text);

function typeOfTimestamps(texts: readonly string[]): SqlType | undefined {
  const parts = texts.map((text): Partial<Record<string, string>> => TIMESTAMP.exec(text)?.groups ?? {});
  if (!parts.every(({ day = '', time = '' }) => isDay(day) && TIME_OF_DAY.test(time))) return undefined;
  const precision = Math.max(3, 3 * Math.ceil(highest(parts.map(({ fraction = '' }) => fraction.length)) / 3));
  if (parts.every(({ zone }) => zone === undefined)) return timestamp(precision);
  return parts.every(({ zone }) => zone !== undefined) ? timestampLtz(precision) : undefined;
}

export function typeOfTexts(texts: readonly string[]): SqlType {
  if (texts.length === 0) return STRING;
  if (texts.every(isDay)) return DATE;
  if (texts.every((text) => TIME_OF_DAY.test(text))) return TIME;
  return typeOfTimestamps(texts) ?? STRING;
}

/** From 2001 to 2100, in seconds. */
const RECENT = { from: 1e9, until: 4.1e9 };
const NAME_OF_A_TIME = /(?:^|[._])(?:ts|at|ms)$|time|date|[a-z](?:At|Ts)$|Time|Date/;

/** What a column of whole numbers may need to be read as a time. */
export function epochAdvice(path: string, texts: readonly string[]): string | undefined {
  const areIn = (perSecond: number) =>
    texts.every((text) => Number(text) >= RECENT.from * perSecond && Number(text) < RECENT.until * perSecond);
  if (!NAME_OF_A_TIME.test(path)) return undefined;
  if (areIn(1)) return 'looks like seconds since 1970, which TO_TIMESTAMP_LTZ(…, 0) converts';
  return areIn(1000) ? 'looks like milliseconds since 1970, which TO_TIMESTAMP_LTZ(…, 3) converts' : undefined;
}
