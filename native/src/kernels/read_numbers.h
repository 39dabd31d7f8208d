// Numbers as JSON spells them.
#pragma once

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "column.h"
#include "digits.h"

// Any number of so many digits is exact in a double, and any of so many fits 64 bits.
#define MAX_DOUBLE_DIGITS 15
#define MAX_WORD_DIGITS 19
// JavaScript has a limit too, far above this one.
#define MAX_NUMBER_BYTES 40

typedef struct {
  // Without sign and point. It is garbage if there are more than MAX_WORD_DIGITS.
  uint64_t digits;
  int digit_count;
  int scale;
  bool is_negative;
  bool has_exponent;
} number_t;

static inline read_t add_digits(read_t at, uint64_t *digits) {
  for (;; at += 8) {
    uint64_t word = word_at(at);
    int count = count_leading_digits(word);
    if (count > 0) *digits = *digits * POWERS_OF_TEN[count] + number_of_digits(word, count);
    if (count < 8) return at + count;
  }
}

static inline read_t skip_exponent(read_t at) {
  if (*at == '+' || *at == '-') at++;
  if (!is_digit(*at)) return NULL;
  while (is_digit(*at)) at++;
  return at;
}

static inline read_t scan_number(read_t start, number_t *number) {
  *number = (number_t){.is_negative = *start == '-'};
  read_t first = start + number->is_negative;
  read_t at = add_digits(first, &number->digits);
  number->digit_count = at - first;
  if (at == first || (*first == '0' && at > first + 1)) return NULL;
  if (*at == '.') {
    read_t fraction = at + 1;
    at = add_digits(fraction, &number->digits);
    if (at == fraction) return NULL;
    number->scale = at - fraction;
    number->digit_count += number->scale;
  }
  number->has_exponent = (*at | 0x20) == 'e';
  if (number->has_exponent) at = skip_exponent(at + 1);
  return at != NULL && at - start <= MAX_NUMBER_BYTES ? at : NULL;
}

// An integer or a decimal that needs no rounding, and is within the column's limit.
static inline read_t read_unscaled(read_t start, const column_t *column, int64_t *unscaled) {
  number_t number;
  read_t after = scan_number(start, &number);
  int missing_digits = column->scale - number.scale;
  if (after == NULL || number.has_exponent || missing_digits < 0) return NULL;
  if (number.digit_count + missing_digits > MAX_WORD_DIGITS) return NULL;
  uint64_t magnitude = number.digits * POWERS_OF_TEN[missing_digits];
  if (magnitude >= column->limit) return NULL;
  *unscaled = number.is_negative ? -(int64_t)magnitude : (int64_t)magnitude;
  return after;
}

// A negative zero is left out, since Flink's decoders differ on it.
static inline read_t read_double(read_t start, double *value) {
  number_t number;
  read_t after = scan_number(start, &number);
  if (after == NULL) return NULL;
  if (number.has_exponent || number.digit_count > MAX_DOUBLE_DIGITS) {
    char *parsed_end;
    *value = strtod((const char *)start, &parsed_end);
    // In a locale with another decimal point it stops early.
    return (read_t)parsed_end == after && isnormal(*value) ? after : NULL;
  }
  // Both are exact, so the one rounding of the division gives the nearest double.
  double magnitude = (double)(int64_t)number.digits / (double)(int64_t)POWERS_OF_TEN[number.scale];
  *value = number.is_negative ? -magnitude : magnitude;
  return number.is_negative && number.digits == 0 ? NULL : after;
}

// Rounding twice gives what rounding once would, unless the double lies right between two floats.
static inline read_t read_float(read_t start, double *value) {
  read_t after = read_double(start, value);
  if (after == NULL || *value == 0) return after;
  if (!(fabs(*value) >= FLT_MIN && fabs(*value) <= FLT_MAX)) return NULL;
  double nearest = (float)*value, opposite = 2 * *value - nearest;
  bool is_between = nearest != *value && (float)opposite == opposite;
  *value = nearest;
  return is_between ? NULL : after;
}

static inline read_t read_boolean(read_t at, uint8_t *flag) {
  *flag = *at == 't';
  return STARTS_WITH(at, "true") ? at + 4 : STARTS_WITH(at, "false") ? at + 5 : NULL;
}
