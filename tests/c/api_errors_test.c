/* What a host is told when things go wrong, and which failures halt the plant. */
#include "host.h"

TEST(a_bad_circuit_has_its_place) {
    assert_status(try_plant("plant:circuits [[\n  input 2RL\n  2HR = 2RL * 2RK\n]]"), TWR_INVALID);
    assert_string_equal(error.file, "plant.lua");
    assert_int_equal(error.line, 4);
    assert_int_equal(error.column, 15);
    assert_contains(error.message, "plant.lua:4:15: ");
    assert_contains(error.message, "2RK");
}

TEST(a_script_error_has_its_place) {
    assert_status(try_plant("\nerror 'no good'"), TWR_SCRIPT);
    assert_string_equal(error.file, "plant.lua");
    assert_int_equal(error.line, 3);
    assert_contains(error.message, "no good");
}

TEST(opening_needs_a_plant_and_a_known_order) {
    assert_null(twr_open("missing.lua", &options, &error));
    assert_status(error.status, TWR_INVALID);
    assert_contains(error.message, "missing.lua");
    assert_null(twr_open("missing.lua", NULL, NULL));
    assert_null(twr_open(NULL, &options, &error));
    assert_status(error.status, TWR_INVALID);
    options.order = (twr_order)4;
    assert_status(try_plant(EXAMPLE), TWR_INVALID);
}

TEST(bad_calls_are_refused_and_the_plant_runs_on) {
    open_plant(EXAMPLE);
    assert_status(twr_set(plant, id_of("1T"), true), TWR_INVALID);
    assert_complaint("twr_set");
    assert_status(twr_occupy(plant, 0, true), TWR_INVALID);
    assert_complaint("twr_occupy");
    assert_status(twr_force(plant, id_of("2RL"), true), TWR_INVALID);
    assert_complaint("twr_force");
    assert_status(twr_advance(plant, -1), TWR_INVALID);
    assert_status(twr_advance(plant, TWR_NEVER), TWR_INVALID);
    assert_status(twr_command(plant, NULL), TWR_INVALID);
    assert_status(twr_command(plant, "juggle 2RL"), TWR_INVALID);
    assert_complaint("juggle");
    assert_ok(twr_set(plant, id_of("2RL"), true));
    assert_up("2HR");
    assert_status(twr_last_error(plant)->status, TWR_INVALID);
}

TEST(a_failed_expectation_says_why) {
    open_plant(EXAMPLE);
    assert_status(twr_command(plant, "expect 2HR"), TWR_FAILED);
    assert_complaint("2RL");
    assert_ok(twr_command(plant, "expect ~2HR for 1s"));
    assert_int_equal(twr_now(plant), 1000);
}

/* The plant has an input Go, a track T, and a relay Clear that was up. */
static void assert_halted(void) {
    assert_down("Clear");
    assert_down("T");
    assert_status(twr_set(plant, id_of("Go"), false), TWR_HALTED);
    assert_status(twr_occupy(plant, id_of("T"), true), TWR_HALTED);
    assert_status(twr_force(plant, id_of("Clear"), true), TWR_HALTED);
    assert_status(twr_advance(plant, 1), TWR_HALTED);
    assert_status(twr_command(plant, "set Go down"), TWR_HALTED);
    assert_complaint("halted");
}

#define HALTABLE "plant:circuits 'input Go\\n track T\\n Clear = T'\n"

TEST(a_race_halts_the_plant) {
    open_plant(HALTABLE "plant:circuits 'Ping = Go * ~Pong\\n Pong = Ping'");
    assert_up("Clear");
    assert_status(twr_set(plant, id_of("Go"), true), TWR_RACE);
    assert_complaint("Ping");
    assert_complaint("Pong");
    assert_halted();
}

TEST(an_error_in_a_handler_halts_the_plant) {
    open_plant(HALTABLE "plant:on('Go', function() error 'no good' end)");
    assert_status(twr_set(plant, id_of("Go"), true), TWR_SCRIPT);
    assert_complaint("no good");
    assert_int_equal(twr_last_error(plant)->line, 3);
    assert_halted();
}

TEST(an_error_in_an_event_halts_the_plant_at_its_time) {
    open_plant(HALTABLE "plant:after('3s', function() error 'no good' end)");
    assert_status(twr_advance(plant, 10000), TWR_SCRIPT);
    assert_int_equal(twr_now(plant), 3000);
    assert_halted();
}

TEST(an_endless_handler_halts_the_plant) {
    options.time_limit_ms = 1500;
    open_plant(HALTABLE "plant:on('Go', function() while true do end end)");
    assert_status(twr_set(plant, id_of("Go"), true), TWR_TIMEOUT);
    assert_int_equal(twr_last_error(plant)->line, 3);
    assert_halted();
}

TEST(a_greedy_handler_halts_the_plant) {
    options.memory_limit = 4 << 20;
    open_plant(HALTABLE "plant:on('Go', function() local t while true do t = { t } end end)");
    assert_status(twr_set(plant, id_of("Go"), true), TWR_MEMORY);
    assert_in_range(heap.most_bytes, 3 << 20, 5 << 20);
    assert_halted();
}

TEST(only_a_trusted_script_has_the_system) {
    const char *body = "assert(io.open('plant.lua')):close()";
    assert_status(try_plant(body), TWR_SCRIPT);
    options.trusted = true;
    assert_ok(try_plant(body));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(a_bad_circuit_has_its_place),
        HOSTED(a_script_error_has_its_place),
        HOSTED(opening_needs_a_plant_and_a_known_order),
        HOSTED(bad_calls_are_refused_and_the_plant_runs_on),
        HOSTED(a_failed_expectation_says_why),
        HOSTED(a_race_halts_the_plant),
        HOSTED(an_error_in_a_handler_halts_the_plant),
        HOSTED(an_error_in_an_event_halts_the_plant_at_its_time),
        HOSTED(an_endless_handler_halts_the_plant),
        HOSTED(a_greedy_handler_halts_the_plant),
        HOSTED(only_a_trusted_script_has_the_system),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
