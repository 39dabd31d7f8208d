#include "partitioners.h"

static _Thread_local choice_t last_choice;

int32_t partition_of_key(const void *key, size_t key_length, int32_t count) {
  return rd_kafka_msg_partitioner_murmur2(NULL, key, key_length, count, NULL, NULL);
}

static int32_t available_partition(const rd_kafka_topic_t *topic, int32_t count, unsigned turn) {
  int32_t first = turn % count;
  for (int32_t tried = 0; tried < count; tried++) {
    int32_t partition = (first + tried) % count;
    if (rd_kafka_topic_partition_available(topic, partition)) return partition;
  }
  return first;
}

static int32_t partition_by_key(const rd_kafka_topic_t *topic, const void *key, size_t key_length, int32_t count,
                                void *turn, void *ticket) {
  int32_t partition = key == NULL ? available_partition(topic, count, atomic_load((atomic_uint *)turn))
                                  : partition_of_key(key, key_length, count);
  last_choice = (choice_t){.partition = partition, .partition_count = count};
  return partition;
}

static int32_t partition_fixed(const rd_kafka_topic_t *topic, const void *key, size_t key_length, int32_t count,
                               void *turn, void *ticket) {
  return ((ticket_t *)ticket)->writer_index % count;
}

static int32_t partition_round_robin(const rd_kafka_topic_t *topic, const void *key, size_t key_length, int32_t count,
                                     void *turn, void *ticket) {
  if (key != NULL) return partition_of_key(key, key_length, count);
  return atomic_fetch_add((atomic_uint *)turn, 1) % count;
}

choice_t partitioner_take_choice(void) {
  choice_t choice = last_choice;
  last_choice = (choice_t){0};
  return choice;
}

rd_kafka_topic_conf_t *partitioner_configuration(rd_kafka_t *kafka, partitioner_t partitioner, atomic_uint *turn) {
  static __typeof__(partition_by_key) *const callbacks[] = {
      [PARTITION_BY_KEY] = partition_by_key,
      [PARTITION_FIXED] = partition_fixed,
      [PARTITION_ROUND_ROBIN] = partition_round_robin,
  };
  rd_kafka_topic_conf_t *conf = rd_kafka_default_topic_conf_dup(kafka);
  rd_kafka_topic_conf_set_partitioner_cb(conf, callbacks[partitioner]);
  rd_kafka_topic_conf_set_opaque(conf, turn);
  return conf;
}
