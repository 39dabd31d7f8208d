#include "admin.h"

#include <stdint.h>
#include <string.h>

#include "clients.h"
#include "js.h"

// An `AdminRequest` of src/io/kafka/addon.ts, on its way to librdkafka, which copies what it is given.
typedef struct {
  napi_env env;
  napi_value request;
  // The group or the topic.
  const char *name;
  rd_kafka_t *kafka;
  rd_kafka_AdminOptions_t *options;
  rd_kafka_queue_t *results;
} call_t;

static void describe_group(call_t *call) {
  REQUIRE(rd_kafka_AdminOptions_set_include_authorized_operations(call->options, 1) == NULL);
  rd_kafka_DescribeConsumerGroups(call->kafka, &call->name, 1, call->options, call->results);
}

static void delete_group(call_t *call) {
  rd_kafka_DeleteGroup_t *group = rd_kafka_DeleteGroup_new(call->name);
  rd_kafka_DeleteGroups(call->kafka, &group, 1, call->options, call->results);
  rd_kafka_DeleteGroup_destroy(group);
}

static void describe_topic(call_t *call) {
  REQUIRE(rd_kafka_AdminOptions_set_include_authorized_operations(call->options, 1) == NULL);
  rd_kafka_TopicCollection_t *topics = rd_kafka_TopicCollection_of_topic_names(&call->name, 1);
  rd_kafka_DescribeTopics(call->kafka, topics, call->options, call->results);
  rd_kafka_TopicCollection_destroy(topics);
}

static void describe_configs(call_t *call) {
  rd_kafka_ConfigResource_t *topic = rd_kafka_ConfigResource_new(RD_KAFKA_RESOURCE_TOPIC, call->name);
  REQUIRE(topic != NULL);
  rd_kafka_DescribeConfigs(call->kafka, &topic, 1, call->options, call->results);
  rd_kafka_ConfigResource_destroy(topic);
}

static void add_configs(napi_env env, rd_kafka_NewTopic_t *topic, napi_value configs) {
  napi_value keys, key;
  uint32_t count;
  CHECK(napi_get_property_names(env, configs, &keys));
  CHECK(napi_get_array_length(env, keys, &count));
  for (uint32_t index = 0; index < count; index++) {
    char name[MAX_NAME_BYTES], value[MAX_NAME_BYTES];
    CHECK(napi_get_element(env, keys, index, &key));
    js_to_name(env, key, name);
    js_to_name(env, js_get(env, configs, name), value);
    REQUIRE(rd_kafka_NewTopic_set_config(topic, name, value) == RD_KAFKA_RESP_ERR_NO_ERROR);
  }
}

#define BROKERS_REPLICATION -1

static void create_topic(call_t *call) {
  int partitions = js_to_number(call->env, js_get(call->env, call->request, "partitions"));
  rd_kafka_NewTopic_t *topic = rd_kafka_NewTopic_new(call->name, partitions, BROKERS_REPLICATION, NULL, 0);
  REQUIRE(topic != NULL);
  add_configs(call->env, topic, js_get(call->env, call->request, "configs"));
  rd_kafka_CreateTopics(call->kafka, &topic, 1, call->options, call->results);
  rd_kafka_NewTopic_destroy(topic);
}

static void delete_topic(call_t *call) {
  rd_kafka_DeleteTopic_t *topic = rd_kafka_DeleteTopic_new(call->name);
  rd_kafka_DeleteTopics(call->kafka, &topic, 1, call->options, call->results);
  rd_kafka_DeleteTopic_destroy(topic);
}

typedef struct {
  const char *name;
  rd_kafka_admin_op_t kind;
  void (*start)(call_t *call);
} operation_t;

static const operation_t OPERATIONS[] = {
    {"describeGroup", RD_KAFKA_ADMIN_OP_DESCRIBECONSUMERGROUPS, describe_group},
    {"deleteGroup", RD_KAFKA_ADMIN_OP_DELETEGROUPS, delete_group},
    {"describeTopic", RD_KAFKA_ADMIN_OP_DESCRIBETOPICS, describe_topic},
    {"describeConfigs", RD_KAFKA_ADMIN_OP_DESCRIBECONFIGS, describe_configs},
    {"createTopic", RD_KAFKA_ADMIN_OP_CREATETOPICS, create_topic},
    {"deleteTopic", RD_KAFKA_ADMIN_OP_DELETETOPICS, delete_topic},
    {NULL},
};

static const operation_t *operation_of(napi_env env, napi_value request) {
  char name[MAX_NAME_BYTES];
  js_to_name(env, js_get(env, request, "operation"), name);
  const operation_t *operation = OPERATIONS;
  while (operation->name != NULL && strcmp(operation->name, name) != 0) operation++;
  REQUIRE(operation->name != NULL);
  return operation;
}

napi_value admin_start(napi_env env, napi_callback_info info) {
  napi_value arguments[4];
  js_arguments(env, info, 4, arguments);
  char name[MAX_NAME_BYTES];
  call_t call = {.env = env, .request = arguments[1], .name = name};
  js_to_name(env, js_get(env, call.request, "name"), name);
  const operation_t *operation = operation_of(env, call.request);
  uintptr_t id = js_to_number(env, arguments[2]);
  int timeout_ms = js_to_number(env, arguments[3]);

  if (!borrow_client(env, arguments[0], &call.kafka, &call.results)) return NULL;
  call.options = rd_kafka_AdminOptions_new(call.kafka, operation->kind);
  rd_kafka_AdminOptions_set_opaque(call.options, (void *)id);
  REQUIRE(rd_kafka_AdminOptions_set_request_timeout(call.options, timeout_ms, NULL, 0) == RD_KAFKA_RESP_ERR_NO_ERROR);
  operation->start(&call);
  rd_kafka_AdminOptions_destroy(call.options);
  return_client();
  return NULL;
}

napi_value admin_take_results(napi_env env, napi_callback_info info) {
  napi_value name;
  js_arguments(env, info, 1, &name);
  rd_kafka_t *kafka;
  rd_kafka_queue_t *queue;
  if (!borrow_client(env, name, &kafka, &queue)) return NULL;

  napi_value results = js_array(env);
  for (rd_kafka_event_t *event; (event = rd_kafka_queue_poll(queue, 0)) != NULL; rd_kafka_event_destroy(event)) {
    js_push(env, results, admin_result_of(env, event));
  }
  return_client();
  return results;
}
