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

# It configures STXXL's headers, so it must be the first to include them.
set_source_files_properties(load/stxxl_run.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(belga PRIVATE STXXL::stxxl)
