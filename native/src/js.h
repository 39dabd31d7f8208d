// Small helpers over N-API. Only src/io/kafka/ and src/formats/kernels/ call in, so a wrong argument is a bug and aborts.
#pragma once

#include <node_api.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>

// Kafka's longest topic name has 249 characters.
#define MAX_NAME_BYTES 256

#define REQUIRE(condition) ((condition) ? (void)0 : napi_fatal_error(__func__, NAPI_AUTO_LENGTH, #condition, NAPI_AUTO_LENGTH))
#define CHECK(call) js_check((call), __func__, #call)

// In a worker that is being ended, each call that could run JavaScript fails. If this is set, such a failure jumps there.
extern _Thread_local jmp_buf *js_way_out;

_Noreturn void js_fail(napi_status status, const char *function, const char *call);

static inline void js_check(napi_status status, const char *function, const char *call) {
  if (status != napi_ok) js_fail(status, function, call);
}

void js_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *arguments);
void *js_to_pointer(napi_env env, napi_value value);
double js_to_number(napi_env env, napi_value value);
void *js_to_items(napi_env env, napi_value array, napi_typedarray_type type, size_t *length);
void js_to_name(napi_env env, napi_value value, char name[MAX_NAME_BYTES]);

// An opaque value that frees `pointer` when it is collected.
napi_value js_owning(napi_env env, void *pointer);
napi_value js_object(napi_env env);
napi_value js_text(napi_env env, const char *text);
void js_set(napi_env env, napi_value object, const char *name, napi_value value);
void js_set_number(napi_env env, napi_value object, const char *name, double number);
void js_set_flag(napi_env env, napi_value object, const char *name, bool flag);
napi_value js_get(napi_env env, napi_value object, const char *name);
double js_get_number(napi_env env, napi_value object, const char *name);
bool js_get_flag(napi_env env, napi_value object, const char *name);
napi_value js_array(napi_env env);
void js_push(napi_env env, napi_value array, napi_value item);

// Resizes an array, and zeroes the new items.
void *grow_array(void *items, size_t old_count, size_t new_count, size_t item_size);
