#include "json_keys.h"

#include <stdlib.h>

#include "../js.h"
#include "json_text.h"

// As in src/formats/json/key-table.ts.
#define MAX_LEARNT_KEYS 256
#define MAX_LEARNT_KEY_BYTES 128

// Of a label, those beside the name: two quotes and a colon.
#define PUNCTUATION_BYTES 3

static inline size_t hash_of(read_t name, size_t length) {
  uint64_t hash = 0;
  for (size_t done = 0; done < length; done += 8) {
    hash = (hash ^ (word_at(name + done) & mask_of_bytes(length - done))) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 32;
  }
  return hash;
}

static inline bool is_named(const json_key_t *key, read_t name, size_t length) {
  if (key->label.length != length + PUNCTUATION_BYTES) return false;
  for (size_t done = 0; done < length; done += 8) {
    if ((word_at(name + done) ^ word_at(key->label.bytes + 1 + done)) & mask_of_bytes(length - done)) return false;
  }
  return true;
}

// The slot that holds this name, or the empty one where it belongs.
static inline json_key_t **slot_of(const json_keys_t *keys, read_t name, size_t length) {
  for (size_t place = hash_of(name, length);; place++) {
    json_key_t **slot = &keys->slots[place & (keys->slot_count - 1)];
    if (*slot == NULL || is_named(*slot, name, length)) return slot;
  }
}

// `quote` is followed by the name and its closing quote.
static json_key_t *learn(json_keys_t *keys, read_t quote, size_t length, column_t *field) {
  json_key_t *key = &keys->all[keys->count++];
  *key = (json_key_t){.label = padded_copy(quote, length + PUNCTUATION_BYTES), .field = field};
  key->label.bytes[key->label.length - 1] = ':';
  memcpy(key->head, key->label.bytes, sizeof key->head);
  key->head_masks[0] = mask_of_bytes(key->label.length);
  key->head_masks[1] = mask_of_bytes(key->label.length > 8 ? key->label.length - 8 : 0);
  return *slot_of(keys, quote + 1, length) = key;
}

json_keys_t *json_keys_of(column_t *row) {
  json_keys_t *keys = grow_array(NULL, 0, 1, sizeof *keys);
  keys->capacity = row->child_count + MAX_LEARNT_KEYS;
  keys->all = grow_array(NULL, 0, keys->capacity, sizeof *keys->all);
  for (keys->slot_count = 1; keys->slot_count < 2 * keys->capacity;) keys->slot_count *= 2;
  keys->slots = grow_array(NULL, 0, keys->slot_count, sizeof *keys->slots);
  for (column_t *field = row->children; field < row->children + row->child_count; field++) {
    learn(keys, field->label.bytes, field->label.length - PUNCTUATION_BYTES, field);
  }
  return keys;
}

void json_keys_free(json_keys_t *keys) {
  if (keys == NULL) return;
  for (json_key_t *key = keys->all; key < keys->all + keys->count; key++) {
    free(key->label.bytes);
    free(key->known_value.text.bytes);
  }
  free(keys->unlearnt.known_value.text.bytes);
  free(keys->all);
  free(keys->slots);
  free(keys);
}

read_t json_keys_look_up(json_keys_t *keys, json_key_t *previous, read_t quote, bool *is_new) {
  if (*quote != '"') return NULL;
  read_t name = quote + 1, name_end = skip_verbatim_text(name);
  if (*name_end != '"') return NULL;
  read_t colon = skip_space(name_end + 1);
  if (*colon != ':') return NULL;

  size_t length = name_end - name;
  json_key_t *key = *slot_of(keys, name, length);
  if (key == NULL && keys->count < keys->capacity && length <= MAX_LEARNT_KEY_BYTES) {
    key = learn(keys, quote, length, NULL);
    *is_new = true;
  }
  previous->successor = key;
  return colon + 1;
}
