/* Signals, switches, controls and changes through <towerman.h>, with the field in either's hands. */
#include "host.h"

#include <stdio.h>
#include <string.h>

static const char CROSSOVER[] = "plant:layout [[\n"
                                "  track AT west - a\n"
                                "  switch 1A a - east / x in 1T lever 1\n"
                                "  switch 1B far - near / x in 2T lever 1\n"
                                "  signal 2R at a into 1T\n"
                                "]] plant:use 'nx'";

static void open_bundled(const char *name) {
    plant = twr_open(name, &options, &error);
    assert_non_null(plant);
}

/* Everything that twr_poll has, as text. */
static const char *changes(void) {
    static const char *const kinds[] = {"relay", "track", "signal", "switch", "call"};
    static char text[1024];
    text[0] = '\0';
    for (twr_event event; twr_poll(plant, &event);) {
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s %s %s %d at %d;", kinds[event.kind], event.name,
                 event.state, event.value, (int)event.time);
    }
    return text;
}

static void ask_for(const char *knob, const char *exit) {
    assert_ok(twr_operate(plant, knob, "push"));
    assert_ok(twr_operate(plant, exit, "push"));
}

TEST(scripts_see_the_librarys_version) {
    open_plant("print(require('towerman').version:match '^%d+%.%d+%.%d+$')");
    printed[strcspn(printed, "\n")] = '\0';
    assert_string_equal(printed, twr_version());
}

TEST(text_in_memory_is_a_plant) {
    char script[] = "local p = require('towerman').plant 'M' p:circuits 'input A\\n R = A' return p ...";
    plant = twr_open_text(script, strlen(script) - 3, NULL, &options, &error);
    memset(script, 'x', sizeof script);
    assert_ok(twr_set(plant, id_of("A"), true));
    assert_up("R");

    assert_null(twr_open_text("\nerror 'no'", 11, "mine.lua", &options, &error));
    assert_string_equal(error.file, "mine.lua");
    assert_int_equal(error.line, 2);
    twr_close(plant);
    plant = twr_open_text("(relay 1H !1PB)", 15, "mine.trk", &options, &error);
    assert_up("1H");
}

TEST(things_are_listed) {
    open_plant(CROSSOVER);
    assert_int_equal(twr_thing_count(plant, TWR_SIGNALS), 1);
    assert_string_equal(twr_thing_name(plant, TWR_SIGNALS, 0), "2R");
    assert_null(twr_thing_name(plant, TWR_SIGNALS, 1));
    assert_null(twr_thing_name(plant, TWR_SIGNALS, SIZE_MAX));
    assert_int_equal(twr_thing_count(plant, TWR_SWITCHES), 1);
    assert_string_equal(twr_thing_name(plant, TWR_SWITCHES, 0), "1");
    assert_int_equal(twr_thing_count(plant, TWR_TRACKS), 3);
    assert_true(twr_thing_count(plant, TWR_CONTROLS) >= 4);
    for (size_t i = 0; i < twr_thing_count(plant, TWR_CONTROLS); i++) {
        assert_non_null(twr_control_action(plant, twr_thing_name(plant, TWR_CONTROLS, i), 0));
    }
}

TEST(a_route_is_set_and_its_changes_polled) {
    open_bundled("siding");
    assert_ok(twr_watch_field(plant));
    assert_ok(twr_watch_field(plant));
    assert_string_equal(changes(), "");
    assert_true(twr_next_due(plant) == TWR_NEVER);
    assert_false(twr_switch_locked(plant, "1"));
    const char *before = twr_aspect(plant, "2r");

    ask_for("knob 2R", "EXIT 6r");
    assert_string_equal(changes(), "call 1 reverse 2 at 0;switch 1 none 0 at 0;");
    assert_int_equal(twr_switch_call(plant, "1"), TWR_REVERSE);
    assert_int_equal(twr_switch_position(plant, "1"), TWR_NO_POSITION);
    assert_int_equal(twr_next_due(plant), 4000);
    assert_false(twr_proceed(plant, "2R"));

    assert_ok(twr_advance(plant, 9000));
    assert_string_equal(changes(), "switch 1 reverse 2 at 4000;signal 2R yellow 1 at 4000;");
    assert_true(twr_proceed(plant, "2R"));
    assert_true(twr_switch_locked(plant, "1"));
    assert_ok(twr_occupy(plant, id_of("1T"), true));
    assert_string_equal(changes(), "track 1T occupied 0 at 9000;signal 2R red 0 at 9000;");
    assert_string_equal(before, "red");
}

TEST(what_comes_back_between_polls_is_not_reported) {
    open_plant(EXAMPLE);
    assert_ok(twr_watch(plant, id_of("2HR")));
    assert_ok(twr_watch(plant, id_of("2AS")));
    assert_ok(twr_occupy(plant, id_of("AT"), true));
    assert_ok(twr_set(plant, id_of("2RL"), true));
    assert_ok(twr_set(plant, id_of("2RL"), false));
    assert_string_equal(changes(), "relay 2AS down 0 at 0;");
}

TEST(a_scripts_event_is_due_too) {
    open_plant("plant:circuits 'input A' plant:after('3s', function() plant:set('A', true) end)");
    assert_int_equal(twr_next_due(plant), 3000);
    assert_ok(twr_advance(plant, 3000));
    assert_true(twr_next_due(plant) == TWR_NEVER);
}

TEST(controls_move_or_refuse) {
    open_plant("plant:lever('2', { left = 'L', right = 'R' }) plant:hand_switch('5', { locked = 'R' })");
    assert_string_equal(twr_control_action(plant, "lever 2", 2), "right");
    assert_null(twr_control_action(plant, "lever 2", 3));
    assert_string_equal(twr_control_position(plant, "lever 2"), "center");
    assert_ok(twr_operate(plant, "lever 2", "Right"));
    assert_string_equal(twr_control_position(plant, "lever 2"), "right");
    assert_status(twr_operate(plant, "stand 5", "reverse"), TWR_FAILED);
    assert_complaint("it is locked");
    assert_int_equal(twr_switch_position(plant, "5"), TWR_NORMAL);
    assert_int_equal(twr_switch_call(plant, "5"), TWR_NO_POSITION);
}

TEST(a_halt_is_seen_everywhere) {
    char body[1024];
    snprintf(body, sizeof body, "%s plant:verb('break', function() error 'broken' end)", CROSSOVER);
    open_plant(body);
    ask_for("knob 2R", "exit east");
    assert_ok(twr_watch_field(plant));
    assert_true(twr_proceed(plant, "2R"));
    assert_status(twr_command(plant, "break"), TWR_SCRIPT);
    assert_contains(changes(), "signal 2R red 0");
    assert_string_equal(twr_aspect(plant, "2R"), "red");
    assert_false(twr_proceed(plant, "2R"));
    assert_true(twr_switch_locked(plant, "1"));
    assert_int_equal(twr_switch_call(plant, "1"), TWR_NO_POSITION);
    assert_int_equal(twr_switch_position(plant, "1"), TWR_NO_POSITION);
    assert_status(twr_operate(plant, "knob 2R", "push"), TWR_HALTED);
}

TEST(an_unreported_track_is_occupied) {
    options.host_field = true;
    open_plant(CROSSOVER);
    assert_ok(twr_report_switch(plant, "1", TWR_NORMAL));
    assert_ok(twr_advance(plant, 3600000));
    assert_down("1T");
    assert_true(twr_switch_locked(plant, "1"));
    ask_for("knob 2R", "exit east");
    assert_false(twr_proceed(plant, "2R"));

    assert_ok(twr_occupy(plant, id_of("1T"), false));
    assert_ok(twr_advance(plant, 60000));
    ask_for("knob 2R", "exit east");
    assert_true(twr_proceed(plant, "2R"));
    assert_down("AT");
}

TEST(every_bundled_plant_starts_occupied_and_at_stop) {
    static const char *const names[] = {"delaware-river", "dock",          "los-angeles", "martinez",
                                        "oakland",        "san-francisco", "siding",      "suisun-bay"};
    options.host_field = true;
    for (size_t n = 0; n < LENGTH(names); n++) {
        twr_close(plant);
        open_bundled(names[n]);
        assert_ok(twr_advance(plant, 600000));
        for (size_t i = 0; i < twr_thing_count(plant, TWR_TRACKS); i++) {
            assert_down(twr_thing_name(plant, TWR_TRACKS, i));
        }
        for (size_t i = 0; i < twr_thing_count(plant, TWR_SIGNALS); i++) {
            assert_false(twr_proceed(plant, twr_thing_name(plant, TWR_SIGNALS, i)));
        }
    }
}

TEST(the_host_moves_both_ends_of_a_crossover) {
    options.host_field = true;
    open_plant(CROSSOVER);
    for (size_t i = 0; i < twr_thing_count(plant, TWR_TRACKS); i++) {
        assert_ok(twr_occupy(plant, id_of(twr_thing_name(plant, TWR_TRACKS, i)), false));
    }
    assert_int_equal(twr_switch_position(plant, "1"), TWR_NO_POSITION);
    assert_int_equal(twr_switch_call(plant, "1"), TWR_NO_POSITION);
    assert_ok(twr_report_switch(plant, "1", TWR_NORMAL));
    assert_ok(twr_advance(plant, 60000));
    assert_ok(twr_watch_field(plant));
    ask_for("knob 2R", "exit far");
    assert_ok(twr_advance(plant, 10000));
    assert_string_equal(changes(), "call 1 reverse 2 at 60000;");

    assert_ok(twr_report_switch(plant, "1A", TWR_REVERSE));
    assert_string_equal(changes(), "switch 1 none 0 at 70000;");
    assert_ok(twr_report_switch(plant, "1B", TWR_REVERSE));
    assert_true(twr_proceed(plant, "2R"));
    assert_ok(twr_report_switch(plant, "1B", TWR_NO_POSITION));
    assert_false(twr_proceed(plant, "2R"));
    assert_status(twr_report_switch(plant, "1", (twr_position)3), TWR_INVALID);
}

TEST(the_host_owns_an_nxsys_field_too) {
    static const char trk[] = "(layout (path (ij 1 0 100) (tc 2) (switch stem 3 0 150) (ij 3 300))"
                              "  (path (switch reverse 3 0) (tc 2) (ij 4 300 150)))"
                              "(relay 3NWZ !3RWZ) (relay 3RWZ 3RL 2T)";
    options.host_field = true;
    plant = twr_open_text(trk, strlen(trk), "host.trk", &options, &error);
    assert_down("2T");
    assert_down("3NWP");
    assert_ok(twr_report_switch(plant, "3", TWR_NORMAL));
    assert_up("3NWP");
    assert_ok(twr_occupy(plant, id_of("2T"), false));
    assert_ok(twr_set(plant, id_of("3RL"), true));
    assert_ok(twr_advance(plant, 60000));
    assert_int_equal(twr_switch_call(plant, "3"), TWR_REVERSE);
    assert_int_equal(twr_switch_position(plant, "3"), TWR_NORMAL);
    assert_ok(twr_report_switch(plant, "3", TWR_REVERSE));
    assert_up("3RWP");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(scripts_see_the_librarys_version),
        HOSTED(text_in_memory_is_a_plant),
        HOSTED(things_are_listed),
        HOSTED(a_route_is_set_and_its_changes_polled),
        HOSTED(what_comes_back_between_polls_is_not_reported),
        HOSTED(a_scripts_event_is_due_too),
        HOSTED(controls_move_or_refuse),
        HOSTED(a_halt_is_seen_everywhere),
        HOSTED(an_unreported_track_is_occupied),
        HOSTED(every_bundled_plant_starts_occupied_and_at_stop),
        HOSTED(the_host_moves_both_ends_of_a_crossover),
        HOSTED(the_host_owns_an_nxsys_field_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
