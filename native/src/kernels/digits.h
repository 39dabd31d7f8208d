// Decimal digits, eight at a time. A loop over single ones would mispredict its end for nearly every number.
#pragma once

#include <stdbool.h>

#include "bytes.h"

static const uint64_t POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                         1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};

static inline bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }

// A carry can spoil only the bytes after one that is no digit.
static inline int count_leading_digits(uint64_t word) {
  uint64_t values = word ^ EACH_BYTE('0');
  uint64_t others = ((values + EACH_BYTE(0x80 - 10)) | values) & EACH_BYTE(0x80);
  return others == 0 ? 8 : __builtin_ctzll(others) / 8;
}

// Of the first 1 to 8 bytes of a word. Each step joins neighbours: digits to pairs, those to fours, and those to one.
static inline uint32_t number_of_digits(uint64_t word, int count) {
  uint64_t digits = (word & EACH_BYTE(0x0f)) << (8 * (8 - count));
  uint64_t pairs = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  uint64_t fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (uint32_t)(fours * 10000 + (fours >> 32));
}

// The reverse, for a number below 10^8, with leading zeros. The multiplications and shifts divide by 100 and by 10.
static inline uint64_t eight_digits_of(uint32_t number) {
  uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
  uint64_t hundreds = (fours * 5243 >> 19) & 0x0000007f0000007f;
  uint64_t pairs = hundreds | (fours - hundreds * 100) << 16;
  uint64_t tens = (pairs * 103 >> 10) & 0x000f000f000f000f;
  return (tens | (pairs - tens * 10) << 8) | EACH_BYTE('0');
}

// Puts the last 1 to 8 digits of a number below 10^8.
static inline written_t put_digits(written_t to, uint32_t number, int count) {
  uint64_t word = eight_digits_of(number) >> (8 * (8 - count));
  memcpy(to, &word, sizeof word);
  return to + count;
}

// 1233 / 4096 is nearly the logarithm of 2.
static inline int count_digits(uint64_t number) {
  int estimate = (64 - __builtin_clzll(number | 1)) * 1233 >> 12;
  return estimate + ((number | 1) >= POWERS_OF_TEN[estimate]);
}
