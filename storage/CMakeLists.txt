belga_layer(storage Threads::Threads PkgConfig::XXHASH)
target_link_libraries(belga_storage PRIVATE spdlog::spdlog)
belga_use_optional(belga_storage URING PkgConfig::URING transfer_rings.cpp)
