# A user's project that takes Belga from a git URL.
cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(belga GIT_REPOSITORY "${BELGA_URL}" GIT_TAG "${BELGA_COMMIT}")
FetchContent_MakeAvailable(belga)

foreach(unwanted IN ITEMS belga belga_trace belga_test_support)
  if(TARGET ${unwanted})
    message(FATAL_ERROR "FetchContent brought in ${unwanted}, which is not part of the library")
  endif()
endforeach()

foreach(program IN ITEMS fruit search_tree)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE belga::belga)
endforeach()
