/* What tells the three settling orders apart. */
#include "rig.h"

/* Two relays that each lock the other out, fed at the same moment. */
static void wire_rivals(const char *first, const char *second) {
    input("Go");
    RELAY(first, series(2), front("Go"), back(second));
    RELAY(second, series(2), front("Go"), back(first));
}

TEST(a_round_sees_the_states_at_its_start) {
    input("A");
    RELAY("AP", front("A"));
    RELAY("Caught", parallel(2), front("Caught"), series(2), front("A"), back("AP"));
    start();
    set("A", true);
    assert_up("Caught");
}

TEST(rivals_that_move_together_never_settle) {
    wire_rivals("X", "Y");
    start();
    assert_ok(twr_kernel_set(kernel, id_of("Go"), true));
    assert_status(twr_kernel_settle(kernel), TWR_RACE);
}

TEST(the_rival_defined_first_wins_whatever_its_id) {
    front("X");
    wire_rivals("Y", "X");
    start();
    set("Go", true);
    assert_up("Y");
    assert_down("X");
}

TEST(the_queue_goes_breadth_first) {
    input("A");
    RELAY("C2", front("C"));
    RELAY("B2", front("B"));
    RELAY("B", front("A"));
    RELAY("C", front("A"));
    start();
    watch_all();
    set("A", true);
    assert_string_equal(changes(), "+A +B +C +B2 +C2");
}

TEST(a_reader_sees_the_present_states) {
    input("A");
    RELAY("Before", parallel(2), front("Before"), series(2), front("A"), back("AP"));
    RELAY("AP", front("A"));
    RELAY("After", parallel(2), front("After"), series(2), front("A"), back("AP"));
    start();
    set("A", true);
    assert_up("Before");
    assert_down("After");
}

static void work_a_late_relay(void) {
    input("A");
    RELAY_WITH("Late", MOVING_LATE, front("A"));
    RELAY("B", front("A"));
    RELAY("C", front("B"));
    RELAY("LateP", front("Late"));
    RELAY("D", front("C"));
    start();
    assert_ok(twr_kernel_watch(kernel, id_of("LateP")));
    assert_ok(twr_kernel_watch(kernel, id_of("D")));
    set("A", true);
}

TEST(a_late_relay_waits_for_an_empty_queue) {
    work_a_late_relay();
    assert_string_equal(changes(), "+D +LateP");
}

TEST(lateness_means_nothing_in_rounds) {
    work_a_late_relay();
    assert_string_equal(changes(), "+LateP +D");
}

TEST(a_late_relay_misses_a_pulse_within_the_queue) {
    input("A");
    RELAY("Pulse", series(2), front("A"), back("Ended"));
    RELAY_WITH("Late", MOVING_LATE, front("Pulse"));
    RELAY("Ended", parallel(2), front("Pulse"), front("Ended"));
    start();
    watch_all();
    set("A", true);
    assert_string_equal(changes(), "+A =Pulse +Ended");
}

static bool x_wins(uint64_t seed) {
    rig_renew();
    wire_rivals("X", "Y");
    start_with((twr_start_options){.seed = seed});
    set("Go", true);
    bool won = twr_kernel_get(kernel, id_of("X"));
    assert_true(won != twr_kernel_get(kernel, id_of("Y")));
    return won;
}

TEST(the_seed_picks_the_winner_fairly) {
    unsigned wins = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        bool won = x_wins(seed);
        assert_true(won == x_wins(seed));
        wins += won;
    }
    assert_in_range(wins, 70, 130);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_ORDER(a_round_sees_the_states_at_its_start, TWR_TOGETHER),
        IN_ORDER(a_round_sees_the_states_at_its_start, TWR_ORDER_DEFAULT),
        IN_ORDER(rivals_that_move_together_never_settle, TWR_TOGETHER),
        IN_ORDER(lateness_means_nothing_in_rounds, TWR_TOGETHER),
        IN_ORDER(the_rival_defined_first_wins_whatever_its_id, TWR_QUEUED),
        IN_ORDER(the_queue_goes_breadth_first, TWR_QUEUED),
        IN_ORDER(a_reader_sees_the_present_states, TWR_QUEUED),
        IN_ORDER(a_late_relay_waits_for_an_empty_queue, TWR_QUEUED),
        IN_ORDER(a_late_relay_misses_a_pulse_within_the_queue, TWR_QUEUED),
        IN_ORDER(the_seed_picks_the_winner_fairly, TWR_SHUFFLED),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
