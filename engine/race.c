/* Tells a race from a long settling, by Brent's method: take checkpoints ever further apart, and see whether
 * the relays keep coming back to the last one. */
#include "state.h"

/* In rounds the states decide what follows, so a return is proof. The other orders also depend on a queue or
 * on chance, and get many tries at leaving the loop. */
enum {
    RETURNS_TOGETHER = 2,
    RETURNS_OTHERWISE = 256
};

void twr_race_forget(twr_kernel *kernel) {
    race_watch *race = &kernel->race;
    for (uint32_t i = 0; i < race->moved_count; i++) {
        clear_flags(&kernel->relays[race->moved[i]].flags, RACE_MOVED | RACE_ODD);
    }
    *race = (race_watch){.moved = race->moved};
}

void twr_race_note(twr_kernel *kernel, twr_id moved) {
    race_watch *race = &kernel->race;
    relay_flags *flags = &kernel->relays[moved].flags;
    if (!(*flags & RACE_MOVED)) {
        race->moved[race->moved_count++] = moved;
    }
    *flags = (relay_flags)((*flags | RACE_MOVED) ^ RACE_ODD);
    if (*flags & RACE_ODD) {
        race->odd_count++;
    } else {
        race->odd_count--;
    }
}

/* Call it after each round or move that was noted. */
bool twr_race_found(twr_kernel *kernel) {
    race_watch *race = &kernel->race;
    uint64_t moves = kernel->moves - kernel->settling_began;
    uint32_t enough = kernel->order == TWR_TOGETHER ? RETURNS_TOGETHER : RETURNS_OTHERWISE;
    if (moves > kernel->move_limit || kernel->overflowed ||
        (race->odd_count == 0 && ++race->repeats >= enough)) {
        return true;
    }
    if (moves >= race->checkpoint) {
        twr_race_forget(kernel);
        race->checkpoint = moves * 2;
    }
    return false;
}

bool twr_kernel_racing(const twr_kernel *kernel, twr_id id) {
    return is_running(kernel, id) && (kernel->relays[id].flags & RACE_MOVED);
}
