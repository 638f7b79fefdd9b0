/* What a kernel is made of, shared by the files of engine/ alone.
 *
 * No circuit is ever evaluated. Each series or parallel group is a gate that counts the members that decide
 * it: open members of a series, closed members of a parallel. Series and parallel gates alternate, so a gate
 * whose count is zero always adds one to its parent's. A relay that moves adjusts the gates that hold its
 * contacts, and the work goes no further unless a count reaches or leaves zero. */
#ifndef TOWERMAN_STATE_H
#define TOWERMAN_STATE_H

#include "kernel.h"

typedef uint16_t relay_flags;

enum {
    UP = 1 << 0,
    STALE = 1 << 1,  /* the coil has changed since the relay last acted on it */
    LISTED = 1 << 2, /* is in `listed` */
    ARMED = 1 << 3,  /* is watched, and not in `changes` */
    POLLED_UP = 1 << 4,
    HELD = 1 << 5,
    TIMED = 1 << 6,
    LATE = 1 << 7,
    OPEN = 1 << 8,
    FED = 1 << 9,
    PARALLEL_ROOT = 1 << 10,
    HAND_SHUNT = 1 << 11,
    WATCHED = 1 << 12,
    RACE_MOVED = 1 << 13, /* has moved since the race checkpoint */
    RACE_ODD = 1 << 14    /* ... an odd number of times */
};

/* Gate `id` is the root of that relay's circuit, and has no parent. The root of an input or a track counts
 * what holds it down. */
typedef struct gate {
    int32_t count;
    uint32_t parent;
} gate;

/* Three runs of `links` for one relay. The last ends where the next relay's first begins. */
typedef struct fanout {
    uint32_t counted_up;   /* gates that count this relay while it is up */
    uint32_t counted_down; /* gates that count it while it is down */
    uint32_t readers;      /* relays whose circuits mention it, in the order of their definitions */
} fanout;

typedef struct record {
    uint32_t name;    /* offset in `text` */
    uint32_t circuit; /* offset in `terms` */
    uint32_t term_count;
    twr_definition definition;
} record;

typedef struct timer {
    twr_time due;
    uint64_t turn; /* orders timers that are due together */
    twr_id id;
} timer;

/* A growing array; the sizes are in elements. */
#define VECTOR(type)                                                                                         \
    struct {                                                                                                 \
        type *at;                                                                                            \
        size_t used, room;                                                                                   \
    }

typedef struct ring {
    twr_id *at;
    uint32_t head, tail, mask;
} ring;

typedef struct race_watch {
    twr_id *moved;
    uint32_t moved_count, odd_count, repeats;
    uint64_t checkpoint; /* the move, counted within the settling, that takes the next checkpoint */
} race_watch;

struct twr_kernel {
    twr_allocator allocator;
    size_t bytes;

    VECTOR(record) records; /* by id */
    VECTOR(char) text;
    VECTOR(twr_id) buckets;
    VECTOR(twr_term) terms;
    VECTOR(twr_id) defined;

    /* The arrays below are parts of this one block. */
    void *block;
    size_t block_size;
    uint32_t running_count; /* 0 until started */
    relay_flags *flags;
    gate *gates;
    fanout *fanouts;
    uint32_t *links;
    twr_id *listed; /* relays to look at */
    twr_id *batch;  /* those being looked at */
    uint32_t listed_count, held_count;
    ring queue; /* in queued order: relays that have moved, whose readers have not yet looked */
    ring changes;
    timer *timers; /* a binary heap, from index 1 */
    uint32_t *timer_slot;
    uint32_t timer_count;
    uint64_t timer_turn;
    race_watch race;

    twr_order order;
    uint64_t random, move_limit, watch_from, moves, settling_began;
    twr_time now;
    bool started, halted, overflowed;
};

/* memory.c */
void *twr_memory_resize(twr_kernel *kernel, void *block, size_t old_size, size_t new_size);
/* Returns the array with room for `wanted` elements, or null, leaving it as it was. */
void *twr_memory_grow(twr_kernel *kernel, void *at, size_t *room, size_t wanted, size_t element_size);
void twr_memory_trim(twr_kernel *kernel);

/* timers.c */
void twr_timers_start(twr_kernel *kernel, twr_id id, twr_time due);
void twr_timers_stop(twr_kernel *kernel, twr_id id);

/* race.c: a settling is watched from this many moves on, so that a usual one pays nothing. */
enum {
    RACE_WATCH_FROM = 4096
};
void twr_race_note(twr_kernel *kernel, twr_id moved);
bool twr_race_found(twr_kernel *kernel);
void twr_race_forget(twr_kernel *kernel);

/* settle.c */
void twr_settle_move(twr_kernel *kernel, twr_id id);

static inline bool is_running(const twr_kernel *kernel, twr_id id) {
    return id - 1 < kernel->running_count;
}

static inline bool coil_of(const twr_kernel *kernel, twr_id id) {
    relay_flags flags = kernel->flags[id];
    if (flags & (OPEN | FED)) {
        return (flags & FED) != 0;
    }
    return (kernel->gates[id].count == 0) != ((flags & PARALLEL_ROOT) != 0);
}

static inline void clear_flags(relay_flags *flags, unsigned cleared) {
    *flags = (relay_flags)(*flags & ~cleared);
}

static inline void list_relay(twr_kernel *kernel, twr_id id) {
    if (!(kernel->flags[id] & LISTED)) {
        kernel->flags[id] |= LISTED;
        kernel->listed[kernel->listed_count++] = id;
    }
}

/* Queued order needs no mark: there a relay looks at its coil only when a contact of its circuit moves. */
static inline void hold(twr_kernel *kernel, twr_id id) {
    if (kernel->order != TWR_QUEUED && !(kernel->flags[id] & HELD)) {
        kernel->flags[id] |= HELD;
        kernel->held_count++;
    }
}

static inline void unhold(twr_kernel *kernel, twr_id id) {
    if (kernel->flags[id] & HELD) {
        clear_flags(&kernel->flags[id], HELD);
        kernel->held_count--;
    }
}

/* Sets STALE from the facts, where toggling it is not enough. A relay that is timing has acted already. */
static inline void restate(twr_kernel *kernel, twr_id id) {
    bool heading_up = ((kernel->flags[id] & UP) != 0) != (kernel->timer_slot[id] != 0);
    clear_flags(&kernel->flags[id], STALE);
    if (coil_of(kernel, id) != heading_up) {
        kernel->flags[id] |= STALE;
    }
}

#endif
