// The text of JSON strings, a block of bytes at a time.
#pragma once

#include "utf8.h"

// Counts a block's bytes before the first special one: a quote, a backslash, a control character, or one beyond ASCII.
#ifdef __SSE2__
#include <emmintrin.h>
#define BLOCK_BYTES 16

static inline int count_plain_bytes(read_t at) {
  __m128i block = _mm_loadu_si128((const __m128i *)at);
  __m128i delimiters = _mm_or_si128(_mm_cmpeq_epi8(block, _mm_set1_epi8('"')), _mm_cmpeq_epi8(block, _mm_set1_epi8('\\')));
  // Taken as signed, the bytes beyond ASCII are below a space too.
  int marks = _mm_movemask_epi8(_mm_or_si128(delimiters, _mm_cmplt_epi8(block, _mm_set1_epi8(' '))));
  return __builtin_ctz(marks | 1 << BLOCK_BYTES);
}
#else
#define BLOCK_BYTES 8

// A subtraction borrows only from a byte that is itself special, so false marks can lie only after a true one.
static inline int count_plain_bytes(read_t at) {
  uint64_t word = word_at(at);
  uint64_t quotes = (word ^ EACH_BYTE('"')) - EACH_BYTE(1), backslashes = (word ^ EACH_BYTE('\\')) - EACH_BYTE(1);
  uint64_t marks = (word | (word - EACH_BYTE(' ')) | quotes | backslashes) & EACH_BYTE(0x80);
  return marks == 0 ? BLOCK_BYTES : __builtin_ctzll(marks) / 8;
}
#endif

static inline read_t skip_plain_bytes(read_t at) {
  int count;
  while ((count = count_plain_bytes(at)) == BLOCK_BYTES) at += BLOCK_BYTES;
  return at + count;
}

// Passes the bytes of a string that stand for themselves.
static inline read_t skip_verbatim_text(read_t at) {
  for (;;) {
    at = skip_plain_bytes(at);
    if (LIKELY(*at < 0x80)) return at;
    for (int length; *at >= 0x80; at += length) {
      if ((length = sequence_length_at(at)) == 0) return at;
    }
  }
}

// Each goes on in a string from any character, and gives the position after its closing quote.
read_t skip_escaped_text(read_t at);
// It appends the content at `*to`, and needs room for as many bytes as it reads.
read_t unescape_text(read_t at, written_t *to);

// Writes the text between two quotes. It gives up on what is not UTF-8, and where it would pass `limit`.
written_t write_json_string(written_t to, const uint8_t *limit, read_t text, read_t end);
