if(NOT TARGET belga_leveldb)
  return()
endif()
# The library is linked before LevelDB, as a user would link it.
belga_tests(leveldb belga_leveldb leveldb::leveldb)
add_dependencies(leveldb_tests belga-leveldb)
target_compile_definitions(leveldb_tests PRIVATE BELGA_CONVERTER="$<TARGET_FILE:belga-leveldb>")

# Other people's programs cannot take a library that was built with a sanitizer.
if(BELGA_BUILD_PYTHON AND BELGA_BUILD_TOOLS AND NOT BELGA_SANITIZE)
  foreach(name IN ITEMS plyvel litecoin)
    add_test(NAME Programs.${name} COMMAND Python3::Interpreter -m pytest -q -p no:cacheprovider
      "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py")
    set_tests_properties(Programs.${name} PROPERTIES LABELS leveldb TIMEOUT 900 ENVIRONMENT
      "PYTHONPATH=${PROJECT_SOURCE_DIR}/tools/leveldb;PYTHONDONTWRITEBYTECODE=1;\
PYTEST_DISABLE_PLUGIN_AUTOLOAD=1;BELGA_BUILD=${PROJECT_BINARY_DIR}")
  endforeach()
endif()
