// The values that every text format spells alike.
#pragma once

#include "read_numbers.h"
#include "times.h"

// It gives up on text, and on what is nested.
__attribute__((always_inline)) static inline read_t read_bare_value(read_t at, const column_t *column, uint32_t index) {
  int64_t unscaled = 0;
  switch (column->kind) {
    case KIND_BOOLEAN:
      return read_boolean(at, &column->flags[index]);
    case KIND_INT32:
      at = read_unscaled(at, column, &unscaled);
      column->integers[index] = unscaled;
      return at;
    case KIND_BIGINT:
    case KIND_DECIMAL:
      at = read_unscaled(at, column, &unscaled);
      column->doubles[index] = unscaled;
      return at;
    case KIND_FLOAT:
      return read_float(at, &column->doubles[index]);
    case KIND_DOUBLE:
      return read_double(at, &column->doubles[index]);
    case KIND_DATE:
      return read_date(at, &column->integers[index]);
    case KIND_TIME:
      return read_time(at, &column->integers[index]);
    case KIND_TIMESTAMP:
      return read_timestamp(at, column, index);
    default:
      return NULL;
  }
}

static inline read_t past_byte(read_t at, uint8_t byte) { return at != NULL && *at == byte ? at + 1 : NULL; }
