/* A host's allocator that fails. There are too many requests to fail each, so a spread of them fail. */
#include "host.h"

#include <stdio.h>

enum {
    FIRST_REQUESTS = 20, /* these make the plant, the kernel and the Lua state, and all are tried */
    SPREAD = 150
};

static const char *const LINES[] = {"set 2RL up", "occupy AT", "set 2RL down", "why 2AS",
                                    "expect 2AS within 21s"};

/* Loads and works the plant, as far as memory allows. */
static twr_status work(void) {
    printed[0] = '\0';
    plant = twr_open("plant.lua", &options, &error);
    twr_status status = error.status;
    for (size_t i = 0; status == TWR_OK && i < LENGTH(LINES); i++) {
        status = twr_command(plant, LINES[i]);
    }
    status = status == TWR_OK ? twr_advance(plant, 60000) : status;
    if (plant) {
        error = *twr_last_error(plant);
        /* Halted, or all the way through. */
        assert_int_equal(twr_get(plant, id_of("1NWP")), status == TWR_OK);
        assert_int_equal(twr_get(plant, id_of("Done")), status == TWR_OK);
    }
    twr_close(plant);
    plant = NULL;
    assert_all_returned(&heap);
    return status;
}

/* Returns how many of the runs failed. */
static unsigned refuse_a_spread(size_t refuse_for) {
    char body[1024];
    snprintf(body, sizeof body,
             "%s plant:circuits 'input Done' plant:after('1min', function() plant:set('Done', true) end)",
             EXAMPLE);
    write_plant(body);
    assert_ok(work());
    size_t requests = heap.requests;
    unsigned failures = 0;
    for (size_t refused = 0; refused < requests;
         refused += refused < FIRST_REQUESTS ? 1 : requests / SPREAD) {
        heap = (ledger){.refuse_from = refused, .refuse_for = refuse_for};
        twr_status status = work();
        if (status != TWR_OK && status != TWR_MEMORY) {
            fail_msg("refusing request %zu gave status %d: %s", refused, status, error.message);
        }
        if (status == TWR_MEMORY) {
            assert_contains(error.message, "out of memory");
            failures++;
        }
    }
    return failures;
}

/* Lua collects its garbage and asks again, so most of these runs get through. */
TEST(one_request_is_refused) {
    assert_in_range(refuse_a_spread(1), 2, SPREAD / 2);
}

TEST(a_request_is_refused_twice) {
    assert_true(refuse_a_spread(2) > SPREAD / 2);
}

TEST(memory_runs_out_for_good) {
    assert_true(refuse_a_spread(SIZE_MAX) > SPREAD);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOSTED(one_request_is_refused),
        HOSTED(a_request_is_refused_twice),
        HOSTED(memory_runs_out_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
