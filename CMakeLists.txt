cmake_minimum_required(VERSION 3.18)
project(towerman VERSION 0.1.0 LANGUAGES C DESCRIPTION "A railway interlocking engine, for simulation")
include(GNUInstallDirs)

string(COMPARE EQUAL ${CMAKE_SOURCE_DIR} ${PROJECT_SOURCE_DIR} top_level)
option(TOWERMAN_STRICT "Treat warnings as errors" OFF)
option(TOWERMAN_TESTS "Build the tests and benchmarks, where their tools are installed" ${top_level})
option(TOWERMAN_REQUIRE_TESTS "Fail, rather than leave tests out, when their tools are missing" OFF)
set(TOWERMAN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
    -Wwrite-strings -Wundef -Wvla)
if(TOWERMAN_STRICT)
    add_compile_options(-Werror)
endif()
if(TOWERMAN_SANITIZE)
    add_compile_options(-fsanitize=${TOWERMAN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${TOWERMAN_SANITIZE})
endif()

add_subdirectory(engine)
add_subdirectory(bindings)

install(DIRECTORY plants scripts/towerman DESTINATION ${CMAKE_INSTALL_DATADIR}/towerman)

if(TOWERMAN_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
