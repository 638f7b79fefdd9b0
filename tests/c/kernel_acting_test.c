/* Inputs, tracks, forcing, faults and halting. */
#include "rig.h"

TEST(a_plant_starts_from_its_initial_states_and_settles) {
    input("Down");
    define("Up", (twr_definition){.kind = TWR_INPUT, .initially_up = true});
    track("T", 6000);
    RELAY("Follows", series(2), front("Up"), front("T"));
    RELAY_WITH("Sticks", INITIALLY_UP, front("Sticks"));
    RELAY_WITH("Falls", INITIALLY_UP, front("Down"));
    start();
    assert_down("Down");
    assert_up("Up");
    assert_up("T");
    assert_up("Follows");
    assert_up("Sticks");
    assert_down("Falls");
    assert_int_equal(twr_kernel_moves(kernel), 2);
}

TEST(actions_wait_for_the_settling) {
    input("A");
    RELAY("Seen", parallel(2), front("A"), front("Seen"));
    start();
    assert_ok(twr_kernel_set(kernel, id_of("A"), true));
    assert_down("Seen");
    set("A", false);
    assert_int_equal(twr_kernel_moves(kernel), 0);
    set("A", true);
    set("A", true);
    set("A", false);
    assert_down("A");
    assert_up("Seen");
}

TEST(a_track_counts_its_shunts) {
    track("T", 0);
    start();
    shunt("T", true);
    shunt("T", true);
    shunt("T", false);
    assert_down("T");
    shunt("T", false);
    assert_up("T");
    assert_status(twr_kernel_shunt(kernel, id_of("T"), false), TWR_INVALID);
}

TEST(the_one_hand_shunt_is_apart_from_the_counted_ones) {
    track("T", 0);
    start();
    occupy("T", true);
    occupy("T", true);
    assert_status(twr_kernel_shunt(kernel, id_of("T"), false), TWR_INVALID);
    shunt("T", true);
    occupy("T", false);
    occupy("T", false);
    assert_down("T");
    shunt("T", false);
    assert_up("T");
}

TEST(a_slow_track_rides_out_a_loss_of_shunt) {
    track("T", 6000);
    start();
    occupy("T", true);
    assert_down("T");
    give_fault("T", TWR_FED);
    advance_to(5999);
    give_fault("T", TWR_SOUND);
    advance_to(20000);
    assert_int_equal(twr_kernel_moves(kernel), 1);
    give_fault("T", TWR_FED);
    advance_to(26000);
    assert_up("T");
}

TEST(a_broken_rail_reads_occupied_and_keeps_the_count) {
    track("T", 0);
    start();
    give_fault("T", TWR_OPEN);
    assert_down("T");
    shunt("T", true);
    give_fault("T", TWR_SOUND);
    assert_down("T");
    shunt("T", false);
    assert_up("T");
}

TEST(a_faulty_relay_ignores_its_circuit_until_repaired) {
    input("A");
    RELAY("R", front("A"));
    start();
    give_fault("R", TWR_OPEN);
    set("A", true);
    assert_down("R");
    assert_false(twr_kernel_coil(kernel, id_of("R")));
    assert_int_equal(twr_kernel_fault(kernel, id_of("R")), TWR_OPEN);
    give_fault("R", TWR_FED);
    set("A", false);
    assert_up("R");
    assert_int_equal(twr_kernel_fault(kernel, id_of("R")), TWR_FED);
    give_fault("R", TWR_SOUND);
    assert_down("R");
    assert_int_equal(twr_kernel_fault(kernel, id_of("R")), TWR_SOUND);
}

TEST(a_dead_relay_forced_up_falls_though_its_circuit_closes) {
    input("A");
    RELAY("R", front("A"));
    start();
    give_fault("R", TWR_OPEN);
    force("R", true);
    assert_up("R");
    set("A", true);
    assert_down("R");
}

TEST(a_forced_relay_stays_until_a_contact_of_its_own_changes) {
    input("A");
    input("B");
    input("Other");
    RELAY("R", series(2), front("A"), front("B"));
    RELAY("RP", front("R"));
    start();
    force("R", true);
    set("Other", true);
    advance_to(1000);
    assert_up("RP");
    /* The circuit is open before and after: it is the contact that counts. */
    set("A", true);
    assert_down("R");
    assert_down("RP");
}

TEST(a_stick_relay_forced_down_sees_its_own_contact) {
    input("A");
    RELAY_WITH("S", INITIALLY_UP, parallel(2), front("A"), front("S"));
    start();
    force("S", false);
    assert_down("S");
    set("A", true);
    force("S", false);
    assert_up("S");
}

TEST(forcing_stops_a_timer_and_releasing_starts_it_afresh) {
    RELAY_WITH("R", DELAYS(100, 0), series(0));
    start();
    force("R", false);
    advance_to(500);
    assert_down("R");
    release("R");
    assert_due("R", 600);
    force("R", true);
    assert_up("R");
    assert_due("R", TWR_NEVER);
}

TEST(forcing_overrides_what_the_relay_was_about_to_do) {
    RELAY("R", series(0));
    start_with((twr_start_options){0});
    force("R", false);
    assert_down("R");
    assert_ok(twr_kernel_release(kernel, id_of("R")));
    force("R", false);
    assert_down("R");
    release("R");
    assert_up("R");
}

TEST(a_held_start_moves_nothing_until_asked) {
    input("A");
    input("B");
    RELAY("ByContact", parallel(2), back("A"), front("B"));
    RELAY("ByRelease", back("A"));
    RELAY_WITH("Timer", DELAYS(10, 0), back("A"));
    start_with((twr_start_options){.held = true});
    advance_to(100);
    assert_int_equal(twr_kernel_moves(kernel), 0);
    set("B", true);
    assert_up("ByContact");
    assert_down("ByRelease");
    release("ByRelease");
    assert_up("ByRelease");
    assert_due("Timer", TWR_NEVER);
}

TEST(a_halted_kernel_refuses_to_act_or_run) {
    input("A");
    track("T", 0);
    RELAY("R", front("A"));
    start();
    assert_false(twr_kernel_halted(kernel));
    twr_kernel_halt(kernel);
    assert_true(twr_kernel_halted(kernel));
    assert_status(twr_kernel_set(kernel, id_of("A"), true), TWR_HALTED);
    assert_status(twr_kernel_occupy(kernel, id_of("T"), true), TWR_HALTED);
    assert_status(twr_kernel_shunt(kernel, id_of("T"), true), TWR_HALTED);
    assert_status(twr_kernel_force(kernel, id_of("R"), true), TWR_HALTED);
    assert_status(twr_kernel_release(kernel, id_of("R")), TWR_HALTED);
    assert_status(twr_kernel_fail(kernel, id_of("R"), TWR_FED), TWR_HALTED);
    assert_status(twr_kernel_settle(kernel), TWR_HALTED);
    assert_status(twr_kernel_advance(kernel, 10), TWR_HALTED);
    assert_int_equal(twr_kernel_now(kernel), 0);
    assert_int_equal(twr_kernel_moves(kernel), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_EACH_ORDER(a_plant_starts_from_its_initial_states_and_settles),
        IN_EACH_ORDER(actions_wait_for_the_settling),
        IN_EACH_ORDER(a_track_counts_its_shunts),
        IN_EACH_ORDER(the_one_hand_shunt_is_apart_from_the_counted_ones),
        IN_EACH_ORDER(a_slow_track_rides_out_a_loss_of_shunt),
        IN_EACH_ORDER(a_broken_rail_reads_occupied_and_keeps_the_count),
        IN_EACH_ORDER(a_faulty_relay_ignores_its_circuit_until_repaired),
        IN_EACH_ORDER(a_dead_relay_forced_up_falls_though_its_circuit_closes),
        IN_EACH_ORDER(a_forced_relay_stays_until_a_contact_of_its_own_changes),
        IN_EACH_ORDER(a_stick_relay_forced_down_sees_its_own_contact),
        IN_EACH_ORDER(forcing_stops_a_timer_and_releasing_starts_it_afresh),
        IN_EACH_ORDER(forcing_overrides_what_the_relay_was_about_to_do),
        IN_EACH_ORDER(a_held_start_moves_nothing_until_asked),
        IN_EACH_ORDER(a_halted_kernel_refuses_to_act_or_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
