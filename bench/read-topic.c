// Writes a topic's records to stdout, several times as fast as node-rdkafka hands them over. Each is its timestamp as a
// double, the lengths of its key and its value as 32-bit integers with -1 for null, and then their bytes.
// Arguments: bootstrap servers, topic.
#include <stdint.h>

#include "peers/client.h"

static void write_record(const rd_kafka_message_t *message) {
  struct {
    double timestamp;
    int32_t key_length, value_length;
  } head = {
      rd_kafka_message_timestamp(message, NULL),
      message->key == NULL ? -1 : (int32_t)message->key_len,
      message->payload == NULL ? -1 : (int32_t)message->len,
  };
  fwrite(&head, sizeof head, 1, stdout);
  if (message->key != NULL) fwrite(message->key, 1, message->key_len, stdout);
  if (message->payload != NULL) fwrite(message->payload, 1, message->len, stdout);
}

int main(int argc, char **argv) {
  require(argc == 3, "usage: read-topic BOOTSTRAP TOPIC");
  const char *properties[][2] = {
      {"bootstrap.servers", argv[1]},   {"group.id", "observer"},        {"enable.auto.commit", "false"},
      {"enable.partition.eof", "true"}, {"fetch.queue.backoff.ms", "5"}, {"fetch.wait.max.ms", "20"},
      {NULL, NULL},
  };
  static char buffer[1 << 16];
  setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
  rd_kafka_t *consumer = open_client(RD_KAFKA_CONSUMER, properties);

  for (int unfinished = assign_all(consumer, argv[2]); unfinished > 0;) {
    rd_kafka_message_t *message = rd_kafka_consumer_poll(consumer, TIMEOUT_MS);
    require(message != NULL, "the topic was not read to its end");
    if (message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF) unfinished--;
    else if (message->err) require(0, rd_kafka_message_errstr(message));
    else write_record(message);
    rd_kafka_message_destroy(message);
  }
  require(fflush(stdout) == 0 && !ferror(stdout), "cannot write the records");
  return 0;
}
