find_package(CLI11 REQUIRED)

add_executable(soak soak.cpp)
target_link_libraries(soak PRIVATE belga_harness CLI11::CLI11)
if(BELGA_SANITIZE)
  add_test(NAME Soak.Briefly COMMAND soak --jobs 1 --states 1500)
else()
  add_test(NAME Soak.Briefly COMMAND soak --jobs 1 --states 10000)
endif()
