#include "writer.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include "clients.h"
#include "js.h"
#include "packed_batch.h"
#include "partitioners.h"
#include "wake.h"

// More than Kafka's format adds to a record without headers.
#define MAX_FRAMING_BYTES 128

// Records without a key go to one partition until they fill a batch, or for so long. Then it is the next one's turn.
// A turn of several batches would cost dearly: librdkafka spins while a partition's batch waits for the one before it.
// The time is far above the usual linger, since the last batch of a turn waits all of that for records that never come.
#define MAX_TURN_MS 100

typedef struct {
  rd_kafka_topic_t *handle;
  // librdkafka does not say when it has let go of a topic, so this is never freed.
  atomic_uint *turn;
  int64_t turn_began_ms;
  int64_t turn_bytes;
} topic_t;

typedef struct {
  rd_kafka_t *kafka;
  partitioner_t partitioner;
  topic_t *topics;
  size_t topic_count;
  int64_t batch_bytes;
  // librdkafka refuses no record of this size.
  int64_t safe_record_bytes;
  // Room for one batch's records, sorted by partition.
  rd_kafka_message_t *messages;
  size_t message_capacity;
} writer_t;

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

static int64_t property_of(rd_kafka_t *kafka, const char *name) {
  char digits[32];
  size_t size = sizeof digits;
  REQUIRE(rd_kafka_conf_get(rd_kafka_conf(kafka), name, digits, &size) == RD_KAFKA_CONF_OK);
  return atoll(digits);
}

static int64_t wall_clock_ms(void) {
  struct timeval now;
  gettimeofday(&now, NULL);
  return (int64_t)now.tv_sec * 1000 + now.tv_usec / 1000;
}

napi_value writer_open(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  writer_t *writer = grow_array(NULL, 0, 1, sizeof *writer);
  writer->kafka = find_client(env, arguments[0]);
  writer->partitioner = js_to_number(env, arguments[1]);
  writer->batch_bytes = property_of(writer->kafka, "batch.size");
  writer->safe_record_bytes = property_of(writer->kafka, "message.max.bytes") - MAX_FRAMING_BYTES;
  return js_owning(env, writer);
}

napi_value writer_add_topic(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  js_arguments(env, info, 2, arguments);
  writer_t *writer = open_writer_of(env, arguments[0]);
  char name[MAX_NAME_BYTES];
  js_to_name(env, arguments[1], name);

  topic_t topic = {.turn = grow_array(NULL, 0, 1, sizeof(atomic_uint))};
  // Short jobs would otherwise all fill the same partition.
  if (writer->partitioner == PARTITION_BY_KEY) atomic_store(topic.turn, wall_clock_ms());
  topic.handle = rd_kafka_topic_new(writer->kafka, name, partitioner_configuration(writer->kafka, writer->partitioner, topic.turn));
  REQUIRE(topic.handle != NULL);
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
  int32_t partition = writer->partitioner == PARTITION_BY_KEY ? entry->partition : RD_KAFKA_PARTITION_UA;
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

// Whether the records are all of one topic, have keys all or none, and need nothing that only `rd_kafka_producev` takes.
// None may be too large either, since those after a refused one must not be sent.
static bool are_plain(const writer_t *writer, const batch_entry_t *entries, int32_t count) {
  for (const batch_entry_t *entry = entries; entry < entries + count; entry++) {
    if (entry->topic != entries->topic || (entry->key.length < 0) != (entries->key.length < 0)) return false;
    if (entry->partition >= 0 || entry->timestamp >= 0 || entry->headers.length > 0) return false;
    if ((int64_t)(size_of(entry->key) + size_of(entry->value)) > writer->safe_record_bytes) return false;
  }
  return true;
}

// Puts plain records into `writer->messages`, by partition and within one in their order.
static void sort_by_partition(writer_t *writer, const uint8_t *batch, const batch_entry_t *entries, int32_t count,
                              choice_t choice, ticket_t *ticket) {
  if ((size_t)count > writer->message_capacity) {
    writer->messages = grow_array(writer->messages, writer->message_capacity, 2 * count, sizeof *writer->messages);
    writer->message_capacity = 2 * count;
  }
  int32_t *partitions = grow_array(NULL, 0, count, sizeof *partitions);
  int32_t *starts = grow_array(NULL, 0, choice.partition_count + 1, sizeof *starts);
  for (int32_t record = 0; record < count; record++) {
    span_t key = entries[record].key;
    partitions[record] =
        key.length < 0 ? choice.partition : partition_of_key(batch + key.start, key.length, choice.partition_count);
    starts[partitions[record] + 1]++;
  }
  for (int32_t partition = 1; partition < choice.partition_count; partition++) starts[partition] += starts[partition - 1];
  for (int32_t record = 0; record < count; record++) {
    const batch_entry_t *entry = &entries[record];
    writer->messages[starts[partitions[record]]++] = (rd_kafka_message_t){
        .partition = partitions[record],
        .key = (void *)bytes_of(batch, entry->key),
        .key_len = size_of(entry->key),
        .payload = (void *)bytes_of(batch, entry->value),
        .len = size_of(entry->value),
        ._private = ticket,
    };
  }
  free(partitions);
  free(starts);
}

// One call for each partition spares every record a search for its partition, and most of its locks and clock readings.
static rd_kafka_resp_err_t produce_sorted(rd_kafka_topic_t *topic, rd_kafka_message_t *messages, int32_t count) {
  for (int32_t start = 0, end = 0; start < count; start = end) {
    while (end < count && messages[end].partition == messages[start].partition) end++;
    rd_kafka_produce_batch(topic, messages[start].partition, RD_KAFKA_MSG_F_COPY, messages + start, end - start);
    for (int32_t place = start; place < end; place++) {
      if (messages[place].err) return messages[place].err;
    }
  }
  return RD_KAFKA_RESP_ERR_NO_ERROR;
}

// Gives how many of these records, which have no key, go to the partition whose turn it is: at least the first.
static int32_t take_turn(const writer_t *writer, topic_t *topic, const batch_entry_t *entries, int32_t count, int64_t now_ms) {
  if (topic->turn_bytes >= writer->batch_bytes || llabs(now_ms - topic->turn_began_ms) >= MAX_TURN_MS) {
    atomic_fetch_add(topic->turn, 1);
    topic->turn_began_ms = now_ms;
    topic->turn_bytes = 0;
  }
  int32_t taken = 0;
  do topic->turn_bytes += size_of(entries[taken++].value);
  while (taken < count && topic->turn_bytes < writer->batch_bytes);
  return taken;
}

// One record, or several plain ones. The first shows how many partitions the topic has, and whose turn it is.
static rd_kafka_resp_err_t produce_run(writer_t *writer, const uint8_t *batch, const batch_entry_t *entries, int32_t count,
                                       rd_kafka_topic_t *topic, int64_t now_ms, ticket_t *ticket) {
  for (int32_t next = 1;; next++) {
    partitioner_take_choice();
    rd_kafka_resp_err_t error = produce_entry(writer, batch, &entries[next - 1], topic, now_ms, ticket);
    if (error || next == count) return error;
    choice_t choice = partitioner_take_choice();
    if (choice.partition_count == 0) continue;
    sort_by_partition(writer, batch, entries + next, count - next, choice, ticket);
    return produce_sorted(topic, writer->messages, count - next);
  }
}

static napi_value failure_to_js(napi_env env, rd_kafka_resp_err_t error) {
  napi_value failure = js_object(env);
  js_set_number(env, failure, "code", error);
  js_set(env, failure, "reason", js_text(env, rd_kafka_err2str(error)));
  return failure;
}

// Gives nothing, or why a record was refused. A batch with a refused record never finishes.
napi_value writer_produce(napi_env env, napi_callback_info info) {
  napi_value arguments[4];
  js_arguments(env, info, 4, arguments);
  writer_t *writer = open_writer_of(env, arguments[0]);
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
  int32_t count = header->record_count;
  bool is_by_key = writer->partitioner == PARTITION_BY_KEY;
  bool goes_in_runs = is_by_key && are_plain(writer, entries, count);
  for (int32_t record = 0, length; record < count; record += length) {
    const batch_entry_t *entry = &entries[record];
    REQUIRE((size_t)entry->topic < topic_count);
    topic_t *topic = &writer->topics[topic_indexes[entry->topic]];
    ticket_t *ticket = &delivery->tickets[shares_ticket ? 0 : record];
    length = goes_in_runs ? count - record : 1;
    if (is_by_key && entry->key.length < 0) length = take_turn(writer, topic, entry, length, now_ms);
    rd_kafka_resp_err_t error = produce_run(writer, batch, entry, length, topic->handle, now_ms, ticket);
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
  for (size_t i = 0; i < writer->topic_count; i++) rd_kafka_topic_destroy(writer->topics[i].handle);
  free(writer->topics);
  free(writer->messages);
  *writer = (writer_t){0};
  return NULL;
}
