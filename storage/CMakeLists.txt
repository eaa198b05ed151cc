belga_layer(storage Threads::Threads PkgConfig::XXHASH)
target_link_libraries(belga_storage PRIVATE spdlog::spdlog)
belga_use_optional(belga_storage URING PkgConfig::URING transfer_rings.cpp)

include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::XXHASH)
check_cxx_symbol_exists(XXH3_64bits_withSeed_dispatch xxh_x86dispatch.h BELGA_WITH_XXHASH_DISPATCH)
target_compile_definitions(belga_storage PRIVATE
  BELGA_WITH_XXHASH_DISPATCH=$<BOOL:${BELGA_WITH_XXHASH_DISPATCH}>)
