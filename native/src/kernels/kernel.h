// A kernel reads or writes the messages of one schema. src/formats/kernels/kernel.ts calls it.
#pragma once

#include "avro_schema.h"
#include "column.h"

// Reading a call's arguments would cost as much as a field, so they lie in an array. `Call` in kernel.ts is its layout.
typedef struct {
  int32_t row;
  // The span of the heap that holds a message to read.
  int32_t start;
  int32_t end;
  // How much of `out` is in use, before the call and after it. A kernel that gives up leaves -1.
  int32_t out_length;
  // For a run of a packed batch's values: where its first entry lies in the heap, and where the batch does.
  int32_t entry_start;
  int32_t batch_start;
  // How many it may read, and then how many it has read. Or how many rows it is to write.
  int32_t count;
} call_t;

// The arrays of src/formats/run.ts, each of which has at least `capacity` places.
typedef struct {
  const int32_t *rows;
  int32_t *starts;
  int32_t *lengths;
  size_t capacity;
} run_t;

typedef struct kernel kernel_t;

// Each gives the new end of what is in use in `out`, of which `to` is the old one.
typedef written_t (*reader_t)(kernel_t *kernel, uint32_t row, read_t start, read_t end, written_t to);
typedef written_t (*writer_t)(kernel_t *kernel, uint32_t row, written_t to);

struct kernel {
  // It has one of these two.
  reader_t read;
  writer_t write;
  call_t *call;
  // Of a writer.
  run_t run;
  column_t row;
  // Neither end counts the slack. A reader's `out` is the heap, to whose arena it adds what it unescapes.
  uint8_t *heap;
  uint8_t *heap_end;
  uint8_t *out;
  uint8_t *out_end;

  bool strips_decimals;
  // Of JSON.
  bool requires_all_fields;
  bool omits_null_fields;
  // Of CSV. The three are ASCII, and the escape is 0 if there is none.
  uint8_t delimiter;
  uint8_t quote;
  uint8_t escape;
  bool has_null_literal;
  padded_t null_literal;
  // Of Avro. The frame stands before each datum, and JavaScript may change its bytes between calls.
  avro_value_t avro;
  const uint8_t *frame;
  size_t frame_length;
};

written_t read_json(kernel_t *kernel, uint32_t row, read_t start, read_t end, written_t to);
written_t write_json(kernel_t *kernel, uint32_t row, written_t to);
written_t read_csv(kernel_t *kernel, uint32_t row, read_t start, read_t end, written_t to);
written_t write_csv(kernel_t *kernel, uint32_t row, written_t to);
written_t read_avro(kernel_t *kernel, uint32_t row, read_t start, read_t end, written_t to);
written_t write_avro(kernel_t *kernel, uint32_t row, written_t to);
