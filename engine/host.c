/* What a host does to a running kernel, and what it reads back. */
#include "state.h"

static twr_status check(const twr_kernel *kernel, twr_id id, twr_kind kind) {
    if (!is_running(kernel, id) ||
        (kind != TWR_UNDEFINED && kernel->records.at[id].definition.kind != kind)) {
        return TWR_INVALID;
    }
    return kernel->halted ? TWR_HALTED : TWR_OK;
}

static inline void reconsider(twr_kernel *kernel, twr_id id) {
    unhold(kernel, id);
    restate(kernel, id);
    list_relay(kernel, id);
}

/* An input that is down is held so by the same one count as a track with a hand shunt. */
static twr_status hold_down(twr_kernel *kernel, twr_id id, twr_kind kind, bool down) {
    twr_status status = check(kernel, id, kind);
    if (status == TWR_OK && down != ((kernel->relays[id].flags & HAND_SHUNT) != 0)) {
        kernel->relays[id].flags ^= HAND_SHUNT;
        kernel->gates[id].count += down ? 1 : -1;
        reconsider(kernel, id);
    }
    return status;
}

twr_status twr_kernel_set(twr_kernel *kernel, twr_id input, bool up) {
    return hold_down(kernel, input, TWR_INPUT, !up);
}

twr_status twr_kernel_occupy(twr_kernel *kernel, twr_id track, bool occupied) {
    return hold_down(kernel, track, TWR_TRACK, occupied);
}

twr_status twr_kernel_shunt(twr_kernel *kernel, twr_id track, bool add) {
    twr_status status = check(kernel, track, TWR_TRACK);
    if (status != TWR_OK) {
        return status;
    }
    int32_t counted = kernel->gates[track].count - NONE - ((kernel->relays[track].flags & HAND_SHUNT) != 0);
    if (counted == (add ? TWR_MAX_OPERAND : 0)) {
        return TWR_INVALID;
    }
    kernel->gates[track].count += add ? 1 : -1;
    reconsider(kernel, track);
    return TWR_OK;
}

static void unlist(twr_kernel *kernel, twr_id id) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < kernel->listed_count; i++) {
        if (kernel->listed[i] != id) {
            kernel->listed[kept++] = kernel->listed[i];
        }
    }
    kernel->listed_count = kept;
    clear_flags(&kernel->relays[id].flags, LISTED);
}

twr_status twr_kernel_force(twr_kernel *kernel, twr_id relay, bool up) {
    twr_status status = check(kernel, relay, TWR_RELAY);
    if (status != TWR_OK) {
        return status;
    }
    twr_timers_stop(kernel, relay);
    hold(kernel, relay);
    if ((kernel->relays[relay].flags & (LISTED | HELD)) == LISTED) {
        unlist(kernel, relay);
    }
    if (up != twr_kernel_get(kernel, relay)) {
        twr_settle_move(kernel, relay);
    }
    restate(kernel, relay);
    return TWR_OK;
}

twr_status twr_kernel_release(twr_kernel *kernel, twr_id relay) {
    twr_status status = check(kernel, relay, TWR_RELAY);
    if (status == TWR_OK) {
        reconsider(kernel, relay);
    }
    return status;
}

twr_status twr_kernel_fail(twr_kernel *kernel, twr_id id, twr_fault fault) {
    twr_status status = (unsigned)fault > TWR_FED ? TWR_INVALID : check(kernel, id, TWR_UNDEFINED);
    if (status == TWR_OK) {
        set_fault(kernel, id, fault);
        reconsider(kernel, id);
    }
    return status;
}

void twr_kernel_halt(twr_kernel *kernel) {
    kernel->halted = true;
}

bool twr_kernel_get(const twr_kernel *kernel, twr_id id) {
    return is_running(kernel, id) && (kernel->relays[id].flags & UP);
}

bool twr_kernel_coil(const twr_kernel *kernel, twr_id id) {
    return is_running(kernel, id) && coil_of(kernel, id);
}

twr_fault twr_kernel_fault(const twr_kernel *kernel, twr_id id) {
    if (!is_running(kernel, id) || !(kernel->relays[id].flags & (OPEN | FED))) {
        return TWR_SOUND;
    }
    return kernel->relays[id].flags & OPEN ? TWR_OPEN : TWR_FED;
}

twr_time twr_kernel_now(const twr_kernel *kernel) {
    return kernel->now;
}

uint64_t twr_kernel_moves(const twr_kernel *kernel) {
    return kernel->moves;
}

bool twr_kernel_halted(const twr_kernel *kernel) {
    return kernel->halted;
}

static void arm(twr_kernel *kernel, twr_id id) {
    clear_flags(&kernel->relays[id].flags, POLLED_UP);
    kernel->relays[id].flags |= (relay_flags)(WATCHED | ARMED | (twr_kernel_get(kernel, id) ? POLLED_UP : 0));
}

twr_status twr_kernel_watch(twr_kernel *kernel, twr_id id) {
    if (!is_running(kernel, id)) {
        return TWR_INVALID;
    }
    if (!(kernel->relays[id].flags & WATCHED)) {
        arm(kernel, id);
    }
    return TWR_OK;
}

bool twr_kernel_has_changes(const twr_kernel *kernel) {
    return kernel->changes.head != kernel->changes.tail;
}

bool twr_kernel_poll(twr_kernel *kernel, twr_change *change) {
    if (!twr_kernel_has_changes(kernel)) {
        return false;
    }
    twr_id id = kernel->changes.at[kernel->changes.head++ & kernel->changes.mask];
    bool up = twr_kernel_get(kernel, id);
    *change = (twr_change){id, up, up == ((kernel->relays[id].flags & POLLED_UP) != 0)};
    arm(kernel, id);
    return true;
}
