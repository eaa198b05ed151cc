find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(simdjson REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

belga_layer(trace belga_model)
target_link_libraries(belga_trace PRIVATE
  ZLIB::ZLIB LibLZMA::LibLZMA PkgConfig::ZSTD simdjson::simdjson)
