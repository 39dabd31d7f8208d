import { DataError } from '../../types/data-error.js';
import { type Decimal, fitDecimal, parseDecimal } from '../../types/decimal.js';
import * as Integers from '../../types/exact.js';
import { type Exact, POWERS_OF_TEN } from '../../types/exact.js';
import { parseFloat32 } from '../../types/floating-parse.js';
import { doubleText } from '../../types/floating-text.js';
import * as Type from '../../types/sql-type.js';
import type { DecimalType, IntegerType } from '../../types/sql-type.js';
import { type Implementation, type ScalarFunction, alias, calling, orNull } from '../function.js';
import { canCastImplicitly } from '../type-rules.js';

type ExactType = IntegerType | DecimalType;

/** A division that ends in a whole number. */
type Division = (dividend: Exact, divisor: Exact) => Exact;

/** No number has this many digits, so dropping more changes nothing. */
const MAX_DROPPED_DIGITS = 400;

function withPlaces(number: Decimal, places: number, divide: Division): Decimal {
  if (places >= number.scale) return number;
  const dropped = Math.min(number.scale - places, MAX_DROPPED_DIGITS);
  return { unscaled: divide(number.unscaled, Integers.powerOfTen(dropped)), scale: number.scale - dropped };
}

/** Flink rounds the digits that Java prints, not the binary fraction: 2.675 is a half, though it lies just below. */
function printedDigits(value: number): Decimal {
  const digits = parseDecimal(doubleText(value));
  if (digits === undefined) throw new DataError(`${value} cannot be rounded`);
  return digits;
}

const textOf = ({ unscaled, scale }: Decimal): string => `${unscaled}e${-scale}`;

// Below this size, the errors of printing and of scaling are far less than this margin.
const MAX_QUICKLY_SCALED = 2 ** 36;
const MARGIN = 2 ** -10;

/** `Math.trunc(|value| × 10^places + offset)` scaled back, unless it is too near a whole number to be sure of. */
function cutQuickly(value: number, places: number, offset: number): number | undefined {
  if (places < 0 || places > 12) return undefined;
  const scaled = Math.abs(value) * POWERS_OF_TEN[places] + offset;
  const whole = Math.floor(scaled);
  const isSure = scaled < MAX_QUICKLY_SCALED && scaled - whole > MARGIN && scaled - whole < 1 - MARGIN;
  // Subtracting from zero gives no -0, which Java's decimals lack.
  return isSure ? (value < 0 ? 0 - whole : whole) / POWERS_OF_TEN[places] : undefined;
}

const roundedText = (value: number, places: number): string =>
  textOf(withPlaces(printedDigits(value), places, Integers.roundedQuotient));

/** Flink passes a double through this type to truncate it. */
const TRUNCATED_AS = Type.decimal(38, 18);

function truncateDouble(value: number, places: number): number {
  const quick = cutQuickly(value, places, 0);
  if (quick !== undefined) return quick;
  const digits = printedDigits(value);
  const unscaled = fitDecimal(digits.unscaled, digits.scale, TRUNCATED_AS);
  if (unscaled === null) throw new DataError(`${doubleText(value)} is too large to be truncated`);
  return Number(textOf(withPlaces({ unscaled, scale: TRUNCATED_AS.scale }, places, Integers.quotient)));
}

interface Method {
  readonly exact: Division;
  readonly DOUBLE: (value: number, places: number) => number;
  readonly FLOAT: (value: number, places: number) => number;
}

const HALF_UP: Method = {
  exact: Integers.roundedQuotient,
  DOUBLE: (value, places) => cutQuickly(value, places, 0.5) ?? Number(roundedText(value, places)),
  FLOAT: (value, places) => parseFloat32(roundedText(value, places)) as number,
};

const TOWARD_ZERO: Method = {
  exact: Integers.quotient,
  DOUBLE: truncateDouble,
  FLOAT: (value, places) => Math.fround(truncateDouble(value, places)),
};

function roundedType(type: DecimalType, places: number): DecimalType {
  if (places >= type.scale) return type;
  const scale = Math.max(places, 0);
  return Type.decimal(Math.min(type.precision - type.scale + 1 + scale, Type.MAX_DECIMAL_PRECISION), scale);
}

function roundingOfExact(from: ExactType, to: ExactType, divide: Division) {
  const { scale } = Type.asDecimal(from);
  // With places that are no literal the type has no room for a carry, which Flink keeps all the same.
  const widest = Type.decimal(Type.MAX_DECIMAL_PRECISION, Type.asDecimal(to).scale);
  return (unscaled: Exact, places: number): Exact | null => {
    const rounded = withPlaces({ unscaled, scale }, places, divide);
    if (to.kind === 'DECIMAL') return fitDecimal(rounded.unscaled, rounded.scale, widest);
    const whole = Integers.multiply(rounded.unscaled, Integers.powerOfTen(-rounded.scale));
    const bits = Type.INTEGER_BITS[to.kind];
    return bits === 64 ? Integers.wrapToInt64(whole) : Integers.wrapToBits(whole, bits);
  };
}

function toPlaces(name: string, doc: string, method: Method): ScalarFunction {
  return {
    name,
    usage: `${name}(number [, places])`,
    doc,
    resolve(args, literals = []) {
      const [type, placesType = Type.INT] = args;
      if (![1, 2].includes(args.length) || !Type.isNumeric(type)) return undefined;
      if (!canCastImplicitly(placesType, Type.INT)) return undefined;
      const places = args.length === 1 ? 0 : literals[1];
      const gives = type.kind === 'DECIMAL' && typeof places === 'number' ? roundedType(type, places) : type;
      return { takes: [type, Type.INT].slice(0, args.length), gives };
    },
    implement({ takes, gives }) {
      const [type] = takes;
      const places = takes.length === 1 ? [0] : [];
      if (Type.isFloating(type)) return calling(method[type.kind], ...places);
      return orNull(calling(roundingOfExact(type as ExactType, gives as ExactType, method.exact), ...places));
    },
  };
}

/** `direction` is -1 for down and 1 for up. */
function wholeOfDecimal(unscaled: Exact, unit: Exact, direction: number): Exact {
  const rest = Integers.remainder(unscaled, unit);
  const truncated = Integers.quotient(unscaled, unit);
  return (direction < 0 ? rest < 0 : rest > 0) ? Integers.add(truncated, direction) : truncated;
}

function toWhole(name: string, doc: string, direction: number, ofDouble: (value: number) => number): ScalarFunction {
  return {
    name,
    usage: `${name}(number)`,
    doc,
    resolve(args) {
      const [type] = args;
      if (args.length !== 1 || !Type.isNumeric(type)) return undefined;
      return { takes: args, gives: type.kind === 'DECIMAL' ? Type.decimal(type.precision, 0) : type };
    },
    implement({ takes: [type] }): Implementation {
      if (type.kind === 'DECIMAL') return calling(wholeOfDecimal, Integers.powerOfTen(type.scale), direction);
      return Type.isFloating(type) ? calling(ofDouble) : { code: (value) => value };
    },
  };
}

const ceil = toWhole('CEIL', 'The least whole number that is not below it.', 1, Math.ceil);

export const ROUNDING: readonly ScalarFunction[] = [
  toPlaces(
    'ROUND',
    'The number with that many places after the point, 0 by default, or with zeros before it for a negative count. ' +
      'A half goes away from zero. NaN and infinity fail.',
    HALF_UP,
  ),
  toPlaces('TRUNCATE', 'The same, toward zero. A floating-point number of 1E20 or more fails.', TOWARD_ZERO),
  toWhole('FLOOR', 'The greatest whole number that is not above it.', -1, Math.floor),
  ceil,
  alias(ceil, 'CEILING'),
];
