belga_layer(storage Threads::Threads PkgConfig::XXHASH)
target_link_libraries(belga_storage PRIVATE STXXL::stxxl spdlog::spdlog PkgConfig::URING)
