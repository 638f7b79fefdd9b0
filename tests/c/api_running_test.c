/* A host works a plant through <towerman.h>. */
#include "host.h"

#include <stdio.h>

TEST(the_embedding_example) {
    char body[1024];
    snprintf(body, sizeof body, "%s plant:verb('push 2R', function() plant:set('2RL', true) end)", EXAMPLE);
    write_plant(body);
    plant = twr_open("plant.lua", NULL, &error);
    assert_non_null(plant);
    assert_ok(twr_set(plant, id_of("2RL"), true));
    assert_up("2HR");
    assert_ok(twr_occupy(plant, id_of("1T"), true));
    assert_down("2HR");
    assert_ok(twr_force(plant, id_of("2AS"), false));
    assert_ok(twr_set(plant, id_of("2RL"), false));
    assert_ok(twr_command(plant, "push 2R"));
    assert_up("2RL");
    assert_ok(twr_advance(plant, 20000));
    assert_int_equal(twr_now(plant), 20000);
    assert_down("2HR");
    assert_ok(twr_occupy(plant, id_of("1T"), false));
    assert_up("2HR");
}

TEST(a_cancelled_signal_runs_its_time_release) {
    open_plant(EXAMPLE);
    assert_ok(twr_set(plant, id_of("2RL"), true));
    assert_ok(twr_occupy(plant, id_of("AT"), true));
    assert_ok(twr_set(plant, id_of("2RL"), false));
    assert_ok(twr_advance(plant, 19999));
    assert_down("2AS");
    uint64_t moves = twr_moves(plant);
    assert_ok(twr_advance(plant, 1));
    assert_up("2AS");
    assert_int_equal(twr_moves(plant) - moves, 3);
}

TEST(names_and_ids) {
    open_plant("plant:circuits 'input Lever\\n R = lever'");
    assert_int_equal(twr_count(plant), 2);
    assert_string_equal(twr_name(plant, id_of("LEVER")), "Lever");
    assert_int_equal(twr_find(plant, "nothing"), 0);
    assert_int_equal(twr_find(plant, NULL), 0);
    assert_null(twr_name(plant, 0));
    assert_null(twr_name(plant, 3));
    assert_false(twr_get(plant, 0));
}

TEST(a_forced_relay_stays) {
    open_plant(EXAMPLE);
    assert_ok(twr_force(plant, id_of("2HR"), true));
    assert_ok(twr_advance(plant, 50));
    assert_up("2HP");
    assert_ok(twr_occupy(plant, id_of("1T"), true));
    assert_down("2HR");
}

TEST(plants_share_nothing) {
    open_plant(EXAMPLE);
    twr_plant *other = twr_open("plant.lua", &options, NULL);
    assert_ok(twr_command(other, "set 2RL up"));
    assert_ok(twr_advance(other, 10));
    assert_true(twr_get(other, twr_find(other, "2HR")));
    twr_close(other);
    assert_down("2HR");
    assert_int_equal(twr_now(plant), 0);
}

TEST(the_host_may_choose_the_order) {
    const char *rivals = "plant:circuits 'X = ~Y\\n Y = ~X'";
    assert_status(try_plant(rivals), TWR_RACE);
    options.order = TWR_QUEUED;
    open_plant(rivals);
    assert_up("X");
    options.order = TWR_SHUFFLED;
    unsigned wins = 0;
    for (options.seed = 1; options.seed <= 16; options.seed++) {
        open_plant(rivals);
        wins += twr_get(plant, id_of("X"));
    }
    assert_in_range(wins, 1, 15);
}

TEST(printing_goes_to_the_host) {
    open_plant("print('loaded', 1) plant:circuits 'input Lever\\n R = Lever'");
    assert_string_equal(printed, "loaded\t1\n");
    assert_ok(twr_command(plant, "why R"));
    assert_contains(printed, "Lever");
}

TEST(a_handler_runs_before_the_action_returns) {
    open_plant("plant:circuits 'input A\\n input B\\n R = B'\n"
               "plant:on('A', function(up) plant:set('B', up) end)");
    assert_ok(twr_set(plant, id_of("A"), true));
    assert_up("R");
    assert_ok(twr_set(plant, id_of("A"), false));
    assert_down("R");
}

TEST(one_advance_runs_handlers_and_events_each_at_its_time) {
    open_plant("plant:circuits 'input A\\n input B\\n T = A pick 100ms\\n U = B pick 5ms'\n"
               "local function note(what) print(what .. '@' .. plant:now()) end\n"
               "plant:handler('later', function(name) note(name) plant:set(name, true) end)\n"
               "plant:on('T', function() note 'T' plant:after('30ms', 'later', 'B') end)\n"
               "plant:on('U', function() note 'U' end)\n"
               "plant:after('1s', function() note 'end' end)");
    assert_ok(twr_set(plant, id_of("A"), true));
    assert_ok(twr_advance(plant, 999));
    assert_string_equal(printed, "T@100\nB@130\nU@135\n");
    assert_ok(twr_advance(plant, 1));
    assert_string_equal(printed, "T@100\nB@130\nU@135\nend@1000\n");
}

TEST(the_size_of_the_hosts_steps_does_not_matter) {
    const twr_time steps[] = {1, 7, 10, 70};
    for (size_t i = 0; i < LENGTH(steps); i++) {
        printed[0] = '\0';
        open_plant("plant:circuits 'F = ~F pick 20ms drop 10ms'\n"
                   "plant:handler('echo', function() print(plant:now()) end)\n"
                   "plant:on('F', function(up) plant:after(up and '0ms' or '10ms', 'echo') end)");
        while (twr_now(plant) < 70) {
            assert_ok(twr_advance(plant, steps[i]));
        }
        assert_string_equal(printed, "20\n40\n50\n70\n");
    }
}

TEST(a_broken_rule_stops_time_and_the_plant_runs_on) {
    open_plant("plant:circuits [[\n input A\n T = A pick 2s\n never \"timed out\": T\n]]");
    assert_ok(twr_set(plant, id_of("A"), true));
    assert_status(twr_advance(plant, 10000), TWR_FAILED);
    assert_int_equal(twr_now(plant), 2000);
    assert_complaint("timed out");
    assert_int_equal(twr_last_error(plant)->line, 5);
    assert_up("T");
    assert_ok(twr_set(plant, id_of("A"), false));
    assert_ok(twr_advance(plant, 10000));
    assert_status(twr_force(plant, id_of("T"), true), TWR_FAILED);
}

TEST(a_rule_is_for_settled_states_only) {
    open_plant("plant:circuits [[\n input A\n AP = A\n never \"out of step\": A * ~AP\n]]");
    assert_ok(twr_set(plant, id_of("A"), true));
    assert_status(try_plant("plant:circuits [[\n track T\n never \"vacant\": T\n]]"), TWR_FAILED);
}

TEST(relay_work_allocates_nothing) {
    open_plant(EXAMPLE);
    size_t requests = heap.requests;
    for (int i = 0; i < 100; i++) {
        assert_ok(twr_set(plant, id_of("2RL"), i % 2 == 0));
        assert_ok(twr_occupy(plant, id_of("AT"), i % 3 == 0));
        assert_ok(twr_advance(plant, 25000));
    }
    assert_true(twr_moves(plant) > 400);
    assert_int_equal(heap.requests, requests);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(the_embedding_example),
        HOSTED(a_cancelled_signal_runs_its_time_release),
        HOSTED(names_and_ids),
        HOSTED(a_forced_relay_stays),
        HOSTED(plants_share_nothing),
        HOSTED(the_host_may_choose_the_order),
        HOSTED(printing_goes_to_the_host),
        HOSTED(a_handler_runs_before_the_action_returns),
        HOSTED(one_advance_runs_handlers_and_events_each_at_its_time),
        HOSTED(the_size_of_the_hosts_steps_does_not_matter),
        HOSTED(a_broken_rule_stops_time_and_the_plant_runs_on),
        HOSTED(a_rule_is_for_settled_states_only),
        HOSTED(relay_work_allocates_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
