# The libraries that users link: the objects of every layer behind include/belga. belga::belga is
# static, and belga::shared is not. They pass on neither our warning flags nor the layers' headers.

include(GNUInstallDirs)

# This stands for the C interface, which only grows. The C++ symbols have a version of their own.
set(BELGA_SOVERSION 1)

# Each library is named twice: as CMake knows it, and for belga.pc.
set(dependencies spdlog::spdlog PkgConfig::XXHASH PkgConfig::ZSTD Threads::Threads)
set(belga_pc_requires "spdlog libxxhash libzstd")
if(BELGA_WITH_URING)
  list(APPEND dependencies PkgConfig::URING)
  string(APPEND belga_pc_requires " liburing")
endif()

# The store needs none of these. Not every compiler drops an unused library unless it is asked.
list(APPEND dependencies -Wl,--push-state,--as-needed)
set(belga_pc_libs_as_needed "")
if(BELGA_WITH_STXXL)
  list(APPEND dependencies STXXL::stxxl)
  string(APPEND belga_pc_libs_as_needed " -lstxxl")
endif()
if(BELGA_WITH_TRACES)
  list(APPEND dependencies ZLIB::ZLIB LibLZMA::LibLZMA simdjson::simdjson ${belga_iconv})
  string(APPEND belga_pc_libs_as_needed " -lz -llzma -lsimdjson ${belga_iconv}")
endif()
list(APPEND dependencies -Wl,--pop-state)

add_library(belga_library STATIC)
add_library(belga::belga ALIAS belga_library)
add_library(belga_shared SHARED)
add_library(belga::shared ALIAS belga_shared)
foreach(library IN ITEMS belga_library belga_shared)
  foreach(layer IN LISTS belga_layers)
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:belga_${layer}>)
  endforeach()
  target_compile_features(${library} PUBLIC cxx_std_20)
  target_include_directories(${library} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${library} PRIVATE ${dependencies})
endforeach()
set_target_properties(belga_library PROPERTIES OUTPUT_NAME belga EXPORT_NAME belga)

set(added_fields "${CMAKE_CURRENT_LIST_DIR}/added_fields.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${added_fields}")
file(STRINGS "${added_fields}" fields REGEX "^[^#]")
string(SHA1 fields_digest "${fields}")
string(SUBSTRING ${fields_digest} 0 8 fields_digest)
set(exports "${PROJECT_BINARY_DIR}/exports.map")
configure_file("${CMAKE_CURRENT_LIST_DIR}/exports.map.in" "${exports}" @ONLY)

target_sources(belga_shared PRIVATE $<TARGET_OBJECTS:belga_release_0_1>)
# Its link libbelga.so is never beside libbelga.a, or -lbelga would take it instead.
set_target_properties(belga_shared PROPERTIES OUTPUT_NAME belga EXPORT_NAME shared
  SOVERSION ${BELGA_SOVERSION} VERSION ${BELGA_SOVERSION}.${PROJECT_VERSION}
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/shared" LINK_DEPENDS "${exports}")
# It stays loaded, since fork handlers and STXXL's objects for the process point into it.
target_link_options(belga_shared PRIVATE "LINKER:--version-script=${exports}" "LINKER:-z,nodelete")
if(BELGA_SANITIZE)
  target_link_options(belga_shared PRIVATE -fsanitize=${BELGA_SANITIZE})
else()
  target_link_options(belga_shared PRIVATE "LINKER:--no-undefined")
endif()
if(NOT PROJECT_IS_TOP_LEVEL AND NOT BELGA_INSTALL)
  set_target_properties(belga_shared belga_release_0_1 PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
