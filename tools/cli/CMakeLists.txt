find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

# Its include path holds the public headers and its own, so any other include fails to compile.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(belga ${sources})
set_target_properties(belga PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
belga_include_root(cli root)
target_include_directories(belga PRIVATE "${root}")
target_compile_definitions(belga PRIVATE BELGA_VERSION="${PROJECT_VERSION}")
target_link_libraries(belga PRIVATE
  belga::belga belga_options CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json STXXL::stxxl)

# It configures STXXL's headers, so it must be the first to include them. GCC 12 sees an index of
# -1 in their block allocator, on a path that is never taken.
set_source_files_properties(load/stxxl_run.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS -Wno-array-bounds)
