#pragma once

#include <stdbool.h>

#include "bytes.h"

static inline bool is_continuation(uint8_t byte) { return (byte & 0xc0) == 0x80; }

// The length of the UTF-8 of a character beyond ASCII, or 0 if there is none. A surrogate is none.
static inline int sequence_length_at(read_t at) {
  uint8_t lead = at[0], second = at[1];
  if (lead < 0xc2 || lead > 0xf4 || !is_continuation(second)) return 0;
  if (lead < 0xe0) return 2;
  if (!is_continuation(at[2]) || (lead == 0xe0 && second < 0xa0) || (lead == 0xed && second >= 0xa0)) return 0;
  if (lead < 0xf0) return 3;
  if (!is_continuation(at[3]) || (lead == 0xf0 && second < 0x90) || (lead == 0xf4 && second >= 0x90)) return 0;
  return 4;
}

static inline bool is_utf8(read_t at, read_t end) {
  while (at < end) {
    uint64_t high_bits = word_at(at) & mask_of_bytes(end - at) & EACH_BYTE(0x80);
    if (LIKELY(high_bits == 0)) {
      at += sizeof high_bits;
      continue;
    }
    at += __builtin_ctzll(high_bits) / 8;
    int length = sequence_length_at(at);
    if (length == 0 || length > end - at) return false;
    at += length;
  }
  return true;
}
