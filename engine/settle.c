/* The hot path: moving relays, settling in each order, and advancing time. Ids are size_t where they index
 * arrays in a loop, and rare work is kept APART; tests/bench/instructions shows what a change here costs. */
#include "state.h"

#include <stddef.h>
#include <string.h>

#if defined(__GNUC__)
#define HOT static inline __attribute__((always_inline))
#define APART static __attribute__((noinline))
#define RARELY(condition) __builtin_expect((condition) != 0, 0)
#else
#define HOT static inline
#define APART static
#define RARELY(condition) (condition)
#endif

enum {
    MOVES_PER_ADVANCE = 1 << 20
};

/* The kernel's busiest fields, copied so that they can stay in registers. */
typedef struct workbench {
    twr_kernel *kernel;
    relay_state *relays;
    bool *stale;
    gate (*gates)[]; /* as an array, GCC indexes it within the instruction that counts */
    const uint32_t *links;
    uint32_t *tail; /* of the queue; whoever moves it writes it back */
    bool queued;
} workbench;

HOT workbench workbench_of(twr_kernel *kernel, bool queued) {
    return (workbench){.kernel = kernel,
                       .relays = kernel->relays,
                       .stale = kernel->stale,
                       .gates = (gate(*)[])kernel->gates,
                       .links = kernel->links,
                       .tail = kernel->queue.tail,
                       .queued = queued};
}

/* Adds one to a gate's count or takes one away, and says whether it has left or reached NONE. */
HOT bool count_turns(const workbench *bench, size_t at, bool add) {
    return add ? ++(*bench->gates)[at].count == NONE + 1 : --(*bench->gates)[at].count <= NONE;
}

/* A gate's count has left NONE, or reached it. Passes that up towards the coil, for as far as it matters.
 * Gates gain and lose by turns, so two levels to a pass keep `added` a constant. */
HOT void pass_up(const workbench *bench, size_t at, bool added) {
    const gate *gates = *bench->gates;
    while (gates[at].parent) {
        at = gates[at].parent;
        if (!count_turns(bench, at, !added)) {
            return;
        }
        if (!gates[at].parent) {
            break;
        }
        at = gates[at].parent;
        if (!count_turns(bench, at, added)) {
            return;
        }
    }
    bench->stale[at] ^= true;
    if (!bench->queued) {
        list_relay(bench->kernel, (twr_id)at);
    }
}

/* Counts up to zero, which saves a comparison on every link. */
HOT void recount(const workbench *bench, uint32_t first, uint32_t end, bool add) {
    const uint32_t *past = bench->links + end;
    for (ptrdiff_t back = (ptrdiff_t)first - end; back != 0; back++) {
        size_t at = past[back];
        if (count_turns(bench, at, add)) {
            pass_up(bench, at, add);
        }
    }
}

static void release_readers(twr_kernel *kernel, size_t id) {
    for (const uint32_t *reader = kernel->links + kernel->relays[id].runs.readers; *reader; reader++) {
        if (kernel->relays[*reader].flags & HELD) {
            unhold(kernel, *reader);
            list_relay(kernel, *reader);
        }
    }
}

/* Moves a relay and works its contacts, without telling the host. */
HOT void move_quietly(workbench *bench, size_t id) {
    bool up = (bench->relays[id].flags ^= UP) & UP;
    fanout runs = bench->relays[id].runs;
    if (bench->queued) {
        *bench->tail++ = runs.readers;
    }
    if (up) {
        recount(bench, runs.counted_up, runs.counted_down, true);
        recount(bench, runs.counted_down, runs.readers, false);
    } else {
        recount(bench, runs.counted_down, runs.readers, true);
        recount(bench, runs.counted_up, runs.counted_down, false);
    }
    if (!bench->queued && bench->kernel->held_count) {
        release_readers(bench->kernel, id);
    }
}

HOT void note_change(twr_kernel *kernel, twr_id id) {
    if (RARELY(kernel->relays[id].flags & ARMED)) {
        clear_flags(&kernel->relays[id].flags, ARMED);
        kernel->changes.at[kernel->changes.tail++ & kernel->changes.mask] = id;
    }
}

HOT void move(workbench *bench, twr_id id) {
    note_change(bench->kernel, id);
    move_quietly(bench, id);
}

/* Makes room in the queue for every reader of one more relay. One that goes on growing is a race, and what it
 * holds no longer matters. */
static void keep_queue_in_bounds(twr_kernel *kernel) {
    move_queue *queue = &kernel->queue;
    size_t length = (size_t)(queue->tail - queue->head);
    if (length > longest_queue(kernel->running_count)) {
        kernel->overflowed = true;
        length = 0;
    }
    if (queue->tail > queue->first + queue_reach(kernel->running_count)) {
        memmove(queue->first, queue->head, length * sizeof *queue->head);
        queue->head = queue->first;
        queue->tail = queue->first + length;
    }
}

HOT void move_alone(twr_kernel *kernel, twr_id id) {
    if (kernel->order == TWR_QUEUED) {
        workbench bench = workbench_of(kernel, true);
        move(&bench, id);
        kernel->queue.tail = bench.tail;
        if (bench.tail > kernel->queue.alarm) {
            keep_queue_in_bounds(kernel);
        }
    } else {
        workbench bench = workbench_of(kernel, false);
        move(&bench, id);
        kernel->moves++;
    }
}

void twr_settle_move(twr_kernel *kernel, twr_id id) {
    move_alone(kernel, id);
}

HOT bool decide_slowly(twr_kernel *kernel, twr_id id) {
    bool coil = coil_of(kernel, id);
    if (coil == ((kernel->relays[id].flags & UP) != 0)) {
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
HOT bool decide(const workbench *bench, twr_id id) {
    relay_flags flags = bench->relays[id].flags;
    clear_flags(&bench->relays[id].flags, LISTED);
    if ((flags & HELD) || !bench->stale[id]) {
        return false;
    }
    bench->stale[id] = false;
    return !(flags & (TIMED | OPEN | FED)) || decide_slowly(bench->kernel, id);
}

HOT bool is_watching(const twr_kernel *kernel) {
    return kernel->moves - kernel->settling_began > kernel->watch_from;
}

APART bool settle_together(twr_kernel *kernel) {
    workbench bench = workbench_of(kernel, false);
    twr_id *moving = kernel->batch;
    while (kernel->listed_count) {
        uint32_t count = 0;
        for (uint32_t i = 0, listed = kernel->listed_count; i < listed; i++) {
            twr_id id = kernel->listed[i];
            if (decide(&bench, id)) {
                moving[count++] = id;
            }
        }
        kernel->listed_count = 0;
        for (uint32_t i = 0; i < count; i++) {
            move(&bench, moving[i]);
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

APART bool settle_shuffled(twr_kernel *kernel) {
    workbench bench = workbench_of(kernel, false);
    while (kernel->listed_count) {
        twr_id *chosen = &kernel->listed[random_below(kernel, kernel->listed_count)];
        twr_id id = *chosen;
        *chosen = kernel->listed[--kernel->listed_count];
        if (decide(&bench, id)) {
            twr_settle_move(kernel, id);
            if (is_watching(kernel) && races_after(kernel, id)) {
                return false;
            }
        }
    }
    return true;
}

/* A late relay waits for the queue to empty. */
APART void put_off(twr_kernel *kernel, size_t reader) {
    list_relay(kernel, (twr_id)reader);
}

/* Says whether a stale reader that is timed, faulty or watched moves now. */
APART bool decide_reader(twr_kernel *kernel, size_t reader) {
    kernel->stale[reader] = false;
    if ((kernel->relays[reader].flags & (TIMED | OPEN | FED)) && !decide_slowly(kernel, (twr_id)reader)) {
        return false;
    }
    note_change(kernel, (twr_id)reader);
    return true;
}

HOT void visit_readers(workbench *bench, uint32_t readers) {
    for (const uint32_t *link = bench->links + readers;;) {
        size_t reader = *link++;
        if (!bench->stale[reader]) {
            continue;
        }
        if (!reader) {
            return;
        }
        relay_flags flags = bench->relays[reader].flags;
        if (RARELY(flags & (LATE | TIMED | OPEN | FED | ARMED))) {
            if (flags & LATE) {
                put_off(bench->kernel, reader);
                continue;
            }
            if (!decide_reader(bench->kernel, reader)) {
                continue;
            }
        }
        bench->kernel->stale[reader] = false;
        move_quietly(bench, reader);
    }
}

/* Moves are counted from how far the queue's head has gone. */
HOT void write_queue_back(const workbench *bench, uint32_t *head) {
    twr_kernel *kernel = bench->kernel;
    kernel->moves += (uint64_t)(head - kernel->queue.head);
    kernel->queue.head = head;
    kernel->queue.tail = bench->tail;
}

/* Looks at every further move of a settling that has set off the alarm. */
APART bool long_queue_races(twr_kernel *kernel, uint32_t readers) {
    const uint32_t *end = kernel->links + readers;
    while (*end) {
        end++;
    }
    twr_id moved = end[1];
    kernel->queue.alarm = kernel->queue.first;
    keep_queue_in_bounds(kernel);
    return (is_watching(kernel) || kernel->overflowed) && races_after(kernel, moved);
}

HOT bool drain_queue(workbench *bench, uint32_t **head) {
    twr_kernel *kernel = bench->kernel;
    while (*head != bench->tail) {
        uint32_t readers = *(*head)++;
        if (RARELY(bench->tail > kernel->queue.alarm)) {
            write_queue_back(bench, *head);
            if (long_queue_races(kernel, readers)) {
                return false;
            }
            *head = kernel->queue.head;
            bench->tail = kernel->queue.tail;
        }
        visit_readers(bench, readers);
    }
    return true;
}

/* Listed relays (inputs, late relays, and those being released) go one by one, each into an empty queue. */
APART bool settle_queued(twr_kernel *kernel) {
    workbench bench = workbench_of(kernel, true);
    uint32_t *head = kernel->queue.head;
    const twr_id *next = NULL;
    const twr_id *end = NULL;
    if (kernel->overflowed) {
        return false;
    }
    for (;;) {
        if (!drain_queue(&bench, &head)) {
            return false;
        }
        if (next == end) {
            if (!kernel->listed_count) {
                break;
            }
            twr_id *batch = kernel->listed;
            next = batch;
            end = batch + kernel->listed_count;
            kernel->listed = kernel->batch;
            kernel->batch = batch;
            kernel->listed_count = 0;
        }
        twr_id id = *next++;
        if (decide(&bench, id)) {
            move(&bench, id);
        }
    }
    write_queue_back(&bench, head);
    uint32_t *first = kernel->queue.first;
    kernel->queue = (move_queue){first, first, first, first + kernel->watch_from};
    return true;
}

HOT bool is_at_rest(const twr_kernel *kernel) {
    return !kernel->listed_count && kernel->queue.tail == kernel->queue.first && kernel->started &&
           !kernel->halted && !kernel->overflowed;
}

twr_status twr_kernel_settle(twr_kernel *kernel) {
    if (is_at_rest(kernel)) {
        return TWR_OK;
    }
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
        move_alone(kernel, id);
    } while (kernel->timer_count && kernel->timers[1].due == kernel->now);
}

HOT bool is_due_by(const twr_kernel *kernel, twr_time time) {
    return kernel->timer_count && kernel->timers[1].due <= time;
}

APART twr_status run_until(twr_kernel *kernel, twr_time until) {
    uint32_t changes = kernel->changes.tail;
    uint64_t last_move = kernel->moves + MOVES_PER_ADVANCE;
    twr_status status = is_at_rest(kernel) ? TWR_OK : twr_kernel_settle(kernel);
    while (status == TWR_OK && kernel->changes.tail == changes && kernel->moves < last_move) {
        if (!is_due_by(kernel, until)) {
            kernel->now = until;
            break;
        }
        move_due_relays(kernel);
        status = twr_kernel_settle(kernel);
    }
    return status;
}

twr_status twr_kernel_advance(twr_kernel *kernel, twr_time until) {
    /* Leaves room for the longest delay to be added. */
    if (until < kernel->now || until > TWR_NEVER / 2) {
        return TWR_INVALID;
    }
    if (is_due_by(kernel, until) || !is_at_rest(kernel)) {
        return run_until(kernel, until);
    }
    kernel->now = until;
    return TWR_OK;
}
