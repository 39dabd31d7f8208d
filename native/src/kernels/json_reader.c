// Reads a JSON object whose values all have their usual spelling. What it stored before giving up is overwritten.
#include "json_keys.h"
#include "json_text.h"
#include "kernel.h"
#include "read_values.h"

typedef struct {
  const kernel_t *kernel;
  read_t end;
  // Where unescaped text goes.
  written_t arena;
  bool has_new_key;
} message_t;

static read_t read_object(message_t *message, column_t *row, uint32_t index, read_t at);
static read_t read_items(message_t *message, const column_t *column, uint32_t index, read_t at);

static read_t read_escaped_text(message_t *message, const column_t *column, uint32_t index, read_t text) {
  const kernel_t *kernel = message->kernel;
  if (message->end - text > kernel->out_end - message->arena) return NULL;
  column->starts[index] = message->arena - kernel->heap;
  read_t after = unescape_text(text, &message->arena);
  column->ends[index] = message->arena - kernel->heap;
  return after;
}

static inline read_t read_text(message_t *message, const column_t *column, uint32_t index, read_t quote) {
  if (*quote != '"') return NULL;
  read_t text = quote + 1, stop = skip_verbatim_text(text);
  if (*stop != '"') return read_escaped_text(message, column, index, text);
  column->starts[index] = text - message->kernel->heap;
  column->ends[index] = stop - message->kernel->heap;
  return stop + 1;
}

__attribute__((always_inline)) static inline read_t read_value(message_t *message, column_t *column, uint32_t index,
                                                               read_t at) {
  if (STARTS_WITH(at, "null")) {
    column_set_null(column, index);
    return at + 4;
  }
  column->nulls[index] = NOT_NULL;
  switch (column->kind) {
    case KIND_UNUSED:
      column->nulls[index] = IS_NULL;
      return skip_json_value(at);
    case KIND_TEXT:
      return read_text(message, column, index, at);
    case KIND_DATE:
    case KIND_TIME:
    case KIND_TIMESTAMP:
      return *at == '"' ? past_byte(read_bare_value(at + 1, column, index), '"') : NULL;
    case KIND_ROW:
      return read_object(message, column, index, at);
    case KIND_ARRAY:
    case KIND_MAP:
      return read_items(message, column, index, at);
    default:
      return read_bare_value(at, column, index);
  }
}

// Reads the key of a MAP's entry, and the colon after it.
static read_t read_map_key(message_t *message, const column_t *keys, uint32_t slot, read_t at) {
  keys->nulls[slot] = NOT_NULL;
  if ((at = read_text(message, keys, slot, at)) == NULL) return NULL;
  at = skip_space(at);
  return *at == ':' ? skip_space(at + 1) : NULL;
}

// Reads an ARRAY or a MAP. Where the slots run out, JavaScript adds some.
static read_t read_items(message_t *message, const column_t *column, uint32_t index, read_t at) {
  bool is_map = column->kind == KIND_MAP;
  uint8_t close = is_map ? '}' : ']';
  if (*at != (is_map ? '{' : '[')) return NULL;
  int32_t first = *column->slot_count, slot = first;
  for (at = skip_space(at + 1); *at != close; slot++) {
    if ((uint32_t)slot >= (uint32_t)column->slot_capacity || (slot > first && *at++ != ',')) return NULL;
    at = skip_space(at);
    if (is_map && (at = read_map_key(message, &column->children[0], slot, at)) == NULL) return NULL;
    if ((at = read_value(message, &column->children[is_map], slot, at)) == NULL) return NULL;
    at = skip_space(at);
  }
  column->starts[index] = first;
  column->ends[index] = *column->slot_count = slot;
  return at + 1;
}

static void settle_absent_fields(const column_t *row, uint32_t index) {
  for (const column_t *field = row->children; field < row->children + row->child_count; field++) {
    if (field->nulls[index] != ABSENT) continue;
    column_set_null(field, index);
    if (field->is_sparse) field->nulls[index] = ABSENT;
  }
}

static inline read_t read_key(message_t *message, json_keys_t *keys, json_key_t **key, read_t at) {
  json_key_t *previous = *key;
  if (LIKELY(previous->successor != NULL && is_label_at(previous->successor, at, message->end))) {
    at += previous->successor->label.length;
  } else if ((at = json_keys_look_up(keys, previous, at, &message->has_new_key)) == NULL) {
    return NULL;
  }
  *key = previous->successor != NULL ? previous->successor : &keys->unlearnt;
  return skip_space(at);
}

static read_t read_object(message_t *message, column_t *row, uint32_t index, read_t at) {
  if (*at != '{') return NULL;
  if (row->keys == NULL) row->keys = json_keys_of(row);
  uint32_t absent_count = row->child_count;
  for (uint32_t position = 0; position < absent_count; position++) row->children[position].nulls[index] = ABSENT;

  json_key_t *key = &row->keys->before_first;
  at = skip_space(at + 1);
  for (bool has_member = *at != '}'; has_member;) {
    if ((at = read_key(message, row->keys, &key, at)) == NULL) return NULL;
    if (key->field == NULL) {
      at = skip_known_json_value(at, message->end, &key->known_value);
    } else {
      bool is_repeated = key->field->nulls[index] != ABSENT;
      at = is_repeated ? NULL : read_value(message, key->field, index, at);
      absent_count--;
    }
    if (at == NULL) return NULL;
    at = skip_space(at);
    has_member = *at == ',';
    if (has_member) at = skip_space(at + 1);
  }

  if (*at != '}' || (absent_count > 0 && message->kernel->requires_all_fields)) return NULL;
  if (absent_count > 0) settle_absent_fields(row, index);
  return at + 1;
}

written_t read_json(kernel_t *kernel, uint32_t row, read_t start, read_t end, written_t to) {
  message_t message = {.kernel = kernel, .end = end, .arena = to};
  read_t after = read_object(&message, &kernel->row, row, skip_space(start));
  // JavaScript gets to see each undeclared key once, since it warns of one that looks like a mistake.
  return after != NULL && skip_space(after) == end && !message.has_new_key ? message.arena : NULL;
}
