// The consumer's hot loop: polls records into a packed batch.
#pragma once

#include <node_api.h>

napi_value reader_open(napi_env env, napi_callback_info info);
napi_value reader_limit_batches(napi_env env, napi_callback_info info);
napi_value reader_add_partition(napi_env env, napi_callback_info info);
napi_value reader_poll(napi_env env, napi_callback_info info);
napi_value reader_close(napi_env env, napi_callback_info info);
