/* The failure of each allocation in turn. */
#include "rig.h"

#include <string.h>

enum {
    RELAYS = 150 /* enough to make every table grow more than once */
};

/* A refused call must change nothing, so the same call is made again. */
#define PERSIST(call)                                                                                        \
    for (;;) {                                                                                               \
        uint32_t names = twr_kernel_count(kernel);                                                           \
        size_t refusals = heap.refusals;                                                                     \
        twr_status status = (call);                                                                          \
        if (status == TWR_OK) {                                                                              \
            break;                                                                                           \
        }                                                                                                    \
        assert_status(status, TWR_MEMORY);                                                                   \
        assert_true(heap.refusals > refusals);                                                               \
        assert_int_equal(twr_kernel_count(kernel), names);                                                   \
        assert_int_equal(twr_kernel_bytes(kernel), heap.bytes);                                              \
        if (heap.refuse_for == SIZE_MAX) {                                                                   \
            return false;                                                                                    \
        }                                                                                                    \
    }

/* Each relay follows the next, which is named before it is defined. Returns false on giving up. */
static bool build(void) {
    const twr_definition slow = {.kind = TWR_RELAY, .pick_ms = 1};
    twr_id id = 0;
    twr_id next = 0;
    for (int i = 0; i < RELAYS; i++) {
        const char *name = numbered("Relay", i);
        const char *feed = i + 1 < RELAYS ? numbered("Relay", i + 1) : "Go";
        const char *spare = numbered("Spare", i);
        PERSIST(twr_kernel_define(kernel, spare, strlen(spare), &slow, &id))
        PERSIST(twr_kernel_define(kernel, name, strlen(name), &slow, &id))
        PERSIST(twr_kernel_intern(kernel, feed, strlen(feed), &next))
        PERSIST(twr_kernel_wire(kernel, id, TERMS(series(1), twr_term_of(TWR_FRONT, next))))
    }
    PERSIST(twr_kernel_define(kernel, "Go", 2, &(twr_definition){.kind = TWR_INPUT}, &id))
    PERSIST(twr_kernel_start(kernel, &(twr_start_options){.order = order}))
    return true;
}

static void run_without_allocating(void) {
    size_t requests = heap.requests;
    set("Go", true);
    advance_to(RELAYS - 1);
    assert_down("Relay0");
    advance_to(RELAYS);
    assert_up("Relay0");
    assert_int_equal(twr_kernel_count(kernel), 2 * RELAYS + 1);
    assert_int_equal(heap.requests, requests);
}

static void refuse_each_request(size_t refuse_for) {
    assert_true(build());
    size_t requests = heap.requests;
    assert_true(requests > 20);
    /* Request 0 is for the kernel itself. */
    for (size_t refused = 1; refused < requests; refused++) {
        rig_renew();
        heap.refuse_from = refused;
        heap.refuse_for = refuse_for;
        bool built = build();
        assert_true(heap.refusals > 0);
        assert_int_equal(built, refuse_for != SIZE_MAX);
        if (built) {
            run_without_allocating();
        }
    }
}

TEST(a_call_that_was_refused_memory_can_be_made_again) {
    refuse_each_request(1);
    rig_renew();
    refuse_each_request(3);
}

TEST(a_kernel_that_ran_out_of_memory_can_be_freed) {
    refuse_each_request(SIZE_MAX);
}

TEST(the_kernel_itself_can_be_refused) {
    ledger empty = {.refuse_for = 1};
    twr_allocator allocator = ledger_allocator(&empty);
    assert_null(twr_kernel_new(&allocator));
    twr_kernel_free(NULL);
    assert_all_returned(&empty);
}

TEST(no_allocator_means_the_c_library) {
    twr_kernel *kernels[] = {twr_kernel_new(NULL), twr_kernel_new(&(twr_allocator){0})};
    for (size_t i = 0; i < 2; i++) {
        assert_non_null(kernels[i]);
        assert_ok(twr_kernel_start(kernels[i], NULL));
        twr_kernel_free(kernels[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_EACH_ORDER(a_call_that_was_refused_memory_can_be_made_again),
        IN_EACH_ORDER(a_kernel_that_ran_out_of_memory_can_be_freed),
        IN_ORDER(the_kernel_itself_can_be_refused, TWR_TOGETHER),
        IN_ORDER(no_allocator_means_the_c_library, TWR_TOGETHER),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
