cmake_minimum_required(VERSION 3.16)
project(fruit LANGUAGES C CXX)

find_package(belga 0.1 REQUIRED)
add_executable(fruit fruit.cpp)
target_link_libraries(fruit PRIVATE belga::belga)

add_executable(fruit-c fruit.c)
target_link_libraries(fruit-c PRIVATE belga::shared)
