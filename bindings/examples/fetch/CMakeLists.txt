# A C++ project that fetches Towerman and builds it. Give the repository as TOWERMAN_URL.
cmake_minimum_required(VERSION 3.18)
project(host CXX)

include(FetchContent)
FetchContent_Declare(towerman GIT_REPOSITORY ${TOWERMAN_URL} GIT_TAG main)
FetchContent_MakeAvailable(towerman)

add_executable(host host.cpp)
target_link_libraries(host PRIVATE towerman::towerman)

add_executable(host_static host.cpp)
target_link_libraries(host_static PRIVATE towerman::static)
