# Only the shared library has this layer.
belga_layer(release_0_1)
# Link-time optimisation cannot follow its assembler directives.
target_compile_options(belga_release_0_1 PRIVATE -fno-lto)
if(NOT BELGA_WITH_TRACES)
  set_source_files_properties(traces.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()
