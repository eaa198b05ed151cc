# Finds the libraries that Belga is built on. Each BELGA_WITH_* says whether an optional part is
# built, and belga_left_out has a sentence for each that is not.

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

set(belga_left_out "")
macro(belga_leave_out part sentence)
  set(BELGA_WITH_${part} OFF)
  list(APPEND belga_left_out "${sentence}")
  message(STATUS "Belga is built without ${sentence}")
endmacro()

set(BELGA_WITH_URING ON)
find_package(URING QUIET)
if(NOT URING_FOUND)
  belga_leave_out(URING "liburing: the store makes its transfers one at a time")
endif()

set(BELGA_WITH_STXXL ON)
find_package(STXXL QUIET)
if(STXXL_FOUND)
  # CMake may find the system's copy, which a compiler with its own root, as conda's, cannot see.
  include(CheckIncludeFileCXX)
  block()
    set(CMAKE_REQUIRED_INCLUDES "${STXXL_INCLUDE_DIR}")
    set(CMAKE_REQUIRED_QUIET ON)
    check_include_file_cxx(stxxl/bits/config.h BELGA_SEES_STXXL)
  endblock()
endif()
if(NOT STXXL_FOUND OR NOT BELGA_SEES_STXXL)
  if(BELGA_BUILD_TOOLS OR BELGA_BUILD_BENCHMARKS)
    message(FATAL_ERROR "The belga command and the benchmarks need STXXL (Debian's libstxxl-dev). "
      "The library builds without it: turn BELGA_BUILD_TOOLS and BELGA_BUILD_BENCHMARKS off.")
  endif()
  belga_leave_out(STXXL "STXXL: the laboratory's transfers do not pass its file layer")
endif()

# A project that only embeds the store need not have what reads traces.
set(need QUIET)
if(PROJECT_IS_TOP_LEVEL OR BELGA_BUILD_TOOLS OR BELGA_BUILD_PYTHON)
  set(need REQUIRED)
endif()
set(BELGA_WITH_TRACES ON)
foreach(package IN ITEMS ZLIB LibLZMA simdjson nlohmann_json)
  find_package(${package} ${need})
  if(NOT ${package}_FOUND)
    belga_leave_out(TRACES "${package}: it has no traces, replay or experiments")
  endif()
endforeach()

# glibc has iconv. But GNU libiconv's header, which conda has, takes its place and needs its library.
find_library(BELGA_ICONV_LIBRARY iconv)
set(belga_iconv "")
if(BELGA_ICONV_LIBRARY)
  set(belga_iconv "${BELGA_ICONV_LIBRARY}")
endif()
