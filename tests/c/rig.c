#include "rig.h"

#include <stdio.h>
#include <string.h>

twr_kernel *kernel;
ledger heap;
twr_order order;

static size_t requests_at_start;

int rig_open(void **state) {
    order = *(const twr_order *)*state;
    heap = (ledger){0};
    requests_at_start = 0;
    twr_allocator allocator = ledger_allocator(&heap);
    kernel = twr_kernel_new(&allocator);
    return kernel ? 0 : -1;
}

int rig_close(void **state) {
    (void)state;
    if (requests_at_start) {
        assert_int_equal(heap.requests, requests_at_start);
    }
    assert_int_equal(twr_kernel_bytes(kernel), heap.bytes);
    twr_kernel_free(kernel);
    assert_all_returned(&heap);
    return 0;
}

void rig_renew(void) {
    void *state = &order;
    rig_close(&state);
    assert_int_equal(rig_open(&state), 0);
}

const char *numbered(const char *prefix, int number) {
    static char names[32][32];
    static size_t turn;
    char *name = names[turn++ % LENGTH(names)];
    snprintf(name, sizeof *names, "%s%d", prefix, number);
    return name;
}

twr_id id_of(const char *name) {
    twr_id id = twr_kernel_find(kernel, name, strlen(name));
    if (!id) {
        fail_msg("nothing is named %s", name);
    }
    return id;
}

static twr_term contact(twr_term_op op, const char *name) {
    twr_id id = 0;
    assert_ok(twr_kernel_intern(kernel, name, strlen(name), &id));
    return twr_term_of(op, id);
}

twr_term front(const char *name) {
    return contact(TWR_FRONT, name);
}

twr_term back(const char *name) {
    return contact(TWR_BACK, name);
}

twr_term series(uint32_t members) {
    return twr_term_of(TWR_SERIES, members);
}

twr_term parallel(uint32_t members) {
    return twr_term_of(TWR_PARALLEL, members);
}

twr_id define(const char *name, twr_definition definition) {
    twr_id id = 0;
    assert_ok(twr_kernel_define(kernel, name, strlen(name), &definition, &id));
    return id;
}

void input(const char *name) {
    define(name, (twr_definition){.kind = TWR_INPUT});
}

void track(const char *name, uint32_t pick_ms) {
    define(name, (twr_definition){.kind = TWR_TRACK, .initially_up = true, .pick_ms = pick_ms});
}

void wire_relay(const char *name, twr_definition definition, const twr_term *terms, size_t count) {
    definition.kind = TWR_RELAY;
    assert_ok(twr_kernel_wire(kernel, define(name, definition), terms, count));
}

void start_with(twr_start_options options) {
    options.order = order;
    assert_ok(twr_kernel_start(kernel, &options));
    requests_at_start = heap.requests;
}

void start(void) {
    start_with((twr_start_options){0});
    settle();
}

void settle(void) {
    assert_ok(twr_kernel_settle(kernel));
}

void set(const char *name, bool up) {
    assert_ok(twr_kernel_set(kernel, id_of(name), up));
    settle();
}

void occupy(const char *name, bool occupied) {
    assert_ok(twr_kernel_occupy(kernel, id_of(name), occupied));
    settle();
}

void shunt(const char *name, bool add) {
    assert_ok(twr_kernel_shunt(kernel, id_of(name), add));
    settle();
}

void force(const char *name, bool up) {
    assert_ok(twr_kernel_force(kernel, id_of(name), up));
    settle();
}

void release(const char *name) {
    assert_ok(twr_kernel_release(kernel, id_of(name)));
    settle();
}

void give_fault(const char *name, twr_fault fault) {
    assert_ok(twr_kernel_fail(kernel, id_of(name), fault));
    settle();
}

void advance_to(twr_time until) {
    do {
        assert_ok(twr_kernel_advance(kernel, until));
    } while (twr_kernel_now(kernel) < until);
}

void watch_all(void) {
    for (twr_id id = 1; id <= twr_kernel_count(kernel); id++) {
        assert_ok(twr_kernel_watch(kernel, id));
    }
}

const char *changes(void) {
    static char text[1024];
    size_t used = 0;
    twr_change change;
    while (twr_kernel_poll(kernel, &change)) {
        assert_true(change.up == twr_kernel_get(kernel, change.id));
        const char *direction = change.up ? "+" : "-";
        used += (size_t)snprintf(text + used, sizeof text - used, " %s%s", change.returned ? "=" : direction,
                                 twr_kernel_name(kernel, change.id));
        assert_true(used < sizeof text);
    }
    return used ? text + 1 : "";
}
