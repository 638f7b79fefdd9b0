/* Plants that never settle, and plants that only take long over it. */
#include "rig.h"

static twr_status go(void) {
    assert_ok(twr_kernel_set(kernel, id_of("Go"), true));
    return twr_kernel_settle(kernel);
}

#define assert_racing(name, racing) assert_int_equal(twr_kernel_racing(kernel, id_of(name)), racing)

/* R1 follows `feed`, R2 follows R1, and so on, through contacts of the given kind. */
static void wire_chain(twr_term feed, int length, twr_term (*contact)(const char *)) {
    RELAY("R1", series(2), front("Go"), feed);
    for (int i = 2; i <= length; i++) {
        RELAY(numbered("R", i), contact(numbered("R", i - 1)));
    }
}

TEST(a_race_names_its_loop_and_halts_the_plant) {
    input("Go");
    RELAY("Bystander", front("Go"));
    wire_chain(back("R3"), 3, front);
    start();
    assert_status(go(), TWR_RACE);
    assert_racing("R1", true);
    assert_racing("R2", true);
    assert_racing("R3", true);
    assert_racing("Go", false);
    assert_racing("Bystander", false);
    assert_true(twr_kernel_halted(kernel));
    assert_status(twr_kernel_settle(kernel), TWR_HALTED);
    assert_in_range(twr_kernel_moves(kernel), 1, 100000);
}

TEST(a_race_at_load) {
    RELAY("Buzzer", back("Buzzer"));
    start_with((twr_start_options){0});
    assert_status(twr_kernel_settle(kernel), TWR_RACE);
    assert_racing("Buzzer", true);
}

TEST(a_race_stops_time_where_it_began) {
    RELAY_WITH("Timer", DELAYS(70, 0), series(0));
    RELAY("Buzzer", series(2), front("Timer"), back("Buzzer"));
    start();
    assert_status(twr_kernel_advance(kernel, 1000), TWR_RACE);
    assert_int_equal(twr_kernel_now(kernel), 70);
}

TEST(a_race_through_a_late_relay) {
    input("Go");
    RELAY("R", series(2), front("Go"), back("Late"));
    RELAY_WITH("Late", MOVING_LATE, front("R"));
    start();
    assert_status(go(), TWR_RACE);
    assert_racing("R", true);
    assert_racing("Late", true);
}

TEST(a_long_loop_is_named_whole) {
    input("Go");
    wire_chain(back("R3000"), 3000, front);
    start();
    assert_status(go(), TWR_RACE);
    for (int i = 1; i <= 3000; i++) {
        assert_racing(numbered("R", i), true);
    }
}

TEST(loops_that_seldom_line_up_end_at_the_move_limit) {
    const int lengths[] = {3, 5, 7, 11, 13, 17, 19, 23};
    input("Go");
    int first = 0;
    for (size_t loop = 0; loop < LENGTH(lengths); first += lengths[loop++]) {
        int last = first + lengths[loop] - 1;
        RELAY(numbered("R", first), series(2), front("Go"), back(numbered("R", last)));
        for (int i = first + 1; i <= last; i++) {
            RELAY(numbered("R", i), front(numbered("R", i - 1)));
        }
    }
    start_with((twr_start_options){.move_limit = 50000});
    assert_status(go(), TWR_RACE);
    assert_in_range(twr_kernel_moves(kernel), 50000, 50100);
    assert_racing("R0", true);
}

TEST(a_long_chain_is_no_race) {
    input("Go");
    wire_chain(series(0), 30000, front);
    start();
    assert_ok(go());
    assert_up("R30000");
    set("Go", false);
    assert_down("R30000");
    assert_int_equal(twr_kernel_moves(kernel), 2 * 30001);
    assert_racing("R30000", false);
}

/* In rounds, the far end of this chain moves about 2,000 times before the start is settled. */
TEST(a_chain_of_inverters_is_no_race) {
    input("Go");
    wire_chain(series(0), 2001, back);
    start();
    assert_down("R2001");
    assert_ok(go());
    for (int i = 1; i <= 2001; i++) {
        assert_int_equal(twr_kernel_get(kernel, id_of(numbered("R", i))), i % 2);
    }
}

TEST(a_buzzer_that_is_cut_off_in_the_end_is_no_race) {
    for (uint64_t seed = 0; seed < 16; seed++) {
        rig_renew();
        input("Go");
        wire_chain(series(0), 5000, front);
        RELAY("Buzzer", series(3), front("Go"), back("R5000"), back("Buzzer"));
        start_with((twr_start_options){.seed = seed});
        assert_ok(go());
        assert_down("Buzzer");
    }
}

TEST(a_wide_fan_is_no_race) {
    input("Go");
    for (int i = 0; i < 20000; i++) {
        RELAY(numbered("R", i), front("Go"));
    }
    start();
    assert_ok(go());
    assert_int_equal(twr_kernel_moves(kernel), 20001);
}

/* Stage `n` halves its clock: M takes the opposite of S while the clock is up, and S copies M while it is
 * down. */
static void wire_divider(int n) {
    twr_term high = front(numbered("S", n - 1));
    twr_term low = back(numbered("S", n - 1));
    twr_term master = front(numbered("M", n));
    twr_term copy = front(numbered("S", n));
    twr_term opposite = back(numbered("S", n));
    RELAY(numbered("M", n), parallel(3), series(2), high, opposite, series(2), low, master, series(2),
          opposite, master);
    RELAY(numbered("S", n), parallel(3), series(2), low, master, series(2), high, copy, series(2), master,
          copy);
}

/* The clock S0 waits for its first stage, and stops when the last stage comes up. */
static void wire_counter(int stages) {
    input("Go");
    RELAY("S0", series(3), front("Go"), back(numbered("S", stages)), parallel(2), series(2), front("M1"),
          front("S1"), series(2), back("M1"), back("S1"));
    for (int n = 1; n <= stages; n++) {
        wire_divider(n);
    }
}

TEST(a_ripple_counter_that_stops_itself_is_no_race) {
    wire_counter(15);
    start();
    assert_ok(go());
    assert_up("S15");
    assert_true(twr_kernel_moves(kernel) > 1U << 15U);
}

TEST(the_move_limit_makes_it_one) {
    wire_counter(15);
    start_with((twr_start_options){.move_limit = 10000});
    assert_status(go(), TWR_RACE);
}

TEST(a_small_move_limit_is_kept_too) {
    input("Go");
    wire_chain(series(0), 200, front);
    start_with((twr_start_options){.move_limit = 100});
    assert_status(go(), TWR_RACE);
}

TEST(the_move_limit_is_for_each_settling) {
    input("Go");
    wire_chain(series(0), 5000, front);
    start_with((twr_start_options){.move_limit = 5001});
    for (int i = 0; i < 5; i++) {
        set("Go", i % 2 == 0);
    }
    assert_up("R5000");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_EACH_ORDER(a_race_names_its_loop_and_halts_the_plant),
        IN_EACH_ORDER(a_race_at_load),
        IN_EACH_ORDER(a_race_stops_time_where_it_began),
        IN_EACH_ORDER(a_race_through_a_late_relay),
        IN_EACH_ORDER(a_long_loop_is_named_whole),
        IN_EACH_ORDER(loops_that_seldom_line_up_end_at_the_move_limit),
        IN_EACH_ORDER(a_long_chain_is_no_race),
        IN_EACH_ORDER(a_chain_of_inverters_is_no_race),
        IN_EACH_ORDER(a_buzzer_that_is_cut_off_in_the_end_is_no_race),
        IN_EACH_ORDER(a_wide_fan_is_no_race),
        IN_EACH_ORDER(a_ripple_counter_that_stops_itself_is_no_race),
        IN_EACH_ORDER(the_move_limit_makes_it_one),
        IN_EACH_ORDER(a_small_move_limit_is_kept_too),
        IN_EACH_ORDER(the_move_limit_is_for_each_settling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
