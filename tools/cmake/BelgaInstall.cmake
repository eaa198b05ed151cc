# `cmake --install` and `cpack`. The installed tree can be moved: nothing in it names its prefix.

include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/belga")

install(TARGETS belga_library belga_shared EXPORT belga-targets LIBRARY NAMELINK_SKIP)
# The linker finds the shared library as -lbelga-shared, so that -lbelga stays the static one.
file(CREATE_LINK libbelga.so.${BELGA_SOVERSION} "${PROJECT_BINARY_DIR}/libbelga-shared.so" SYMBOLIC)
install(FILES "${PROJECT_BINARY_DIR}/libbelga-shared.so" TYPE LIB)
install(DIRECTORY include/belga TYPE INCLUDE)
install(EXPORT belga-targets NAMESPACE belga:: DESTINATION "${package_dir}")
write_basic_package_version_file(belga-config-version.cmake COMPATIBILITY SameMajorVersion)
configure_file(tools/cmake/belga-config.cmake.in belga-config.cmake @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/belga-config.cmake" tools/cmake/FindSTXXL.cmake
  "${PROJECT_BINARY_DIR}/belga-config-version.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH pc_to_includedir
  "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
foreach(module IN ITEMS belga belga-shared)
  configure_file(tools/cmake/${module}.pc.in ${module}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${module}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()

if(TARGET belga)
  install(TARGETS belga)
endif()
if(TARGET belga_leveldb)
  install(TARGETS belga_leveldb belga-leveldb)
endif()
install(DIRECTORY docs TYPE DOC OPTIONAL)
install(FILES README.md TYPE DOC OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Belga project" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
  "A durable, ordered key-value store: the static and the shared library, their headers and the belga command.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libstxxl-dev, libspdlog-dev, libxxhash-dev, liburing-dev, libzstd-dev, pkg-config, \
zlib1g-dev, liblzma-dev, libsimdjson-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox")
include(CPack)
