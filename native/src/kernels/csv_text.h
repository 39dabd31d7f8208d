// The text of CSV fields, a word at a time.
#pragma once

#include "utf8.h"

#define WORD_BYTES 8

// Counts a word's bytes before the first that is beyond ASCII, is below `least`, or is one of the three. A subtraction
// borrows only from such a byte, so false marks can lie only after a true one.
static inline int count_bytes_before(uint64_t word, uint8_t least, uint8_t first, uint8_t second, uint8_t third) {
  uint64_t equal = ((word ^ EACH_BYTE(first)) - EACH_BYTE(1)) | ((word ^ EACH_BYTE(second)) - EACH_BYTE(1)) |
                   ((word ^ EACH_BYTE(third)) - EACH_BYTE(1));
  uint64_t marks = (word | (word - EACH_BYTE(least)) | equal) & EACH_BYTE(0x80);
  return marks == 0 ? WORD_BYTES : __builtin_ctzll(marks) / 8;
}
