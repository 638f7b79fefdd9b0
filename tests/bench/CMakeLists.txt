# Benchmarks; see docs/performance.md. The tests only check that each does the work that it is measured on.
add_executable(bench_replay replay.c steps.c)
target_link_libraries(bench_replay PRIVATE towerman)

set(speed_scenario ../shared/cases/nxsys/irt240/speed.scn)
towerman_test(bench/replay $<TARGET_FILE:bench_replay> tests/bench/siding.scn)
if(EXISTS ${PROJECT_SOURCE_DIR}/${speed_scenario})
    towerman_test(bench/replay-irt240 $<TARGET_FILE:bench_replay> ${speed_scenario})
endif()

find_program(IVERILOG_PROGRAM iverilog)
find_program(VERILATOR_PROGRAM verilator)
if(IVERILOG_PROGRAM AND VERILATOR_PROGRAM AND luaunit_status EQUAL 0)
    towerman_test(bench/verilog ${LUA_PROGRAM} tests/bench/verilog_test.lua)
else()
    towerman_leave_out("Verilog tests" "iverilog, verilator and luaunit")
endif()
