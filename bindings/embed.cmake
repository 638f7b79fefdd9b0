# Puts the Lua library, the two Lua packages it uses, the bundled plants' scripts and the panel's page into one C file.
add_executable(towerman_embed tools/embed.c)
target_link_libraries(towerman_embed PRIVATE PkgConfig::TOWERMAN_LUA)

set(embedded_source ${CMAKE_CURRENT_BINARY_DIR}/embedded_files.c)
set(entries)
set(inputs)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scripts
    ${PROJECT_SOURCE_DIR}/scripts/towerman/*.lua)
foreach(path IN LISTS modules)
    string(REGEX REPLACE "(/init)?\\.lua$" "" name ${path})
    string(REPLACE "/" "." name ${name})
    list(APPEND entries module ${name} ${path} ${PROJECT_SOURCE_DIR}/scripts/${path})
    list(APPEND inputs ${PROJECT_SOURCE_DIR}/scripts/${path})
endforeach()

if(TOWERMAN_PROGRAM)
    foreach(name argparse dkjson)
        find_file(TOWERMAN_${name} ${name}.lua PATH_SUFFIXES share/lua/5.4 REQUIRED)
        list(APPEND entries module ${name} ${name}.lua ${TOWERMAN_${name}})
        list(APPEND inputs ${TOWERMAN_${name}})
    endforeach()
endif()

file(GLOB plant_scripts CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/plants/*/*.lua)
list(FILTER plant_scripts EXCLUDE REGEX "\\.scn\\.lua$")
foreach(path IN LISTS plant_scripts)
    list(APPEND entries text ${path} ${path} ${PROJECT_SOURCE_DIR}/${path})
    list(APPEND inputs ${PROJECT_SOURCE_DIR}/${path})
endforeach()

file(GLOB page CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scripts ${PROJECT_SOURCE_DIR}/scripts/panel/*)
foreach(path IN LISTS page)
    list(APPEND entries text ${path} ${path} ${PROJECT_SOURCE_DIR}/scripts/${path})
    list(APPEND inputs ${PROJECT_SOURCE_DIR}/scripts/${path})
endforeach()

# Rewritten only when the list changes, so that removing a file also remakes the output.
file(CONFIGURE OUTPUT embedded_files.txt CONTENT "${entries}")
add_custom_command(OUTPUT ${embedded_source}
    COMMAND towerman_embed ${embedded_source} ${entries}
    DEPENDS towerman_embed ${inputs} ${CMAKE_CURRENT_BINARY_DIR}/embedded_files.txt
    COMMENT "Embedding the Lua library" VERBATIM)
set_source_files_properties(${embedded_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
