// Bytes are read and written a word or a block at a time, which may overshoot the end of a text.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

// So many bytes lie after the last one in use, in every buffer here. src/batch/byte-writer.ts has the same number.
#define SLACK_BYTES 32

#define LIKELY(condition) __builtin_expect(!!(condition), 1)

// A reader gives the position after what it has read, and a writer that after what it has written. NULL means that
// JavaScript has to do it, which knows every spelling and words every error.
typedef const uint8_t *read_t;
typedef uint8_t *written_t;

// A copy of some bytes, followed by SLACK_BYTES zeros.
typedef struct {
  uint8_t *bytes;
  size_t length;
} padded_t;

padded_t padded_copy(const uint8_t *bytes, size_t length);

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first byte of a word is its lowest");

static inline uint64_t word_at(const uint8_t *at) {
  uint64_t word;
  memcpy(&word, at, sizeof word);
  return word;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

// Of the first bytes of a word.
static inline uint64_t mask_of_bytes(size_t count) { return count >= 8 ? UINT64_MAX : (UINT64_C(1) << (8 * count)) - 1; }

#define STARTS_WITH(at, literal) (memcmp((at), (literal), sizeof(literal) - 1) == 0)
#define PUT_LITERAL(to, literal) ((uint8_t *)memcpy((to), (literal), sizeof(literal) - 1) + sizeof(literal) - 1)
