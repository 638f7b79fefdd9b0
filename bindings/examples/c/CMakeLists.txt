# A project that uses an installed Towerman. Give its prefix as CMAKE_PREFIX_PATH.
cmake_minimum_required(VERSION 3.18)
project(host C)

find_package(towerman 0.1 REQUIRED)

add_executable(host host.c)
target_link_libraries(host PRIVATE towerman::towerman)

add_executable(host_static host.c)
target_link_libraries(host_static PRIVATE towerman::static)
