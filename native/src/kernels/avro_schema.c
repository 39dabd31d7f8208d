#include "avro_schema.h"

#include <stdlib.h>

#include "../js.h"

static const column_t *column_within(napi_env env, napi_value description, const column_t *parent) {
  double position = js_get_number(env, description, "position");
  if (position < 0) return NULL;
  REQUIRE(parent != NULL && position < parent->child_count);
  return &parent->children[(uint32_t)position];
}

void avro_bind(napi_env env, napi_value description, const column_t *column, avro_value_t *value) {
  *value = (avro_value_t){
      .wire = js_get_number(env, description, "wire"),
      .null_branch = js_get_number(env, description, "nullBranch"),
      .value_branch = js_get_number(env, description, "valueBranch"),
      .size = js_get_number(env, description, "size"),
      .column = column,
  };
  REQUIRE(value->size >= 0 && value->size <= INT32_MAX);
  if (column != NULL && column->kind == KIND_OTHER) return;

  napi_value children = js_get(env, description, "children"), child;
  CHECK(napi_get_array_length(env, children, &value->child_count));
  value->children = grow_array(NULL, 0, value->child_count + 1, sizeof(avro_value_t));
  for (uint32_t position = 0; position < value->child_count; position++) {
    CHECK(napi_get_element(env, children, position, &child));
    avro_bind(env, child, column_within(env, child, column), &value->children[position]);
  }
}

void avro_free(avro_value_t *value) {
  for (uint32_t position = 0; position < value->child_count; position++) avro_free(&value->children[position]);
  free(value->children);
}
