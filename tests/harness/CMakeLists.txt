# What the tests of the store and the soak share: a simulated disk, failing memory, and the checker.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(belga_harness OBJECT ${sources})
target_link_libraries(belga_harness PUBLIC belga_store belga_test_support)
set_source_files_properties(failing_memory.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
