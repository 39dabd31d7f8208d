// The limit for any job on librdkafka: it copies records from one topic to another, and looks at none.
// Arguments: bootstrap servers, input topic, output topic (which also names the group), count of records.
#include "client.h"

int main(int argc, char **argv) {
  require(argc == 5, "usage: copy BOOTSTRAP INPUT OUTPUT COUNT");
  const char *reading[][2] = {
      {"bootstrap.servers", argv[1]},   {"group.id", argv[3]},
      {"check.crcs", "true"},           {"fetch.max.bytes", "8388608"},
      {"queued.min.messages", "20000"}, {"queued.max.messages.kbytes", "8192"},
      {"fetch.queue.backoff.ms", "5"},  {"auto.commit.interval.ms", "100"},
      {NULL, NULL},
  };
  const char *writing[][2] = {
      {"bootstrap.servers", argv[1]}, {"enable.idempotence", "true"},         {"batch.size", "262144"},
      {"linger.ms", "5"},             {"delivery.report.only.error", "true"}, {NULL, NULL},
  };
  rd_kafka_t *producer = open_client(RD_KAFKA_PRODUCER, writing);
  rd_kafka_t *consumer = open_client(RD_KAFKA_CONSUMER, reading);
  rd_kafka_topic_t *output = rd_kafka_topic_new(producer, argv[3], NULL);
  assign_all(consumer, argv[2]);

  for (long left = atol(argv[4]); left > 0; left--) {
    rd_kafka_message_t *message = rd_kafka_consumer_poll(consumer, TIMEOUT_MS);
    require(message != NULL, "the input has too few records");
    if (message->err) require(0, rd_kafka_message_errstr(message));
    while (rd_kafka_produce(output, RD_KAFKA_PARTITION_UA, RD_KAFKA_MSG_F_COPY, message->payload, message->len, NULL, 0, NULL)) {
      require(rd_kafka_last_error() == RD_KAFKA_RESP_ERR__QUEUE_FULL, rd_kafka_err2str(rd_kafka_last_error()));
      rd_kafka_poll(producer, 5);
    }
    rd_kafka_message_destroy(message);
  }
  require(!rd_kafka_flush(producer, TIMEOUT_MS), "some records were not delivered");
  return 0;
}
