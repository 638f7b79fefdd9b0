add_library(test_ledger STATIC ledger.c)
target_include_directories(test_ledger PUBLIC ${root}/engine/include)
target_link_libraries(test_ledger PUBLIC PkgConfig::CMOCKA)

add_library(test_kernel_rig STATIC rig.c reference.c random_plant.c)
target_link_libraries(test_kernel_rig PUBLIC test_ledger towerman_kernel)

add_library(test_api_host STATIC host.c)
target_compile_definitions(test_api_host PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(test_api_host PUBLIC test_ledger towerman -pthread)

function(c_tests group support)
    file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${group}_*_test.c)
    foreach(file IN LISTS files)
        string(REGEX REPLACE "^${group}_(.*)_test\\.c$" "\\1" name ${file})
        add_executable(${group}_${name}_test ${file})
        target_link_libraries(${group}_${name}_test PRIVATE ${support})
        towerman_test(${group}/${name} $<TARGET_FILE:${group}_${name}_test>)
    endforeach()
endfunction()

c_tests(kernel test_kernel_rig)
c_tests(api test_api_host)

# A clean run under the sanitizers means something only if they do report on this machine.
add_executable(sanitizer_canary sanitizer_canary.c)
target_link_libraries(sanitizer_canary PRIVATE -pthread)
function(canary sanitizer mistake report)
    if(TOWERMAN_SANITIZE MATCHES ${sanitizer})
        towerman_test(sanitizers/${mistake}
            sh -c "\"$0\" ${mistake} || echo status $?" $<TARGET_FILE:sanitizer_canary>)
        set_tests_properties(sanitizers/${mistake} PROPERTIES
            PASS_REGULAR_EXPRESSION "${report}.*status ${sanitizer_status}")
    endif()
endfunction()
canary(address leak "detected memory leaks")
canary(address use-after-free "heap-use-after-free")
canary(undefined overflow "signed integer overflow")

if(NOT TOWERMAN_SANITIZE)
    towerman_test(sanitizers/threads ${CMAKE_CURRENT_SOURCE_DIR}/thread-sanitizer ${CMAKE_CURRENT_BINARY_DIR}/threads)
endif()
