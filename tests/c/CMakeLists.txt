# A C99 program on the shared library. Its little C++ makes allocations fail and callbacks throw.
file(GLOB sources CONFIGURE_DEPENDS *.c *.cpp)
add_executable(c_tests ${sources} ../harness/failing_memory.cpp)
set_target_properties(c_tests PROPERTIES
  C_STANDARD 99 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF UNITY_BUILD OFF)
target_include_directories(c_tests PRIVATE ..)
target_compile_definitions(c_tests PRIVATE BELGA_VERSION="${PROJECT_VERSION}"
  $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700>)
target_compile_options(c_tests PRIVATE $<$<COMPILE_LANGUAGE:C>:-pedantic -Wstrict-prototypes -Werror>)
target_link_libraries(c_tests PRIVATE belga_options belga::shared Threads::Threads)

foreach(suite IN ITEMS store misuse failures)
  add_test(NAME C.${suite} COMMAND c_tests ${suite})
  set_tests_properties(C.${suite} PROPERTIES LABELS c TIMEOUT 900)
endforeach()
