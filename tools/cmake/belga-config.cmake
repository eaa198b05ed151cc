# find_package(belga) gives belga::belga. It is a static library, so its dependencies are found too.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(spdlog)
find_dependency(PkgConfig)

list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
find_package(STXXL QUIET)
list(POP_FRONT CMAKE_MODULE_PATH)
pkg_check_modules(XXHASH QUIET IMPORTED_TARGET libxxhash)
pkg_check_modules(URING QUIET IMPORTED_TARGET liburing)
pkg_check_modules(ZSTD QUIET IMPORTED_TARGET libzstd)

if(STXXL_FOUND AND XXHASH_FOUND AND URING_FOUND AND ZSTD_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/belga-targets.cmake")
else()
  set(belga_FOUND FALSE)
  set(belga_NOT_FOUND_MESSAGE
    "Belga needs Debian's libstxxl-dev, libxxhash-dev, liburing-dev and libzstd-dev, or the like")
endif()
