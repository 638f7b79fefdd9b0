/* Reading out and putting back the whole state of a running kernel. */
#include "state.h"

bool twr_kernel_save(const twr_kernel *kernel, twr_id id, twr_saved *saved) {
    if (!is_running(kernel, id)) {
        return false;
    }
    relay_flags flags = kernel->relays[id].flags;
    bool by_hand = (flags & HAND_SHUNT) != 0;
    bool is_track = kernel->records.at[id].definition.kind == TWR_TRACK;
    *saved = (twr_saved){.up = (flags & UP) != 0,
                         .held_down = by_hand,
                         .forced = (flags & HELD) || kernel->stale[id],
                         .fault = twr_kernel_fault(kernel, id),
                         .shunts = is_track ? (uint32_t)(kernel->gates[id].count - NONE - by_hand) : 0,
                         .due = twr_kernel_due(kernel, id),
                         .turn = kernel->timer_slot[id] ? kernel->timers[kernel->timer_slot[id]].turn : 0};
    return true;
}

uint64_t twr_kernel_random(const twr_kernel *kernel) {
    return kernel->random;
}

void twr_kernel_reseed(twr_kernel *kernel, uint64_t seed) {
    kernel->random = seed;
}

static void forget_work(twr_kernel *kernel) {
    while (kernel->listed_count) {
        clear_flags(&kernel->relays[kernel->listed[--kernel->listed_count]].flags, LISTED);
    }
    kernel->queue.head = kernel->queue.tail = kernel->queue.first;
    kernel->overflowed = false;
}

static bool fits(const twr_kernel *kernel, twr_id id, const twr_saved *saved, twr_time now) {
    const twr_definition *definition = &kernel->records.at[id].definition;
    uint32_t delay = saved->up ? definition->drop_ms : definition->pick_ms;
    return (unsigned)saved->fault <= TWR_FED && saved->shunts < TWR_MAX_OPERAND &&
           (saved->due == TWR_NEVER || (saved->due > now && saved->due - now <= delay));
}

static void put_back(twr_kernel *kernel, twr_id id, const twr_saved *saved) {
    relay_flags *flags = &kernel->relays[id].flags;
    twr_kind kind = kernel->records.at[id].definition.kind;
    twr_timers_stop(kernel, id);
    if (saved->up != ((*flags & UP) != 0)) {
        forget_work(kernel);
        twr_settle_move(kernel, id);
    }
    set_fault(kernel, id, saved->fault);
    clear_flags(flags, HAND_SHUNT);
    if (kind != TWR_RELAY) {
        *flags |= saved->held_down ? HAND_SHUNT : 0;
        kernel->gates[id].count = NONE + saved->held_down + (kind == TWR_TRACK ? (int32_t)saved->shunts : 0);
    }
}

twr_status twr_kernel_restore(twr_kernel *kernel, const twr_saved *states, twr_time now, uint64_t random) {
    uint32_t count = kernel->running_count;
    bool good = kernel->started && now >= 0 && now <= TWR_NEVER / 2;
    for (twr_id id = 1; good && id <= count; id++) {
        good = fits(kernel, id, &states[id - 1], now);
    }
    if (!good) {
        return TWR_INVALID;
    }
    uint64_t moves = kernel->moves;
    uint64_t next_turn = 0;
    for (twr_id id = 1; id <= count; id++) {
        put_back(kernel, id, &states[id - 1]);
    }
    forget_work(kernel);
    twr_race_forget(kernel);
    for (twr_id id = 1; id <= count; id++) {
        const twr_saved *saved = &states[id - 1];
        if (saved->due != TWR_NEVER) {
            kernel->timer_turn = saved->turn;
            next_turn = saved->turn < next_turn ? next_turn : saved->turn + 1;
            twr_timers_start(kernel, id, saved->due);
        }
        unhold(kernel, id);
        restate(kernel, id);
        if (saved->forced) {
            hold(kernel, id);
        } else if (kernel->stale[id]) {
            list_relay(kernel, id);
        }
    }
    kernel->timer_turn = next_turn;
    kernel->moves = moves;
    kernel->now = now;
    kernel->random = random;
    kernel->halted = false;
    return TWR_OK;
}
