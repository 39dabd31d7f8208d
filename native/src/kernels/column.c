#include "column.h"

#include <stdlib.h>

#include "../js.h"
#include "json_keys.h"

padded_t padded_copy(const uint8_t *bytes, size_t length) {
  padded_t copy = {.bytes = grow_array(NULL, 0, length + SLACK_BYTES, 1), .length = length};
  if (length > 0) memcpy(copy.bytes, bytes, length);
  return copy;
}

padded_t padded_from_js(napi_env env, napi_value array) {
  size_t length;
  const uint8_t *bytes = js_to_items(env, array, napi_uint8_array, &length);
  return padded_copy(bytes, length);
}

// Lowers the column's capacity to the array's length.
static void *bind_array(napi_env env, napi_value description, const char *name, napi_typedarray_type type, column_t *column) {
  size_t length;
  void *items = js_to_items(env, js_get(env, description, name), type, &length);
  if (length < column->capacity) column->capacity = length;
  return items;
}

static void bind_values(napi_env env, napi_value description, column_t *column) {
  switch (column->kind) {
    case KIND_OTHER:
    case KIND_UNUSED:
    case KIND_ROW:
      break;
    case KIND_BOOLEAN:
      column->flags = bind_array(env, description, "values", napi_uint8_array, column);
      break;
    case KIND_INT32:
    case KIND_DATE:
    case KIND_TIME:
      column->integers = bind_array(env, description, "values", napi_int32_array, column);
      break;
    case KIND_BIGINT:
    case KIND_DECIMAL:
    case KIND_FLOAT:
    case KIND_DOUBLE:
      column->doubles = bind_array(env, description, "values", napi_float64_array, column);
      break;
    case KIND_TIMESTAMP:
      column->doubles = bind_array(env, description, "millis", napi_float64_array, column);
      column->nanos = bind_array(env, description, "nanos", napi_int32_array, column);
      break;
    case KIND_TEXT:
    case KIND_BYTES:
    case KIND_ARRAY:
    case KIND_MAP:
      column->starts = bind_array(env, description, "starts", napi_int32_array, column);
      column->ends = bind_array(env, description, "ends", napi_int32_array, column);
      break;
  }
}

// Gives the least of their capacities.
static uint32_t bind_children(napi_env env, napi_value children, column_t *column) {
  uint32_t capacity = UINT32_MAX;
  CHECK(napi_get_array_length(env, children, &column->child_count));
  column->children = grow_array(NULL, 0, column->child_count + 1, sizeof(column_t));
  for (uint32_t position = 0; position < column->child_count; position++) {
    napi_value child;
    CHECK(napi_get_element(env, children, position, &child));
    column_bind(env, child, &column->children[position]);
    if (column->children[position].capacity < capacity) capacity = column->children[position].capacity;
  }
  return capacity;
}

static void bind_slots(napi_env env, napi_value description, uint32_t child_capacity, column_t *column) {
  size_t length;
  column->slot_count = js_to_items(env, js_get(env, description, "slotCount"), napi_int32_array, &length);
  column->slot_capacity = js_get_number(env, description, "slotCapacity");
  REQUIRE(length == 1 && (uint32_t)column->slot_capacity <= child_capacity);
  if (column->kind != KIND_MAP) return;
  REQUIRE(column->child_count == 2 && column->children[0].kind == KIND_TEXT);
  column->slots = js_to_items(env, js_get(env, description, "slots"), napi_int32_array, &length);
  REQUIRE((size_t)column->slot_capacity <= length);
}

void column_bind(napi_env env, napi_value description, column_t *column) {
  *column = (column_t){
      .kind = js_get_number(env, description, "kind"),
      .capacity = UINT32_MAX,
      .label = padded_from_js(env, js_get(env, description, "label")),
      .limit = js_get_number(env, description, "limit"),
      .scale = js_get_number(env, description, "scale"),
      .separator = js_get_flag(env, description, "isIso") ? 'T' : ' ',
      .is_instant = js_get_flag(env, description, "isInstant"),
      .is_sparse = js_get_flag(env, description, "isSparse"),
  };
  column->nulls = bind_array(env, description, "nulls", napi_uint8_array, column);
  bind_values(env, description, column);

  uint32_t child_capacity = bind_children(env, js_get(env, description, "children"), column);
  if (column->kind == KIND_ARRAY || column->kind == KIND_MAP) bind_slots(env, description, child_capacity, column);
  else if (child_capacity < column->capacity) column->capacity = child_capacity;
}

void column_free(column_t *column) {
  for (uint32_t position = 0; position < column->child_count; position++) column_free(&column->children[position]);
  json_keys_free(column->keys);
  free(column->children);
  free(column->label.bytes);
}
