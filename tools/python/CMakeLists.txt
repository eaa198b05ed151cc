# The extension module. With links to the package's sources beside it, this folder of the build
# directory can go on PYTHONPATH. setup.py builds the same target for a wheel.

# The distribution's Python has the modules that the tests use; the one on PATH may not.
if(NOT Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python3_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python to build for" FORCE)
endif()
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter Development.Module GLOBAL)
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 2.10 CONFIG REQUIRED)

set(package "${CMAKE_CURRENT_BINARY_DIR}/belga")
set(exports "${CMAKE_CURRENT_SOURCE_DIR}/native/exports.map")
file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
Python3_add_library(belga_python MODULE WITH_SOABI ${sources})
# One translation unit, since each would read pybind11 again.
set_target_properties(belga_python PROPERTIES OUTPUT_NAME _belga
  LIBRARY_OUTPUT_DIRECTORY "${package}" LINK_DEPENDS "${exports}" CXX_VISIBILITY_PRESET hidden
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
list(TRANSFORM belga_left_out REPLACE ".+" [["\0"]] OUTPUT_VARIABLE quoted)
list(JOIN quoted "," quoted)
target_compile_definitions(belga_python PRIVATE
  BELGA_VERSION="${PROJECT_VERSION}" "BELGA_LEFT_OUT=${quoted}")
target_link_libraries(belga_python PRIVATE belga_options belga::belga pybind11::headers)
target_link_options(belga_python PRIVATE "LINKER:--version-script=${exports}")

file(GLOB modules CONFIGURE_DEPENDS src/belga/*.py src/belga/*.pyi src/belga/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(module IN LISTS modules)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK "${module}" "${package}/${name}" SYMBOLIC)
endforeach()
