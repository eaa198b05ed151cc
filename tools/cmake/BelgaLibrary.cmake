# belga::belga, the one library that users link: the objects of every layer behind include/belga.
# It passes on neither our warning flags nor the layers' own headers.

include(GNUInstallDirs)

add_library(belga_library STATIC)
add_library(belga::belga ALIAS belga_library)
set_target_properties(belga_library PROPERTIES OUTPUT_NAME belga EXPORT_NAME belga)
foreach(layer IN ITEMS storage model trees bounds store lab)
  if(TARGET belga_${layer})
    target_sources(belga_library PRIVATE $<TARGET_OBJECTS:belga_${layer}>)
  endif()
endforeach()
target_compile_features(belga_library PUBLIC cxx_std_20)
target_include_directories(belga_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(belga_library PRIVATE
  STXXL::stxxl spdlog::spdlog PkgConfig::XXHASH PkgConfig::URING PkgConfig::ZSTD Threads::Threads)
