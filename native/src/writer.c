#include "writer.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include "clients.h"
#include "js.h"
#include "packed_batch.h"
#include "wake.h"

// The numbers are those of PARTITIONERS in src/io/kafka/addon.ts.
typedef enum { PARTITION_AS_GIVEN, PARTITION_FIXED, PARTITION_ROUND_ROBIN } partitioner_t;

typedef struct {
  rd_kafka_t *kafka;
  partitioner_t partitioner;
  rd_kafka_topic_t **topics;
  size_t topic_count;
} writer_t;

// What a record carries through librdkafka. Under `fixed` each has its own, and otherwise a batch's share one.
typedef struct {
  struct delivery *delivery;
  int32_t writer_index;
} ticket_t;

// One batch on its way, which broker threads count down.
typedef struct delivery {
  double id;
  atomic_int unacknowledged;
  // The first failure. Only the thread that sets `error` writes the two fields after it.
  atomic_int error;
  int32_t failed_partition;
  char failed_topic[MAX_NAME_BYTES];
  struct delivery *next;
  ticket_t tickets[];
} delivery_t;

static _Atomic(delivery_t *) finished_deliveries;

static void count_down(delivery_t *delivery) {
  if (atomic_fetch_sub(&delivery->unacknowledged, 1) > 1) return;
  delivery->next = atomic_load(&finished_deliveries);
  while (!atomic_compare_exchange_weak(&finished_deliveries, &delivery->next, delivery)) continue;
  wake_javascript();
}

rd_kafka_resp_err_t writer_on_acknowledgement(rd_kafka_t *kafka, rd_kafka_message_t *message, void *opaque) {
  // A record that node-rdkafka produced has no ticket.
  if (message->_private == NULL) return RD_KAFKA_RESP_ERR_NO_ERROR;
  delivery_t *delivery = ((ticket_t *)message->_private)->delivery;
  int no_error = 0;
  if (message->err && atomic_compare_exchange_strong(&delivery->error, &no_error, message->err)) {
    delivery->failed_partition = message->partition;
    strncpy(delivery->failed_topic, rd_kafka_topic_name(message->rkt), MAX_NAME_BYTES - 1);
  }
  count_down(delivery);
  return RD_KAFKA_RESP_ERR_NO_ERROR;
}

static writer_t *open_writer_of(napi_env env, napi_value handle) {
  writer_t *writer = js_to_pointer(env, handle);
  REQUIRE(writer->kafka != NULL);
  return writer;
}

napi_value writer_open(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  writer_t *writer = grow_array(NULL, 0, 1, sizeof *writer);
  writer->kafka = find_client(env, arguments[0]);
  writer->partitioner = js_to_number(env, arguments[1]);
  return js_owning(env, writer);
}

// librdkafka calls these with the partitions that the topic has by then, so they follow one that grows.
static int32_t partition_fixed(const rd_kafka_topic_t *topic, const void *key, size_t key_length, int32_t count,
                               void *topic_opaque, void *ticket) {
  return ((ticket_t *)ticket)->writer_index % count;
}

static int32_t partition_round_robin(const rd_kafka_topic_t *topic, const void *key, size_t key_length, int32_t count,
                                     void *turn, void *ticket) {
  if (key != NULL) return rd_kafka_msg_partitioner_murmur2(topic, key, key_length, count, NULL, NULL);
  return atomic_fetch_add((atomic_uint *)turn, 1) % count;
}

static rd_kafka_topic_conf_t *topic_configuration(const writer_t *writer) {
  if (writer->partitioner == PARTITION_AS_GIVEN) return NULL;
  rd_kafka_topic_conf_t *conf = rd_kafka_default_topic_conf_dup(writer->kafka);
  rd_kafka_topic_conf_set_partitioner_cb(conf, writer->partitioner == PARTITION_FIXED ? partition_fixed : partition_round_robin);
  // Whose turn it is. librdkafka does not say when it has let go of a topic, so these four bytes are never freed.
  rd_kafka_topic_conf_set_opaque(conf, grow_array(NULL, 0, 1, sizeof(atomic_uint)));
  return conf;
}

napi_value writer_add_topic(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  writer_t *writer = open_writer_of(env, arguments[0]);
  char name[MAX_NAME_BYTES];
  js_to_name(env, arguments[1], name);

  rd_kafka_topic_t *topic = rd_kafka_topic_new(writer->kafka, name, topic_configuration(writer));
  REQUIRE(topic != NULL);
  writer->topics = grow_array(writer->topics, writer->topic_count, writer->topic_count + 1, sizeof topic);
  writer->topics[writer->topic_count++] = topic;
  return NULL;
}

static const uint8_t *bytes_of(const uint8_t *batch, span_t span) { return span.length < 0 ? NULL : batch + span.start; }

static size_t size_of(span_t span) { return span.length < 0 ? 0 : span.length; }

static span_t read_with_length(const uint8_t *batch, int32_t *position) {
  span_t span = {.start = *position + sizeof span.length};
  memcpy(&span.length, batch + *position, sizeof span.length);
  *position = span.start + size_of(span);
  return span;
}

static rd_kafka_headers_t *unpack_headers(const uint8_t *batch, span_t packed) {
  if (packed.length <= 0) return NULL;
  rd_kafka_headers_t *headers = rd_kafka_headers_new(4);
  for (int32_t position = packed.start; position < packed.start + packed.length;) {
    span_t name = read_with_length(batch, &position);
    span_t value = read_with_length(batch, &position);
    rd_kafka_header_add(headers, (const char *)bytes_of(batch, name), size_of(name), bytes_of(batch, value),
                        size_of(value));
  }
  return headers;
}

static rd_kafka_resp_err_t produce_entry(const writer_t *writer, const uint8_t *batch, const batch_entry_t *entry,
                                         rd_kafka_topic_t *topic, int64_t now_ms, ticket_t *ticket) {
  int32_t partition = writer->partitioner == PARTITION_AS_GIVEN ? entry->partition : RD_KAFKA_PARTITION_UA;
  rd_kafka_headers_t *headers = unpack_headers(batch, entry->headers);
  rd_kafka_resp_err_t error = rd_kafka_producev(
      writer->kafka, RD_KAFKA_V_RKT(topic), RD_KAFKA_V_PARTITION(partition),
      RD_KAFKA_V_KEY(bytes_of(batch, entry->key), size_of(entry->key)),
      RD_KAFKA_V_VALUE((void *)bytes_of(batch, entry->value), size_of(entry->value)), RD_KAFKA_V_HEADERS(headers),
      RD_KAFKA_V_TIMESTAMP(entry->timestamp < 0 ? now_ms : (int64_t)entry->timestamp),
      RD_KAFKA_V_MSGFLAGS(RD_KAFKA_MSG_F_COPY), RD_KAFKA_V_OPAQUE(ticket), RD_KAFKA_V_END);
  if (error && headers != NULL) rd_kafka_headers_destroy(headers);
  return error;
}

static napi_value failure_to_js(napi_env env, rd_kafka_resp_err_t error) {
  napi_value failure = js_object(env);
  js_set_number(env, failure, "code", error);
  js_set(env, failure, "reason", js_text(env, rd_kafka_err2str(error)));
  return failure;
}

static int64_t wall_clock_ms(void) {
  struct timeval now;
  gettimeofday(&now, NULL);
  return (int64_t)now.tv_sec * 1000 + now.tv_usec / 1000;
}

// Gives nothing, or why a record was refused. A batch with a refused record never finishes.
napi_value writer_produce(napi_env env, napi_callback_info info) {
  napi_value arguments[4];
  js_arguments(env, info, 4, arguments);
  const writer_t *writer = open_writer_of(env, arguments[0]);
  uint8_t *batch;
  size_t byte_length;
  CHECK(napi_get_typedarray_info(env, arguments[1], NULL, &byte_length, (void **)&batch, NULL, NULL));
  const batch_header_t *header = (const batch_header_t *)batch;
  REQUIRE(header->table_start + header->record_count * sizeof(batch_entry_t) == byte_length);
  const batch_entry_t *entries = (const batch_entry_t *)(batch + header->table_start);

  int32_t *topic_indexes;
  size_t topic_count;
  CHECK(napi_get_typedarray_info(env, arguments[2], NULL, &topic_count, (void **)&topic_indexes, NULL, NULL));

  bool shares_ticket = writer->partitioner != PARTITION_FIXED;
  size_t ticket_count = shares_ticket ? 1 : header->record_count;
  delivery_t *delivery = grow_array(NULL, 0, 1, sizeof *delivery + ticket_count * sizeof(ticket_t));
  for (size_t i = 0; i < ticket_count; i++) {
    delivery->tickets[i] = (ticket_t){.delivery = delivery, .writer_index = shares_ticket ? 0 : entries[i].partition};
  }
  delivery->id = js_to_number(env, arguments[3]);
  // One more than the records, held by this loop. After a refusal it stays held, and `delivery` is never freed:
  // librdkafka acknowledges some refused records and not others, so no count would be safe to free it at.
  atomic_init(&delivery->unacknowledged, header->record_count + 1);

  int64_t now_ms = wall_clock_ms();
  for (int32_t record = 0; record < header->record_count; record++) {
    const batch_entry_t *entry = &entries[record];
    REQUIRE((size_t)entry->topic < topic_count);
    rd_kafka_topic_t *topic = writer->topics[topic_indexes[entry->topic]];
    ticket_t *ticket = &delivery->tickets[shares_ticket ? 0 : record];
    rd_kafka_resp_err_t error = produce_entry(writer, batch, entry, topic, now_ms, ticket);
    if (error) {
      napi_value refusal = failure_to_js(env, error);
      js_set_number(env, refusal, "record", record);
      return refusal;
    }
  }
  count_down(delivery);
  return NULL;
}

napi_value writer_take_deliveries(napi_env env, napi_callback_info info) {
  napi_value reports;
  CHECK(napi_create_array(env, &reports));
  delivery_t *delivery = atomic_exchange(&finished_deliveries, NULL);
  for (uint32_t index = 0; delivery != NULL; index++) {
    napi_value report = js_object(env);
    js_set_number(env, report, "id", delivery->id);
    if (delivery->error) {
      napi_value failure = failure_to_js(env, delivery->error);
      js_set(env, failure, "topic", js_text(env, delivery->failed_topic));
      js_set_number(env, failure, "partition", delivery->failed_partition);
      js_set(env, report, "failure", failure);
    }
    CHECK(napi_set_element(env, reports, index, report));

    delivery_t *next = delivery->next;
    free(delivery);
    delivery = next;
  }
  return reports;
}

napi_value writer_close(napi_env env, napi_callback_info info) {
  napi_value handle;
  js_arguments(env, info, 1, &handle);
  writer_t *writer = open_writer_of(env, handle);
  // Only a job that has failed leaves records here. Their offsets are not committed.
  rd_kafka_purge(writer->kafka, RD_KAFKA_PURGE_F_QUEUE | RD_KAFKA_PURGE_F_INFLIGHT | RD_KAFKA_PURGE_F_NON_BLOCKING);
  for (size_t i = 0; i < writer->topic_count; i++) rd_kafka_topic_destroy(writer->topics[i]);
  free(writer->topics);
  *writer = (writer_t){0};
  return NULL;
}
