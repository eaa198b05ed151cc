# A program that links this has the library's invariants checked.
add_library(belga_invariant_broken OBJECT invariant_broken.cpp)
target_link_libraries(belga_invariant_broken PRIVATE belga_storage)
add_library(belga_assertions INTERFACE)
target_sources(belga_assertions INTERFACE $<TARGET_OBJECTS:belga_invariant_broken>)
