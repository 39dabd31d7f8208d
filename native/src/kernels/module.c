// The kernels' exports. Unlike the Kafka addon, this one is loaded by the workers.
#include <stdlib.h>

#include "../js.h"
#include "kernel.h"

typedef struct {
  const char *name;
  reader_t read;
  writer_t write;
} codec_t;

// The names are those of `KernelName` in kernel.ts.
static const codec_t CODECS[] = {
    {"readJson", .read = read_json},
    {"writeJson", .write = write_json},
    {"readCsv", .read = read_csv},
    {"writeCsv", .write = write_csv},
};

// While a message is read, the byte after it is zero, which no token may hold. So no loop needs a test for the end.
static written_t run_reader(kernel_t *kernel, call_t call) {
  REQUIRE(0 <= call.start && call.start <= call.end && call.end <= call.out_length);
  // The arena may begin right after the message, and must not overwrite that zero.
  written_t arena = kernel->out + call.out_length + (call.out_length == call.end);
  if (arena > kernel->out_end) return NULL;
  uint8_t *end = kernel->heap + call.end;
  uint8_t after_end = *end;
  *end = 0;
  arena = kernel->read(kernel, call.row, kernel->heap + call.start, end, arena);
  *end = after_end;
  return arena;
}

// One function serves all kernels, since V8 has a quick way into native code only where a call's target never changes.
static napi_value run(napi_env env, napi_callback_info info) {
  napi_value handle;
  kernel_t *kernel;
  CHECK(napi_get_cb_info(env, info, &(size_t){1}, &handle, NULL, NULL));
  CHECK(napi_get_value_external(env, handle, (void **)&kernel));
  call_t call = *kernel->call;
  REQUIRE(0 <= call.out_length && call.out_length <= kernel->out_end - kernel->out);

  written_t end = NULL;
  if ((uint32_t)call.row < kernel->row.capacity) {
    end = kernel->read != NULL ? run_reader(kernel, call) : kernel->write(kernel, call.row, kernel->out + call.out_length);
  }
  kernel->call->out_length = end == NULL ? -1 : end - kernel->out;
  return NULL;
}

static const codec_t *codec_named(napi_env env, napi_value value) {
  char name[MAX_NAME_BYTES];
  js_to_name(env, value, name);
  const codec_t *codec = CODECS;
  while (strcmp(codec->name, name) != 0) REQUIRE(++codec < CODECS + sizeof CODECS / sizeof *CODECS);
  return codec;
}

static void free_kernel(napi_env env, void *data, void *hint) {
  kernel_t *kernel = data;
  column_free(&kernel->row);
  free(kernel->null_literal.bytes);
  free(kernel);
}

static void bind_buffer(napi_env env, napi_value buffer, uint8_t **start, uint8_t **end) {
  size_t length;
  *start = js_to_items(env, buffer, napi_uint8_array, &length);
  REQUIRE(length >= SLACK_BYTES);
  *end = *start + length - SLACK_BYTES;
}

static void bind_settings(napi_env env, napi_value binding, kernel_t *kernel) {
  kernel->strips_decimals = js_get_flag(env, binding, "stripsDecimals");
  kernel->requires_all_fields = js_get_flag(env, binding, "requiresAllFields");
  kernel->omits_null_fields = js_get_flag(env, binding, "omitsNullFields");
  kernel->delimiter = js_get_number(env, binding, "delimiter");
  kernel->quote = js_get_number(env, binding, "quote");
  kernel->escape = js_get_number(env, binding, "escape");
  kernel->has_null_literal = js_get_flag(env, binding, "hasNullLiteral");
  kernel->null_literal = padded_from_js(env, js_get(env, binding, "nullLiteral"));
}

// Makes a kernel. The caller must keep the binding for as long as it runs that, since it points into its arrays.
static napi_value bind(napi_env env, napi_callback_info info) {
  napi_value binding, handle;
  js_arguments(env, info, 1, &binding);
  const codec_t *codec = codec_named(env, js_get(env, binding, "name"));
  kernel_t *kernel = grow_array(NULL, 0, 1, sizeof *kernel);
  kernel->read = codec->read;
  kernel->write = codec->write;

  size_t call_length;
  kernel->call = js_to_items(env, js_get(env, binding, "call"), napi_int32_array, &call_length);
  REQUIRE(call_length * sizeof(int32_t) == sizeof(call_t));
  column_bind(env, js_get(env, binding, "row"), &kernel->row);
  bind_buffer(env, js_get(env, binding, "heap"), &kernel->heap, &kernel->heap_end);
  bind_buffer(env, js_get(env, binding, "out"), &kernel->out, &kernel->out_end);
  REQUIRE(kernel->read == NULL || kernel->heap == kernel->out);
  bind_settings(env, binding, kernel);

  CHECK(napi_create_external(env, kernel, free_kernel, NULL, &handle));
  return handle;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "bind", .method = bind},
      {.utf8name = "run", .method = run},
  };
  CHECK(napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions));
  return exports;
}
