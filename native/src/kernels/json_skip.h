// Checks the JSON that no column takes.
#pragma once

#include "bytes.h"

static inline read_t skip_space(read_t at) {
  if (LIKELY(*at > ' ')) return at;
  while (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t') at++;
  return at;
}

read_t skip_json_value(read_t at);

// An object or an array that stood under some key before. Some are the same in every message, as Debezium's `schema` is,
// and comparing them is then all the checking that they need.
typedef struct {
  padded_t text;
  unsigned misses;
} known_value_t;

// As `skip_json_value`, in a message that ends at `end`.
read_t skip_known_json_value(read_t at, read_t end, known_value_t *known);
