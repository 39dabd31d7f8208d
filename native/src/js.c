#include "js.h"

#include <stdlib.h>
#include <string.h>

_Thread_local jmp_buf *js_way_out;

void js_fail(napi_status status, const char *function, const char *call) {
  if (js_way_out != NULL && (status == napi_pending_exception || status == napi_generic_failure)) longjmp(*js_way_out, 1);
  napi_fatal_error(function, NAPI_AUTO_LENGTH, call, NAPI_AUTO_LENGTH);
}

void js_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *arguments) {
  size_t given = count;
  CHECK(napi_get_cb_info(env, info, &given, arguments, NULL, NULL));
  REQUIRE(given == count);
}

void *js_to_pointer(napi_env env, napi_value value) {
  void *pointer;
  CHECK(napi_get_value_external(env, value, &pointer));
  return pointer;
}

double js_to_number(napi_env env, napi_value value) {
  double number;
  CHECK(napi_get_value_double(env, value, &number));
  return number;
}

void *js_to_items(napi_env env, napi_value array, napi_typedarray_type type, size_t *length) {
  napi_typedarray_type found;
  void *items;
  CHECK(napi_get_typedarray_info(env, array, &found, length, &items, NULL, NULL));
  REQUIRE(found == type);
  return items;
}

void js_to_name(napi_env env, napi_value value, char name[MAX_NAME_BYTES]) {
  CHECK(napi_get_value_string_utf8(env, value, name, MAX_NAME_BYTES, NULL));
}

static void free_pointer(napi_env env, void *pointer, void *hint) { free(pointer); }

napi_value js_owning(napi_env env, void *pointer) {
  napi_value value;
  CHECK(napi_create_external(env, pointer, free_pointer, NULL, &value));
  return value;
}

napi_value js_object(napi_env env) {
  napi_value object;
  CHECK(napi_create_object(env, &object));
  return object;
}

napi_value js_text(napi_env env, const char *text) {
  napi_value value;
  CHECK(napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &value));
  return value;
}

void js_set(napi_env env, napi_value object, const char *name, napi_value value) {
  CHECK(napi_set_named_property(env, object, name, value));
}

void js_set_number(napi_env env, napi_value object, const char *name, double number) {
  napi_value value;
  CHECK(napi_create_double(env, number, &value));
  js_set(env, object, name, value);
}

void js_set_flag(napi_env env, napi_value object, const char *name, bool flag) {
  napi_value value;
  CHECK(napi_get_boolean(env, flag, &value));
  js_set(env, object, name, value);
}

napi_value js_get(napi_env env, napi_value object, const char *name) {
  napi_value value;
  CHECK(napi_get_named_property(env, object, name, &value));
  return value;
}

double js_get_number(napi_env env, napi_value object, const char *name) { return js_to_number(env, js_get(env, object, name)); }

bool js_get_flag(napi_env env, napi_value object, const char *name) {
  bool flag;
  CHECK(napi_get_value_bool(env, js_get(env, object, name), &flag));
  return flag;
}

napi_value js_array(napi_env env) {
  napi_value array;
  CHECK(napi_create_array(env, &array));
  return array;
}

void js_push(napi_env env, napi_value array, napi_value item) {
  uint32_t length;
  CHECK(napi_get_array_length(env, array, &length));
  CHECK(napi_set_element(env, array, length, item));
}

void *grow_array(void *items, size_t old_count, size_t new_count, size_t item_size) {
  char *grown = realloc(items, new_count * item_size);
  REQUIRE(grown != NULL);
  memset(grown + old_count * item_size, 0, (new_count - old_count) * item_size);
  return grown;
}
