/* Snapshots through <towerman.h>. tests/snapshots has the rest. */
#include "host.h"

#include <stdio.h>
#include <string.h>

typedef struct copy {
    unsigned char bytes[4096];
    size_t size;
} copy;

static copy save(void) {
    copy saved;
    const void *bytes = NULL;
    assert_ok(twr_save(plant, &bytes, &saved.size));
    assert_in_range(saved.size, 1, sizeof saved.bytes - 1);
    memcpy(saved.bytes, bytes, saved.size);
    return saved;
}

static void assert_state(const copy *expected) {
    copy found = save();
    assert_int_equal(found.size, expected->size);
    assert_memory_equal(found.bytes, expected->bytes, found.size);
}

static void open_with(const char *more) {
    char body[1024];
    snprintf(body, sizeof body, "%s %s", EXAMPLE, more);
    open_plant(body);
}

/* Leaves the time release with 15 s to run. */
static void cancel_signal(void) {
    assert_ok(twr_set(plant, id_of("2RL"), true));
    assert_ok(twr_occupy(plant, id_of("AT"), true));
    assert_ok(twr_set(plant, id_of("2RL"), false));
    assert_ok(twr_advance(plant, 5000));
}

TEST(a_running_timer_goes_on_in_another_plant) {
    bool exact = false;
    open_with("");
    cancel_signal();
    assert_ok(twr_save_file(plant, "saved"));
    open_with("");
    assert_ok(twr_watch(plant, id_of("2AS")));
    assert_ok(twr_restore_file(plant, "saved", &exact));
    assert_int_equal(remove("saved"), 0);
    assert_true(exact);
    assert_int_equal(twr_now(plant), 5000);
    assert_int_equal(twr_next_due(plant), 20000);
    twr_event event;
    assert_true(twr_poll(plant, &event));
    assert_string_equal(event.state, "down");
    assert_ok(twr_advance(plant, 14999));
    assert_down("2AS");
    assert_ok(twr_advance(plant, 1));
    assert_up("2AS");
}

TEST(any_damage_is_refused_and_changes_nothing) {
    open_with("");
    copy first = save();
    cancel_signal();
    copy present = save();
    for (size_t at = 0; at < first.size; at++) {
        for (unsigned bit = 1; bit < 256; bit *= 2) {
            first.bytes[at] ^= (unsigned char)bit;
            assert_status(twr_restore(plant, first.bytes, first.size, NULL), TWR_INVALID);
            first.bytes[at] ^= (unsigned char)bit;
        }
        assert_status(twr_restore(plant, first.bytes, at, NULL), TWR_INVALID);
    }
    first.bytes[first.size] = '\n';
    assert_status(twr_restore(plant, first.bytes, first.size + 1, NULL), TWR_INVALID);
    assert_state(&present);
    assert_ok(twr_restore(plant, first.bytes, first.size, NULL));
    assert_state(&first);
}

TEST(another_plants_is_refused_but_new_wiring_is_not) {
    bool exact = true;
    open_with("");
    cancel_signal();
    copy saved = save();
    open_with("plant:track 'BT'");
    copy present = save();
    assert_status(twr_restore(plant, saved.bytes, saved.size, NULL), TWR_INVALID);
    assert_complaint("another plant");
    assert_state(&present);

    open_with("plant:relay('ATP', 'AT')");
    assert_ok(twr_restore(plant, saved.bytes, saved.size, &exact));
    assert_false(exact);
    assert_down("ATP");
    assert_down("2AS");
}

TEST(a_hosts_field_is_not_the_plants) {
    open_with("");
    copy saved = save();
    options.host_field = true;
    open_with("");
    assert_status(twr_restore(plant, saved.bytes, saved.size, NULL), TWR_INVALID);
    assert_down("1T");
    assert_ok(twr_occupy(plant, id_of("1T"), false));
    saved = save();
    open_with("");
    assert_ok(twr_restore(plant, saved.bytes, saved.size, NULL));
    assert_up("1T");
    assert_down("AT");
}

TEST(restoring_ends_a_halt) {
    const void *bytes = NULL;
    size_t size = 0;
    open_with("plant:circuits 'input GO\\n BUZZ = GO * ~BUZZ'");
    cancel_signal();
    copy saved = save();
    assert_status(twr_set(plant, id_of("GO"), true), TWR_RACE);
    assert_true(twr_next_due(plant) == TWR_NEVER);
    assert_status(twr_save(plant, &bytes, &size), TWR_HALTED);
    assert_ok(twr_restore(plant, saved.bytes, saved.size, NULL));
    assert_state(&saved);
    assert_ok(twr_advance(plant, 15000));
    assert_up("2AS");
}

/* The plant is then halted, and can still be restored. */
TEST(memory_runs_out_in_a_restore) {
    open_with("plant.state.log = {} plant:on('AT', function() table.insert(plant.state.log, {}) end)");
    copy first = save();
    cancel_signal();
    copy later = save();
    twr_status status = TWR_MEMORY;
    size_t allowed = 0;
    for (; status != TWR_OK; allowed++) {
        heap.refuse_from = heap.requests + allowed;
        heap.refuse_for = SIZE_MAX / 2;
        status = twr_restore(plant, first.bytes, first.size, NULL);
        heap.refuse_for = 0;
        assert_true(status == TWR_OK || (status == TWR_MEMORY && !twr_get(plant, id_of("1T"))));
        assert_ok(twr_restore(plant, later.bytes, later.size, NULL));
        assert_state(&later);
    }
    assert_true(allowed > 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(a_running_timer_goes_on_in_another_plant),
        HOSTED(any_damage_is_refused_and_changes_nothing),
        HOSTED(another_plants_is_refused_but_new_wiring_is_not),
        HOSTED(a_hosts_field_is_not_the_plants),
        HOSTED(restoring_ends_a_halt),
        HOSTED(memory_runs_out_in_a_restore),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
