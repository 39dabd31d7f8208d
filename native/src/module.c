// The addon's exports. src/io/kafka/addon.ts gives their types.
#include "admin.h"
#include "clients.h"
#include "js.h"
#include "reader.h"
#include "wake.h"
#include "writer.h"

NAPI_MODULE_INIT() {
  // The last byte only marks pre-releases.
  if (rd_kafka_version() >> 8 != RD_KAFKA_VERSION >> 8) {
    napi_throw_error(env, NULL, "the addon was built for another librdkafka than the one that is loaded");
    return NULL;
  }

  const napi_property_descriptor functions[] = {
      {.utf8name = "listen", .method = wake_listen},
      {.utf8name = "cutNextLookup", .method = client_cut_next_lookup},
      {.utf8name = "fatalError", .method = client_fatal_error},
      {.utf8name = "endTransactionRequests", .method = client_end_transaction_requests},
      {.utf8name = "flushLogs", .method = clients_flush_logs},
      {.utf8name = "membership", .method = client_membership},
      {.utf8name = "startAdmin", .method = admin_start},
      {.utf8name = "takeAdminResults", .method = admin_take_results},
      {.utf8name = "openReader", .method = reader_open},
      {.utf8name = "limitBatches", .method = reader_limit_batches},
      {.utf8name = "addPartition", .method = reader_add_partition},
      {.utf8name = "poll", .method = reader_poll},
      {.utf8name = "closeReader", .method = reader_close},
      {.utf8name = "openWriter", .method = writer_open},
      {.utf8name = "addTopic", .method = writer_add_topic},
      {.utf8name = "produce", .method = writer_produce},
      {.utf8name = "takeDeliveries", .method = writer_take_deliveries},
      {.utf8name = "closeWriter", .method = writer_close},
  };
  CHECK(napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions));
  return exports;
}
