// Writes a row as JSON, byte for byte as src/formats/json/encoder.ts does.
#include "json_text.h"
#include "write_values.h"

static written_t write_object(const kernel_t *kernel, const column_t *row, uint32_t index, written_t to);
static written_t write_items(const kernel_t *kernel, const column_t *column, uint32_t index, written_t to);

static inline written_t write_text(const kernel_t *kernel, const column_t *column, uint32_t index, written_t to) {
  if (!is_in_heap(kernel, column, index)) return NULL;
  read_t text = kernel->heap + column->starts[index], end = kernel->heap + column->ends[index];
  return write_json_string(to, kernel->out_end - MAX_SCALAR_BYTES, text, end);
}

static inline written_t close_with(written_t to, uint8_t byte) {
  if (to != NULL) *to++ = byte;
  return to;
}

__attribute__((always_inline)) static inline written_t write_value(const kernel_t *kernel, const column_t *column,
                                                                   uint32_t index, written_t to) {
  if (column->nulls[index] != NOT_NULL) return PUT_LITERAL(to, "null");
  switch (column->kind) {
    case KIND_TEXT:
      return write_text(kernel, column, index, to);
    case KIND_DATE:
    case KIND_TIME:
    case KIND_TIMESTAMP:
      return close_with(write_bare_value(kernel, column, index, PUT_LITERAL(to, "\"")), '"');
    case KIND_ROW:
      return write_object(kernel, column, index, to);
    case KIND_ARRAY:
    case KIND_MAP:
      return write_items(kernel, column, index, to);
    default:
      return write_bare_value(kernel, column, index, to);
  }
}

// Every item is written after a comma, and then the first comma becomes the opening bracket.
static inline written_t enclose(const kernel_t *kernel, written_t start, written_t to, const char brackets[2]) {
  if (!has_room(kernel, to, 0)) return NULL;
  *start = brackets[0];
  return close_with(to == start ? to + 1 : to, brackets[1]);
}

static written_t write_map_key(const kernel_t *kernel, const column_t *keys, uint32_t slot, written_t to) {
  if (keys->nulls[slot] != NOT_NULL) return NULL;
  to = close_with(write_text(kernel, keys, slot, to), ':');
  return to != NULL && has_room(kernel, to, 0) ? to : NULL;
}

// Writes an ARRAY or a MAP.
static written_t write_items(const kernel_t *kernel, const column_t *column, uint32_t index, written_t start) {
  bool is_map = column->kind == KIND_MAP;
  uint32_t capacity = column->slot_capacity, end = column->ends[index];
  written_t to = start;
  if (end > capacity) return NULL;
  for (uint32_t position = column->starts[index]; position < end; position++) {
    uint32_t slot = is_map ? (uint32_t)column->slots[position] : position;
    if (slot >= capacity || !has_room(kernel, to, 0)) return NULL;
    *to++ = ',';
    if (is_map && (to = write_map_key(kernel, &column->children[0], slot, to)) == NULL) return NULL;
    if ((to = write_value(kernel, &column->children[is_map], slot, to)) == NULL) return NULL;
  }
  return enclose(kernel, start, to, is_map ? "{}" : "[]");
}

static written_t write_object(const kernel_t *kernel, const column_t *row, uint32_t index, written_t start) {
  written_t to = start;
  for (const column_t *field = row->children; field < row->children + row->child_count; field++) {
    if (kernel->omits_null_fields && field->nulls[index] != NOT_NULL) continue;
    padded_t label = field->label;
    if (!has_room(kernel, to, label.length)) return NULL;
    *to++ = ',';
    // A copy of a fixed length needs no call.
    if (LIKELY(label.length <= SLACK_BYTES)) memcpy(to, label.bytes, SLACK_BYTES);
    else memcpy(to, label.bytes, label.length);
    if ((to = write_value(kernel, field, index, to + label.length)) == NULL) return NULL;
  }
  return enclose(kernel, start, to, "{}");
}

written_t write_json(kernel_t *kernel, uint32_t row, written_t to) { return write_object(kernel, &kernel->row, row, to); }
