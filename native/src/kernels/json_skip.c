#include "json_skip.h"

#include <stdlib.h>

#include "json_text.h"
#include "read_numbers.h"

#define MIN_KNOWN_BYTES 64
#define MAX_KNOWN_BYTES 65536
// A value that always changes is thus copied only now and then.
#define MISSES_BEFORE_RENEWAL 1000

static inline read_t skip_string(read_t quote) {
  read_t at = skip_plain_bytes(quote + 1);
  return LIKELY(*at == '"') ? at + 1 : skip_escaped_text(at);
}

// Passes a member's name, and the colon after it.
static inline read_t skip_name(read_t at) {
  if (*at != '"' || (at = skip_string(at)) == NULL) return NULL;
  at = skip_space(at);
  return *at == ':' ? skip_space(at + 1) : NULL;
}

static inline read_t skip_scalar(read_t at) {
  number_t number;
  uint8_t flag;
  if (*at == '"') return skip_string(at);
  if (*at <= '9') return scan_number(at, &number);
  return STARTS_WITH(at, "null") ? at + 4 : read_boolean(at, &flag);
}

read_t skip_json_value(read_t at) {
  // A 1, and after it a bit for each open bracket, which is set for an object.
  uint64_t levels = 1;
  for (;;) {
    if (*at == '{' || *at == '[') {
      bool is_object = *at == '{';
      if (levels >> 63) return NULL;
      levels = levels << 1 | is_object;
      at = skip_space(at + 1);
      if (*at != (is_object ? '}' : ']')) {
        if (is_object && (at = skip_name(at)) == NULL) return NULL;
        continue;
      }
    } else if ((at = skip_scalar(at)) == NULL) {
      return NULL;
    }

    for (;; at++, levels >>= 1) {
      if (levels == 1) return at;
      at = skip_space(at);
      if (*at == ',') break;
      if (*at != (levels & 1 ? '}' : ']')) return NULL;
    }
    at = skip_space(at + 1);
    if ((levels & 1) && (at = skip_name(at)) == NULL) return NULL;
  }
}

read_t skip_known_json_value(read_t at, read_t end, known_value_t *known) {
  if (*at != '{' && *at != '[') return skip_scalar(at);
  size_t length = known->text.length;
  if (length > 0 && length <= (size_t)(end - at) && memcmp(at, known->text.bytes, length) == 0) return at + length;

  read_t after = skip_json_value(at);
  if (after == NULL || after - at < MIN_KNOWN_BYTES || after - at > MAX_KNOWN_BYTES) return after;
  if (known->misses++ % MISSES_BEFORE_RENEWAL == 0) {
    free(known->text.bytes);
    known->text = padded_copy(at, after - at);
  }
  return after;
}
