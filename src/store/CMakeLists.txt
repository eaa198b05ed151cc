belga_layer(store belga_trees)
target_link_libraries(belga_store PRIVATE PkgConfig::ZSTD)
