belga_layer(trace belga_model)
target_link_libraries(belga_trace PRIVATE
  ZLIB::ZLIB LibLZMA::LibLZMA PkgConfig::ZSTD simdjson::simdjson ${belga_iconv})
