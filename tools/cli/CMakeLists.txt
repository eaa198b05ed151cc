find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(belga ${sources})
set_target_properties(belga PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_include_directories(belga PRIVATE "${PROJECT_SOURCE_DIR}/tools")
target_compile_definitions(belga PRIVATE BELGA_VERSION="${PROJECT_VERSION}")
target_link_libraries(belga PRIVATE
  belga_bounds belga_lab belga_store belga_trace CLI11::CLI11 nlohmann_json::nlohmann_json)

# It configures STXXL's headers, so it must be the first to include them. GCC 12 sees an index of
# -1 in their block allocator, on a path that is never taken.
set_source_files_properties(load/stxxl_run.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS -Wno-array-bounds)
target_link_libraries(belga PRIVATE STXXL::stxxl)
