find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LUA REQUIRED IMPORTED_TARGET lua5.4)
pkg_check_modules(EDIT REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(HTTP REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.74)
# Debian's static LPeg is not position independent, so take the shared one.
find_library(LPEG_LIBRARY lua5.4-lpeg REQUIRED)

include(embed.cmake)

add_library(towerman_objects OBJECT
    api.c api_field.c embedded.c ${embedded_source}
    sandbox/budget.c sandbox/guards.c sandbox/kernel_lua.c sandbox/native_lua.c sandbox/pattern_cost.c
    sandbox/circuit_lua.c sandbox/pool.c
    sandbox/replace_file.c sandbox/sandbox.c sandbox/saving_lua.c sandbox/wiring_lua.c)
target_include_directories(towerman_objects PUBLIC . include)
target_compile_definitions(towerman_objects PUBLIC _XOPEN_SOURCE=700 TWR_VERSION="${PROJECT_VERSION}")
target_link_libraries(towerman_objects PUBLIC towerman_kernel_objects PkgConfig::LUA)

add_library(towerman STATIC $<TARGET_OBJECTS:towerman_objects> $<TARGET_OBJECTS:towerman_kernel_objects>)
target_include_directories(towerman PUBLIC include ../engine/include)
target_link_libraries(towerman PRIVATE ${LPEG_LIBRARY} PkgConfig::LUA Threads::Threads)

add_executable(towerman_program host_lua.c program/http_lua.c program/main.c program/system_lua.c)
target_link_libraries(towerman_program PRIVATE
    towerman_objects towerman_kernel_objects ${LPEG_LIBRARY} PkgConfig::EDIT PkgConfig::HTTP Threads::Threads)
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/towerman)
target_compile_definitions(towerman_program PRIVATE TWR_DATA_FROM_BIN="${data_from_bin}")
set_target_properties(towerman_program PROPERTIES
    OUTPUT_NAME towerman RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The program looks for bundled plants beside itself, so in a build tree an edited plant needs no rebuild.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/plants ${PROJECT_BINARY_DIR}/share/plants SYMBOLIC)

install(TARGETS towerman_program)
