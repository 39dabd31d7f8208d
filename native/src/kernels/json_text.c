#include "json_text.h"

#define UNICODE_ESCAPE_BYTES 6
#define FIRST_HIGH_SURROGATE 0xd800
#define FIRST_LOW_SURROGATE 0xdc00
#define SURROGATES_OF_A_KIND 0x400
#define FIRST_PAIRED_CHARACTER 0x10000

static const uint8_t MEANING_OF_LETTER[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                               ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

static const uint8_t LETTER_OF_BYTE[128] = {['"'] = '"',  ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f',
                                            ['\n'] = 'n', ['\r'] = 'r',  ['\t'] = 't'};

// One more than a hexadecimal digit's value.
static const uint8_t HEX_RANK[256] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
    ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16,
};

// Of a `\uXXXX`. Without one it is above 0xffff.
static inline uint32_t code_unit_at(read_t at) {
  if (!STARTS_WITH(at, "\\u")) return UINT32_MAX;
  return (HEX_RANK[at[2]] - 1u) << 12 | (HEX_RANK[at[3]] - 1u) << 8 | (HEX_RANK[at[4]] - 1u) << 4 | (HEX_RANK[at[5]] - 1u);
}

read_t skip_escaped_text(read_t at) {
  for (;;) {
    at = skip_verbatim_text(at);
    if (*at == '"') return at + 1;
    if (*at == '\\' && MEANING_OF_LETTER[at[1]] != 0) at += 2;
    else if (code_unit_at(at) <= 0xffff) at += UNICODE_ESCAPE_BYTES;
    else return NULL;
  }
}

// One escape, or two that are a surrogate pair.
static inline read_t read_escaped_character(read_t at, uint32_t *character) {
  uint32_t unit = code_unit_at(at);
  *character = unit;
  if (unit > 0xffff) return NULL;
  at += UNICODE_ESCAPE_BYTES;
  uint32_t high = unit - FIRST_HIGH_SURROGATE;
  if (LIKELY(high >= 2 * SURROGATES_OF_A_KIND)) return at;
  uint32_t low = code_unit_at(at) - FIRST_LOW_SURROGATE;
  if (high >= SURROGATES_OF_A_KIND || low >= SURROGATES_OF_A_KIND) return NULL;
  *character = FIRST_PAIRED_CHARACTER + high * SURROGATES_OF_A_KIND + low;
  return at + UNICODE_ESCAPE_BYTES;
}

static inline written_t put_utf8(written_t to, uint32_t character) {
  if (character < 0x80) {
    *to++ = character;
    return to;
  }
  if (character < 0x800) {
    *to++ = 0xc0 | character >> 6;
  } else {
    if (character >= FIRST_PAIRED_CHARACTER) *to++ = 0xf0 | character >> 18;
    *to++ = character >= FIRST_PAIRED_CHARACTER ? 0x80 | (character >> 12 & 0x3f) : 0xe0 | character >> 12;
    *to++ = 0x80 | (character >> 6 & 0x3f);
  }
  *to++ = 0x80 | (character & 0x3f);
  return to;
}

static inline read_t unescape_character(read_t backslash, written_t *to) {
  uint32_t character = MEANING_OF_LETTER[backslash[1]];
  read_t after = character != 0 ? backslash + 2 : read_escaped_character(backslash, &character);
  if (after != NULL) *to = put_utf8(*to, character);
  return after;
}

read_t unescape_text(read_t at, written_t *end_of_text) {
  written_t to = *end_of_text;
  while (*at != '"') {
    if (*at == '\\') {
      if ((at = unescape_character(at, &to)) == NULL) return NULL;
      continue;
    }
    int length = count_verbatim_bytes(at);
    if (length == 0 && (length = sequence_length_at(at)) == 0) return NULL;
    memmove(to, at, BLOCK_BYTES);
    at += length;
    to += length;
  }
  *end_of_text = to;
  return at + 1;
}

static inline written_t put_unicode_escape(written_t to, uint32_t unit) {
  to = PUT_LITERAL(to, "\\u");
  for (int shift = 12; shift >= 0; shift -= 4) *to++ = "0123456789ABCDEF"[unit >> shift & 0xf];
  return to;
}

static inline written_t put_escape(written_t to, uint8_t byte) {
  if (LETTER_OF_BYTE[byte] == 0) return put_unicode_escape(to, byte);
  to[0] = '\\';
  to[1] = LETTER_OF_BYTE[byte];
  return to + 2;
}

// Flink escapes a character of four bytes.
static inline written_t put_surrogates(written_t to, read_t at) {
  uint32_t character = (at[0] & 0x07) << 18 | (at[1] & 0x3f) << 12 | (at[2] & 0x3f) << 6 | (at[3] & 0x3f);
  uint32_t place = character - FIRST_PAIRED_CHARACTER;
  to = put_unicode_escape(to, FIRST_HIGH_SURROGATE + place / SURROGATES_OF_A_KIND);
  return put_unicode_escape(to, FIRST_LOW_SURROGATE + place % SURROGATES_OF_A_KIND);
}

written_t write_json_string(written_t to, const uint8_t *limit, read_t at, read_t end) {
  *to++ = '"';
  while (at < end) {
    if (to > limit) return NULL;
    memmove(to, at, BLOCK_BYTES);
    int length = count_verbatim_bytes(at);
    if (length > end - at) {
      // The text must not end inside a character.
      if (is_continuation(*end)) return NULL;
      length = end - at;
    }
    if (length > 0) {
      to += length;
    } else if (*at < 0x80) {
      to = put_escape(to, *at);
      length = 1;
    } else {
      length = sequence_length_at(at);
      if (length == 0 || length > end - at) return NULL;
      to = length < 4 ? to + length : put_surrogates(to, at);
    }
    at += length;
  }
  *to++ = '"';
  return to;
}
