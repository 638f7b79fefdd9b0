# Every test. Lua tests, plants and outside cases are found by name.
set(root ${PROJECT_SOURCE_DIR})
set(program $<TARGET_FILE:towerman_program>)

# A sanitizer's own status is 1, which a test would take for a failed expectation.
set(sanitizer_status 99)

# The default limit is for endless loops. A slow or busy machine must not fail a long scenario.
set(untimed --time-limit 600)

# towerman_test(NAME COMMAND...) runs a command from the project's root. The timeout only ends a hang.
function(towerman_test name)
    add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${root})
    set_tests_properties(${name} PROPERTIES TIMEOUT 1800)
    set_property(TEST ${name} PROPERTY ENVIRONMENT
        "TOWERMAN=${program}"
        "TOWERMAN_SOURCE_DIR=${root}"
        "TOWERMAN_BUILD_DIR=${PROJECT_BINARY_DIR}"
        "TOWERMAN_SANITIZE=${TOWERMAN_SANITIZE}"
        "LUA_PATH=${root}/tests/lua/helpers/?.lua\;\;"
        "ASAN_OPTIONS=exitcode=${sanitizer_status}:detect_leaks=1"
        "UBSAN_OPTIONS=exitcode=${sanitizer_status}:print_stacktrace=1")
endfunction()

# A stock Lua can load a module built with AddressSanitizer only if the runtime comes first.
if(TOWERMAN_SANITIZE MATCHES address)
    execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
        OUTPUT_VARIABLE preload OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

# towerman_module_test(NAME FILE ARGUMENT...) runs a Lua test that says `require "towerman"`.
function(towerman_module_test name)
    towerman_test(${name} ${LUA_PROGRAM} ${ARGN})
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT "LUA_CPATH=${PROJECT_BINARY_DIR}/?.so")
    if(preload)
        set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
            "LD_PRELOAD=${preload}" "ASAN_OPTIONS=exitcode=${sanitizer_status}:detect_leaks=0")
    endif()
endfunction()

function(towerman_leave_out tests tool)
    if(TOWERMAN_REQUIRE_TESTS)
        message(SEND_ERROR "The ${tests} need ${tool}: run scripts/install-packages check")
    else()
        message(STATUS "Leaving out the ${tests}, which need ${tool}")
    endif()
endfunction()

find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    towerman_leave_out("C tests" cmocka)
else()
    add_subdirectory(c)
endif()

find_program(ABC_PROGRAM NAMES berkeley-abc yosys-abc abc)
if(NOT ABC_PROGRAM)
    towerman_leave_out("proofs" berkeley-abc)
endif()

find_program(LUA_PROGRAM lua5.4)
execute_process(COMMAND ${LUA_PROGRAM} -e "require 'luaunit'" RESULT_VARIABLE luaunit_status OUTPUT_QUIET ERROR_QUIET)
if(luaunit_status EQUAL 0)
    file(GLOB lua_tests CONFIGURE_DEPENDS RELATIVE ${root} lua/*_test.lua lua/*/*_test.lua)
    if(NOT ABC_PROGRAM)
        list(FILTER lua_tests EXCLUDE REGEX "/(prove|prove_random|prove_verdicts|adequacy)_test")
    endif()
    # These spend their time in ABC, or run the same C as the others for much longer.
    if(TOWERMAN_SANITIZE)
        list(FILTER lua_tests EXCLUDE REGEX "/(prove_random|prove_verdicts|soak_ambush|no_harm|commission)_test")
    endif()
    foreach(file IN LISTS lua_tests)
        string(REGEX REPLACE "^tests/(.*)_test\\.lua$" "\\1" name ${file})
        towerman_test(${name} ${LUA_PROGRAM} ${file})
    endforeach()
else()
    towerman_leave_out("Lua tests" "lua5.4 and luaunit")
endif()

file(GLOB scenario_folders CONFIGURE_DEPENDS RELATIVE ${root} ${root}/plants/* ${root}/tests/scenario[s])
foreach(folder IN LISTS scenario_folders)
    if(IS_DIRECTORY ${root}/${folder})
        towerman_test(${folder} ${program} test ${folder} ${untimed})
    endif()
endforeach()

# Every bundled plant proves, and comes through a short soak and its commissioning.
# What they find is written to the build folder.
# Under a sanitizer the siding alone is enough: the others run the same code for longer.
set(findings --output ${PROJECT_BINARY_DIR}/findings)
file(GLOB plant_files CONFIGURE_DEPENDS RELATIVE ${root} ${root}/plants/*/plant.lua)
foreach(file IN LISTS plant_files)
    string(REGEX REPLACE "^plants/(.*)/plant\\.lua$" "\\1" name ${file})
    if(TOWERMAN_SANITIZE AND NOT name STREQUAL "siding")
        continue()
    endif()
    if(ABC_PROGRAM)
        towerman_test(prove/${name} ${program} prove plants/${name} --timeout 600 ${findings})
    endif()
    towerman_test(soak/${name} ${program} soak plants/${name} --steps 20000 --quiet ${findings})
    # The largest take minutes to mutate; tests/bench/measure does Oakland.
    set(mutation "")
    if(ABC_PROGRAM AND NOT TOWERMAN_SANITIZE AND NOT name MATCHES "^(oakland|dock|delaware-river)$")
        set(mutation "--mutate --sample 100 --at-least 90")
    endif()
    towerman_test(commission/${name} sh -c "$0 commission plants/${name} -o $1 && $0 test $1 plants/${name} --quiet $2" ${program}
        ${PROJECT_BINARY_DIR}/commissioning/${name} "${mutation}")
    # Runs come in four kinds by turns, so an odd number of shards gives each some of all.
    towerman_test(single-faults/${name} ${program} soak plants/${name} --single-faults --shard 1/7 --quiet ${findings})
endforeach()
if(ABC_PROGRAM AND NOT TOWERMAN_SANITIZE)
    towerman_test(mutate/lines ${program} test tests/scenarios/two_way_line.scn.lua tests/scenarios/coded_line.scn.lua
        --quiet --mutate --wired-in signalling/traffic/ --wired-in signalling/train_stops --wired-in signalling/cab_signals --at-least 100)
endif()

find_program(NODE_PROGRAM node)
find_program(CHROMIUM_PROGRAM NAMES chromium chromium-browser)
if(NODE_PROGRAM AND CHROMIUM_PROGRAM AND EXISTS ${root}/node_modules/playwright-core)
    file(GLOB browser_tests CONFIGURE_DEPENDS RELATIVE ${root} browser/*.test.js)
    foreach(file IN LISTS browser_tests)
        string(REGEX REPLACE "^tests/(.*)\\.test\\.js$" "\\1" name ${file})
        towerman_test(${name} ${NODE_PROGRAM} ${file})
    endforeach()
else()
    towerman_leave_out("browser tests" "Node.js, Chromium and npm ci")
endif()

# Other people's plants, which are not ours to distribute. They lie beside the project, or are skipped.
set(cases ../shared/cases)
function(outside_case name path)
    if(EXISTS ${root}/${path})
        towerman_test(cases/${name} ${program} test ${path} ${untimed})
    else()
        towerman_test(cases/${name} ${CMAKE_COMMAND} -E echo "Skipped: there is no ${path}")
        set_tests_properties(cases/${name} PROPERTIES SKIP_REGULAR_EXPRESSION "^Skipped")
    endif()
endfunction()

outside_case(circuits ${cases}/circuits)

file(GLOB operations CONFIGURE_DEPENDS ${root}/${cases}/nxsys/*/operation.scn)
foreach(file IN LISTS operations)
    string(REGEX REPLACE ".*/([^/]+)/operation\\.scn$" "nxsys/\\1" name ${file})
    outside_case(${name} ${cases}/${name}/operation.scn)
endforeach()
if(NOT operations)
    outside_case(nxsys ${cases}/nxsys)
endif()

foreach(name swtbahn accidents articles)
    outside_case(${name} ${cases}/${name})
endforeach()

file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
foreach(part bench docs embedding snapshots)
    if(${part}/CMakeLists.txt IN_LIST parts)
        add_subdirectory(${part})
    endif()
endforeach()
