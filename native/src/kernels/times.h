// Times, and the dates and timestamps of the years 1 to 9999, spelled as `2024-12-31 23:59:59.999`.
#pragma once

#include "column.h"
#include "digits.h"

#define DATE_BYTES 10
#define TIME_BYTES 8
#define MAX_FRACTION_DIGITS 9
#define MILLIS_PER_DAY 86400000
#define NANOS_PER_MILLI 1000000

// Years are counted from March here, so that a leap day is the last of its year. The calendar repeats after an era.
#define DAYS_PER_ERA 146097
#define YEARS_PER_ERA 400
// From 1 March of the year 0 to 1 January 1970.
#define DAYS_BEFORE_EPOCH 719468
#define FIRST_EPOCH_DAY -719162
#define LAST_EPOCH_DAY 2932896
#define FIRST_EPOCH_MILLI ((int64_t)FIRST_EPOCH_DAY * MILLIS_PER_DAY)
#define LAST_EPOCH_MILLI (((int64_t)LAST_EPOCH_DAY + 1) * MILLIS_PER_DAY - 1)

static inline uint32_t days_before_year(uint32_t year) { return year * 365 + year / 4 - year / 100 + year / 400; }

// From March on, five months have 153 days.
static inline uint32_t days_before_month(uint32_t since_march) { return (153 * since_march + 2) / 5; }

static inline uint32_t days_in_month(uint32_t year, uint32_t month) {
  if (month == 2) return 28 + days_before_year(year) - days_before_year(year - 1) - 365;
  return 30 + ((month + month / 8) & 1);
}

// Gives 100 or more if they are no digits.
static inline uint32_t two_digits_at(read_t at) {
  return is_digit(at[0]) && is_digit(at[1]) ? (uint32_t)(at[0] - '0') * 10 + (at[1] - '0') : 100;
}

static inline read_t read_date(read_t at, int32_t *epoch_day) {
  if (count_leading_digits(word_at(at)) != 4 || at[4] != '-' || at[7] != '-') return NULL;
  uint32_t year = number_of_digits(word_at(at), 4), month = two_digits_at(at + 5), day = two_digits_at(at + 8);
  if (year == 0 || month == 0 || month > 12 || day == 0) return NULL;
  if (day > 28 && day > days_in_month(year, month)) return NULL;
  uint32_t days = days_before_year(year - (month <= 2)) + days_before_month((month + 9) % 12) + day - 1;
  *epoch_day = (int32_t)days - DAYS_BEFORE_EPOCH;
  return at + DATE_BYTES;
}

static inline read_t read_fraction(read_t at, uint32_t *nanos) {
  int count = count_leading_digits(word_at(at));
  if (count == 0) return NULL;
  *nanos = number_of_digits(word_at(at), count) * POWERS_OF_TEN[MAX_FRACTION_DIGITS - count];
  at += count;
  if (count == 8 && is_digit(*at)) *nanos += *at++ - '0';
  return at;
}

// Up to the whole seconds.
static inline read_t read_time(read_t at, int32_t *millis_of_day) {
  uint32_t hour = two_digits_at(at), minute = two_digits_at(at + 3), second = two_digits_at(at + 6);
  if (hour > 23 || minute > 59 || second > 59 || at[2] != ':' || at[5] != ':') return NULL;
  *millis_of_day = ((hour * 60 + minute) * 60 + second) * 1000;
  return at + TIME_BYTES;
}

static inline read_t read_timestamp(read_t at, const column_t *column, uint32_t index) {
  int32_t epoch_day, millis_of_day;
  uint32_t nanos = 0;
  at = read_date(at, &epoch_day);
  if (at == NULL || *at++ != column->separator || (at = read_time(at, &millis_of_day)) == NULL) return NULL;
  if (*at == '.') at = read_fraction(at + 1, &nanos);
  if (at == NULL || (column->is_instant && *at++ != 'Z')) return NULL;

  column->doubles[index] = (int64_t)epoch_day * MILLIS_PER_DAY + millis_of_day + nanos / NANOS_PER_MILLI;
  column->nanos[index] = nanos % NANOS_PER_MILLI;
  return at;
}

// Puts two pairs of digits from a word, each after a separator.
static inline written_t put_two_pairs(written_t to, uint8_t separator, uint64_t digits) {
  uint64_t word = separator | (digits & 0xffff) << 8 | (uint64_t)separator << 24 | (digits & 0xffff0000) << 16;
  memcpy(to, &word, sizeof word);
  return to + 6;
}

static inline written_t write_date(written_t to, int64_t epoch_day) {
  if (epoch_day < FIRST_EPOCH_DAY || epoch_day > LAST_EPOCH_DAY) return NULL;
  uint32_t days = epoch_day + DAYS_BEFORE_EPOCH;
  // The mean length of a year gives the right one, or the one before.
  uint32_t year = days * YEARS_PER_ERA / DAYS_PER_ERA;
  if (days_before_year(year + 1) <= days) year++;
  uint32_t day_of_year = days - days_before_year(year);
  uint32_t since_march = (5 * day_of_year + 2) / 153;
  uint32_t month = (since_march + 2) % 12 + 1;
  uint32_t day = day_of_year - days_before_month(since_march) + 1;

  uint64_t digits = eight_digits_of((year + (month <= 2)) * 10000 + month * 100 + day);
  memcpy(to, &digits, 4);
  return put_two_pairs(to + 4, '-', digits >> 32);
}

// Without a fraction.
static inline written_t put_time(written_t to, uint32_t millis_of_day) {
  uint32_t seconds = millis_of_day / 1000;
  uint64_t digits = eight_digits_of(seconds / 3600 * 10000 + seconds / 60 % 60 * 100 + seconds % 60) >> 16;
  memcpy(to, &digits, 2);
  return put_two_pairs(to + 2, ':', digits >> 16);
}

// The fraction has as many digits as it needs.
static inline written_t write_timestamp(written_t to, const column_t *column, uint32_t index) {
  double since_first_day = column->doubles[index] - FIRST_EPOCH_MILLI;
  if (!(since_first_day >= 0 && since_first_day < 0x1p53)) return NULL;
  uint64_t millis = since_first_day;
  to = write_date(to, (int64_t)(millis / MILLIS_PER_DAY) + FIRST_EPOCH_DAY);
  if (to == NULL) return NULL;
  *to++ = column->separator;
  to = put_time(to, millis % MILLIS_PER_DAY);

  uint32_t nanos = column->nanos[index];
  if (millis % 1000 != 0 || nanos != 0) {
    *to = '.';
    to = put_digits(to + 1, millis % 1000, 3);
    if (nanos != 0) to = put_digits(to, nanos, 6);
    while (to[-1] == '0') to--;
  }
  return column->is_instant ? PUT_LITERAL(to, "Z") : to;
}
