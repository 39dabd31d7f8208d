// Avro's integers: seven bits in each byte, the lowest first, and the sign in the lowest bit of all.
#pragma once

#include "bytes.h"

#define MAX_INT_BYTES 5
#define MAX_LONG_BYTES 10

// Joins the seven bits of each byte: to pairs, those to fours, and those to one.
static inline uint64_t gather_bits(uint64_t word) {
  uint64_t pairs = (word & 0x007f007f007f007f) | (word & 0x7f007f007f007f00) >> 1;
  uint64_t fours = (pairs & 0x00003fff00003fff) | (pairs & 0x3fff00003fff0000) >> 2;
  return (fours & 0x000000000fffffff) | (fours & 0x0fffffff00000000) >> 4;
}

// The reverse, for up to 56 bits.
static inline uint64_t spread_bits(uint64_t bits) {
  uint64_t fours = (bits & 0x000000000fffffff) | (bits << 4 & 0x0fffffff00000000);
  uint64_t pairs = (fours & 0x00003fff00003fff) | (fours << 2 & 0x3fff00003fff0000);
  return (pairs & 0x007f007f007f007f) | (pairs << 1 & 0x7f007f007f007f00);
}

// It gives up on more than eight bytes.
static inline read_t read_long(read_t at, int64_t *value) {
  uint64_t word = word_at(at), last_bytes = ~word & EACH_BYTE(0x80);
  uint64_t bits = gather_bits(word & (last_bytes ^ (last_bytes - 1)));
  *value = (int64_t)(bits >> 1) ^ -(int64_t)(bits & 1);
  return last_bytes == 0 ? NULL : at + __builtin_ctzll(last_bytes) / 8 + 1;
}

static inline read_t read_int(read_t at, int64_t *value) {
  read_t after = read_long(at, value);
  return after != NULL && after - at <= MAX_INT_BYTES && *value == (int32_t)*value ? after : NULL;
}

static inline read_t skip_long(read_t at) {
  uint64_t last_bytes = ~word_at(at) & EACH_BYTE(0x80);
  if (last_bytes != 0) return at + __builtin_ctzll(last_bytes) / 8 + 1;
  if (at[8] < 0x80) return at + 9;
  // The last byte holds one bit.
  return at[9] <= 1 ? at + MAX_LONG_BYTES : NULL;
}

// The value's magnitude is below 2^55.
static inline written_t put_long(written_t to, int64_t value) {
  uint64_t word = spread_bits((uint64_t)value << 1 ^ (uint64_t)(value >> 63));
  int continued_count = (63 - __builtin_clzll(word | 1)) / 8;
  word |= EACH_BYTE(0x80) & mask_of_bytes(continued_count);
  memcpy(to, &word, sizeof word);
  return to + continued_count + 1;
}
