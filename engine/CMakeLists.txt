# The kernel needs nothing but a C compiler: `cmake -S engine -B build-kernel` builds it alone.
cmake_minimum_required(VERSION 3.18)
project(towerman_kernel C)

add_library(towerman_kernel_objects OBJECT compile.c host.c memory.c names.c race.c saving.c settle.c timers.c wiring.c)
target_include_directories(towerman_kernel_objects PUBLIC . include)
set_target_properties(towerman_kernel_objects PROPERTIES
    C_STANDARD 11 C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)

add_library(towerman_kernel STATIC $<TARGET_OBJECTS:towerman_kernel_objects>)
target_include_directories(towerman_kernel PUBLIC . include)
