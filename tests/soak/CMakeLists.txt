find_package(CLI11 REQUIRED)

add_executable(soak soak.cpp)
target_link_libraries(soak PRIVATE belga_harness CLI11::CLI11)
add_test(NAME Soak.Briefly COMMAND soak --jobs 1 --states $<IF:$<BOOL:${BELGA_SANITIZE}>,1500,10000>)
