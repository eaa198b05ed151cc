# liburing has only a pkg-config file. As a CMake package, it can be required or disabled like any
# other. Release 2.2 brought the calls that tag a request with a number.
find_package(PkgConfig QUIET)
pkg_check_modules(URING QUIET IMPORTED_TARGET liburing>=2.2)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(URING REQUIRED_VARS URING_LINK_LIBRARIES URING_FOUND)
