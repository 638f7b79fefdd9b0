/* Names, definitions, circuits, and calls that must be refused. */
#include "rig.h"

#include <string.h>

static const twr_definition A_RELAY = {.kind = TWR_RELAY};

TEST(names_match_in_any_case_and_print_as_defined) {
    twr_id used = twr_operand_of(front("2hr"));
    assert_int_equal(used, 1);
    assert_int_equal(twr_kernel_definition(kernel, used)->kind, TWR_UNDEFINED);
    assert_int_equal(define("2Hr", A_RELAY), used);
    assert_int_equal(twr_operand_of(back("2HR")), used);
    assert_string_equal(twr_kernel_name(kernel, used), "2Hr");
    assert_int_equal(twr_kernel_count(kernel), 1);
}

TEST(only_letters_have_two_cases) {
    const char *names[] = {"@", "`", "[", "{", "\xC9", "\xE9"};
    for (size_t i = 0; i < LENGTH(names); i++) {
        assert_int_equal(define(names[i], A_RELAY), i + 1);
    }
}

TEST(a_name_is_all_of_its_length_and_no_more) {
    assert_int_equal(twr_kernel_find(kernel, "2HR", 3), 0);
    twr_id id = define("2HR", A_RELAY);
    assert_int_equal(twr_kernel_find(kernel, "2HRP", 3), id);
    assert_int_equal(twr_kernel_find(kernel, "2HRP", 4), 0);
    assert_int_equal(twr_kernel_find(kernel, "2HR", 2), 0);
    assert_int_equal(twr_kernel_find(kernel, "2HR\0", 4), 0);
    assert_status(twr_kernel_intern(kernel, "", 0, &id), TWR_INVALID);
    assert_status(twr_kernel_intern(kernel, "A\0B", 3, &id), TWR_INVALID);
    assert_int_equal(twr_kernel_count(kernel), 1);
}

TEST(many_names_keep_their_ids) {
    for (int i = 1; i <= 20000; i++) {
        input(numbered("Name", i));
    }
    start();
    for (int i = 1; i <= 20000; i++) {
        assert_int_equal(id_of(numbered("nAME", i)), i);
        assert_string_equal(twr_kernel_name(kernel, (twr_id)i), numbered("Name", i));
    }
}

TEST(a_name_is_defined_once_and_as_a_known_kind) {
    input("A");
    twr_id id = 0;
    assert_status(twr_kernel_define(kernel, "a", 1, &A_RELAY, &id), TWR_INVALID);
    assert_string_equal(twr_kernel_name(kernel, 1), "A");
    assert_int_equal(twr_kernel_definition(kernel, 1)->kind, TWR_INPUT);
    assert_status(twr_kernel_define(kernel, "B", 1, &(twr_definition){0}, &id), TWR_INVALID);
    assert_status(twr_kernel_define(kernel, "B", 1, &(twr_definition){.kind = 4}, &id), TWR_INVALID);
    assert_int_equal(twr_kernel_count(kernel), 1);
}

TEST(the_wiring_reads_back_while_running) {
    twr_term terms[] = {series(2), front("A"), back("B")};
    wire_relay("R", DELAYS(5, 7), terms, LENGTH(terms));
    input("B");
    input("A");
    start();
    size_t count = 0;
    assert_memory_equal(twr_kernel_circuit(kernel, id_of("R"), &count), terms, sizeof terms);
    assert_int_equal(count, 3);
    assert_null(twr_kernel_circuit(kernel, id_of("A"), &count));
    assert_int_equal(count, 0);
    assert_int_equal(twr_kernel_definition(kernel, id_of("R"))->pick_ms, 5);
    assert_int_equal(twr_kernel_definition(kernel, id_of("R"))->drop_ms, 7);
    twr_id turns[] = {id_of("R"), id_of("B"), id_of("A"), 0};
    for (uint32_t turn = 0; turn < LENGTH(turns); turn++) {
        assert_int_equal(twr_kernel_defined(kernel, turn), turns[turn]);
    }
}

TEST(a_circuit_follows_its_truth_table) {
    for (int i = 0; i < 4; i++) {
        input(numbered("I", i));
    }
    RELAY("R", parallel(2), series(2), front("I0"), parallel(2), back("I1"), front("I2"), series(3),
          back("I0"), front("I3"), front("I3"));
    start();
    for (unsigned bits = 0; bits < 16; bits++) {
        for (int i = 0; i < 4; i++) {
            set(numbered("I", i), bits >> i & 1U);
        }
        bool closed = bits & 1U ? !(bits & 2U) || bits & 4U : (bits & 8U) != 0;
        assert_int_equal(twr_kernel_get(kernel, id_of("R")), closed);
    }
}

TEST(empty_unwired_and_rewired_circuits) {
    RELAY("Closed", series(0));
    RELAY_WITH("Open", INITIALLY_UP, parallel(0));
    define("Unwired", (twr_definition){.kind = TWR_RELAY, .initially_up = true});
    RELAY("Rewired", front("Open"));
    assert_ok(twr_kernel_wire(kernel, id_of("Rewired"), TERMS(front("Closed"))));
    start();
    assert_up("Closed");
    assert_down("Open");
    assert_down("Unwired");
    assert_up("Rewired");
}

TEST(a_malformed_circuit_is_refused_and_the_old_one_kept) {
    input("A");
    RELAY("R", back("A"));
    twr_id relay = id_of("R");
    twr_term good = front("A");
    assert_status(twr_kernel_wire(kernel, relay, &good, 0), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, relay, TERMS(series(2), good)), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, relay, TERMS(series(1), good, good)), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, relay, TERMS(parallel(TWR_MAX_OPERAND), good)), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, relay, TERMS(twr_term_of(TWR_FRONT, 0))), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, relay, TERMS(twr_term_of(TWR_BACK, 3))), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, id_of("A"), &good, 1), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, 0, &good, 1), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, 3, &good, 1), TWR_INVALID);
    start();
    assert_up("R");
}

TEST(nesting_works_up_to_its_limit) {
    static twr_term terms[2 * (TWR_MAX_NESTING + 1) + 1];
    input("A");
    twr_id relay = define("R", A_RELAY);
    for (size_t i = 0; i + 1 < LENGTH(terms); i++) {
        const twr_term pattern[] = {series(2), front("A"), parallel(2), front("A")};
        terms[i] = pattern[i % 4];
    }
    terms[LENGTH(terms) - 1] = front("A");
    assert_status(twr_kernel_wire(kernel, relay, terms, LENGTH(terms)), TWR_INVALID);
    assert_ok(twr_kernel_wire(kernel, relay, terms + 2, LENGTH(terms) - 2));
    start();
    assert_down("R");
    set("A", true);
    assert_up("R");
}

TEST(starting_needs_every_name_and_a_known_order) {
    RELAY("R", back("A"));
    assert_status(twr_kernel_start(kernel, NULL), TWR_INVALID);
    input("A");
    assert_status(twr_kernel_start(kernel, &(twr_start_options){.order = (twr_order)4}), TWR_INVALID);
    assert_ok(twr_kernel_start(kernel, NULL));
    settle();
    assert_up("R");
}

TEST(an_empty_plant_runs) {
    start();
    advance_to(1000);
    assert_int_equal(twr_kernel_now(kernel), 1000);
    assert_int_equal(twr_kernel_moves(kernel), 0);
}

TEST(starting_ends_the_wiring) {
    RELAY("R", series(0));
    start();
    twr_id id = 0;
    assert_status(twr_kernel_intern(kernel, "S", 1, &id), TWR_INVALID);
    assert_status(twr_kernel_define(kernel, "S", 1, &A_RELAY, &id), TWR_INVALID);
    assert_status(twr_kernel_wire(kernel, id_of("R"), TERMS(parallel(0))), TWR_INVALID);
    assert_status(twr_kernel_start(kernel, NULL), TWR_INVALID);
    assert_up("R");
}

static void assert_not_running(twr_id id) {
    assert_status(twr_kernel_set(kernel, id, true), TWR_INVALID);
    assert_status(twr_kernel_occupy(kernel, id, true), TWR_INVALID);
    assert_status(twr_kernel_shunt(kernel, id, true), TWR_INVALID);
    assert_status(twr_kernel_force(kernel, id, true), TWR_INVALID);
    assert_status(twr_kernel_release(kernel, id), TWR_INVALID);
    assert_status(twr_kernel_fail(kernel, id, TWR_FED), TWR_INVALID);
    assert_status(twr_kernel_watch(kernel, id), TWR_INVALID);
    assert_false(twr_kernel_get(kernel, id));
    assert_false(twr_kernel_coil(kernel, id));
    assert_false(twr_kernel_racing(kernel, id));
    assert_int_equal(twr_kernel_fault(kernel, id), TWR_SOUND);
    assert_int_equal(twr_kernel_due(kernel, id), TWR_NEVER);
}

TEST(nothing_runs_before_the_start) {
    track("T", 0);
    assert_not_running(id_of("T"));
    assert_status(twr_kernel_settle(kernel), TWR_INVALID);
    assert_status(twr_kernel_advance(kernel, 1), TWR_INVALID);
    assert_int_equal(twr_kernel_next_due(kernel), TWR_NEVER);
    assert_string_equal(changes(), "");
}

TEST(bad_ids_are_refused) {
    track("T", 0);
    start();
    const twr_id bad[] = {0, 2, UINT32_MAX};
    for (size_t i = 0; i < LENGTH(bad); i++) {
        size_t count = 0;
        assert_not_running(bad[i]);
        assert_null(twr_kernel_name(kernel, bad[i]));
        assert_null(twr_kernel_definition(kernel, bad[i]));
        assert_null(twr_kernel_circuit(kernel, bad[i], &count));
    }
}

TEST(each_action_is_for_one_kind) {
    input("I");
    track("T", 0);
    RELAY("R", front("I"));
    start();
    for (twr_id id = 1; id <= 3; id++) {
        assert_status(twr_kernel_set(kernel, id, false), id == id_of("I") ? TWR_OK : TWR_INVALID);
        assert_status(twr_kernel_occupy(kernel, id, true), id == id_of("T") ? TWR_OK : TWR_INVALID);
        assert_status(twr_kernel_shunt(kernel, id, true), id == id_of("T") ? TWR_OK : TWR_INVALID);
        assert_status(twr_kernel_force(kernel, id, true), id == id_of("R") ? TWR_OK : TWR_INVALID);
        assert_status(twr_kernel_release(kernel, id), id == id_of("R") ? TWR_OK : TWR_INVALID);
        assert_status(twr_kernel_fail(kernel, id, (twr_fault)3), TWR_INVALID);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_ORDER(names_match_in_any_case_and_print_as_defined, TWR_TOGETHER),
        IN_ORDER(only_letters_have_two_cases, TWR_TOGETHER),
        IN_ORDER(a_name_is_all_of_its_length_and_no_more, TWR_TOGETHER),
        IN_ORDER(many_names_keep_their_ids, TWR_TOGETHER),
        IN_ORDER(a_name_is_defined_once_and_as_a_known_kind, TWR_TOGETHER),
        IN_ORDER(the_wiring_reads_back_while_running, TWR_TOGETHER),
        IN_ORDER(a_circuit_follows_its_truth_table, TWR_TOGETHER),
        IN_ORDER(empty_unwired_and_rewired_circuits, TWR_TOGETHER),
        IN_ORDER(a_malformed_circuit_is_refused_and_the_old_one_kept, TWR_TOGETHER),
        IN_ORDER(nesting_works_up_to_its_limit, TWR_TOGETHER),
        IN_ORDER(starting_needs_every_name_and_a_known_order, TWR_TOGETHER),
        IN_ORDER(an_empty_plant_runs, TWR_TOGETHER),
        IN_ORDER(starting_ends_the_wiring, TWR_TOGETHER),
        IN_ORDER(nothing_runs_before_the_start, TWR_TOGETHER),
        IN_ORDER(bad_ids_are_refused, TWR_TOGETHER),
        IN_ORDER(each_action_is_for_one_kind, TWR_TOGETHER),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
