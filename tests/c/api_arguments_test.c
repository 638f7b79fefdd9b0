/* Bad arguments are refused, and the plant goes on. */
#include "host.h"

static void assert_still_works(void) {
    assert_ok(twr_command(plant, "push 2R"));
    assert_ok(twr_command(plant, "exit 4R"));
    assert_true(twr_proceed(plant, "2R"));
}

TEST(a_null_plant) {
    twr_event event;
    const void *bytes = &event;
    size_t size = 1;
    bool exact = true;
    const twr_status statuses[] = {twr_set(NULL, 1, true),
                                   twr_occupy(NULL, 1, true),
                                   twr_force(NULL, 1, true),
                                   twr_command(NULL, "wait 1s"),
                                   twr_command(NULL, NULL),
                                   twr_advance(NULL, -1),
                                   twr_operate(NULL, "a b", "c"),
                                   twr_report_switch(NULL, "1", TWR_NORMAL),
                                   twr_watch(NULL, 1),
                                   twr_watch_field(NULL),
                                   twr_save(NULL, &bytes, &size),
                                   twr_save(NULL, NULL, NULL),
                                   twr_restore(NULL, "", 0, &exact),
                                   twr_save_file(NULL, "a"),
                                   twr_restore_file(NULL, "a", NULL),
                                   twr_last_error(NULL)->status};
    for (size_t i = 0; i < LENGTH(statuses); i++) {
        assert_status(statuses[i], TWR_INVALID);
    }
    assert_true(!bytes && !size && !exact);
    assert_true(!twr_find(NULL, "A") && !twr_count(NULL) && !twr_name(NULL, 1) && !twr_get(NULL, 1));
    assert_true(!twr_now(NULL) && twr_next_due(NULL) == TWR_NEVER && !twr_moves(NULL));
    assert_true(!twr_thing_count(NULL, TWR_SIGNALS) && !twr_thing_name(NULL, TWR_SIGNALS, 0));
    assert_true(!twr_aspect(NULL, "2R") && !twr_proceed(NULL, "2R") && !twr_poll(NULL, &event));
    assert_true(!twr_switch_position(NULL, "1") && !twr_switch_call(NULL, "1") &&
                twr_switch_locked(NULL, "1"));
    assert_true(!twr_control_action(NULL, "a b", 0) && !twr_control_position(NULL, "a b"));
}

TEST(unknown_and_null_names) {
    static const char *const names[] = {"", "nothing", "knob nothing", "signal 2R", "%s \xff", NULL};
    plant = twr_open("siding", &options, &error);
    for (size_t i = 0; i < LENGTH(names); i++) {
        assert_null(twr_aspect(plant, names[i]));
        assert_status(twr_last_error(plant)->status, TWR_INVALID);
        assert_false(twr_proceed(plant, names[i]));
        assert_int_equal(twr_switch_position(plant, names[i]), TWR_NO_POSITION);
        assert_int_equal(twr_switch_call(plant, names[i]), TWR_NO_POSITION);
        assert_true(twr_switch_locked(plant, names[i]));
        assert_status(twr_report_switch(plant, names[i], TWR_NORMAL), TWR_INVALID);
        assert_null(twr_control_action(plant, names[i], 0));
        assert_null(twr_control_position(plant, names[i]));
        assert_status(twr_operate(plant, names[i], "push"), TWR_INVALID);
        assert_status(twr_operate(plant, "knob 2R", names[i]), TWR_INVALID);
        assert_status(twr_restore_file(plant, names[i], NULL), TWR_INVALID);
    }
    assert_null(twr_aspect(plant, "2RR"));
    assert_complaint("2R");
    assert_still_works();
}

TEST(numbers_out_of_range_and_null_results) {
    size_t size = 0;
    plant = twr_open("siding", &options, &error);
    assert_int_equal(twr_thing_count(plant, (twr_thing)4), 0);
    assert_complaint("not a kind of thing");
    assert_null(twr_thing_name(plant, (twr_thing)4, 0));
    assert_null(twr_control_action(plant, "knob 2R", SIZE_MAX));
    assert_status(twr_watch(plant, 0), TWR_INVALID);
    assert_status(twr_watch(plant, twr_count(plant) + 1), TWR_INVALID);
    assert_false(twr_poll(plant, NULL));
    assert_status(twr_save(plant, NULL, &size), TWR_INVALID);
    assert_status(twr_save_file(plant, NULL), TWR_INVALID);
    assert_status(twr_save_file(plant, ""), TWR_INVALID);
    assert_status(twr_restore(plant, NULL, 10, NULL), TWR_INVALID);
    assert_status(twr_report_switch(plant, "1", TWR_REVERSE), TWR_INVALID);
    assert_complaint("only a host that owns the field");
    assert_still_works();
}

TEST(options_that_are_not_zeroed) {
    assert_null(twr_open_text(NULL, 1, NULL, &options, &error));
    assert_status(error.status, TWR_INVALID);
    options.reserved[7] = 1;
    assert_null(twr_open("siding", &options, &error));
    assert_contains(error.message, "not zeroed");
}

static void call_back_in(void *context, const char *text) {
    (void)text;
    *(bool *)context = twr_set(plant, twr_find(plant, "2RL"), true) == TWR_INVALID &&
                       twr_advance(plant, 1) == TWR_INVALID && twr_watch_field(plant) == TWR_INVALID;
}

TEST(print_cannot_work_the_plant) {
    bool refused = false;
    options.print = call_back_in;
    options.print_context = &refused;
    open_plant(EXAMPLE);
    assert_ok(twr_command(plant, "why 2HR"));
    assert_true(refused);
    assert_down("2RL");
    assert_int_equal(twr_now(plant), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(a_null_plant),
        HOSTED(unknown_and_null_names),
        HOSTED(numbers_out_of_range_and_null_results),
        HOSTED(options_that_are_not_zeroed),
        HOSTED(print_cannot_work_the_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
