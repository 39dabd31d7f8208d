// Reads an Avro datum. No value starts after the end of its message, so none is read from beyond the heap's slack.
#include <math.h>

#include "kernel.h"
#include "times.h"
#include "utf8.h"
#include "varints.h"

#define MAX_DECIMAL_BYTES 7

static read_t read_fields(const kernel_t *kernel, const avro_value_t *record, uint32_t index, read_t at, read_t end);

// Gives where the content of a string or of bytes ends, and moves `at` to where it starts.
static inline read_t find_span(read_t *at, read_t end) {
  int64_t length;
  *at = read_int(*at, &length);
  return *at != NULL && length >= 0 && length <= end - *at ? *at + length : NULL;
}

// Reads the blocks of an array or a map. Where the slots run out, JavaScript adds some.
static read_t read_items(const kernel_t *kernel, const avro_value_t *value, uint32_t index, read_t at, read_t end) {
  const column_t *column = value->column;
  int64_t first = column == NULL ? 0 : *column->slot_count, slot = first, count;
  do {
    if ((at = read_int(at, &count)) == NULL || count < 0 || count > end - at) return NULL;
    if (column != NULL && (slot < 0 || slot + count > column->slot_capacity)) return NULL;
    for (int64_t last = slot + count; slot < last; slot++) {
      if ((at = read_fields(kernel, value, slot, at, end)) == NULL) return NULL;
    }
  } while (count > 0);
  if (column == NULL) return at;
  column->starts[index] = first;
  column->ends[index] = *column->slot_count = slot;
  return at;
}

static inline read_t skip_value(const kernel_t *kernel, const avro_value_t *value, read_t at, read_t end) {
  int64_t number;
  switch (value->wire) {
    case WIRE_BOOLEAN:
      return *at <= 1 ? at + 1 : NULL;
    case WIRE_INT:
      return read_int(at, &number);
    case WIRE_LONG:
      return skip_long(at);
    case WIRE_FLOAT:
      return at + sizeof(float);
    case WIRE_DOUBLE:
      return at + sizeof(double);
    case WIRE_BYTES:
      return find_span(&at, end);
    case WIRE_FIXED:
      return value->size <= end - at ? at + value->size : NULL;
    case WIRE_ENUM:
      at = read_int(at, &number);
      return number >= 0 && number < value->size ? at : NULL;
    case WIRE_RECORD:
      return read_fields(kernel, value, 0, at, end);
    case WIRE_ITEMS:
      return read_items(kernel, value, 0, at, end);
    default:
      return NULL;
  }
}

static inline bool is_within_limit(const column_t *column, int64_t number) {
  return (uint64_t)(number < 0 ? -number : number) < column->limit;
}

// Two's complement, the highest byte first.
static inline read_t read_decimal(const column_t *column, uint32_t index, read_t at, read_t end) {
  read_t after = find_span(&at, end);
  if (after == NULL || after == at || after - at > MAX_DECIMAL_BYTES) return NULL;
  int64_t unscaled = (int64_t)__builtin_bswap64(word_at(at)) >> (64 - 8 * (after - at));
  column->doubles[index] = unscaled;
  return is_within_limit(column, unscaled) ? after : NULL;
}

// It gives up on a NaN, whose bits JavaScript may change.
static inline read_t read_floating(const avro_value_t *value, double *number, read_t at) {
  bool is_single = value->wire == WIRE_FLOAT;
  float single;
  memcpy(&single, at, sizeof single);
  memcpy(number, at, sizeof *number);
  if (is_single) *number = single;
  return isnan(*number) ? NULL : at + (is_single ? sizeof single : sizeof *number);
}

static inline read_t read_span(const kernel_t *kernel, const column_t *column, uint32_t index, read_t at, read_t end) {
  read_t after = find_span(&at, end);
  if (after == NULL || (column->kind == KIND_TEXT && !is_utf8(at, after))) return NULL;
  column->starts[index] = at - kernel->heap;
  column->ends[index] = after - kernel->heap;
  return after;
}

static inline read_t read_not_null(const kernel_t *kernel, const avro_value_t *value, uint32_t index, read_t at, read_t end) {
  const column_t *column = value->column;
  int64_t number;
  column->nulls[index] = NOT_NULL;
  switch (column->kind) {
    case KIND_BOOLEAN:
      column->flags[index] = *at;
      return *at <= 1 ? at + 1 : NULL;
    case KIND_INT32:
      at = read_int(at, &number);
      column->integers[index] = number;
      return is_within_limit(column, number) ? at : NULL;
    case KIND_DATE:
    case KIND_TIME:
      at = read_int(at, &number);
      column->integers[index] = number;
      return column->kind == KIND_DATE || (number >= 0 && number < MILLIS_PER_DAY) ? at : NULL;
    case KIND_BIGINT:
      at = value->wire == WIRE_INT ? read_int(at, &number) : read_long(at, &number);
      column->doubles[index] = number;
      return is_within_limit(column, number) ? at : NULL;
    case KIND_TIMESTAMP:
      at = read_long(at, &number);
      column->doubles[index] = number;
      column->nanos[index] = 0;
      return number >= FIRST_EPOCH_MILLI && number <= LAST_EPOCH_MILLI ? at : NULL;
    case KIND_DECIMAL:
      return read_decimal(column, index, at, end);
    case KIND_FLOAT:
    case KIND_DOUBLE:
      return read_floating(value, &column->doubles[index], at);
    case KIND_TEXT:
    case KIND_BYTES:
      return read_span(kernel, column, index, at, end);
    case KIND_ROW:
      return read_fields(kernel, value, index, at, end);
    case KIND_ARRAY:
      return read_items(kernel, value, index, at, end);
    default:
      return NULL;
  }
}

static inline read_t read_value(const kernel_t *kernel, const avro_value_t *value, uint32_t index, read_t at, read_t end) {
  if (*at == value->null_branch || value->wire == WIRE_ABSENT) {
    if (value->column != NULL) column_set_null(value->column, index);
    return at + (value->wire != WIRE_ABSENT);
  }
  if (value->wire == WIRE_OTHER || (value->value_branch != NO_BRANCH && *at++ != value->value_branch)) return NULL;
  return value->column == NULL ? skip_value(kernel, value, at, end) : read_not_null(kernel, value, index, at, end);
}

// The fields of a record, or what makes one item.
static read_t read_fields(const kernel_t *kernel, const avro_value_t *record, uint32_t index, read_t at, read_t end) {
  for (const avro_value_t *field = record->children; field < record->children + record->child_count; field++) {
    if ((at = read_value(kernel, field, index, at, end)) == NULL || at > end) return NULL;
  }
  return at;
}

written_t read_avro(kernel_t *kernel, uint32_t row, read_t at, read_t end, written_t to) {
  if (kernel->frame_length > (size_t)(end - at)) return NULL;
  for (size_t place = 0; place < kernel->frame_length; place++) {
    if (*at++ != kernel->frame[place]) return NULL;
  }
  return read_fields(kernel, &kernel->avro, row, at, end) == end ? to : NULL;
}
