# How every target of the project is declared.

add_library(belga_options INTERFACE)
target_compile_features(belga_options INTERFACE cxx_std_20)
target_include_directories(belga_options INTERFACE "${PROJECT_SOURCE_DIR}/include")
target_compile_options(belga_options INTERFACE -Wall -Wextra -Wpedantic -Wshadow
  $<$<BOOL:${BELGA_WARNINGS_AS_ERRORS}>:-Werror>
  # GCC 12 reports overlapping copies inside std::string that cannot happen (GCC bug 105329).
  $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>)
if(BELGA_SANITIZE)
  target_compile_options(belga_options INTERFACE
    -fsanitize=${BELGA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(belga_options INTERFACE -fsanitize=${BELGA_SANITIZE})
  target_compile_definitions(belga_options INTERFACE _GLIBCXX_ASSERTIONS)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

macro(belga_add_directory directory)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${directory}/CMakeLists.txt")
    add_subdirectory("${PROJECT_SOURCE_DIR}/${directory}" "${PROJECT_BINARY_DIR}/${directory}")
  endif()
endmacro()

# Makes an include directory that holds the current directory alone, as NAME, and sets `result`.
function(belga_include_root name result)
  set(root "${PROJECT_BINARY_DIR}/layers/${name}")
  file(MAKE_DIRECTORY "${root}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${root}/${name}" SYMBOLIC)
  set(${result} "${root}" PARENT_SCOPE)
endfunction()

# belga_layer(NAME [dependencies...]) builds the current directory as the library belga_NAME.
# Its headers are "NAME/header.hpp". Each layer has an include root that holds it alone, so a
# layer that includes one it does not depend on fails to compile.
function(belga_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  belga_include_root(${name} root)
  add_library(belga_${name} STATIC ${sources})
  target_include_directories(belga_${name} PUBLIC "${root}")
  # Programs keep the default, since they must share STXXL's singletons with its library.
  set_target_properties(belga_${name} PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_compile_options(belga_${name} PRIVATE -fno-semantic-interposition)
  target_compile_definitions(belga_${name} PRIVATE BELGA_VERSION="${PROJECT_VERSION}")
  target_link_libraries(belga_${name} PUBLIC belga_options ${ARGN})
endfunction()

# belga_use_optional(TARGET PART LIBRARY SOURCE) links the library if PART was found, and otherwise
# leaves out the source that calls it. The target's code can test BELGA_WITH_PART.
function(belga_use_optional target part library source)
  target_compile_definitions(${target} PRIVATE BELGA_WITH_${part}=$<BOOL:${BELGA_WITH_${part}}>)
  if(BELGA_WITH_${part})
    target_link_libraries(${target} PRIVATE ${library})
  else()
    set_source_files_properties(${source} PROPERTIES HEADER_FILE_ONLY ON)
  endif()
endfunction()

# Drops the test files with no test named *Thread*. Sets `has_threads` if any test file is left.
function(belga_keep_thread_tests sources_name)
  set(has_threads OFF PARENT_SCOPE)
  set(test_files ${${sources_name}})
  list(FILTER test_files INCLUDE REGEX "_test\\.cpp$")
  foreach(file IN LISTS test_files)
    file(STRINGS "${file}" thread_tests REGEX "TEST.*Thread")
    if(thread_tests)
      set(has_threads ON PARENT_SCOPE)
    else()
      list(REMOVE_ITEM ${sources_name} "${file}")
    endif()
  endforeach()
  set(${sources_name} ${${sources_name}} PARENT_SCOPE)
endfunction()

# belga_tests(NAME [dependencies...]) builds the current directory as the program NAME_tests.
function(belga_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests)
  if(BELGA_SANITIZE STREQUAL "thread")
    set(thread_sources ${sources})
    belga_keep_thread_tests(thread_sources)
    if(has_threads)
      set(sources ${thread_sources})
      add_dependencies(thread_tests ${name}_tests)
    endif()
  endif()
  target_sources(${name}_tests PRIVATE ${sources})
  # The time goes into the library, and optimising the tests' own code only slows the build.
  if(BELGA_SANITIZE)
    target_compile_options(${name}_tests PRIVATE -O0)
  else()
    target_compile_options(${name}_tests PRIVATE -Og)
  endif()
  target_link_libraries(${name}_tests PRIVATE belga_test_support GTest::gtest_main ${ARGN})
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${name} TIMEOUT 900)
endfunction()
