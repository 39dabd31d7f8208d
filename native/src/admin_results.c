// The results of admin calls as JavaScript values. Each call names one group or topic, so each result holds one.
#include <stdint.h>

#include "admin.h"
#include "js.h"

// Gives whether there is a failure.
static bool set_failure(napi_env env, napi_value result, rd_kafka_resp_err_t code, const char *reason) {
  if (code == RD_KAFKA_RESP_ERR_NO_ERROR) return false;
  napi_value failure = js_object(env);
  js_set_number(env, failure, "code", code);
  js_set(env, failure, "reason", js_text(env, reason != NULL && *reason != '\0' ? reason : rd_kafka_err2str(code)));
  js_set(env, result, "failure", failure);
  return true;
}

static bool set_error(napi_env env, napi_value result, const rd_kafka_error_t *error) {
  return error != NULL && set_failure(env, result, rd_kafka_error_code(error), rd_kafka_error_string(error));
}

// A broker that owes an answer for one name may send none.
static bool is_one(napi_env env, napi_value result, size_t count) {
  return count == 1 || !set_failure(env, result, RD_KAFKA_RESP_ERR__BAD_MSG, NULL);
}

static napi_value operation_names(napi_env env, const rd_kafka_AclOperation_t *operations, size_t count) {
  napi_value names = js_array(env);
  for (size_t index = 0; index < count; index++) {
    js_push(env, names, js_text(env, rd_kafka_AclOperation_name(operations[index])));
  }
  return names;
}

static napi_value member_of(napi_env env, const rd_kafka_MemberDescription_t *description) {
  const rd_kafka_topic_partition_list_t *assigned =
      rd_kafka_MemberAssignment_partitions(rd_kafka_MemberDescription_assignment(description));
  napi_value partitions = js_array(env);
  for (int index = 0; assigned != NULL && index < assigned->cnt; index++) {
    napi_value partition = js_object(env);
    js_set(env, partition, "topic", js_text(env, assigned->elems[index].topic));
    js_set_number(env, partition, "partition", assigned->elems[index].partition);
    js_push(env, partitions, partition);
  }

  napi_value member = js_object(env);
  js_set(env, member, "memberId", js_text(env, rd_kafka_MemberDescription_consumer_id(description)));
  js_set(env, member, "clientId", js_text(env, rd_kafka_MemberDescription_client_id(description)));
  js_set(env, member, "host", js_text(env, rd_kafka_MemberDescription_host(description)));
  js_set(env, member, "partitions", partitions);
  return member;
}

static void read_group(napi_env env, napi_value result, rd_kafka_event_t *event) {
  size_t count;
  const rd_kafka_ConsumerGroupDescription_t **groups = rd_kafka_DescribeConsumerGroups_result_groups(event, &count);
  if (!is_one(env, result, count) || set_error(env, result, rd_kafka_ConsumerGroupDescription_error(*groups))) return;

  napi_value group = js_object(env), members = js_array(env);
  for (size_t index = 0; index < rd_kafka_ConsumerGroupDescription_member_count(*groups); index++) {
    js_push(env, members, member_of(env, rd_kafka_ConsumerGroupDescription_member(*groups, index)));
  }
  const char *state = rd_kafka_consumer_group_state_name(rd_kafka_ConsumerGroupDescription_state(*groups));
  const rd_kafka_AclOperation_t *allowed = rd_kafka_ConsumerGroupDescription_authorized_operations(*groups, &count);
  js_set(env, group, "state", js_text(env, state));
  js_set(env, group, "members", members);
  js_set(env, group, "allowed", operation_names(env, allowed, count));
  js_set(env, result, "value", group);
}

static void read_topic(napi_env env, napi_value result, rd_kafka_event_t *event) {
  size_t count;
  const rd_kafka_TopicDescription_t **topics = rd_kafka_DescribeTopics_result_topics(event, &count);
  if (!is_one(env, result, count) || set_error(env, result, rd_kafka_TopicDescription_error(*topics))) return;

  napi_value topic = js_object(env);
  rd_kafka_TopicDescription_partitions(*topics, &count);
  js_set_number(env, topic, "partitionCount", count);
  const rd_kafka_AclOperation_t *allowed = rd_kafka_TopicDescription_authorized_operations(*topics, &count);
  js_set(env, topic, "allowed", operation_names(env, allowed, count));
  js_set(env, result, "value", topic);
}

static void read_configs(napi_env env, napi_value result, rd_kafka_event_t *event) {
  size_t count;
  const rd_kafka_ConfigResource_t **topics = rd_kafka_DescribeConfigs_result_resources(event, &count);
  if (!is_one(env, result, count)) return;
  if (set_failure(env, result, rd_kafka_ConfigResource_error(*topics), rd_kafka_ConfigResource_error_string(*topics))) return;

  napi_value configs = js_object(env);
  const rd_kafka_ConfigEntry_t **entries = rd_kafka_ConfigResource_configs(*topics, &count);
  for (size_t index = 0; index < count; index++) {
    const char *value = rd_kafka_ConfigEntry_value(entries[index]);
    if (value != NULL) js_set(env, configs, rd_kafka_ConfigEntry_name(entries[index]), js_text(env, value));
  }
  js_set(env, result, "value", configs);
}

static void read_group_deletion(napi_env env, napi_value result, rd_kafka_event_t *event) {
  size_t count;
  const rd_kafka_group_result_t **groups = rd_kafka_DeleteGroups_result_groups(event, &count);
  if (is_one(env, result, count)) set_error(env, result, rd_kafka_group_result_error(*groups));
}

static void read_topic_change(napi_env env, napi_value result, rd_kafka_event_t *event) {
  size_t count;
  const rd_kafka_topic_result_t **topics = rd_kafka_event_type(event) == RD_KAFKA_EVENT_CREATETOPICS_RESULT
                                               ? rd_kafka_CreateTopics_result_topics(event, &count)
                                               : rd_kafka_DeleteTopics_result_topics(event, &count);
  if (!is_one(env, result, count)) return;
  set_failure(env, result, rd_kafka_topic_result_error(*topics), rd_kafka_topic_result_error_string(*topics));
}

napi_value admin_result_of(napi_env env, rd_kafka_event_t *event) {
  napi_value result = js_object(env);
  js_set_number(env, result, "id", (uintptr_t)rd_kafka_event_opaque(event));
  if (set_failure(env, result, rd_kafka_event_error(event), rd_kafka_event_error_string(event))) return result;

  switch (rd_kafka_event_type(event)) {
    case RD_KAFKA_EVENT_DESCRIBECONSUMERGROUPS_RESULT:
      read_group(env, result, event);
      break;
    case RD_KAFKA_EVENT_DESCRIBETOPICS_RESULT:
      read_topic(env, result, event);
      break;
    case RD_KAFKA_EVENT_DESCRIBECONFIGS_RESULT:
      read_configs(env, result, event);
      break;
    case RD_KAFKA_EVENT_DELETEGROUPS_RESULT:
      read_group_deletion(env, result, event);
      break;
    default:
      read_topic_change(env, result, event);
  }
  return result;
}
