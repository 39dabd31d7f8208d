// Numbers as Java spells them. src/formats/text/write-numbers.ts has the same rules, and the rarer cases.
#pragma once

#include <math.h>

#include "digits.h"

// More than any number here takes, with what its last word overshoots.
#define MAX_WRITTEN_NUMBER_BYTES 48

// A float has at most nine digits, and one that is written plainly has at most two zeros before them.
#define MAX_FLOAT_SCALE 11

// BigDecimal writes a smaller number with an exponent.
#define MIN_PLAIN_EXPONENT -6

static inline written_t put_long_digits(written_t to, uint64_t number, int count) {
  const uint64_t group = POWERS_OF_TEN[8];
  if (LIKELY(count <= 8)) return put_digits(to, number, count);
  if (count > 16) to = put_digits(to, number / group / group, count - 16);
  to = put_digits(to, number / group % group, count > 16 ? 8 : count - 8);
  return put_digits(to, number % group, 8);
}

static inline written_t write_integer(written_t to, int64_t value) {
  uint64_t magnitude = value < 0 ? -value : value;
  *to = '-';
  return put_long_digits(to + (value < 0), magnitude, count_digits(magnitude));
}

// With every digit of the scale, which is at most 18.
static inline written_t write_scaled(written_t to, int64_t unscaled, int scale) {
  if (scale == 0) return write_integer(to, unscaled);
  uint64_t magnitude = unscaled < 0 ? -unscaled : unscaled;
  *to = '-';
  to = write_integer(to + (unscaled < 0), magnitude / POWERS_OF_TEN[scale]);
  *to++ = '.';
  return put_long_digits(to, magnitude % POWERS_OF_TEN[scale], scale);
}

// Without trailing zeros, so that 1200 is `1.2E+3`.
static inline written_t write_stripped_decimal(written_t to, int64_t unscaled, int scale) {
  if (unscaled == 0) return PUT_LITERAL(to, "0");
  for (; unscaled % 10 == 0; scale--) unscaled /= 10;
  int later_digits = count_digits(unscaled < 0 ? -unscaled : unscaled) - 1;
  if (scale >= 0) return later_digits - scale >= MIN_PLAIN_EXPONENT ? write_scaled(to, unscaled, scale) : NULL;
  to = PUT_LITERAL(write_scaled(to, unscaled, later_digits), "E+");
  return write_integer(to, later_digits - scale);
}

// One that Java writes without an exponent, with at most eight digits after the point. Those and the seven before it
// make fifteen, and no two such decimals read as the same double.
static inline written_t write_double(written_t to, double value) {
  double magnitude = fabs(value);
  if (value == 0) return signbit(value) ? PUT_LITERAL(to, "-0.0") : PUT_LITERAL(to, "0.0");
  if (!(magnitude >= 1e-3 && magnitude < 1e7)) return NULL;
  int64_t unscaled = magnitude * 1e8 + 0.5;
  if (unscaled / 1e8 != magnitude) return NULL;
  to = write_scaled(to, value < 0 ? -unscaled : unscaled, 8);
  while (to[-1] == '0' && to[-2] != '.') to--;
  return to;
}

// One that Java writes without an exponent: the nearest decimal with the fewest digits that reads as the same float.
static inline written_t write_float(written_t to, double value) {
  double magnitude = fabs(value);
  if (value == 0) return write_double(to, value);
  if (!(magnitude >= 1e-3 && magnitude < 1e7)) return NULL;
  for (int scale = 1; scale <= MAX_FLOAT_SCALE; scale++) {
    double power = (int64_t)POWERS_OF_TEN[scale], scaled = magnitude * power;
    int64_t nearest = scaled + 0.5;
    if ((float)(nearest / power) != magnitude) continue;
    // Two decimals may be equally near.
    return nearest - scaled == 0.5 ? NULL : write_scaled(to, value < 0 ? -nearest : nearest, scale);
  }
  return NULL;
}
