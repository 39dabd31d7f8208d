// The kernels' exports. Unlike the Kafka addon, this one is loaded by the workers.
#include <stdlib.h>

#include "../js.h"
#include "../packed_batch.h"
#include "kernel.h"

// A run is given up after so many rows in a row, since the rest are likely to be of their kind.
#define MAX_MISSES_OF_A_RUN 16

// A batch is larger than the processor's nearer caches, and its own prefetching stops at the end of each page.
#define PREFETCH_BYTES 2048
#define CACHE_LINE_BYTES 64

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
    {"readAvro", .read = read_avro},
    {"writeAvro", .write = write_avro},
};

// Asks for as much memory as lies between two positions, some way ahead of them.
static inline void prefetch_ahead(const uint8_t *start, const uint8_t *end) {
  for (; start < end; start += CACHE_LINE_BYTES) __builtin_prefetch((const void *)((uintptr_t)start + PREFETCH_BYTES));
}

// While a message is read, the byte after it is zero, which no token may hold. So no loop needs a test for the end.
static inline written_t read_message(kernel_t *kernel, uint32_t row, int64_t start, int64_t length, written_t to) {
  REQUIRE(start >= 0 && length >= 0 && start + length <= to - kernel->heap);
  uint8_t *end = kernel->heap + start + length;
  // The arena may begin right after the message, and must not overwrite that zero.
  if (to == end) to++;
  if (row >= kernel->row.capacity || to > kernel->out_end) return NULL;
  prefetch_ahead(kernel->heap + start, end);
  uint8_t after_end = *end;
  *end = 0;
  to = kernel->read(kernel, row, kernel->heap + start, end, to);
  *end = after_end;
  return to;
}

static inline kernel_t *kernel_of(napi_env env, napi_callback_info info) {
  napi_value handle;
  kernel_t *kernel;
  CHECK(napi_get_cb_info(env, info, &(size_t){1}, &handle, NULL, NULL));
  CHECK(napi_get_value_external(env, handle, (void **)&kernel));
  REQUIRE(0 <= kernel->call->out_length && kernel->call->out_length <= kernel->out_end - kernel->out);
  return kernel;
}

// One function serves all kernels, since V8 has a quick way into native code only where a call's target never changes.
static napi_value do_message(napi_env env, napi_callback_info info) {
  kernel_t *kernel = kernel_of(env, info);
  call_t *call = kernel->call;
  written_t to = kernel->out + call->out_length;
  if (kernel->read != NULL) to = read_message(kernel, call->row, call->start, (int64_t)call->end - call->start, to);
  else to = (uint32_t)call->row < kernel->row.capacity ? kernel->write(kernel, call->row, to) : NULL;
  call->out_length = to == NULL ? -1 : to - kernel->out;
  return NULL;
}

// Reads a row from each value, up to the first that is null or empty, or that the kernel gives up on.
static napi_value read_values(napi_env env, napi_callback_info info) {
  kernel_t *kernel = kernel_of(env, info);
  call_t call = *kernel->call;
  REQUIRE(kernel->read != NULL && call.entry_start >= 0 && call.count >= 0);
  REQUIRE(call.entry_start + call.count * (int64_t)sizeof(batch_entry_t) <= call.out_length);
  const uint8_t *entry = kernel->heap + call.entry_start;
  written_t to = kernel->out + call.out_length;
  int32_t done = 0;
  for (; done < call.count; done++, entry += sizeof(batch_entry_t)) {
    span_t value;
    memcpy(&value, entry + offsetof(batch_entry_t, value), sizeof value);
    if (value.length <= 0) break;
    prefetch_ahead(entry, entry + sizeof(batch_entry_t));
    written_t after = read_message(kernel, call.row + done, (int64_t)call.batch_start + value.start, value.length, to);
    if (after == NULL) break;
    to = after;
  }
  kernel->call->out_length = to - kernel->out;
  kernel->call->count = done;
  return NULL;
}

static napi_value write_run(napi_env env, napi_callback_info info) {
  kernel_t *kernel = kernel_of(env, info);
  run_t run = kernel->run;
  size_t count = kernel->call->count;
  REQUIRE(kernel->write != NULL && count <= run.capacity);
  written_t to = kernel->out + kernel->call->out_length;
  for (size_t position = 0, misses = 0; position < count && misses < MAX_MISSES_OF_A_RUN; position++) {
    uint32_t row = run.rows[position];
    written_t after = row < run.capacity && row < kernel->row.capacity ? kernel->write(kernel, row, to) : NULL;
    misses = after == NULL ? misses + 1 : 0;
    if (after == NULL) continue;
    prefetch_ahead(to, after);
    run.starts[row] = to - kernel->out;
    run.lengths[row] = after - to;
    to = after;
  }
  kernel->call->out_length = to - kernel->out;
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
  avro_free(&kernel->avro);
  free(kernel->null_literal.bytes);
  free(kernel);
}

static void bind_buffer(napi_env env, napi_value buffer, uint8_t **start, uint8_t **end) {
  size_t length;
  *start = js_to_items(env, buffer, napi_uint8_array, &length);
  REQUIRE(length >= SLACK_BYTES);
  *end = *start + length - SLACK_BYTES;
}

static void bind_run(napi_env env, napi_value description, run_t *run) {
  size_t start_count, length_count;
  run->rows = js_to_items(env, js_get(env, description, "rows"), napi_int32_array, &run->capacity);
  run->starts = js_to_items(env, js_get(env, description, "starts"), napi_int32_array, &start_count);
  run->lengths = js_to_items(env, js_get(env, description, "lengths"), napi_int32_array, &length_count);
  REQUIRE(start_count >= run->capacity && length_count >= run->capacity);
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
  kernel->frame = js_to_items(env, js_get(env, binding, "frame"), napi_uint8_array, &kernel->frame_length);
  bool is_avro = kernel->read == read_avro || kernel->write == write_avro;
  if (is_avro) avro_bind(env, js_get(env, binding, "avro"), &kernel->row, &kernel->avro);
}

static napi_value create_kernel(napi_env env, napi_callback_info info) {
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
  if (kernel->write != NULL) bind_run(env, js_get(env, binding, "run"), &kernel->run);
  bind_settings(env, binding, kernel);

  CHECK(napi_create_external(env, kernel, free_kernel, NULL, &handle));
  return handle;
}

// Makes a kernel, or nothing in a worker that is being ended. The caller must keep the binding for as long as it runs the
// kernel, which points into its arrays.
static napi_value bind(napi_env env, napi_callback_info info) {
  jmp_buf way_out;
  volatile napi_value handle = NULL;
  js_way_out = &way_out;
  if (setjmp(way_out) == 0) handle = create_kernel(env, info);
  js_way_out = NULL;
  return handle;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "bind", .method = bind},
      {.utf8name = "doMessage", .method = do_message},
      {.utf8name = "readValues", .method = read_values},
      {.utf8name = "writeRun", .method = write_run},
  };
  // It fails only in a worker that is being ended, and that must not abort the process.
  return napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions) == napi_ok ? exports : NULL;
}
