/* The relays that are timing, in a heap ordered by when they are due, then by when they began. */
#include "state.h"

static bool earlier(const timer *a, const timer *b) {
    return a->due != b->due ? a->due < b->due : a->turn < b->turn;
}

static inline void put(twr_kernel *kernel, uint32_t slot, const timer *entry) {
    kernel->timers[slot] = *entry;
    kernel->timer_slot[entry->id] = slot;
}

/* Moves later parents down, and returns the slot that they leave for `entry`. */
static inline uint32_t rise(twr_kernel *kernel, uint32_t slot, const timer *entry) {
    while (slot > 1 && earlier(entry, &kernel->timers[slot / 2])) {
        put(kernel, slot, &kernel->timers[slot / 2]);
        slot /= 2;
    }
    return slot;
}

static inline uint32_t sink(twr_kernel *kernel, uint32_t slot, const timer *entry) {
    const timer *timers = kernel->timers;
    uint32_t count = kernel->timer_count;
    for (uint32_t child = slot * 2; child <= count; child = slot * 2) {
        if (child < count && earlier(&timers[child + 1], &timers[child])) {
            child++;
        }
        if (!earlier(&timers[child], entry)) {
            break;
        }
        put(kernel, slot, &timers[child]);
        slot = child;
    }
    return slot;
}

void twr_timers_start(twr_kernel *kernel, twr_id id, twr_time due) {
    timer entry = {due, kernel->timer_turn++, id};
    put(kernel, rise(kernel, ++kernel->timer_count, &entry), &entry);
}

void twr_timers_stop(twr_kernel *kernel, twr_id id) {
    uint32_t slot = kernel->timer_slot[id];
    if (!slot) {
        return;
    }
    kernel->timer_slot[id] = 0;
    timer last = kernel->timers[kernel->timer_count--];
    if (last.id != id) {
        put(kernel, sink(kernel, rise(kernel, slot, &last), &last), &last);
    }
}

twr_time twr_kernel_due(const twr_kernel *kernel, twr_id id) {
    return is_running(kernel, id) && kernel->timer_slot[id] ? kernel->timers[kernel->timer_slot[id]].due
                                                            : TWR_NEVER;
}

twr_time twr_kernel_next_due(const twr_kernel *kernel) {
    return kernel->timer_count ? kernel->timers[1].due : TWR_NEVER;
}
