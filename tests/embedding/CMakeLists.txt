# Other hosts; see docs/guides/embedding.md. These tests run the hosts in bindings/examples.
set(examples ${root}/bindings/examples)

# Built here too, for the warnings, the linter and the sanitizers.
add_executable(example_host ${examples}/c/host.c)
target_link_libraries(example_host PRIVATE towerman::towerman)
towerman_test(embedding/c $<TARGET_FILE:example_host>)
add_executable(example_kernel_alone ${examples}/kernel/host.c)
target_link_libraries(example_kernel_alone PRIVATE towerman_kernel)

# embedding_test(NAME PROGRAM...) runs NAME_test.lua, which needs those programs.
function(embedding_test name)
    foreach(tool IN LISTS ARGN)
        find_program(TOOL_${tool} ${tool})
        if(NOT TOOL_${tool})
            towerman_leave_out("${name} tests" ${tool})
            return()
        endif()
    endforeach()
    towerman_test(embedding/${name} ${LUA_PROGRAM} tests/embedding/${name}_test.lua)
endfunction()

if(NOT luaunit_status EQUAL 0)
    return()
endif()
embedding_test(json)
towerman_module_test(embedding/lua_module tests/embedding/lua_module_test.lua)
embedding_test(sumo sumo netconvert python3)
# These build for themselves, or load the library into a program that has no sanitizer.
if(NOT TOWERMAN_SANITIZE)
    embedding_test(installed c++ python3 nm readelf)
    embedding_test(fetch c++ git)
    embedding_test(package dpkg-shlibdeps file)
endif()
