find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(support)
if(BELGA_SANITIZE AND TARGET belga)
  target_link_libraries(belga PRIVATE belga_assertions)
endif()

add_library(belga_test_support INTERFACE)
target_include_directories(belga_test_support INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(belga_test_support INTERFACE belga_options belga_assertions GTest::gmock)
target_compile_definitions(belga_test_support INTERFACE
  BELGA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

foreach(suite IN ITEMS storage model trees bounds trace harness store soak lab replay c cli leveldb)
  belga_add_directory(tests/${suite})
endforeach()
if(BELGA_BUILD_PYTHON)
  belga_add_directory(tests/python)
endif()
