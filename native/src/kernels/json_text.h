// The text of JSON strings, a block of bytes at a time.
#pragma once

#include "utf8.h"

// `count_plain_bytes` counts a block's bytes before the first special one: a quote, a backslash, a control character, or
// one beyond ASCII. `count_verbatim_bytes` may go on through whole characters beyond ASCII, but need not.
#ifdef __SSE2__
#include <emmintrin.h>
#define BLOCK_BYTES 16

// Each of these gives a bit for each byte.
static inline int bytes_equal_to(__m128i block, uint8_t byte) {
  return _mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(byte)));
}

// They are taken as signed, so those beyond ASCII come first.
static inline int bytes_below(__m128i block, uint8_t byte) {
  return _mm_movemask_epi8(_mm_cmplt_epi8(block, _mm_set1_epi8(byte)));
}

static inline int special_bytes(__m128i block) {
  __m128i delimiters = _mm_or_si128(_mm_cmpeq_epi8(block, _mm_set1_epi8('"')), _mm_cmpeq_epi8(block, _mm_set1_epi8('\\')));
  return _mm_movemask_epi8(_mm_or_si128(delimiters, _mm_cmplt_epi8(block, _mm_set1_epi8(' '))));
}

static inline int count_plain_bytes(read_t at) {
  return __builtin_ctz(special_bytes(_mm_loadu_si128((const __m128i *)at)) | 1 << BLOCK_BYTES);
}

// It takes the characters of two and three bytes, but for those whose first byte limits the second.
static inline int count_verbatim_bytes(read_t at) {
  __m128i block = _mm_loadu_si128((const __m128i *)at);
  int special = special_bytes(block);
  if (LIKELY(_mm_movemask_epi8(block) == 0)) return __builtin_ctz(special | 1 << BLOCK_BYTES);

  int continuations = bytes_below(block, 0xc0);
  int leads_of_two = bytes_below(block, 0xe0) & ~bytes_below(block, 0xc2);
  int leads_of_three = bytes_below(block, 0xf0) & ~bytes_below(block, 0xe1) & ~bytes_equal_to(block, 0xed);
  int expected = (leads_of_two | leads_of_three) << 1 | leads_of_three << 2;
  int stops = (special & ~(continuations | leads_of_two | leads_of_three)) | (expected ^ continuations) | 1 << BLOCK_BYTES;
  int up_to_first_stop = stops ^ (stops - 1);
  // The last place at which a character may begin.
  return 31 - __builtin_clz(up_to_first_stop & ~expected);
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

static inline int count_verbatim_bytes(read_t at) { return count_plain_bytes(at); }
#endif

static inline read_t skip_plain_bytes(read_t at) {
  int count;
  while ((count = count_plain_bytes(at)) == BLOCK_BYTES) at += BLOCK_BYTES;
  return at + count;
}

// Passes the bytes of a string that stand for themselves.
static inline read_t skip_verbatim_text(read_t at) {
  for (at = skip_plain_bytes(at); *at >= 0x80; at = skip_plain_bytes(at)) {
    int length = count_verbatim_bytes(at);
    if (length == 0 && (length = sequence_length_at(at)) == 0) break;
    at += length;
  }
  return at;
}

// Each goes on in a string from any character, and gives the position after its closing quote.
read_t skip_escaped_text(read_t at);
// It appends the content at `*to`, and needs room for as many bytes as it reads.
read_t unescape_text(read_t at, written_t *to);

// Writes the text between two quotes. It gives up on what is not UTF-8, and where it would pass `limit`.
written_t write_json_string(written_t to, const uint8_t *limit, read_t text, read_t end);
