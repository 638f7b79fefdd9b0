# Cached names start with TOWERMAN_, because a project that fetches this one may look for a Lua of its own.
find_package(PkgConfig REQUIRED)
pkg_check_modules(TOWERMAN_LUA REQUIRED IMPORTED_TARGET lua5.4)
# Debian's static LPeg is not position independent, so take the shared one.
find_library(TOWERMAN_LPEG lua5.4-lpeg REQUIRED)

include(embed.cmake)

add_library(towerman_objects OBJECT
    api.c api_field.c embedded.c ${embedded_source}
    kernel/circuit_lua.c kernel/kernel_lua.c kernel/saving_lua.c kernel/wiring_lua.c
    sandbox/budget.c sandbox/guards.c sandbox/native_lua.c sandbox/pattern_cost.c sandbox/pool.c
    sandbox/replace_file.c sandbox/sandbox.c)
target_include_directories(towerman_objects PUBLIC . include)
target_include_directories(towerman_objects SYSTEM PUBLIC ${TOWERMAN_LUA_INCLUDE_DIRS})
target_compile_definitions(towerman_objects PUBLIC _XOPEN_SOURCE=700 TWR_VERSION="${PROJECT_VERSION}")
target_link_libraries(towerman_objects PUBLIC towerman_kernel_objects)

set(objects $<TARGET_OBJECTS:towerman_objects> $<TARGET_OBJECTS:towerman_kernel_objects>)
set(dependencies ${TOWERMAN_LPEG} ${TOWERMAN_LUA_LINK_LIBRARIES} m -pthread)

# Hosts know a library as towerman::NAME, whether they fetch this project or find it installed.
function(towerman_library target kind name)
    add_library(${target} ${kind} ${objects})
    add_library(towerman::${name} ALIAS ${target})
    target_link_libraries(${target} PRIVATE ${dependencies})
    target_include_directories(${target} PUBLIC
        $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/include>)
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} OUTPUT_NAME towerman
        ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

towerman_library(towerman STATIC static)
towerman_library(towerman_shared SHARED towerman)
# What is in towerman.h never breaks, so the SOVERSION does not follow the release.
set_target_properties(towerman_shared PROPERTIES SOVERSION 0 VERSION ${PROJECT_VERSION})

# The module takes Lua from the interpreter that loads it. A second copy would not know the first one's states.
add_library(towerman_lua MODULE host_lua.c module/open.c)
target_link_libraries(towerman_lua PRIVATE towerman_objects towerman_kernel_objects ${TOWERMAN_LPEG} m -pthread)
target_link_options(towerman_lua PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/module/exports.map)
set_target_properties(towerman_lua PROPERTIES
    PREFIX "" OUTPUT_NAME towerman LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(NOT TOWERMAN_PROGRAM)
    return()
endif()

pkg_check_modules(TOWERMAN_EDIT REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(TOWERMAN_HTTP REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.74)

add_executable(towerman_program host_lua.c program/http_lua.c program/main.c program/processes_lua.c
    program/system_lua.c)
target_link_libraries(towerman_program PRIVATE
    towerman_objects towerman_kernel_objects ${dependencies} PkgConfig::TOWERMAN_EDIT PkgConfig::TOWERMAN_HTTP)
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/towerman)
target_compile_definitions(towerman_program PRIVATE TWR_DATA_FROM_BIN="${data_from_bin}")
set_target_properties(towerman_program PROPERTIES
    OUTPUT_NAME towerman RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The program looks for bundled plants beside itself, so in a build tree an edited plant needs no rebuild.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/plants ${PROJECT_BINARY_DIR}/share/plants SYMBOLIC)
