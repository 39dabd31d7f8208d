// Finds the rd_kafka_t behind a node-rdkafka client, through librdkafka's plugin interface.
#pragma once

#include <librdkafka/rdkafka.h>
#include <node_api.h>
#include <stdbool.h>

// The connected client that has the given name. It stays valid until JavaScript disconnects it.
rd_kafka_t *find_client(napi_env env, napi_value name);

// Lends a client that may be closing, with the queue of its admin results. Gives false if it is gone. Otherwise it
// cannot be destroyed until `return_client`.
bool borrow_client(napi_env env, napi_value name, rd_kafka_t **kafka, rd_kafka_queue_t **admin_results);
void return_client(void);

napi_value client_fatal_error(napi_env env, napi_callback_info info);
napi_value client_end_transaction_requests(napi_env env, napi_callback_info info);
napi_value client_cut_next_lookup(napi_env env, napi_callback_info info);
napi_value clients_flush_logs(napi_env env, napi_callback_info info);
napi_value client_membership(napi_env env, napi_callback_info info);
