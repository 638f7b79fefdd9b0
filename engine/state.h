/* What a kernel is made of, shared by the files of engine/ alone.
 *
 * No circuit is ever evaluated. Each series or parallel group is a gate that counts the members that decide
 * it: open members of a series, closed members of a parallel. Series and parallel gates alternate, so a gate
 * that counts none always adds one to its parent's. A relay that moves adjusts the gates that hold its
 * contacts, and the work goes no further unless a count reaches or leaves none. */
#ifndef TOWERMAN_STATE_H
#define TOWERMAN_STATE_H

#include "kernel.h"

typedef uint16_t relay_flags;

enum {
    UP = 1 << 0,
    LISTED = 1 << 1, /* is in `listed` */
    ARMED = 1 << 2,  /* is watched, and not in `changes` */
    POLLED_UP = 1 << 3,
    HELD = 1 << 4,
    TIMED = 1 << 5,
    LATE = 1 << 6,
    OPEN = 1 << 7,
    FED = 1 << 8,
    PARALLEL_ROOT = 1 << 9,
    HAND_SHUNT = 1 << 10,
    WATCHED = 1 << 11,
    RACE_MOVED = 1 << 12, /* has moved since the race checkpoint */
    RACE_ODD = 1 << 13    /* ... an odd number of times */
};

/* Gate `id` is the root of that relay's circuit, and has no parent. The root of an input or a track counts
 * what holds it down. */
typedef struct gate {
    int32_t count; /* starts from NONE, so that a processor's flags show it both reaching and leaving that */
    uint32_t parent;
} gate;

enum {
    NONE = -1
};

/* Three runs of `links` for one relay. The readers are followed by id 0, which is always stale so that a
 * search for a reader with work to do needs no other test, and then by the relay's own id. */
typedef struct fanout {
    uint32_t counted_up;   /* gates that count this relay while it is up */
    uint32_t counted_down; /* gates that count it while it is down */
    uint32_t readers;      /* relays whose circuits mention it, in the order of their definitions */
} fanout;

/* What a move needs to know of an input, a track or a relay. */
typedef struct relay_state {
    fanout runs;
    relay_flags flags;
} relay_state;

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

/* In queued order: relays that have moved, each as the run of its readers, which have not yet looked. Each
 * settling starts at `first`, so only an unusually long one takes `tail` past `alarm`. */
typedef struct move_queue {
    uint32_t *first, *head, *tail, *alarm;
} move_queue;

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
    VECTOR(uint32_t) buckets;
    VECTOR(twr_term) terms;
    VECTOR(twr_id) defined;

    /* The arrays below are parts of this one block. */
    void *block;
    size_t block_size;
    uint32_t running_count; /* 0 until started */
    relay_state *relays;
    bool *stale; /* the coil has changed since the relay last acted on it */
    gate *gates;
    uint32_t *links;
    twr_id *listed; /* relays to look at */
    twr_id *batch;  /* those being looked at */
    uint32_t listed_count, held_count;
    move_queue queue;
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

/* A relay can wait in the queue more than once. Only a race makes it longer than this. */
static inline size_t longest_queue(size_t relays) {
    return 3 * relays + RACE_WATCH_FROM;
}

/* Past this point the queue slides back to its start. It has room beyond for every reader of one more relay.
 */
static inline size_t queue_reach(size_t relays) {
    return longest_queue(relays) + relays + RACE_WATCH_FROM;
}

static inline bool is_running(const twr_kernel *kernel, twr_id id) {
    return id - 1 < kernel->running_count;
}

static inline bool coil_of(const twr_kernel *kernel, twr_id id) {
    relay_flags flags = kernel->relays[id].flags;
    if (flags & (OPEN | FED)) {
        return (flags & FED) != 0;
    }
    return (kernel->gates[id].count == NONE) != ((flags & PARALLEL_ROOT) != 0);
}

static inline void clear_flags(relay_flags *flags, unsigned cleared) {
    *flags = (relay_flags)(*flags & ~cleared);
}

static inline void list_relay(twr_kernel *kernel, twr_id id) {
    if (!(kernel->relays[id].flags & LISTED)) {
        kernel->relays[id].flags |= LISTED;
        kernel->listed[kernel->listed_count++] = id;
    }
}

/* Queued order needs no mark: there a relay looks at its coil only when a contact of its circuit moves. */
static inline void hold(twr_kernel *kernel, twr_id id) {
    if (kernel->order != TWR_QUEUED && !(kernel->relays[id].flags & HELD)) {
        kernel->relays[id].flags |= HELD;
        kernel->held_count++;
    }
}

static inline void unhold(twr_kernel *kernel, twr_id id) {
    if (kernel->relays[id].flags & HELD) {
        clear_flags(&kernel->relays[id].flags, HELD);
        kernel->held_count--;
    }
}

static inline void set_fault(twr_kernel *kernel, twr_id id, twr_fault fault) {
    /* One more count keeps a faulty relay's root from NONE, so that its circuit cannot toggle `stale`. */
    if (kernel->records.at[id].definition.kind == TWR_RELAY) {
        kernel->gates[id].count += (fault != TWR_SOUND) - (twr_kernel_fault(kernel, id) != TWR_SOUND);
    }
    clear_flags(&kernel->relays[id].flags, OPEN | FED);
    kernel->relays[id].flags |= (relay_flags)((fault == TWR_OPEN ? OPEN : 0) | (fault == TWR_FED ? FED : 0));
}

/* Sets `stale` from the facts, where toggling it is not enough. A relay that is timing has acted already. */
static inline void restate(twr_kernel *kernel, twr_id id) {
    if (!(kernel->relays[id].flags & (TIMED | OPEN | FED | PARALLEL_ROOT))) {
        kernel->stale[id] = (kernel->gates[id].count == NONE) != (kernel->relays[id].flags & UP);
        return;
    }
    bool heading_up = ((kernel->relays[id].flags & UP) != 0) != (kernel->timer_slot[id] != 0);
    kernel->stale[id] = coil_of(kernel, id) != heading_up;
}

#endif
