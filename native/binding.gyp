{
  "targets": [
    {
      "target_name": "millrace",
      "sources": ["src/admin.c", "src/admin_results.c", "src/clients.c", "src/js.c", "src/module.c", "src/partitioners.c", "src/reader.c", "src/wake.c", "src/writer.c"],
      "defines": ["NAPI_VERSION=8"],
      "include_dirs": ["<(rdkafka_dir)/include"],
      "libraries": ["-L<(rdkafka_dir)", "-lrdkafka"],
      "cflags": ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-Wno-unused-parameter", "-Wno-ignored-qualifiers", "-fvisibility=hidden", "-idirafter<(node_root_dir)/include"]
    }
  ]
}
