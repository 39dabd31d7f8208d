// The values that every text format spells alike.
#pragma once

#include "kernel.h"
#include "times.h"
#include "write_numbers.h"

// No value but a text or a nested one takes more, with the punctuation around it.
#define MAX_SCALAR_BYTES (MAX_WRITTEN_NUMBER_BYTES + 16)

static inline bool has_room(const kernel_t *kernel, const uint8_t *to, size_t count) {
  return kernel->out_end - to >= (ptrdiff_t)(count + MAX_SCALAR_BYTES);
}

static inline bool is_in_heap(const kernel_t *kernel, const column_t *text, uint32_t index) {
  uint32_t start = text->starts[index], end = text->ends[index];
  return start <= end && end <= kernel->heap_end - kernel->heap;
}

static inline bool is_temporal(const column_t *column) {
  return column->kind == KIND_DATE || column->kind == KIND_TIME || column->kind == KIND_TIMESTAMP;
}

// A vector holds NaN where a double cannot hold the value.
static inline bool is_exact(double number) { return fabs(number) <= 0x1p53; }

static inline written_t write_exact(const kernel_t *kernel, const column_t *column, uint32_t index, written_t to) {
  double unscaled = column->doubles[index];
  if (!is_exact(unscaled)) return NULL;
  bool is_stripped = column->kind == KIND_DECIMAL && kernel->strips_decimals;
  return is_stripped ? write_stripped_decimal(to, unscaled, column->scale) : write_scaled(to, unscaled, column->scale);
}

// It gives up on text, and on what is nested.
__attribute__((always_inline)) static inline written_t write_bare_value(const kernel_t *kernel, const column_t *column,
                                                                        uint32_t index, written_t to) {
  switch (column->kind) {
    case KIND_BOOLEAN:
      return column->flags[index] == 1 ? PUT_LITERAL(to, "true") : PUT_LITERAL(to, "false");
    case KIND_INT32:
      return write_integer(to, column->integers[index]);
    case KIND_BIGINT:
    case KIND_DECIMAL:
      return write_exact(kernel, column, index, to);
    case KIND_FLOAT:
      return write_float(to, column->doubles[index]);
    case KIND_DOUBLE:
      return write_double(to, column->doubles[index]);
    case KIND_DATE:
      return write_date(to, column->integers[index]);
    case KIND_TIME:
      return (uint32_t)column->integers[index] < MILLIS_PER_DAY ? put_time(to, column->integers[index]) : NULL;
    case KIND_TIMESTAMP:
      return write_timestamp(to, column, index);
    default:
      return NULL;
  }
}
