// What the C programs share.
#pragma once

#include <librdkafka/rdkafka.h>
#include <stdio.h>
#include <stdlib.h>

enum { TIMEOUT_MS = 120000 };

static void require(int holds, const char *problem) {
  if (holds) return;
  fprintf(stderr, "%s\n", problem);
  exit(1);
}

static void on_failed_delivery(rd_kafka_t *producer, const rd_kafka_message_t *message, void *unused) {
  require(!message->err, rd_kafka_err2str(message->err));
}

static rd_kafka_t *open_client(rd_kafka_type_t type, const char *properties[][2]) {
  char problem[512];
  rd_kafka_conf_t *conf = rd_kafka_conf_new();
  for (int i = 0; properties[i][0] != NULL; i++) {
    require(!rd_kafka_conf_set(conf, properties[i][0], properties[i][1], problem, sizeof problem), problem);
  }
  if (type == RD_KAFKA_PRODUCER) rd_kafka_conf_set_dr_msg_cb(conf, on_failed_delivery);
  rd_kafka_t *client = rd_kafka_new(type, conf, problem, sizeof problem);
  require(client != NULL, problem);
  return client;
}

// Gives how many partitions the topic has.
static int assign_all(rd_kafka_t *consumer, const char *name) {
  const struct rd_kafka_metadata *metadata;
  rd_kafka_topic_t *topic = rd_kafka_topic_new(consumer, name, NULL);
  require(!rd_kafka_metadata(consumer, 0, topic, &metadata, TIMEOUT_MS), "no metadata");
  rd_kafka_topic_partition_list_t *all = rd_kafka_topic_partition_list_new(0);
  for (int partition = 0; partition < metadata->topics[0].partition_cnt; partition++) {
    rd_kafka_topic_partition_list_add(all, name, partition)->offset = RD_KAFKA_OFFSET_BEGINNING;
  }
  require(!rd_kafka_assign(consumer, all), "cannot assign the partitions");
  return all->cnt;
}
