// The schema of an Avro message, with the column that each of its values belongs to. src/formats/avro/kernels.ts describes it.
#pragma once

#include "column.h"

// The numbers are those of `Wire` in kernels.ts.
typedef enum {
  // What the kernels leave to JavaScript, unless it is null.
  WIRE_OTHER,
  // A field that the writer lacks, and that is then NULL.
  WIRE_ABSENT,
  WIRE_BOOLEAN,
  WIRE_INT,
  WIRE_LONG,
  WIRE_FLOAT,
  WIRE_DOUBLE,
  // Also a string.
  WIRE_BYTES,
  WIRE_FIXED,
  WIRE_ENUM,
  WIRE_RECORD,
  // An array, or a map, whose items are each a key and a value.
  WIRE_ITEMS,
} wire_t;

#define NO_BRANCH -1

typedef struct avro_value {
  wire_t wire;
  // Without a union, both are NO_BRANCH. Otherwise each is the byte that chooses its branch, if there is one.
  int null_branch;
  int value_branch;
  // The bytes of a fixed, or the symbols of an enum.
  int64_t size;
  // NULL if the value is only passed.
  const column_t *column;
  struct avro_value *children;
  uint32_t child_count;
} avro_value_t;

void avro_bind(napi_env env, napi_value description, const column_t *column, avro_value_t *value);
void avro_free(avro_value_t *value);
