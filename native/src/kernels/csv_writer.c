// Writes a row as CSV, byte for byte as src/formats/csv/encoder.ts does.
#include "csv_text.h"
#include "write_values.h"

// As in src/formats/csv/quoter.ts, which gives the rule.
#define MAX_UNQUOTED_LENGTH 24

// Whether a text is short, is ASCII, and has no character that sorts as early as the delimiter or the quote.
static inline bool may_stand_bare(const kernel_t *kernel, read_t at, read_t end) {
  if (end - at > MAX_UNQUOTED_LENGTH) return false;
  uint8_t least = (kernel->delimiter > kernel->quote ? kernel->delimiter : kernel->quote) + 1;
  uint8_t unsafe = kernel->escape != 0 ? kernel->escape : '\\';
  for (; at < end; at += WORD_BYTES) {
    int count = count_bytes_before(word_at(at), least, unsafe, unsafe, unsafe);
    if (count < WORD_BYTES) return count >= end - at;
  }
  return true;
}

// It gives up on text beyond ASCII that may be short enough to go without quotes.
static written_t write_in_quotes(const kernel_t *kernel, read_t at, read_t end, written_t to) {
  size_t byte_count = end - at, spare_bytes = 0;
  *to++ = kernel->quote;
  while (at < end) {
    if (!has_room(kernel, to, 0)) return NULL;
    memmove(to, at, WORD_BYTES);
    int length = count_bytes_before(word_at(at), 1, kernel->quote, kernel->escape, kernel->escape);
    if (length > end - at) length = end - at;
    if (length == 0) {
      bool is_doubled = *at == kernel->quote || (*at == kernel->escape && *at != 0);
      length = is_doubled ? 1 : sequence_length_at(at);
      if (length == 0 || length > end - at) return NULL;
      if (is_doubled) *++to = *at;
      // Four bytes are two units of UTF-16.
      spare_bytes += length == 4 ? 2 : length - 1;
    }
    at += length;
    to += length;
  }
  *to++ = kernel->quote;
  return spare_bytes == 0 || byte_count - spare_bytes > MAX_UNQUOTED_LENGTH ? to : NULL;
}

static inline written_t write_text(const kernel_t *kernel, read_t text, read_t end, written_t to) {
  if (!may_stand_bare(kernel, text, end)) return write_in_quotes(kernel, text, end, to);
  memmove(to, text, MAX_UNQUOTED_LENGTH);
  return to + (end - text);
}

static inline written_t write_field(const kernel_t *kernel, const column_t *column, uint32_t row, written_t to) {
  if (column->nulls[row] != NOT_NULL) {
    memcpy(to, kernel->null_literal.bytes, kernel->null_literal.length);
    return to + kernel->null_literal.length;
  }
  if (column->kind == KIND_TEXT) {
    if (!is_in_heap(kernel, column, row)) return NULL;
    return write_text(kernel, kernel->heap + column->starts[row], kernel->heap + column->ends[row], to);
  }
  if (!is_temporal(column)) return write_bare_value(kernel, column, row, to);
  uint8_t text[MAX_SCALAR_BYTES] = {0};
  read_t end = write_bare_value(kernel, column, row, text);
  return end == NULL ? NULL : write_text(kernel, text, end, to);
}

written_t write_csv(kernel_t *kernel, uint32_t row, written_t to) {
  for (uint32_t position = 0; position < kernel->row.child_count; position++) {
    if (!has_room(kernel, to, kernel->null_literal.length)) return NULL;
    if (position > 0) *to++ = kernel->delimiter;
    if ((to = write_field(kernel, &kernel->row.children[position], row, to)) == NULL) return NULL;
  }
  return to;
}
