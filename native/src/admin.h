// librdkafka's admin calls, which node-rdkafka lacks. None waits: a result wakes JavaScript, which then takes it.
#pragma once

#include <librdkafka/rdkafka.h>
#include <node_api.h>

napi_value admin_start(napi_env env, napi_callback_info info);
napi_value admin_take_results(napi_env env, napi_callback_info info);

// An `AdminResult` of src/io/kafka/addon.ts.
napi_value admin_result_of(napi_env env, rd_kafka_event_t *event);
