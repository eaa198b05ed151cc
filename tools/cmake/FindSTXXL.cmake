# STXXL ships neither a CMake package nor a pkg-config file.
find_path(STXXL_INCLUDE_DIR stxxl/io)
find_library(STXXL_LIBRARY stxxl)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(STXXL REQUIRED_VARS STXXL_LIBRARY STXXL_INCLUDE_DIR)

if(STXXL_FOUND AND NOT TARGET STXXL::stxxl)
  add_library(STXXL::stxxl UNKNOWN IMPORTED)
  set_target_properties(STXXL::stxxl PROPERTIES
    IMPORTED_LOCATION "${STXXL_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${STXXL_INCLUDE_DIR}")
endif()
