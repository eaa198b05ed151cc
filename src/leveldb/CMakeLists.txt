# LevelDB's interface on Belga's. The library and the converter see only Belga's public headers.
belga_include_root(as_leveldb root)
add_library(belga_leveldb_parts OBJECT conversion.cpp database.cpp directory.cpp iterator.cpp
  recordings.cpp repair.cpp)
target_include_directories(belga_leveldb_parts PUBLIC "${root}")
target_link_libraries(belga_leveldb_parts PUBLIC belga::belga belga_options leveldb::leveldb)

add_library(belga_leveldb SHARED entry_points.cpp)
target_link_libraries(belga_leveldb PRIVATE belga_leveldb_parts ${CMAKE_DL_LIBS})
if(NOT BELGA_SANITIZE)
  target_link_options(belga_leveldb PRIVATE "LINKER:--no-undefined")
endif()
set(exports "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
set_target_properties(belga_leveldb PROPERTIES OUTPUT_NAME belga-leveldb
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/shared" LINK_DEPENDS "${exports}")
# It is preloaded into any program, so it brings only the libraries that it needs.
target_link_options(belga_leveldb PRIVATE
  "LINKER:--version-script=${exports}" "LINKER:-z,nodelete" "LINKER:--as-needed")

add_executable(belga-leveldb "${PROJECT_SOURCE_DIR}/tools/leveldb/main.cpp")
target_link_libraries(belga-leveldb PRIVATE belga_leveldb_parts)
set_target_properties(belga-leveldb PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
