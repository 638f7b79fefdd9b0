/* Pick and drop delays, and the movement of time. */
#include "random_plant.h"
#include "rig.h"

TEST(a_relay_picks_and_drops_after_its_own_delays) {
    input("A");
    RELAY_WITH("R", DELAYS(50, 1500), front("A"));
    start();
    assert_int_equal(twr_kernel_next_due(kernel), TWR_NEVER);
    advance_to(100);
    set("A", true);
    assert_true(twr_kernel_coil(kernel, id_of("R")));
    assert_due("R", 150);
    advance_to(149);
    assert_down("R");
    advance_to(150);
    assert_up("R");
    assert_due("R", TWR_NEVER);
    set("A", false);
    advance_to(1649);
    assert_up("R");
    advance_to(1650);
    assert_down("R");
}

TEST(a_direction_with_no_delay_is_immediate) {
    input("A");
    RELAY_WITH("SlowPick", DELAYS(10, 0), front("A"));
    RELAY_WITH("SlowDrop", DELAYS(0, 10), front("A"));
    start();
    set("A", true);
    assert_up("SlowDrop");
    advance_to(10);
    set("A", false);
    assert_down("SlowPick");
    assert_up("SlowDrop");
}

TEST(an_interrupted_timer_starts_afresh) {
    input("A");
    RELAY_WITH("R", DELAYS(100, 0), front("A"));
    start();
    set("A", true);
    advance_to(99);
    set("A", false);
    assert_int_equal(twr_kernel_next_due(kernel), TWR_NEVER);
    set("A", true);
    assert_due("R", 199);
}

TEST(timing_goes_on_while_the_coil_stays_fed) {
    input("A");
    input("B");
    RELAY_WITH("R", DELAYS(100, 0), parallel(2), front("A"), front("B"));
    start();
    set("A", true);
    advance_to(60);
    set("B", true);
    set("A", false);
    release("R");
    assert_due("R", 100);
}

TEST(a_break_of_one_round_restarts_a_timer) {
    input("A");
    RELAY("AP", front("A"));
    RELAY_WITH("R", DELAYS(100, 0), parallel(2), back("A"), front("AP"));
    start();
    advance_to(60);
    set("A", true);
    assert_due("R", 160);
}

TEST(relays_due_in_one_millisecond_change_together) {
    RELAY_WITH("X", DELAYS(10, 5), back("Y"));
    RELAY_WITH("Y", DELAYS(10, 5), back("X"));
    RELAY("Split", parallel(3), front("Split"), series(2), front("X"), back("Y"), series(2), back("X"),
          front("Y"));
    start();
    advance_to(10);
    assert_up("X");
    assert_up("Y");
    assert_down("Split");
}

TEST(one_advance_passes_through_every_due_time) {
    RELAY_WITH("Flasher", DELAYS(300, 200), back("Flasher"));
    start();
    advance_to(10300);
    assert_up("Flasher");
    assert_due("Flasher", 10500);
    assert_int_equal(twr_kernel_moves(kernel), 41);
}

TEST(many_timers_come_due_in_order_though_some_are_stopped) {
    input("Stop");
    for (int i = 0; i < 101; i++) {
        uint32_t delay = (uint32_t)(i * 37 % 101 + 1);
        RELAY_WITH(numbered("R", (int)delay), DELAYS(delay, 0), delay % 3 ? series(0) : back("Stop"));
    }
    start();
    set("Stop", true);
    watch_all();
    for (int time = 1; time <= 101; time++) {
        assert_int_equal(twr_kernel_next_due(kernel), time % 3 ? time : time + 1);
        advance_to(time);
        assert_string_equal(changes(), time % 3 ? numbered("+R", time) : "");
    }
}

TEST(a_crowd_of_timers_keeps_time_through_starts_and_stops) {
    enum {
        TIMERS = 200
    };
    twr_time due[TIMERS];
    for (int i = 0; i < TIMERS; i++) {
        RELAY_WITH(numbered("R", i), DELAYS(1 + (uint32_t)(i * i * 31 % 997), 0), series(0));
    }
    start();
    for (int i = 0; i < TIMERS; i++) {
        due[i] = twr_kernel_due(kernel, id_of(numbered("R", i)));
    }
    for (twr_time now = 1; now <= 2000; now++) {
        advance_to(now);
        for (int i = 0; i < TIMERS; i++) {
            assert_int_equal(twr_kernel_get(kernel, (twr_id)i + 1), due[i] <= now);
        }
        int chosen = (int)random_below(TIMERS);
        force(numbered("R", chosen), false);
        release(numbered("R", chosen));
        due[chosen] = now + twr_kernel_definition(kernel, (twr_id)chosen + 1)->pick_ms;
    }
}

TEST(advancing_settles_first) {
    input("A");
    RELAY_WITH("R", DELAYS(10, 0), front("A"));
    start();
    assert_ok(twr_kernel_set(kernel, id_of("A"), true));
    advance_to(10);
    assert_up("R");
}

TEST(time_goes_neither_back_nor_out_of_range) {
    input("A");
    RELAY_WITH("R", DELAYS(UINT32_MAX, 0), front("A"));
    start();
    advance_to(5);
    assert_status(twr_kernel_advance(kernel, 4), TWR_INVALID);
    assert_status(twr_kernel_advance(kernel, TWR_NEVER), TWR_INVALID);
    assert_int_equal(twr_kernel_now(kernel), 5);
    advance_to(TWR_NEVER / 2);
    set("A", true);
    assert_due("R", TWR_NEVER / 2 + UINT32_MAX);
}

TEST(a_very_long_advance_lets_the_caller_give_up) {
    RELAY_WITH("Buzzer", DELAYS(1, 1), back("Buzzer"));
    start();
    assert_ok(twr_kernel_advance(kernel, 50000000));
    assert_in_range(twr_kernel_now(kernel), 1, 2000000);
    assert_int_equal(twr_kernel_moves(kernel), twr_kernel_now(kernel));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_EACH_ORDER(a_relay_picks_and_drops_after_its_own_delays),
        IN_EACH_ORDER(a_direction_with_no_delay_is_immediate),
        IN_EACH_ORDER(an_interrupted_timer_starts_afresh),
        IN_EACH_ORDER(timing_goes_on_while_the_coil_stays_fed),
        IN_ORDER(a_break_of_one_round_restarts_a_timer, TWR_TOGETHER),
        IN_EACH_ORDER(relays_due_in_one_millisecond_change_together),
        IN_EACH_ORDER(one_advance_passes_through_every_due_time),
        IN_EACH_ORDER(many_timers_come_due_in_order_though_some_are_stopped),
        IN_EACH_ORDER(a_crowd_of_timers_keeps_time_through_starts_and_stops),
        IN_EACH_ORDER(advancing_settles_first),
        IN_EACH_ORDER(time_goes_neither_back_nor_out_of_range),
        IN_EACH_ORDER(a_very_long_advance_lets_the_caller_give_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
