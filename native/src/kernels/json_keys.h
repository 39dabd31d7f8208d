// The keys of the objects of one ROW type. A sender writes them in the same order each time, though rarely in that of the
// table. So each key knows which one followed it last, and that one is tried first.
#pragma once

#include "column.h"
#include "json_skip.h"

typedef struct json_key {
  // The name, in quotes and with a colon after it.
  padded_t label;
  // Its first two words, and which of their bytes belong to it.
  uint64_t head[2];
  uint64_t head_masks[2];
  // NULL if the key is not declared.
  column_t *field;
  struct json_key *successor;
  known_value_t known_value;
} json_key_t;

typedef struct json_keys {
  json_key_t before_first;
  // Stands for each key that is not kept, since the sender chooses how many there are.
  json_key_t unlearnt;
  json_key_t *all;
  size_t count;
  size_t capacity;
  // A hash table with open addressing, whose size is a power of two.
  json_key_t **slots;
  size_t slot_count;
} json_keys_t;

json_keys_t *json_keys_of(column_t *row);
void json_keys_free(json_keys_t *keys);

// Reads any name and its colon, and makes its key the successor of `previous`.
read_t json_keys_look_up(json_keys_t *keys, json_key_t *previous, read_t at, bool *is_new);

// No label holds a zero, so none matches across the end of a message.
static inline bool is_label_at(const json_key_t *key, read_t at, read_t end) {
  uint64_t first = (word_at(at) ^ key->head[0]) & key->head_masks[0];
  if ((first | ((word_at(at + 8) ^ key->head[1]) & key->head_masks[1])) != 0) return false;
  size_t length = key->label.length;
  return length <= sizeof key->head || (length <= (size_t)(end - at) && memcmp(at, key->label.bytes, length) == 0);
}
