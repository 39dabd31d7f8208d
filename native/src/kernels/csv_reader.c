// Reads a CSV record that is one line, has a field for each column, and needs no unescaping.
#include "csv_text.h"
#include "kernel.h"
#include "read_values.h"

// Passes the text up to `stop`, a quote, an escape, a control character, or what is not UTF-8.
static inline read_t skip_text(const kernel_t *kernel, read_t at, uint8_t stop) {
  for (;;) {
    int length = count_bytes_before(word_at(at), ' ', stop, kernel->quote, kernel->escape);
    if (length == 0 && (length = sequence_length_at(at)) == 0) return at;
    at += length;
    if (length < WORD_BYTES && *at == stop) return at;
  }
}

static inline bool is_null_literal_at(const kernel_t *kernel, read_t at, read_t end, uint8_t stop) {
  size_t length = kernel->null_literal.length;
  if (!kernel->has_null_literal || length > (size_t)(end - at)) return false;
  return (at[length] == stop || at + length == end) && memcmp(at, kernel->null_literal.bytes, length) == 0;
}

// Reads a field without its quotes, which `stop` should end.
static inline read_t read_content(const kernel_t *kernel, const column_t *column, uint32_t row, read_t at, read_t end,
                                  uint8_t stop) {
  // Even the null literal and an empty field may stand for bytes, or for the items of what is nested.
  if (column->kind == KIND_OTHER || column->kind == KIND_BYTES || column->child_count > 0) return NULL;
  if (is_null_literal_at(kernel, at, end, stop)) {
    column->nulls[row] = IS_NULL;
    return at + kernel->null_literal.length;
  }
  column->nulls[row] = column->kind == KIND_UNUSED ? IS_NULL : NOT_NULL;
  if (column->kind == KIND_UNUSED) return skip_text(kernel, at, stop);
  if (column->kind == KIND_TEXT) {
    read_t after = skip_text(kernel, at, stop);
    column->starts[row] = at - kernel->heap;
    column->ends[row] = after - kernel->heap;
    return after;
  }
  // Of the types that a kernel reads, only a BOOLEAN is not NULL when its field is empty.
  bool is_empty = *at == stop || at == end;
  if (!is_empty || column->kind == KIND_BOOLEAN) return read_bare_value(at, column, row);
  column->nulls[row] = IS_NULL;
  return at;
}

written_t read_csv(kernel_t *kernel, uint32_t row, read_t at, read_t end, written_t to) {
  // It may be a byte-order mark.
  if (STARTS_WITH(at, "\xef\xbb\xbf")) return NULL;
  for (uint32_t position = 0; position < kernel->row.child_count; position++) {
    if (position > 0 && *at++ != kernel->delimiter) return NULL;
    bool is_quoted = *at == kernel->quote;
    uint8_t stop = is_quoted ? kernel->quote : kernel->delimiter;
    at = read_content(kernel, &kernel->row.children[position], row, at + is_quoted, end, stop);
    if (is_quoted) at = past_byte(at, stop);
    if (at == NULL) return NULL;
  }
  return at == end ? to : NULL;
}
