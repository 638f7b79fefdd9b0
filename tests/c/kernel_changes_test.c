/* The queue of changes that a host polls. */
#include "rig.h"

TEST(only_what_is_watched_is_queued_in_order_of_movement) {
    RELAY("C", back("B"));
    RELAY("B", front("A"));
    input("A");
    start();
    assert_ok(twr_kernel_watch(kernel, id_of("C")));
    assert_ok(twr_kernel_watch(kernel, id_of("A")));
    assert_false(twr_kernel_has_changes(kernel));
    set("A", true);
    assert_true(twr_kernel_has_changes(kernel));
    assert_string_equal(changes(), "+A -C");
    assert_false(twr_kernel_has_changes(kernel));
    set("A", false);
    assert_string_equal(changes(), "-A +C");
}

TEST(a_relay_that_came_back_says_so) {
    input("A");
    RELAY("R", back("A"));
    start();
    watch_all();
    set("A", true);
    set("A", false);
    assert_string_equal(changes(), "=A =R");
}

TEST(an_unpolled_queue_holds_each_id_once) {
    input("A");
    RELAY("R", front("A"));
    start();
    for (int i = 0; i <= 1000; i++) {
        watch_all();
        set("A", i % 2 == 0);
    }
    assert_string_equal(changes(), "+A +R");
}

TEST(a_forced_move_is_a_change) {
    RELAY("R", parallel(0));
    start();
    watch_all();
    force("R", true);
    assert_string_equal(changes(), "+R");
}

TEST(advancing_stops_at_the_settled_instant_of_a_change) {
    RELAY_WITH("Unwatched", DELAYS(10, 0), series(0));
    RELAY_WITH("Watched", DELAYS(20, 0), series(0));
    RELAY("Repeater", front("Watched"));
    start();
    assert_ok(twr_kernel_watch(kernel, id_of("Watched")));
    assert_ok(twr_kernel_advance(kernel, 100));
    assert_int_equal(twr_kernel_now(kernel), 20);
    assert_up("Repeater");
    assert_ok(twr_kernel_advance(kernel, 100));
    assert_int_equal(twr_kernel_now(kernel), 100);
    assert_string_equal(changes(), "+Watched");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_EACH_ORDER(only_what_is_watched_is_queued_in_order_of_movement),
        IN_EACH_ORDER(a_relay_that_came_back_says_so),
        IN_EACH_ORDER(an_unpolled_queue_holds_each_id_once),
        IN_EACH_ORDER(a_forced_move_is_a_change),
        IN_EACH_ORDER(advancing_stops_at_the_settled_instant_of_a_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
