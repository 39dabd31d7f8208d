// The vectors of a column batch, as the kernels see them. src/formats/kernels/columns.ts describes them.
#pragma once

#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>

#include "bytes.h"

// The numbers are those of `Kind` in columns.ts.
typedef enum {
  // A type that the kernels leave to JavaScript, unless its value is NULL.
  KIND_OTHER,
  // Text that no query reads.
  KIND_UNUSED,
  KIND_BOOLEAN,
  KIND_INT32,
  KIND_BIGINT,
  KIND_DECIMAL,
  KIND_FLOAT,
  KIND_DOUBLE,
  KIND_TEXT,
  KIND_BYTES,
  KIND_DATE,
  KIND_TIME,
  KIND_TIMESTAMP,
  KIND_ROW,
  KIND_ARRAY,
  KIND_MAP,
} kind_t;

// What `nulls` holds. Only a sparse vector is left with ABSENT.
enum { NOT_NULL, IS_NULL, ABSENT };

typedef struct column {
  kind_t kind;
  // Every array of the column, and of a ROW's fields, has at least so many places.
  uint32_t capacity;
  uint8_t *nulls;
  union {
    uint8_t *flags;
    int32_t *integers;
    double *doubles;
    int32_t *starts;
  };
  union {
    int32_t *nanos;
    int32_t *ends;
  };

  // What stands before a field's value in a message, such as `"price":`.
  padded_t label;
  // A number's unscaled magnitude is below this.
  uint64_t limit;
  int scale;
  // What stands between date and time, and whether a `Z` follows them.
  uint8_t separator;
  bool is_instant;
  bool is_sparse;

  // A ROW's fields, an ARRAY's elements, or a MAP's keys and values.
  struct column *children;
  uint32_t child_count;
  // Of an ARRAY or a MAP: how many slots of the children are taken, and how many there are.
  int32_t *slot_count;
  int32_t slot_capacity;
  // The slot of each entry of a MAP, in the order of writing.
  int32_t *slots;
  // Of a ROW that is read from JSON. It is made at the first use.
  struct json_keys *keys;
} column_t;

padded_t padded_from_js(napi_env env, napi_value array);

// The column points into the description's arrays, so the caller must keep that alive.
void column_bind(napi_env env, napi_value description, column_t *column);
void column_free(column_t *column);

// The fields of a NULL row are NULL.
static inline void column_set_null(const column_t *column, uint32_t index) {
  column->nulls[index] = IS_NULL;
  if (column->kind != KIND_ROW) return;
  for (const column_t *field = column->children; field < column->children + column->child_count; field++) {
    if (field->kind == KIND_ROW) column_set_null(field, index);
    else field->nulls[index] = IS_NULL;
  }
}
