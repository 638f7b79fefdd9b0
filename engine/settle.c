/* The hot path: moving relays, settling in each order, and advancing time. */
#include "state.h"

#if defined(__GNUC__)
#define HOT static inline __attribute__((always_inline))
#else
#define HOT static inline
#endif

enum {
    MOVES_PER_ADVANCE = 1 << 20
};

/* A gate's count has reached or left zero. Passes that up towards the coil, for as far as it matters. */
HOT void pass_up(twr_kernel *kernel, gate *gates, uint32_t at, bool reached_zero, bool queued) {
    for (uint32_t parent = gates[at].parent; parent; parent = gates[at].parent) {
        if (reached_zero ? gates[parent].count++ != 0 : --gates[parent].count != 0) {
            return;
        }
        reached_zero = !reached_zero;
        at = parent;
    }
    kernel->flags[at] ^= STALE;
    if (!queued) {
        list_relay(kernel, at);
    }
}

HOT void recount(twr_kernel *kernel, const uint32_t *link, const uint32_t *end, bool add, bool queued) {
    gate *gates = kernel->gates;
    for (; link != end; link++) {
        uint32_t at = *link;
        if (add ? gates[at].count++ == 0 : --gates[at].count == 0) {
            pass_up(kernel, gates, at, !add, queued);
        }
    }
}

static void release_readers(twr_kernel *kernel, const fanout *runs) {
    for (uint32_t link = runs->readers; link != runs[1].counted_up; link++) {
        twr_id reader = kernel->links[link];
        if (kernel->flags[reader] & HELD) {
            unhold(kernel, reader);
            list_relay(kernel, reader);
        }
    }
}

HOT void move(twr_kernel *kernel, twr_id id, bool queued) {
    relay_flags flags = kernel->flags[id] ^= UP;
    if (flags & ARMED) {
        clear_flags(&kernel->flags[id], ARMED);
        kernel->changes.at[kernel->changes.tail++ & kernel->changes.mask] = id;
    }
    const fanout *runs = &kernel->fanouts[id];
    const uint32_t *first = kernel->links + runs->counted_up;
    const uint32_t *middle = kernel->links + runs->counted_down;
    const uint32_t *last = kernel->links + runs->readers;
    if (flags & UP) {
        recount(kernel, first, middle, true, queued);
        recount(kernel, middle, last, false, queued);
    } else {
        recount(kernel, middle, last, true, queued);
        recount(kernel, first, middle, false, queued);
    }
    if (queued) {
        kernel->queue.at[kernel->queue.tail++ & kernel->queue.mask] = id;
    } else if (kernel->held_count) {
        release_readers(kernel, runs);
    }
}

/* The queue is a ring, so it must keep room for every reader of one more relay. */
HOT bool queue_is_full(const twr_kernel *kernel) {
    return kernel->queue.tail - kernel->queue.head > kernel->queue.mask - kernel->running_count;
}

void twr_settle_move(twr_kernel *kernel, twr_id id) {
    if (kernel->order == TWR_QUEUED) {
        move(kernel, id, true);
        kernel->overflowed |= queue_is_full(kernel);
    } else {
        move(kernel, id, false);
        kernel->moves++;
    }
}

static bool decide_slowly(twr_kernel *kernel, twr_id id) {
    bool coil = coil_of(kernel, id);
    if (coil == ((kernel->flags[id] & UP) != 0)) {
        twr_timers_stop(kernel, id);
        return false;
    }
    const twr_definition *definition = &kernel->records.at[id].definition;
    uint32_t delay = coil ? definition->pick_ms : definition->drop_ms;
    if (delay && !kernel->timer_slot[id]) {
        twr_timers_start(kernel, id, kernel->now + delay);
    }
    return delay == 0;
}

/* Acts on the coil of a relay taken from the list, and says whether the relay moves now. */
HOT bool decide(twr_kernel *kernel, twr_id id) {
    relay_flags flags = kernel->flags[id];
    if (flags & HELD) {
        clear_flags(&kernel->flags[id], LISTED);
        return false;
    }
    clear_flags(&kernel->flags[id], LISTED | STALE);
    return (flags & STALE) && (!(flags & (TIMED | OPEN | FED)) || decide_slowly(kernel, id));
}

HOT bool is_watching(const twr_kernel *kernel) {
    return kernel->moves - kernel->settling_began > kernel->watch_from;
}

static bool settle_together(twr_kernel *kernel) {
    twr_id *moving = kernel->batch;
    while (kernel->listed_count) {
        uint32_t count = 0;
        for (uint32_t i = 0, listed = kernel->listed_count; i < listed; i++) {
            twr_id id = kernel->listed[i];
            if (decide(kernel, id)) {
                moving[count++] = id;
            }
        }
        kernel->listed_count = 0;
        for (uint32_t i = 0; i < count; i++) {
            move(kernel, moving[i], false);
        }
        kernel->moves += count;
        if (count && is_watching(kernel)) {
            for (uint32_t i = 0; i < count; i++) {
                twr_race_note(kernel, moving[i]);
            }
            if (twr_race_found(kernel)) {
                return false;
            }
        }
    }
    return true;
}

/* SplitMix64, scaled to 0 .. bound - 1. */
static uint32_t random_below(twr_kernel *kernel, uint32_t bound) {
    uint64_t mixed = kernel->random += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ mixed >> 30U) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27U) * 0x94D049BB133111EBU;
    return (uint32_t)(((mixed ^ mixed >> 31U) >> 32U) * bound >> 32U);
}

static bool races_after(twr_kernel *kernel, twr_id moved) {
    twr_race_note(kernel, moved);
    return twr_race_found(kernel);
}

static bool settle_shuffled(twr_kernel *kernel) {
    while (kernel->listed_count) {
        twr_id *chosen = &kernel->listed[random_below(kernel, kernel->listed_count)];
        twr_id id = *chosen;
        *chosen = kernel->listed[--kernel->listed_count];
        if (decide(kernel, id)) {
            twr_settle_move(kernel, id);
            if (is_watching(kernel) && races_after(kernel, id)) {
                return false;
            }
        }
    }
    return true;
}

HOT void visit_readers(twr_kernel *kernel, twr_id moved) {
    relay_flags *flags = kernel->flags;
    const uint32_t *end = kernel->links + kernel->fanouts[moved + 1].counted_up;
    for (const uint32_t *link = kernel->links + kernel->fanouts[moved].readers; link != end; link++) {
        twr_id reader = *link;
        if (!(flags[reader] & STALE)) {
            continue;
        }
        if (flags[reader] & LATE) {
            list_relay(kernel, reader);
            continue;
        }
        flags[reader] ^= STALE;
        if (!(flags[reader] & (TIMED | OPEN | FED)) || decide_slowly(kernel, reader)) {
            move(kernel, reader, true);
        }
    }
}

static bool drain_queue(twr_kernel *kernel) {
    while (kernel->queue.head != kernel->queue.tail) {
        twr_id moved = kernel->queue.at[kernel->queue.head++ & kernel->queue.mask];
        kernel->moves++;
        /* A queue that has not been watched yet may be long, but one that goes on growing is a race. */
        if (is_watching(kernel) || queue_is_full(kernel)) {
            kernel->overflowed |= queue_is_full(kernel);
            if (races_after(kernel, moved)) {
                return false;
            }
        }
        visit_readers(kernel, moved);
    }
    return true;
}

/* Listed relays (inputs, late relays, and those being released) go one by one, each into an empty queue. */
static bool settle_queued(twr_kernel *kernel) {
    if (kernel->overflowed || !drain_queue(kernel)) {
        return false;
    }
    while (kernel->listed_count) {
        twr_id *batch = kernel->listed;
        uint32_t count = kernel->listed_count;
        kernel->listed = kernel->batch;
        kernel->batch = batch;
        kernel->listed_count = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (decide(kernel, batch[i])) {
                twr_settle_move(kernel, batch[i]);
                if (!drain_queue(kernel)) {
                    return false;
                }
            }
        }
    }
    return true;
}

twr_status twr_kernel_settle(twr_kernel *kernel) {
    if (!kernel->started || kernel->halted) {
        return kernel->halted ? TWR_HALTED : TWR_INVALID;
    }
    kernel->settling_began = kernel->moves;
    bool settled = kernel->order == TWR_QUEUED     ? settle_queued(kernel)
                   : kernel->order == TWR_TOGETHER ? settle_together(kernel)
                                                   : settle_shuffled(kernel);
    if (!settled) {
        kernel->halted = true;
        return TWR_RACE;
    }
    if (kernel->race.checkpoint) {
        twr_race_forget(kernel);
    }
    return TWR_OK;
}

static void move_due_relays(twr_kernel *kernel) {
    kernel->now = kernel->timers[1].due;
    do {
        twr_id id = kernel->timers[1].id;
        twr_timers_stop(kernel, id);
        twr_settle_move(kernel, id);
    } while (kernel->timer_count && kernel->timers[1].due == kernel->now);
}

twr_status twr_kernel_advance(twr_kernel *kernel, twr_time until) {
    /* Leaves room for the longest delay to be added. */
    if (until < kernel->now || until > TWR_NEVER / 2) {
        return TWR_INVALID;
    }
    uint32_t changes = kernel->changes.tail;
    uint64_t last_move = kernel->moves + MOVES_PER_ADVANCE;
    bool unsettled = kernel->listed_count || kernel->queue.head != kernel->queue.tail;
    twr_status status = unsettled || kernel->halted || !kernel->started ? twr_kernel_settle(kernel) : TWR_OK;
    while (status == TWR_OK && kernel->changes.tail == changes && kernel->moves < last_move) {
        if (!kernel->timer_count || kernel->timers[1].due > until) {
            kernel->now = until;
            break;
        }
        move_due_relays(kernel);
        status = twr_kernel_settle(kernel);
    }
    return status;
}
