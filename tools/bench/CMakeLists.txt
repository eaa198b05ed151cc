find_package(benchmark REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(leveldb REQUIRED)
foreach(module IN ITEMS lmdb rocksdb sqlite3 wiredtiger)
  pkg_check_modules(${module} REQUIRED IMPORTED_TARGET ${module})
endforeach()

add_subdirectory(worker)
add_custom_target(benchmarks)

# One program a peer, so that no peer's library counts towards another's memory.
function(belga_benchmark name source)
  add_executable(bench-${name} ${source})
  target_link_libraries(bench-${name} PRIVATE ${ARGN})
  add_dependencies(benchmarks bench-${name})
endfunction()

belga_benchmark(bare peers/bare.cpp belga_worker)
belga_benchmark(belga peers/belga.cpp belga_worker belga_store)
belga_benchmark(leveldb peers/leveldb.cpp belga_worker leveldb::leveldb)
belga_benchmark(lmdb peers/lmdb.cpp belga_worker PkgConfig::lmdb)
belga_benchmark(rocksdb peers/rocksdb.cpp belga_worker PkgConfig::rocksdb)

# Debian's RocksDB is old and has assertions on, so the timed rows prefer one from conda-forge.
set(BELGA_ROCKSDB_PREFIX "" CACHE PATH "A conda environment that may have a newer RocksDB")
if(BELGA_ROCKSDB_PREFIX AND EXISTS "${BELGA_ROCKSDB_PREFIX}/lib/librocksdb.so")
  belga_benchmark(rocksdb-current peers/rocksdb.cpp belga_worker -lrocksdb)
  # It needs that environment's C++ library too.
  target_link_options(bench-rocksdb-current PRIVATE
    "-L${BELGA_ROCKSDB_PREFIX}/lib" "LINKER:-rpath,${BELGA_ROCKSDB_PREFIX}/lib")
  target_include_directories(bench-rocksdb-current SYSTEM PRIVATE "${BELGA_ROCKSDB_PREFIX}/include")
else()
  file(REMOVE "${CMAKE_CURRENT_BINARY_DIR}/bench-rocksdb-current")
endif()

belga_benchmark(sqlite peers/sqlite.cpp belga_worker PkgConfig::sqlite3)
belga_benchmark(stxxl peers/stxxl.cpp belga_worker STXXL::stxxl)
belga_benchmark(wiredtiger peers/wiredtiger.cpp belga_worker PkgConfig::wiredtiger)
belga_benchmark(hard hard_cases.cpp belga_store belga_trace nlohmann_json::nlohmann_json)
belga_benchmark(device device.cpp belga_lab belga_trace benchmark::benchmark_main)
belga_benchmark(prepare prepare.cpp belga_replay nlohmann_json::nlohmann_json)

# For tools/leveldb/compare_litecoin.py.
add_library(unmapped-leveldb MODULE unmapped_leveldb.cpp)
target_link_libraries(unmapped-leveldb PRIVATE belga_options leveldb::leveldb)
add_dependencies(benchmarks unmapped-leveldb)
if(TARGET belga_leveldb)
  add_dependencies(benchmarks belga_leveldb belga-leveldb)
endif()
