# Each file is one test of ctest's, run on the package in the build directory.
set(environment
  "PYTHONPATH=${PROJECT_BINARY_DIR}/tools/python" PYTHONDONTWRITEBYTECODE=1
  PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 "HYPOTHESIS_STORAGE_DIRECTORY=${CMAKE_CURRENT_BINARY_DIR}/hypothesis")
if(BELGA_BUILD_TOOLS)
  list(APPEND environment "BELGA_COMMAND=${PROJECT_BINARY_DIR}/belga")
endif()

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  add_test(NAME Python.${name}
    COMMAND Python3::Interpreter -m pytest -q -p no:cacheprovider "${file}")
  set_tests_properties(Python.${name} PROPERTIES
    LABELS python TIMEOUT 900 ENVIRONMENT "${environment}")
endforeach()
