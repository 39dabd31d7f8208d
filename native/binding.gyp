{
  "target_defaults": {
    "defines": ["NAPI_VERSION=8"],
    "cflags": ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-Wno-unused-parameter", "-Wno-ignored-qualifiers", "-fvisibility=hidden"]
  },
  "targets": [
    {
      "target_name": "millrace",
      "sources": ["src/admin.c", "src/admin_results.c", "src/clients.c", "src/js.c", "src/module.c", "src/partitioners.c", "src/reader.c", "src/wake.c", "src/writer.c"],
      "include_dirs": ["<(rdkafka_dir)/include"],
      "libraries": ["-L<(rdkafka_dir)", "-lrdkafka"],
      "cflags": ["-idirafter<(node_root_dir)/include"]
    },
    {
      "target_name": "kernels",
      "sources": [
        "src/js.c",
        "src/kernels/avro_reader.c",
        "src/kernels/avro_schema.c",
        "src/kernels/avro_writer.c",
        "src/kernels/column.c",
        "src/kernels/csv_reader.c",
        "src/kernels/csv_writer.c",
        "src/kernels/json_keys.c",
        "src/kernels/json_reader.c",
        "src/kernels/json_skip.c",
        "src/kernels/json_text.c",
        "src/kernels/json_writer.c",
        "src/kernels/module.c"
      ]
    }
  ]
}
