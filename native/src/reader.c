#include "reader.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "clients.h"
#include "js.h"
#include "packed_batch.h"
#include "wake.h"

// The table starts at a multiple of 8.
#define MAX_PADDING_BYTES 7

// librdkafka reads the clock twice a call, so several messages are taken at once; more would only leave the cache.
#define MESSAGES_PER_CALL 128
// Another thread wrote each payload, so it is asked into the cache this many messages ahead.
#define PREFETCH_DISTANCE 4

// What one batch holds of one partition. JavaScript reads these as a Float64Array.
typedef struct {
  double topic;
  double partition;
  double next_offset;
  double records;
  double bytes;
  double last_timestamp;
} run_t;

typedef struct {
  double stop_offset;
  // Its run in the batch being filled, counted from 1; 0 while it has none.
  size_t run_number;
} partition_t;

typedef struct {
  char name[MAX_NAME_BYTES];
  partition_t *partitions;
  size_t partition_count;
} topic_t;

typedef struct {
  rd_kafka_t *kafka;
  rd_kafka_queue_t *queue;
  bool wants_headers;
  double max_batch_records;
  topic_t *topics;
  size_t topic_count;
  // Messages taken from librdkafka, of which those from `next_polled` on are in no batch yet.
  rd_kafka_message_t *polled[MESSAGES_PER_CALL];
  size_t polled_count;
  size_t next_polled;
  batch_entry_t *entries;
  size_t entry_capacity;
  run_t *runs;
  size_t run_capacity;
} reader_t;

typedef struct {
  uint8_t *bytes;
  size_t capacity;
  size_t used;
  size_t entry_count;
  size_t run_count;
  // Records come in long runs of one topic, so its index is looked up once for each run.
  const rd_kafka_topic_t *last_topic;
  size_t last_topic_index;
} batch_t;

static void on_queue_filled(rd_kafka_t *kafka, void *opaque) { wake_javascript(); }

static reader_t *open_reader_of(napi_env env, napi_value handle) {
  reader_t *reader = js_to_pointer(env, handle);
  REQUIRE(reader->kafka != NULL);
  return reader;
}

napi_value reader_open(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  reader_t *reader = grow_array(NULL, 0, 1, sizeof *reader);
  reader->kafka = find_client(env, arguments[0]);
  CHECK(napi_get_value_bool(env, arguments[1], &reader->wants_headers));
  reader->max_batch_records = INFINITY;
  reader->queue = rd_kafka_queue_get_consumer(reader->kafka);
  rd_kafka_queue_cb_event_enable(reader->queue, on_queue_filled, NULL);
  return js_owning(env, reader);
}

napi_value reader_limit_batches(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  open_reader_of(env, arguments[0])->max_batch_records = js_to_number(env, arguments[1]);
  return NULL;
}

napi_value reader_add_partition(napi_env env, napi_callback_info info) {
  napi_value arguments[5];
  js_arguments(env, info, 5, arguments);
  reader_t *reader = open_reader_of(env, arguments[0]);
  size_t topic_index = js_to_number(env, arguments[1]);
  size_t partition = js_to_number(env, arguments[3]);

  if (topic_index >= reader->topic_count) {
    reader->topics = grow_array(reader->topics, reader->topic_count, topic_index + 1, sizeof(topic_t));
    reader->topic_count = topic_index + 1;
  }
  topic_t *topic = &reader->topics[topic_index];
  js_to_name(env, arguments[2], topic->name);
  if (partition >= topic->partition_count) {
    topic->partitions = grow_array(topic->partitions, topic->partition_count, partition + 1, sizeof(partition_t));
    topic->partition_count = partition + 1;
  }
  topic->partitions[partition].stop_offset = js_to_number(env, arguments[4]);
  return NULL;
}

static partition_t *partition_of(const reader_t *reader, batch_t *batch, const rd_kafka_message_t *message) {
  if (message->rkt != batch->last_topic) {
    const char *name = rd_kafka_topic_name(message->rkt);
    size_t index = 0;
    while (index < reader->topic_count && strcmp(reader->topics[index].name, name) != 0) index++;
    REQUIRE(index < reader->topic_count);
    batch->last_topic = message->rkt;
    batch->last_topic_index = index;
  }
  const topic_t *topic = &reader->topics[batch->last_topic_index];
  REQUIRE((size_t)message->partition < topic->partition_count);
  return &topic->partitions[message->partition];
}

static run_t *run_of(reader_t *reader, batch_t *batch, partition_t *partition, int32_t partition_id) {
  if (partition->run_number == 0) {
    if (batch->run_count == reader->run_capacity) {
      reader->run_capacity = 2 * batch->run_count + 16;
      reader->runs = grow_array(reader->runs, batch->run_count, reader->run_capacity, sizeof(run_t));
    }
    reader->runs[batch->run_count] = (run_t){.topic = batch->last_topic_index, .partition = partition_id};
    partition->run_number = ++batch->run_count;
  }
  return &reader->runs[partition->run_number - 1];
}

static span_t append_bytes(batch_t *batch, const void *bytes, size_t length) {
  if (bytes == NULL) return (span_t){.start = 0, .length = -1};
  span_t span = {.start = batch->used, .length = length};
  memcpy(batch->bytes + batch->used, bytes, length);
  batch->used += length;
  return span;
}

static void append_with_length(batch_t *batch, const void *bytes, size_t length) {
  int32_t prefix = bytes == NULL ? -1 : (int32_t)length;
  append_bytes(batch, &prefix, sizeof prefix);
  append_bytes(batch, bytes, length);
}

static size_t measure_headers(const rd_kafka_headers_t *headers) {
  const char *name;
  const void *value;
  size_t length, total = 0;
  for (size_t i = 0; headers != NULL && !rd_kafka_header_get_all(headers, i, &name, &value, &length); i++) {
    total += 2 * sizeof(int32_t) + strlen(name) + length;
  }
  return total;
}

static span_t append_headers(batch_t *batch, const rd_kafka_headers_t *headers) {
  const char *name;
  const void *value;
  size_t length, start = batch->used;
  for (size_t i = 0; headers != NULL && !rd_kafka_header_get_all(headers, i, &name, &value, &length); i++) {
    append_with_length(batch, name, strlen(name));
    append_with_length(batch, value, length);
  }
  return (span_t){.start = start, .length = batch->used - start};
}

// Gives 0, or the capacity that the batch would need to take the record.
static size_t append_record(reader_t *reader, batch_t *batch, const rd_kafka_message_t *message) {
  rd_kafka_headers_t *headers = NULL;
  if (reader->wants_headers) rd_kafka_message_headers(message, &headers);
  size_t record_bytes = message->key_len + message->len + measure_headers(headers);
  size_t needed = batch->used + record_bytes + MAX_PADDING_BYTES + (batch->entry_count + 1) * sizeof(batch_entry_t);
  if (needed > batch->capacity) return needed;

  if (batch->entry_count == reader->entry_capacity) {
    reader->entry_capacity = 2 * batch->entry_count + 256;
    reader->entries = grow_array(reader->entries, batch->entry_count, reader->entry_capacity, sizeof(batch_entry_t));
  }
  batch_entry_t *entry = &reader->entries[batch->entry_count++];
  rd_kafka_timestamp_type_t timestamp_type;
  entry->offset = message->offset;
  entry->timestamp = rd_kafka_message_timestamp(message, &timestamp_type);
  entry->timestamp_type = timestamp_type;
  entry->leader_epoch = rd_kafka_message_leader_epoch(message);
  entry->topic = batch->last_topic_index;
  entry->partition = message->partition;
  entry->key = append_bytes(batch, message->key, message->key_len);
  entry->value = append_bytes(batch, message->payload, message->len);
  entry->headers = append_headers(batch, headers);
  return 0;
}

// Takes a record or an end-of-partition mark. Gives what append_record gives.
static size_t take_message(reader_t *reader, batch_t *batch, const rd_kafka_message_t *message) {
  partition_t *partition = partition_of(reader, batch, message);
  bool is_past_stop = message->offset >= partition->stop_offset;
  if (is_past_stop || message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF) {
    // Transaction markers and compaction leave gaps, so this may be the only sign that an offset is passed.
    run_of(reader, batch, partition, message->partition)->next_offset =
        is_past_stop ? partition->stop_offset : message->offset;
    return 0;
  }

  size_t needed = append_record(reader, batch, message);
  if (needed > 0) return needed;
  run_t *run = run_of(reader, batch, partition, message->partition);
  run->next_offset = message->offset + 1;
  run->records += 1;
  run->last_timestamp = reader->entries[batch->entry_count - 1].timestamp;
  run->bytes += message->key_len + message->len;
  return 0;
}

static void finish_batch(reader_t *reader, batch_t *batch) {
  batch->used = (batch->used + MAX_PADDING_BYTES) & ~(size_t)MAX_PADDING_BYTES;
  batch_header_t header = {.record_count = batch->entry_count, .table_start = batch->used};
  memcpy(batch->bytes, &header, sizeof header);
  append_bytes(batch, reader->entries, batch->entry_count * sizeof(batch_entry_t));
  for (const run_t *run = reader->runs; run < reader->runs + batch->run_count; run++) {
    reader->topics[(size_t)run->topic].partitions[(size_t)run->partition].run_number = 0;
  }
}

static napi_value runs_to_js(napi_env env, const reader_t *reader, const batch_t *batch) {
  size_t byte_length = batch->run_count * sizeof(run_t);
  void *data;
  napi_value buffer, runs;
  CHECK(napi_create_arraybuffer(env, byte_length, &data, &buffer));
  if (byte_length > 0) memcpy(data, reader->runs, byte_length);
  CHECK(napi_create_typedarray(env, napi_float64_array, byte_length / sizeof(double), buffer, 0, &runs));
  return runs;
}

static napi_value error_to_js(napi_env env, const rd_kafka_message_t *message) {
  napi_value error = js_object(env);
  js_set_number(env, error, "code", message->err);
  js_set(env, error, "reason", js_text(env, rd_kafka_message_errstr(message)));
  if (message->rkt != NULL) js_set(env, error, "topic", js_text(env, rd_kafka_topic_name(message->rkt)));
  js_set_number(env, error, "partition", message->partition);
  js_set_number(env, error, "offset", message->offset);
  return error;
}

static rd_kafka_message_t *peek_message(reader_t *reader) {
  if (reader->next_polled == reader->polled_count) {
    ssize_t count = rd_kafka_consume_batch_queue(reader->queue, 0, reader->polled, MESSAGES_PER_CALL);
    reader->polled_count = count < 0 ? 0 : count;
    reader->next_polled = 0;
  }
  if (reader->next_polled + PREFETCH_DISTANCE < reader->polled_count) {
    const char *payload = reader->polled[reader->next_polled + PREFETCH_DISTANCE]->payload;
    for (int line = 0; line < 4; line++) __builtin_prefetch(payload + 64 * line);
  }
  return reader->next_polled < reader->polled_count ? reader->polled[reader->next_polled] : NULL;
}

static void drop_message(reader_t *reader) { rd_kafka_message_destroy(reader->polled[reader->next_polled++]); }

napi_value reader_poll(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  reader_t *reader = open_reader_of(env, arguments[0]);
  batch_t batch = {.used = sizeof(batch_header_t)};
  batch.bytes = js_to_items(env, arguments[1], napi_uint8_array, &batch.capacity);
  REQUIRE(batch.capacity >= batch.used);

  napi_value result = js_object(env);
  for (rd_kafka_message_t *message; (message = peek_message(reader)) != NULL;) {
    // An error ends the batch, so that JavaScript meets it in its place among the records.
    if (message->err && message->err != RD_KAFKA_RESP_ERR__PARTITION_EOF) {
      js_set(env, result, "error", error_to_js(env, message));
      drop_message(reader);
      break;
    }
    size_t needed = take_message(reader, &batch, message);
    if (needed > 0) {
      if (batch.entry_count == 0) js_set_number(env, result, "neededBytes", needed);
      break;
    }
    drop_message(reader);
    if (batch.entry_count >= reader->max_batch_records) break;
  }

  finish_batch(reader, &batch);
  js_set_number(env, result, "byteLength", batch.used);
  js_set(env, result, "runs", runs_to_js(env, reader, &batch));
  // The queue signals only when it stops being empty.
  js_set_number(env, result, "waiting", rd_kafka_queue_length(reader->queue) + reader->polled_count - reader->next_polled);
  return result;
}

napi_value reader_close(napi_env env, napi_callback_info info) {
  napi_value handle;
  js_arguments(env, info, 1, &handle);
  reader_t *reader = open_reader_of(env, handle);
  rd_kafka_queue_cb_event_enable(reader->queue, NULL, NULL);
  rd_kafka_queue_destroy(reader->queue);
  while (reader->next_polled < reader->polled_count) drop_message(reader);
  for (size_t i = 0; i < reader->topic_count; i++) free(reader->topics[i].partitions);
  free(reader->topics);
  free(reader->entries);
  free(reader->runs);
  *reader = (reader_t){0};
  return NULL;
}
