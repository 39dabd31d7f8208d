// Writes a row as an Avro datum, byte for byte as src/formats/avro/generate-writer.ts does.
#include "utf8.h"
#include "varints.h"
#include "write_values.h"

static written_t write_fields(const kernel_t *kernel, const avro_value_t *record, uint32_t index, written_t to);

// Two's complement in the fewest bytes, the highest first.
static inline written_t put_decimal(written_t to, int64_t unscaled) {
  int length = (63 - __builtin_clrsbll(unscaled)) / 8 + 1;
  uint64_t word = __builtin_bswap64((uint64_t)unscaled << (64 - 8 * length));
  to = put_long(to, length);
  memcpy(to, &word, sizeof word);
  return to + length;
}

static inline written_t put_floating(written_t to, const column_t *column, double number) {
  if (isnan(number)) return NULL;
  float single = number;
  if (column->kind == KIND_FLOAT) return (uint8_t *)memcpy(to, &single, sizeof single) + sizeof single;
  return (uint8_t *)memcpy(to, &number, sizeof number) + sizeof number;
}

static inline written_t write_span(const kernel_t *kernel, const column_t *column, uint32_t index, written_t to) {
  if (!is_in_heap(kernel, column, index)) return NULL;
  read_t start = kernel->heap + column->starts[index], end = kernel->heap + column->ends[index];
  size_t length = end - start;
  if (!has_room(kernel, to, length) || (column->kind == KIND_TEXT && !is_utf8(start, end))) return NULL;
  to = put_long(to, length);
  // A copy of a fixed length needs no call.
  if (length <= SLACK_BYTES) memmove(to, start, SLACK_BYTES);
  else memmove(to, start, length);
  return to + length;
}

// All the items are one block, which an empty block follows.
static written_t write_items(const kernel_t *kernel, const avro_value_t *value, uint32_t index, written_t to) {
  uint32_t first = value->column->starts[index], end = value->column->ends[index];
  if (first > end || end > (uint32_t)value->column->slot_capacity) return NULL;
  if (first < end) to = put_long(to, end - first);
  for (uint32_t slot = first; slot < end; slot++) {
    if ((to = write_fields(kernel, value, slot, to)) == NULL) return NULL;
  }
  return has_room(kernel, to, 0) ? put_long(to, 0) : NULL;
}

static inline written_t write_not_null(const kernel_t *kernel, const avro_value_t *value, uint32_t index, written_t to) {
  const column_t *column = value->column;
  switch (column->kind) {
    case KIND_BOOLEAN:
      *to = column->flags[index];
      return to + 1;
    case KIND_INT32:
    case KIND_DATE:
    case KIND_TIME:
      return put_long(to, column->integers[index]);
    case KIND_BIGINT:
    case KIND_TIMESTAMP:
      return is_exact(column->doubles[index]) ? put_long(to, column->doubles[index]) : NULL;
    case KIND_DECIMAL:
      return is_exact(column->doubles[index]) ? put_decimal(to, column->doubles[index]) : NULL;
    case KIND_FLOAT:
    case KIND_DOUBLE:
      return put_floating(to, column, column->doubles[index]);
    case KIND_TEXT:
    case KIND_BYTES:
      return write_span(kernel, column, index, to);
    case KIND_ROW:
      return write_fields(kernel, value, index, to);
    case KIND_ARRAY:
      return write_items(kernel, value, index, to);
    default:
      return NULL;
  }
}

// The fields of a record, or the one value of an item.
static written_t write_fields(const kernel_t *kernel, const avro_value_t *record, uint32_t index, written_t to) {
  for (const avro_value_t *field = record->children; field < record->children + record->child_count; field++) {
    if (field->column == NULL || !has_room(kernel, to, 0)) return NULL;
    if (field->column->nulls[index] != NOT_NULL) {
      if (field->null_branch == NO_BRANCH) return NULL;
      *to++ = field->null_branch;
      continue;
    }
    if (field->value_branch != NO_BRANCH) *to++ = field->value_branch;
    if (field->wire == WIRE_OTHER || (to = write_not_null(kernel, field, index, to)) == NULL) return NULL;
  }
  return to;
}

written_t write_avro(kernel_t *kernel, uint32_t row, written_t to) {
  if (!has_room(kernel, to, kernel->frame_length)) return NULL;
  for (size_t place = 0; place < kernel->frame_length; place++) *to++ = kernel->frame[place];
  return write_fields(kernel, &kernel->avro, row, to);
}
