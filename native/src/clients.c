#include "clients.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <syslog.h>

#include "js.h"
#include "wake.h"
#include "writer.h"

#define INTERCEPTOR "millrace"

typedef struct client {
  rd_kafka_t *kafka;
  // NULL until the first admin call.
  rd_kafka_queue_t *admin_results;
  unsigned end_transaction_requests;
  bool cuts_next_lookup;
  struct client *next;
} client_t;

// Clients are made and destroyed on libuv's pool threads, several at a time.
static pthread_mutex_t clients_lock = PTHREAD_MUTEX_INITIALIZER;
static client_t *clients;

static rd_kafka_resp_err_t on_destroy(rd_kafka_t *kafka, void *opaque) {
  pthread_mutex_lock(&clients_lock);
  for (client_t **link = &clients; *link != NULL; link = &(*link)->next) {
    client_t *client = *link;
    if (client->kafka == kafka) {
      *link = client->next;
      if (client->admin_results != NULL) {
        rd_kafka_queue_destroy(client->admin_results);
        // Calls that are still open will get no result.
        wake_javascript();
      }
      free(client);
      break;
    }
  }
  pthread_mutex_unlock(&clients_lock);
  return RD_KAFKA_RESP_ERR_NO_ERROR;
}

#define METADATA_API_KEY 3
#define END_TRANSACTION_API_KEY 26

// Broker threads outlive `on_destroy`, so this looks the client up, and keeps no pointer to it.
static rd_kafka_resp_err_t on_request_sent(rd_kafka_t *kafka, int socket, const char *broker_name, int32_t broker_id,
                                           int16_t api_key, int16_t api_version, int32_t correlation_id, size_t size,
                                           void *opaque) {
  if (api_key != END_TRANSACTION_API_KEY && api_key != METADATA_API_KEY) return RD_KAFKA_RESP_ERR_NO_ERROR;
  pthread_mutex_lock(&clients_lock);
  for (client_t *client = clients; client != NULL; client = client->next) {
    if (client->kafka != kafka) continue;
    if (api_key == END_TRANSACTION_API_KEY) {
      client->end_transaction_requests++;
    } else if (client->cuts_next_lookup) {
      // Only on the thread that owns the socket is its number sure to be still its own.
      shutdown(socket, SHUT_RDWR);
      client->cuts_next_lookup = false;
    }
  }
  pthread_mutex_unlock(&clients_lock);
  return RD_KAFKA_RESP_ERR_NO_ERROR;
}

static rd_kafka_resp_err_t on_new(rd_kafka_t *kafka, const rd_kafka_conf_t *conf, void *opaque, char *error,
                                  size_t error_size) {
  client_t *client = grow_array(NULL, 0, 1, sizeof *client);
  pthread_mutex_lock(&clients_lock);
  *client = (client_t){.kafka = kafka, .next = clients};
  clients = client;
  pthread_mutex_unlock(&clients_lock);

  rd_kafka_interceptor_add_on_acknowledgement(kafka, INTERCEPTOR, writer_on_acknowledgement, NULL);
  rd_kafka_interceptor_add_on_request_sent(kafka, INTERCEPTOR, on_request_sent, NULL);
  return rd_kafka_interceptor_add_on_destroy(kafka, INTERCEPTOR, on_destroy, NULL);
}

static rd_kafka_resp_err_t intercept(rd_kafka_conf_t *conf);

// node-rdkafka copies the configuration before it connects, and a copy loses its interceptors.
static rd_kafka_resp_err_t on_conf_dup(rd_kafka_conf_t *copy, const rd_kafka_conf_t *original, size_t filter_count,
                                       const char **filter, void *opaque) {
  return intercept(copy);
}

static rd_kafka_resp_err_t intercept(rd_kafka_conf_t *conf) {
  // Adding an interceptor twice is refused, and harmless.
  rd_kafka_conf_interceptor_add_on_conf_dup(conf, INTERCEPTOR, on_conf_dup, NULL);
  rd_kafka_conf_interceptor_add_on_new(conf, INTERCEPTOR, on_new, NULL);
  return RD_KAFKA_RESP_ERR_NO_ERROR;
}

// librdkafka calls this when `plugin.library.paths` names the addon.
__attribute__((visibility("default"))) rd_kafka_resp_err_t conf_init(rd_kafka_conf_t *conf, void **plugin_opaque,
                                                                     char *error, size_t error_size) {
  return intercept(conf);
}

// The caller holds the lock.
static client_t *client_named(napi_env env, napi_value name) {
  char wanted[MAX_NAME_BYTES];
  js_to_name(env, name, wanted);
  client_t *client = clients;
  while (client != NULL && strcmp(rd_kafka_name(client->kafka), wanted) != 0) client = client->next;
  return client;
}

rd_kafka_t *find_client(napi_env env, napi_value name) {
  pthread_mutex_lock(&clients_lock);
  client_t *client = client_named(env, name);
  REQUIRE(client != NULL);
  rd_kafka_t *kafka = client->kafka;
  pthread_mutex_unlock(&clients_lock);
  return kafka;
}

static void on_admin_result(rd_kafka_t *kafka, void *opaque) { wake_javascript(); }

bool borrow_client(napi_env env, napi_value name, rd_kafka_t **kafka, rd_kafka_queue_t **admin_results) {
  pthread_mutex_lock(&clients_lock);
  client_t *client = client_named(env, name);
  if (client == NULL) {
    return_client();
    return false;
  }
  if (client->admin_results == NULL) {
    client->admin_results = rd_kafka_queue_new(client->kafka);
    rd_kafka_queue_cb_event_enable(client->admin_results, on_admin_result, NULL);
  }
  *kafka = client->kafka;
  *admin_results = client->admin_results;
  return true;
}

void return_client(void) { pthread_mutex_unlock(&clients_lock); }

napi_value client_fatal_error(napi_env env, napi_callback_info info) {
  napi_value name;
  js_arguments(env, info, 1, &name);
  char reason[512];
  return rd_kafka_fatal_error(find_client(env, name), reason, sizeof reason) ? js_text(env, reason) : NULL;
}

napi_value client_end_transaction_requests(napi_env env, napi_callback_info info) {
  napi_value name, count;
  js_arguments(env, info, 1, &name);
  pthread_mutex_lock(&clients_lock);
  client_t *client = client_named(env, name);
  REQUIRE(client != NULL);
  CHECK(napi_create_uint32(env, client->end_transaction_requests, &count));
  pthread_mutex_unlock(&clients_lock);
  return count;
}

napi_value client_cut_next_lookup(napi_env env, napi_callback_info info) {
  napi_value name;
  js_arguments(env, info, 1, &name);
  pthread_mutex_lock(&clients_lock);
  client_t *client = client_named(env, name);
  REQUIRE(client != NULL);
  client->cuts_next_lookup = true;
  pthread_mutex_unlock(&clients_lock);
  return NULL;
}

// librdkafka has no call that logs a line, but it tells the address of its logger.
static void log_empty_line(rd_kafka_t *kafka) {
  char text[32];
  size_t size = sizeof text;
  void *address;
  if (rd_kafka_conf_get(rd_kafka_conf(kafka), "log_cb", text, &size) || sscanf(text, "%p", &address) != 1) return;
  void (*logger)(const rd_kafka_t *, int, const char *, const char *) = address;
  if (logger != NULL && logger != rd_kafka_log_print) logger(kafka, LOG_DEBUG, INTERCEPTOR, "");
}

napi_value clients_flush_logs(napi_env env, napi_callback_info info) {
  pthread_mutex_lock(&clients_lock);
  for (client_t *client = clients; client != NULL; client = client->next) log_empty_line(client->kafka);
  pthread_mutex_unlock(&clients_lock);
  return NULL;
}

napi_value client_membership(napi_env env, napi_callback_info info) {
  napi_value name;
  js_arguments(env, info, 1, &name);
  rd_kafka_t *kafka = find_client(env, name);
  rd_kafka_consumer_group_metadata_t *group = rd_kafka_consumer_group_metadata(kafka);

  napi_value membership = js_object(env);
  js_set(env, membership, "memberId", js_text(env, group ? rd_kafka_consumer_group_metadata_member_id(group) : ""));
  js_set_number(env, membership, "generation", group ? rd_kafka_consumer_group_metadata_generation_id(group) : -1);
  // Asked last, so that a loss between the two questions is not missed.
  js_set_flag(env, membership, "isLost", rd_kafka_assignment_lost(kafka));
  if (group != NULL) rd_kafka_consumer_group_metadata_destroy(group);
  return membership;
}
