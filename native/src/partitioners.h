// How a record that names no partition gets one. librdkafka calls these with the partitions that the topic has by then,
// so they follow one that grows.
#pragma once

#include <librdkafka/rdkafka.h>
#include <stdatomic.h>

// The numbers are those of PARTITIONERS in src/io/kafka/addon.ts.
typedef enum { PARTITION_BY_KEY, PARTITION_FIXED, PARTITION_ROUND_ROBIN } partitioner_t;

// What a record carries through librdkafka. Under `fixed` each has its own, and otherwise a batch's share one.
typedef struct {
  struct delivery *delivery;
  int32_t writer_index;
} ticket_t;

typedef struct {
  int32_t partition;
  // 0 if there was no choice, as when librdkafka does not know the topic yet, and keeps the record for later.
  int32_t partition_count;
} choice_t;

// `turn` tells which partition gets the next record without a key. PARTITION_BY_KEY leaves it to the caller to count on.
rd_kafka_topic_conf_t *partitioner_configuration(rd_kafka_t *kafka, partitioner_t partitioner, atomic_uint *turn);

// What PARTITION_BY_KEY has last chosen on this thread, since this was last called.
choice_t partitioner_take_choice(void);

int32_t partition_of_key(const void *key, size_t key_length, int32_t count);
